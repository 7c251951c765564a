/*
 * A site holds all that is constant in one log call, so that the call itself only passes a pointer
 * and its arguments:
 *
 *   id (4)  line (2)  shape (1 to 8)
 *
 * The shape's first byte has the level in bits 7 to 5. The rest has one of two forms:
 *
 *   words    up to three arguments of the size of an int, which travel in registers.
 *            Bits 1 and 0 count them, and bits 2 to 4 tell which are signed.
 *   values   any others, passed as to printf. Bits 3 to 0 count them. The next byte is the most
 *            that they take in a message, or 0 if they must be measured. Then come their types.
 */
#ifndef LENS_SITE_H
#define LENS_SITE_H

#include "macros.h"
#include "platform.h"

enum { LENS_ID_AND_LINE_ = 6, LENS_LEVEL_SHIFT_ = 5, LENS_MAX_WORDS_ = 3, LENS_BLOCK_HEAD_ = 2 };

/* An argument's type, in four bits. A number adds 0, 1 or 2 for a size of 2, 4 or 8 bytes. */
enum {
  LENS_UNSIGNED_ = 0,
  LENS_SIGNED_ = 4,
  LENS_FLOAT_ = 8,
  LENS_TEXT_ = 12,
  LENS_TEXT_IN_FLASH_,
  LENS_BLOCK_,
  LENS_WRONG_
};
#define LENS_WIDTH_(size) (((size) > 2) + ((size) > 4))
#define LENS_IS_WORD_(type) (((type) & ~LENS_SIGNED_) == LENS_WIDTH_(sizeof(int)))
/* Text and blocks count as so much that they have to be measured. */
#define LENS_MOST_BYTES_(type) ((type) >= LENS_TEXT_ ? 256 : 1 + (2 << ((type) & 3)))

#define LENS_WORDS_SHAPE_(count, signs) ((uint64_t)((count) | (signs) << 2))
#define LENS_VALUES_SHAPE_(count, most, types)                                                     \
  ((uint64_t)(count) | (uint64_t)((most) < LENS_SURELY_FITS_ ? (most) : 0) << 8 | (types) << 16)
#define LENS_SHAPE_BYTES_(is_words, count) ((is_words) ? 1 : 2 + ((count) + 1) / 2)
/* Arguments below this size fit beside a message's head and its time. */
#define LENS_SURELY_FITS_ (LENS_LOG_BUFFER < 256 ? LENS_LOG_BUFFER - 12 : 244)

typedef struct {
  const void *data;
  size_t size;
} lens_block_;

/* An argument for %s, which the host shows in hex. */
LENS_SHARED_INLINE_ lens_block_ lens_bytes(const void *data, size_t size) {
  const lens_block_ block = {data, size};
  return block;
}

/* Passed as a float, it would be widened to a double. */
LENS_SHARED_INLINE_ uint32_t lens_float_bits_(float value) {
  const union {
    float value;
    uint32_t bits;
  } both = {value};
  return both.bits;
}

/* For a parameter that is not used. It is whatever its register holds, which takes no code. */
#ifdef __OPTIMIZE__
#define LENS_NO_WORD_ lens_no_word_()
LENS_SHARED_INLINE_ unsigned lens_no_word_(void) {
  unsigned word;
  __asm__ volatile("" : "=r"(word));
  return word;
}
#else
#define LENS_NO_WORD_ 0u
#endif

LENS_BEGIN_C_
extern volatile uint8_t lens_level_;

/* Gives the site, or NULL while its level is off. */
const void *lens_if_on_(const void *site);
/* This one checks the level itself. */
void lens_log_plain_(const void *site);
void lens_log_words_(const void *site, unsigned first, unsigned second, unsigned third);
void lens_log_values_(const void *site, ...);
void lens_log_with_id_(uint32_t id, const void *site, ...);

/* The steps that those take. Of a number's `type`, only the bit LENS_SIGNED_ counts. */
uint8_t lens_text_length_(const void *text, uint8_t type);
/* Cuts the longest texts until the arguments' size fits a message, and gives that size. */
uint8_t lens_fit_texts_(uint8_t *lengths, uint8_t count, unsigned size);
/* Gives room for `size` bytes of arguments and keeps interrupts off, or counts a loss. */
uint8_t *lens_open_message_(const void *site, uint_fast8_t size, bool has_sent);
uint8_t *lens_put_word_(uint8_t *at, unsigned value, uint8_t type);
uint8_t *lens_put_32_(uint8_t *at, uint32_t value, uint8_t type);
uint8_t *lens_put_64_(uint8_t *at, uint64_t value, uint8_t type);
uint8_t *lens_put_float_(uint8_t *at, uint32_t bits);
uint8_t *lens_put_block_(uint8_t *at, const void *data, uint8_t length, uint8_t type);
void lens_close_message_(uint8_t *end, uint8_t shape);
LENS_END_C_

LENS_INLINE_ uint8_t lens_shape_of_(const void *site) {
  return LENS_FLASH_BYTE_((const uint8_t *)site + LENS_ID_AND_LINE_);
}

/* A block is never cut, since the host could not tell. */
LENS_INLINE_ unsigned lens_block_length_(lens_block_ block) {
  return block.size < 255 ? (unsigned)block.size : 255;
}

#define LENS_SITE_FIELDS_(bytes)                                                                   \
  uint32_t id;                                                                                     \
  uint16_t line;                                                                                   \
  __extension__ uint64_t shape : 8 * (bytes);

/* Before version 8, gcc does not take a byte of a literal as a constant in C. */
#if !defined(__cplusplus) && !defined(__clang__) && __GNUC__ < 8
#define LENS_ID_IS_LATE_
#endif

/* LENS_SITE_ defines the pointer lens_site_. */
#if defined(LENS_RAM_SECTION_) || (defined(LENS_ID_IS_LATE_) && !defined(__AVR__))
/* On the stack, and a word at a time: an initializer might be copied from flash. */
#define LENS_SITE_(id, line, shape, bytes)                                                         \
  uint32_t lens_words_[(LENS_ID_AND_LINE_ + (bytes) + 3) / 4];                                     \
  lens_words_[(bytes) > 6 ? 3 : 0] = (uint32_t)((shape) >> 48);                                    \
  lens_words_[(bytes) > 2 ? 2 : 0] = (uint32_t)((shape) >> 16);                                    \
  lens_words_[1] = (uint32_t)((shape) << 16) | (line);                                             \
  lens_words_[0] = (id);                                                                           \
  const void *const lens_site_ = lens_words_;

#elif defined(LENS_ID_IS_LATE_) && defined(__OPTIMIZE__)
/* The optimizer does work the id out, in time for the assembler. */
#define LENS_SITE_(id, line, shape, bytes)                                                         \
  const void *lens_site_;                                                                          \
  __asm__ volatile(".pushsection .progmem.data.lens%=,\"a\"\n"                                     \
                   "1: .long %1\n.word %2\n.fill 1,%3,%4\n.fill 1,%5,%6\n.popsection\n"            \
                   "ldi %A0,lo8(1b)\nldi %B0,hi8(1b)"                                              \
                   : "=d"(lens_site_)                                                              \
                   : "n"(id), "n"(line), "n"((bytes) < 4 ? (bytes) : 4), "n"((uint32_t)(shape)),   \
                     "n"((bytes) < 4 ? 0 : (bytes) - 4), "n"((uint32_t)((shape) >> 32)));

#else
#ifdef LENS_ID_IS_LATE_
#define LENS_ID_IS_PASSED_
#endif
#define LENS_SITE_(id, line, shape, bytes)                                                         \
  LENS_STATIC_SITE_(bytes) lens_constants_ LENS_FLASH_ __attribute__((aligned(1))) =               \
      LENS_SITE_VALUE_(id, line, shape, bytes);                                                    \
  const void *const lens_site_ = &lens_constants_;
#endif

/*
 * Runs the statement, with the site in lens_on_, unless the level is off. `site` is its
 * definition, in brackets. Where loading an address takes six bytes, a call is the shorter way
 * to ask.
 */
#if defined(__AVR__) || defined(LENS_RAM_SECTION_)
#define LENS_WHILE_ON_(level, site, ...)                                                           \
  if (lens_level_ <= level) {                                                                      \
    LENS_UNWRAP_ site const void *const lens_on_ = lens_site_;                                     \
    __VA_ARGS__;                                                                                   \
  }
#else
#define LENS_WHILE_ON_(level, site, ...)                                                           \
  LENS_UNWRAP_ site const void *const lens_on_ = lens_if_on_(lens_site_);                          \
  if (lens_on_) {                                                                                  \
    __VA_ARGS__;                                                                                   \
    /* A tail call would need a second epilogue. */                                                \
    __asm__ volatile("");                                                                          \
  }
#endif

/* Gives LENS_WHILE_ON_, but for a call without arguments, which has none to hold back. */
#define LENS_BY_COUNT_(...)                                                                        \
  LENS_SECOND_(LENS_JOIN_(LENS_PLAIN_IF_, LENS_COUNT_(__VA_ARGS__)), LENS_WHILE_ON_, ~)
#define LENS_PLAIN_IF_0_ ~, LENS_PLAIN_
#define LENS_PLAIN_(level, site, ...) LENS_UNWRAP_ site lens_log_plain_(lens_site_);

#endif
