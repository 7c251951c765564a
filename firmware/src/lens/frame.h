/* Puts a payload into a frame, as it goes on the wire. */
#ifndef LENS_FRAME_H
#define LENS_FRAME_H

#include "platform.h"
#include "wire.h"

#ifdef __AVR__
#include <util/crc16.h>
#endif

#define LENS_CRC_START_ 0xffffu

/* CRC-16/MCRF4XX, a byte at a time without a table. */
LENS_INLINE_ unsigned lens_crc_(unsigned crc, uint8_t byte) {
#ifdef __AVR__
  return _crc_ccitt_update(crc, byte);
#else
  unsigned x = byte ^ crc;
  x = (x ^ x << 4) & 0xff;
  return (x << 5 ^ x) << 3 ^ (crc >> 4 ^ x) >> 4;
#endif
}

LENS_INLINE_ uint8_t *lens_put_escaped_(uint8_t *at, uint8_t byte) {
  if ((uint8_t)(byte - LENS_START_) < 3) {
    *at++ = LENS_ESCAPE_;
    byte ^= LENS_ESCAPE_FLIP_;
  }
  *at++ = byte;
  return at;
}

/*
 * Gives the frame's end. One pass copies, sums and escapes. The payload may lie at the end of the
 * frame's own buffer. Summing the CRC's low byte moves its high byte down, so that is sent alike.
 */
LENS_INLINE_ uint8_t *lens_write_frame_(uint8_t *at, uint8_t header, uint8_t sequence,
                                        const uint8_t *payload, uint8_t size) {
  uint8_t byte = header;
#ifdef __AVR__
  /* The same as below. From C, avr-gcc makes it half again as slow and as large. */
  uint16_t crc;
  uint8_t spare;
  __asm__ volatile("   ldi %[spare],0xf5\n st X+,%[spare]\n ldi %A[crc],0xff\n ldi %B[crc],0xff\n"
                   "   inc %[left]\n"
                   "1: mov %[spare],%[byte]\n subi %[spare],0xf5\n cpi %[spare],3\n"
                   "   mov %[spare],%[byte]\n brsh 2f\n"
                   "   ldi %[spare],0xf7\n st X+,%[spare]\n"
                   "   mov %[spare],%[byte]\n subi %[spare],0x20\n"
                   "2: st X+,%[spare]\n"
                   /* x = low ^ byte, x ^= x << 4 */
                   "   eor %[byte],%A[crc]\n mov %[spare],%[byte]\n swap %[spare]\n"
                   "   andi %[spare],0xf0\n eor %[byte],%[spare]\n"
                   /* low = high ^ x >> 4 ^ x << 3, high = x ^ x >> 5 */
                   "   mov %A[crc],%B[crc]\n mov %B[crc],%[byte]\n mov %[spare],%[byte]\n"
                   "   swap %[spare]\n andi %[spare],0x0f\n eor %A[crc],%[spare]\n"
                   "   lsr %[spare]\n eor %B[crc],%[spare]\n"
                   "   lsl %[byte]\n lsl %[byte]\n lsl %[byte]\n eor %A[crc],%[byte]\n"
                   "   mov %[byte],%[next]\n ld %[next],Z+\n dec %[left]\n brpl 1b\n"
                   "   mov %[byte],%A[crc]\n cpi %[left],-2\n brge 1b\n"
                   "   ldi %[spare],0xf6\n st X+,%[spare]"
                   : "+x"(at), "+z"(payload), [crc] "=&d"(crc), [byte] "+r"(byte),
                     [next] "+r"(sequence), [left] "+d"(size), [spare] "=&d"(spare)
                   :
                   : "memory");
#else
  *at++ = LENS_START_;
  unsigned crc = LENS_CRC_START_;
  for (int left = size + 1;; left--) {
    at = lens_put_escaped_(at, byte);
    crc = lens_crc_(crc, byte);
    if (left > size) byte = sequence;
    else if (left > 0) byte = *payload++;
    else if (left > -2) byte = (uint8_t)crc;
    else break;
  }
  *at++ = LENS_END_;
#endif
  return at;
}

#ifdef LENS_WIDE_ACCESS_

/* The same sum, for four bytes that already have the CRC so far mixed into them. */
LENS_INLINE_ uint32_t lens_crc_of_word_(uint32_t x) {
  x ^= (x ^ (x ^ x << 5) << 7) << 4;
  x ^= (x ^ x << 14) << 8;
  x ^= x << 16;
  return (x ^ (x ^ x >> 7) >> 5) >> 16;
}

/* Stores four bytes. Bit 7 of a byte of the result is set if one of them is from f4 to f7. */
LENS_INLINE_ uint32_t lens_store_word_(uint8_t *at, uint32_t word) {
  __builtin_memcpy(at, &word, 4);
  word ^= 0x08080808;
  return word & ~(word + 0x04040404);
}

/* The same in half the time, for a payload of four bytes or more. NULL if it may need escapes. */
LENS_INLINE_ uint8_t *lens_write_plain_frame_(uint8_t *at, uint32_t header, uint32_t sequence,
                                              const uint8_t *payload, unsigned size) {
  uint32_t word = header | sequence << 8;
  *at = LENS_START_;
  uint32_t marks = lens_store_word_(at + 1, word);
  uint32_t crc = lens_crc_of_word_((word ^ LENS_CRC_START_) << 16);
  at += 3;
  uint8_t *const end = at + size;
  uint32_t last;
  __builtin_memcpy(&last, payload + size - 4, 4);
  do {
    __builtin_memcpy(&word, payload, 4);
    marks |= lens_store_word_(at, word);
    crc = lens_crc_of_word_(crc ^ word);
    payload += 4;
    at += 4;
  } while (at <= end - 4);
  const unsigned new_bits = 8 * (size & 3);
  if (new_bits) {
    /* The last word overlaps the one before it. */
    marks |= lens_store_word_(end - 4, last);
    last = crc ^ last >> (32 - new_bits);
    crc = lens_crc_of_word_(last << (32 - new_bits)) ^ last >> new_bits;
  }
  marks |= lens_store_word_(end, crc);
  end[2] = LENS_END_;
  return marks & 0x80808080 ? NULL : end + 3;
}

#endif

#endif
