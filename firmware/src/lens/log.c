/*
 * The ring of messages. Each lies in one piece, as its length, its kind and its bytes for the wire.
 * Where one does not fit at the end, a length of 0 says that it starts at the front.
 *
 * All that a log call runs in an interrupt is LENS_IN_RAM_ or inlined, and reads no table.
 */
#include "log.h"

#include <stdarg.h>

#include "link.h"

#if LENS_LOG_BUFFER <= 255
typedef uint_fast8_t ring_index;
#else
typedef uint_fast16_t ring_index;
#endif

enum { PREFIX = 2, HEAD = PREFIX + LENS_ID_AND_LINE_, TIME = 4, WRAP = 0 };
/* One byte always stays free, to tell a full ring from an empty one. */
#define LONGEST (LENS_LOG_BUFFER <= 255 ? LENS_LOG_BUFFER - 1 : 255)
enum { MAX_ARGUMENTS = 12, MAX_NUMBER = 9, BLOCK_HEAD = LENS_BLOCK_HEAD_, CUT_MARK = 3 };

#ifdef LENS_ESP_IDF_
portMUX_TYPE lens_spinlock_ = portMUX_INITIALIZER_UNLOCKED;
#endif

volatile uint8_t lens_level_;
volatile uint8_t lens_has_work_;
void (*lens_wait_for_ports_)(void);

/* One report at a time is in the ring, or in a flood reports would crowd out all messages. */
enum { HAS_DROPPED = 1, REPORT_WAITS = 2 };

/* In one struct, so that one address reaches all of it. */
static struct {
  ring_index head, tail;
  /* While a message is open. */
  lens_lock_state_ held;
  uint8_t drops;
  /* A little-endian count, as it goes on the wire. */
  uint8_t dropped[4];
  uint8_t bytes[LENS_LOG_BUFFER];
} ring;
static uint32_t (*read_clock)(void);

LENS_INLINE_ uint8_t most_for_arguments(void) {
  return read_clock ? LONGEST - HEAD - TIME : LONGEST - HEAD;
}

void lens_set_clock(uint32_t (*milliseconds)(void)) {
  const lens_lock_state_ state = lens_lock_();
  read_clock = milliseconds;
  lens_unlock_(state);
}

/* Moves the head to where `size` bytes are free. */
LENS_INLINE_ bool make_room(uint_fast8_t size) {
  if (ring.head < ring.tail) return (ring_index)(ring.tail - ring.head) > size;
  if ((ring_index)(LENS_LOG_BUFFER - ring.head) > size) return true;
  if (ring.tail <= size) return false;
  ring.bytes[ring.head] = WRAP;
  ring.head = 0;
  return true;
}

LENS_INLINE_ void report_drops(void) {
  uint8_t *at = ring.bytes + ring.head;
  ring.head = (ring_index)(ring.head + (ring_index)(PREFIX + sizeof ring.dropped));
  ring.drops = REPORT_WAITS;
  *at++ = sizeof ring.dropped;
  *at++ = LENS_KIND_DROPPED_;
  for (uint8_t *digit = ring.dropped; digit != ring.bytes; *digit++ = 0) *at++ = *digit;
}

LENS_APART_ const uint8_t *lens_oldest_message_(void) {
  const lens_lock_state_ state = lens_lock_();
  if (ring.drops == HAS_DROPPED && make_room(PREFIX + sizeof ring.dropped)) report_drops();
  const uint8_t *const oldest = ring.head != ring.tail ? ring.bytes + ring.tail : NULL;
  lens_unlock_(state);
  return oldest;
}

uint_fast8_t lens_release_message_(void) {
  const lens_lock_state_ state = lens_lock_();
  const uint8_t *const sent = ring.bytes + ring.tail;
  ring_index tail = (ring_index)(ring.tail + PREFIX + sent[0]);
  uint_fast8_t has_more = ring.drops;
  if (has_more && sent[1] == LENS_KIND_DROPPED_) ring.drops &= HAS_DROPPED;
  /*
   * An empty ring starts afresh, so that the longest message fits. It was empty already if a flush
   * in an interrupt has taken over.
   */
  if (tail == ring.head || !ring.head) {
    ring.head = tail = 0;
  } else {
    has_more = true;
    if (ring.bytes[tail] == WRAP) tail = 0;
  }
  ring.tail = tail;
  lens_unlock_(state);
  return has_more;
}

LENS_IN_RAM_(hand_on) LENS_APART_ static void hand_on(void) {
  if (!lens_may_send_()) return;
  if (lens_wait_for_ports_) lens_wait_for_ports_();
  else lens_send_all_(LENS_BUFFERED_PORTS_);
}

LENS_INLINE_ uint8_t *copy_id_and_line(uint8_t *at, const void *site) {
#if defined(__AVR_HAVE_LPMX__)
  /* A loop in C takes twice as long. */
  __asm__ volatile(".rept 6\nlpm __tmp_reg__,Z+\nst X+,__tmp_reg__\n.endr\n"
                   : "+x"(at), "+z"(site)::"memory");
  return at;
#elif defined(__AVR__)
  return (uint8_t *)memcpy_P(at, site, LENS_ID_AND_LINE_) + LENS_ID_AND_LINE_;
#elif defined(LENS_WIDE_ACCESS_)
  return (uint8_t *)__builtin_memcpy(at, site, LENS_ID_AND_LINE_) + LENS_ID_AND_LINE_;
#else
  lens_copy_(at, site, LENS_ID_AND_LINE_);
  return at + LENS_ID_AND_LINE_;
#endif
}

static uint8_t *find_room(const void *site, uint_fast8_t size, bool has_sent);

LENS_IN_RAM_(open) LENS_APART_
uint8_t *lens_open_message_(const void *site, uint_fast8_t size, bool has_sent) {
  const lens_lock_state_ state = lens_lock_();
  const uint_fast8_t around = read_clock ? HEAD + TIME : HEAD;
  const uint_fast8_t most = most_for_arguments();
  lens_has_work_ = true;
  if (size <= most && make_room((uint_fast8_t)(size + around))) {
    ring.held = state;
    return copy_id_and_line(ring.bytes + ring.head + PREFIX, site);
  }
  lens_unlock_(state);
  return find_room(site, size, has_sent);
}

/* Sends what it may and tries once more. After that, it counts a loss. */
LENS_IN_RAM_(find) LENS_APART_
static uint8_t *find_room(const void *site, uint_fast8_t size, bool has_sent) {
  if (!has_sent) {
    hand_on();
    return lens_open_message_(site, size, true);
  }
  const lens_lock_state_ state = lens_lock_();
  ring.drops |= HAS_DROPPED;
  for (uint8_t *digit = ring.dropped; digit != ring.bytes && !++*digit;) digit++;
  /* Another thread's poll may have cleared it. */
  if (LENS_DEFAULT_(false, true)) lens_has_work_ = true;
  lens_unlock_(state);
  return NULL;
}

LENS_INLINE_ uint8_t *put_four_bytes(uint8_t *at, uint32_t value) {
  at[0] = (uint8_t)value;
  at[1] = (uint8_t)(value >> 8);
  at[2] = (uint8_t)(value >> 16);
  at[3] = (uint8_t)(value >> 24);
  return at + 4;
}

LENS_IN_RAM_(close) LENS_APART_ void lens_close_message_(uint8_t *end, uint8_t shape) {
  uint8_t kind = LENS_KIND_LOG_;
  if (read_clock) {
    end = put_four_bytes(end, read_clock());
    kind = LENS_KIND_TIMED_LOG_;
  }
  uint8_t *const start = ring.bytes + ring.head;
  start[0] = (uint8_t)(end - start - PREFIX);
  start[1] = kind;
  ring.head = (ring_index)(end - ring.bytes);
  lens_unlock_(ring.held);
  if (shape >= LENS_LEVEL_ERROR << LENS_LEVEL_SHIFT_ || lens_wait_for_ports_) hand_on();
}

/* For each width, so that a small processor does no wider arithmetic than it must. */
#define PUT_TAGGED(Unsigned, Signed, negative_tag)                                                 \
  uint_fast8_t tag = LENS_TAG_UNSIGNED_;                                                           \
  if (type & LENS_SIGNED_ && (Signed)value < 0) {                                                  \
    tag = negative_tag;                                                                            \
    value = (Unsigned)~value;                                                                      \
  }                                                                                                \
  uint8_t *const first = at;                                                                       \
  at[1] = (uint8_t)value;                                                                          \
  at += 2;                                                                                         \
  for (tag++; value >>= 8; tag++) *at++ = (uint8_t)value;                                          \
  *first = (uint8_t)tag;                                                                           \
  return at

LENS_INLINE_ uint8_t *put_word(uint8_t *at, unsigned value, unsigned type) {
  if (value < 0x80) {
    *at = (uint8_t)value;
    return at + 1;
  }
  if (value < 0x2000) {
    at[0] = (uint8_t)(LENS_TAG_TWO_BYTES_ | value >> 8);
    at[1] = (uint8_t)value;
    return at + 2;
  }
  PUT_TAGGED(unsigned, int, sizeof value == 2 ? LENS_TAG_NEGATIVE_16_ : LENS_TAG_NEGATIVE_32_);
}

LENS_IN_RAM_(word) LENS_APART_ uint8_t *lens_put_word_(uint8_t *at, unsigned value, uint8_t type) {
  return put_word(at, value, type);
}

LENS_IN_RAM_(32) uint8_t *lens_put_32_(uint8_t *at, uint32_t value, uint8_t type) {
  if (value < 0x2000) return lens_put_word_(at, (unsigned)value, type);
  PUT_TAGGED(uint32_t, int32_t, LENS_TAG_NEGATIVE_32_);
}

LENS_IN_RAM_(64) uint8_t *lens_put_64_(uint8_t *at, uint64_t value, uint8_t type) {
  if (value < 0x2000) return lens_put_word_(at, (unsigned)value, type);
  PUT_TAGGED(uint64_t, int64_t, LENS_TAG_NEGATIVE_64_);
}

LENS_IN_RAM_(float) uint8_t *lens_put_float_(uint8_t *at, uint32_t bits) {
  *at = LENS_TAG_FLOAT_ | 4;
  return put_four_bytes(at + 1, bits);
}

LENS_IN_RAM_(if_on) const void *lens_if_on_(const void *site) {
  return lens_shape_of_(site) >> LENS_LEVEL_SHIFT_ >= lens_level_ ? site : NULL;
}

LENS_IN_RAM_(plain) void lens_log_plain_(const void *site) {
  if (lens_if_on_(site)) lens_log_words_(site, LENS_NO_WORD_, LENS_NO_WORD_, LENS_NO_WORD_);
}

LENS_IN_RAM_(words) LENS_APART_
void lens_log_words_(const void *site, unsigned first, unsigned second, unsigned third) {
  const uint8_t shape = lens_shape_of_(site);
  uint8_t *at = lens_open_message_(site, (uint_fast8_t)((shape & 3) * (1 + sizeof first)), false);
  if (!at) return;
#ifdef __AVR__
  /* A loop would have to move six registers at each turn. */
  if (shape & 3) at = lens_put_word_(at, first, shape);
  if (shape & 2) {
    at = lens_put_word_(at, second, (uint8_t)(shape >> 1));
    if (shape & 1) at = lens_put_word_(at, third, (uint8_t)(shape >> 2));
  }
#else
  for (unsigned count = shape & 3, signs = shape; count--; signs >>= 1) {
    at = put_word(at, first, signs);
    first = second;
    second = third;
  }
#endif
  lens_close_message_(at, shape);
  /* A tail call would need a second epilogue. */
  LENS_BARRIER_();
}

LENS_INLINE_ uint8_t text_byte(const uint8_t *at, uint8_t type) {
#ifdef __XTENSA_CALL0_ABI__
  /* An ESP8266 reads its flash only in whole words. */
  const uintptr_t address = (uintptr_t)at;
  (void)type;
  return (uint8_t)(*(const volatile uint32_t *)(address & ~3u) >> 8 * (address & 3));
#else
  return type == LENS_TEXT_IN_FLASH_ ? LENS_FLASH_BYTE_(at) : *at;
#endif
}

LENS_IN_RAM_(length) uint8_t lens_text_length_(const void *text, uint8_t type) {
  const uint8_t *at = (const uint8_t *)text;
  uint8_t length = 0;
  if (!at) return 0;
  while (text_byte(at++, type) && ++length < LONGEST) continue;
  return length;
}

LENS_IN_RAM_(fit) uint8_t lens_fit_texts_(uint8_t *lengths, uint8_t count, unsigned size) {
  for (const uint8_t room = most_for_arguments(); size > room; size--) {
    uint8_t *longest = lengths;
    for (uint8_t *other = lengths; ++other != lengths + count;) {
      if (*other > *longest) longest = other;
    }
    if (*longest <= CUT_MARK) return LONGEST;
    --*longest;
  }
  return (uint8_t)size;
}

LENS_IN_RAM_(block)
uint8_t *lens_put_block_(uint8_t *at, const void *data, uint8_t length, uint8_t type) {
  const uint8_t *from = (const uint8_t *)data;
  if (!from) {
    *at = LENS_TAG_NULL_;
    return at + 1;
  }
  *at = type == LENS_BLOCK_ ? LENS_TAG_BYTES_ : LENS_TAG_TEXT_;
  uint8_t *const start = at += BLOCK_HEAD;
  if (type == LENS_TEXT_IN_FLASH_) {
    for (uint8_t left = length; left; left--) *at++ = text_byte(from++, LENS_TEXT_IN_FLASH_);
  } else {
    lens_copy_(at, from, length);
    at += length;
    from += length;
  }
  if (type != LENS_BLOCK_ && length >= CUT_MARK && text_byte(from, type)) {
    /* It is cut, between two characters of UTF-8, and ends in "…". */
    for (at -= CUT_MARK; at != start && (*at & 0xc0) == 0x80;) at--;
    *at++ = 0xe2;
    *at++ = 0x80;
    *at++ = 0xa6;
  }
  start[-1] = (uint8_t)(at - start);
  return at;
}

/* Takes the next argument, which is a number. */
LENS_IN_RAM_(number) static uint8_t *put_number(uint8_t *at, uint8_t type, va_list *arguments) {
  if (LENS_IS_WORD_(type)) return lens_put_word_(at, va_arg(*arguments, unsigned), type);
  if (type & LENS_WIDTH_(4)) {
    const uint32_t value = va_arg(*arguments, uint32_t);
    return sizeof(int) == 4 || type & LENS_FLOAT_ ? lens_put_float_(at, value)
                                                  : lens_put_32_(at, value, type);
  }
  if (sizeof(double) != 8 || !(type & LENS_FLOAT_)) {
    return lens_put_64_(at, va_arg(*arguments, uint64_t), type);
  }
  const union {
    double value;
    uint32_t halves[2];
  } both = {va_arg(*arguments, double)};
  *at = LENS_TAG_FLOAT_ | 8;
  return put_four_bytes(put_four_bytes(at + 1, both.halves[0]), both.halves[1]);
}

LENS_INLINE_ uint8_t type_at(const void *site, uint8_t index) {
  const uint8_t pair = LENS_FLASH_BYTE_((const uint8_t *)site + LENS_ID_AND_LINE_ + 2 + index / 2);
  return (uint8_t)(index & 1 ? pair >> 4 : pair & 0x0f);
}

/* Gives the arguments' size, and the length of each text. */
LENS_IN_RAM_(measure) LENS_APART_
static uint8_t measure(const void *site, va_list *all, uint8_t *lengths) {
  va_list arguments;
  va_copy(arguments, *all);
  const uint8_t count = lens_shape_of_(site) & 0x0f;
  unsigned size = 0;
  for (uint8_t index = 0; index < count; index++) {
    const uint8_t type = type_at(site, index);
    lengths[index] = 0;
    if (type < LENS_TEXT_) {
      uint8_t trial[MAX_NUMBER];
      size += (unsigned)(put_number(trial, type, &arguments) - trial);
    } else if (type == LENS_BLOCK_) {
      size += BLOCK_HEAD + lens_block_length_(va_arg(arguments, lens_block_));
    } else {
      lengths[index] = lens_text_length_(va_arg(arguments, const void *), type);
      size += (unsigned)(BLOCK_HEAD + lengths[index]);
    }
  }
  va_end(arguments);
  return lens_fit_texts_(lengths, count, size);
}

/* Opens a message and fills it, or gives NULL. */
LENS_INLINE_ uint8_t *put_values(const void *site, va_list *arguments) {
  uint8_t lengths[MAX_ARGUMENTS];
  uint8_t size = LENS_FLASH_BYTE_((const uint8_t *)site + LENS_ID_AND_LINE_ + 1);
  if (!size) size = measure(site, arguments, lengths);
  uint8_t *at = lens_open_message_(site, size, false);
  if (!at) return NULL;
  for (uint8_t index = 0, count = lens_shape_of_(site) & 0x0f; index < count; index++) {
    const uint8_t type = type_at(site, index);
    if (type < LENS_TEXT_) {
      at = put_number(at, type, arguments);
    } else if (type == LENS_BLOCK_) {
      const lens_block_ block = va_arg(*arguments, lens_block_);
      at = lens_put_block_(at, block.data, (uint8_t)block.size, type);
    } else {
      at = lens_put_block_(at, va_arg(*arguments, const void *), lengths[index], type);
    }
  }
  return at;
}

LENS_IN_RAM_(values) void lens_log_values_(const void *site, ...) {
  va_list arguments;
  va_start(arguments, site);
  uint8_t *const end = put_values(site, &arguments);
  va_end(arguments);
  if (end) lens_close_message_(end, lens_shape_of_(site));
}

#if defined(__AVR__) && __GNUC__ < 8
void lens_log_with_id_(uint32_t id, const void *site, ...) {
  va_list arguments;
  va_start(arguments, site);
  uint8_t *const end = put_values(site, &arguments);
  va_end(arguments);
  if (!end) return;
  __builtin_memcpy(ring.bytes + ring.head + PREFIX, &id, sizeof id);
  lens_close_message_(end, lens_shape_of_(site));
}
#endif
