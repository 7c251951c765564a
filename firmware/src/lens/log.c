/*
 * The ring of messages. Each lies in one piece, as its length, its kind and its bytes for the wire.
 * Where one does not fit at the end, a length of 0 says that it starts at the front.
 */
#include "log.h"

#include <string.h>

#include "wire.h"

#if LENS_LOG_BUFFER <= 255
typedef uint8_t ring_index;
#else
typedef uint16_t ring_index;
#endif

enum { PREFIX = 2, ID_AND_LINE = 6, TIME = 4, WRAP = 0 };
/* One byte always stays free, to tell a full ring from an empty one. */
enum { LONGEST = LENS_LOG_BUFFER <= LENS_MAX_MESSAGE_ ? LENS_LOG_BUFFER - 1 : LENS_MAX_MESSAGE_ };

#ifdef LENS_SPINLOCK_
portMUX_TYPE lens_spinlock_ = portMUX_INITIALIZER_UNLOCKED;
#endif

volatile uint8_t lens_level_;

static uint8_t ring[LENS_LOG_BUFFER];
static ring_index head, tail;
/* A little-endian count, as it goes on the wire. */
static uint8_t dropped[4];
/* One report at a time is in the ring, or in a flood reports would crowd out all messages. */
enum { HAS_DROPPED = 1, REPORT_WAITS = 2 };
static uint8_t drops;
static uint32_t (*read_clock)(void);
static lens_lock_state_ held;

void lens_set_clock(uint32_t (*milliseconds)(void)) {
  const lens_lock_state_ state = lens_lock_();
  read_clock = milliseconds;
  lens_unlock_(state);
}

/* Moves the head to where `size` bytes are free. */
LENS_INLINE_ bool make_room(uint8_t size) {
  if (head < tail) return (ring_index)(tail - head) > size;
  if ((ring_index)(LENS_LOG_BUFFER - head) > size) return true;
  if (tail <= size) return false;
  ring[head] = WRAP;
  head = 0;
  return true;
}

LENS_INLINE_ uint8_t *put_u16(uint8_t *at, uint16_t value) {
  *at++ = (uint8_t)value;
  *at++ = (uint8_t)(value >> 8);
  return at;
}

uint8_t *lens_open_message_(uint16_t id_low, uint16_t id_high, uint16_t line, size_t size) {
  const lens_lock_state_ state = lens_lock_();
  size += read_clock ? PREFIX + ID_AND_LINE + TIME : PREFIX + ID_AND_LINE;
  if (size > LONGEST || !make_room((uint8_t)size)) {
    drops |= HAS_DROPPED;
    for (uint8_t *digit = dropped; digit != dropped + sizeof dropped && !++*digit;) digit++;
    lens_unlock_(state);
    return NULL;
  }
  held = state;
  return put_u16(put_u16(put_u16(ring + head + PREFIX, id_low), id_high), line);
}

void lens_close_message_(uint8_t *end) {
  uint8_t kind = LENS_KIND_LOG_;
  if (read_clock) {
    const uint32_t now = read_clock();
    memcpy(end, &now, TIME);
    end += TIME;
    kind = LENS_KIND_TIMED_LOG_;
  }
  uint8_t *const start = ring + head;
  const uint8_t size = (uint8_t)(end - start);
  start[0] = (uint8_t)(size - PREFIX);
  start[1] = kind;
  head = (ring_index)(head + size);
  lens_unlock_(held);
}

LENS_APART_ const uint8_t *lens_oldest_message_(void) {
  const lens_lock_state_ state = lens_lock_();
  /* An empty ring starts afresh, so that the longest message fits. */
  if (head == tail) head = tail = 0;
  if (drops == HAS_DROPPED && make_room(PREFIX + sizeof dropped)) {
    uint8_t *at = ring + head;
    *at++ = sizeof dropped;
    *at++ = LENS_KIND_DROPPED_;
    for (uint8_t *digit = dropped; digit != dropped + sizeof dropped; *digit++ = 0) *at++ = *digit;
    head = (ring_index)(head + (ring_index)(PREFIX + sizeof dropped));
    drops = REPORT_WAITS;
  }
  const uint8_t *oldest = NULL;
  if (head != tail) {
    if (ring[tail] == WRAP) tail = 0;
    oldest = ring + tail;
  }
  lens_unlock_(state);
  return oldest;
}

void lens_release_message_(void) {
  const lens_lock_state_ state = lens_lock_();
  if (ring[tail + 1] == LENS_KIND_DROPPED_) drops &= HAS_DROPPED;
  tail = (ring_index)(tail + (ring_index)(PREFIX + ring[tail]));
  lens_unlock_(state);
}

/* One pair for each width, so that a small processor does no wider arithmetic than it must. */
#define DEFINE_INTEGERS(bits)                                                                      \
  LENS_APART_ static uint8_t *put_tagged_##bits(uint8_t *at, uint##bits##_t value, uint8_t tag) {  \
    uint8_t *const first = at;                                                                     \
    first[1] = (uint8_t)value;                                                                     \
    at += 2;                                                                                       \
    for (tag++; value >>= 8; tag++) *at++ = (uint8_t)value;                                        \
    *first = tag;                                                                                  \
    return at;                                                                                     \
  }                                                                                                \
  uint8_t *lens_log_u##bits##_(uint8_t *at, uint##bits##_t value) {                                \
    if (value < 0x80) {                                                                            \
      *at = (uint8_t)value;                                                                        \
      return at + 1;                                                                               \
    }                                                                                              \
    if (value >= 0x2000) return put_tagged_##bits(at, value, LENS_TAG_UNSIGNED_);                  \
    at[0] = (uint8_t)(LENS_TAG_TWO_BYTES_ | value >> 8);                                           \
    at[1] = (uint8_t)value;                                                                        \
    return at + 2;                                                                                 \
  }                                                                                                \
  uint8_t *lens_log_i##bits##_(uint8_t *at, int##bits##_t value) {                                 \
    if (value >= 0) return lens_log_u##bits##_(at, (uint##bits##_t)value);                         \
    return put_tagged_##bits(at, (uint##bits##_t) ~value, LENS_TAG_NEGATIVE_##bits##_);            \
  }

DEFINE_INTEGERS(16)
DEFINE_INTEGERS(32)
DEFINE_INTEGERS(64)

uint8_t *lens_log_f32_(uint8_t *at, float value) {
  *at++ = LENS_TAG_FLOAT_ | sizeof value;
  memcpy(at, &value, sizeof value);
  return at + sizeof value;
}

uint8_t *lens_log_f64_(uint8_t *at, double value) {
  *at++ = LENS_TAG_FLOAT_ | sizeof value;
  memcpy(at, &value, sizeof value);
  return at + sizeof value;
}

uint8_t *lens_log_block_(uint8_t *at, const void *data, size_t size, bool is_text) {
  if (!data) {
    *at++ = LENS_TAG_NULL_;
    return at;
  }
  *at++ = is_text ? LENS_TAG_TEXT_ : LENS_TAG_BYTES_;
  *at++ = (uint8_t)size;
  memcpy(at, data, size);
  return at + size;
}

size_t lens_text_size_(const char *text) {
  size_t size = 0;
  while (text && size < LENS_MAX_MESSAGE_ && text[size]) size++;
  return size;
}
