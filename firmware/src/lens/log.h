/*
 * LENS_TRACE, LENS_DEBUG, LENS_INFO, LENS_WARN and LENS_ERROR take a literal printf format and up
 * to 12 arguments. They are safe in an interrupt. The arguments are evaluated once, and not at all
 * while the level is off.
 */
#ifndef LENS_LOG_H
#define LENS_LOG_H

#include "log_arguments.h"

#define LENS_LEVEL_TRACE 0
#define LENS_LEVEL_DEBUG 1
#define LENS_LEVEL_INFO 2
#define LENS_LEVEL_WARN 3
#define LENS_LEVEL_ERROR 4
#define LENS_LEVEL_OFF 5

/* Calls below this level are compiled out. Each file may define its own, before the #include. */
#ifndef LENS_MIN_LEVEL
#define LENS_MIN_LEVEL LENS_LEVEL_TRACE
#endif

LENS_BEGIN_C_

extern volatile uint8_t lens_level_;

/* Messages below this level are not sent. It starts at LENS_LEVEL_TRACE; the host can change it. */
LENS_INLINE_ void lens_set_level(uint8_t level) { lens_level_ = level; }

/* Stamps each message with this clock, which is read with interrupts off. NULL ends that. */
void lens_set_clock(uint32_t (*milliseconds)(void));

/*
 * Gives room for `size` bytes of arguments and keeps interrupts off, or gives NULL. The id comes in
 * halves, since avr-gcc spends 20 cycles on splitting it.
 */
uint8_t *lens_open_message_(uint16_t id_low, uint16_t id_high, uint16_t line, size_t size);
void lens_close_message_(uint8_t *end);

/* The oldest message, as its length, its kind and its bytes; or NULL. */
const uint8_t *lens_oldest_message_(void);
void lens_release_message_(void);

LENS_END_C_

static inline __attribute__((format(printf, 1, 2), unused)) void lens_check_(const char *f, ...) {
  (void)f;
}

#if LENS_MIN_LEVEL <= LENS_LEVEL_TRACE
#define LENS_TRACE(...) LENS_LOG_(LENS_LEVEL_TRACE, "trace", __LINE__, __VA_ARGS__)
#else
#define LENS_TRACE(...) LENS_CHECK_(__VA_ARGS__)
#endif
#if LENS_MIN_LEVEL <= LENS_LEVEL_DEBUG
#define LENS_DEBUG(...) LENS_LOG_(LENS_LEVEL_DEBUG, "debug", __LINE__, __VA_ARGS__)
#else
#define LENS_DEBUG(...) LENS_CHECK_(__VA_ARGS__)
#endif
#if LENS_MIN_LEVEL <= LENS_LEVEL_INFO
#define LENS_INFO(...) LENS_LOG_(LENS_LEVEL_INFO, "info", __LINE__, __VA_ARGS__)
#else
#define LENS_INFO(...) LENS_CHECK_(__VA_ARGS__)
#endif
#if LENS_MIN_LEVEL <= LENS_LEVEL_WARN
#define LENS_WARN(...) LENS_LOG_(LENS_LEVEL_WARN, "warn", __LINE__, __VA_ARGS__)
#else
#define LENS_WARN(...) LENS_CHECK_(__VA_ARGS__)
#endif
#if LENS_MIN_LEVEL <= LENS_LEVEL_ERROR
#define LENS_ERROR(...) LENS_LOG_(LENS_LEVEL_ERROR, "error", __LINE__, __VA_ARGS__)
#else
#define LENS_ERROR(...) LENS_CHECK_(__VA_ARGS__)
#endif

#define LENS_CHECK_(...)                                                                           \
  do {                                                                                             \
    if (0) lens_check_("" LENS_FIRST_(__VA_ARGS__, ~) LENS_EACH_(LENS_AS_PRINTED_, __VA_ARGS__));  \
  } while (0)

#define LENS_LOG_(level, name, line, ...)                                                          \
  do {                                                                                             \
    LENS_DESCRIPTOR_(":" LENS_QUOTE_(line) ":lens:" name ":", LENS_FIRST_(__VA_ARGS__, ~))         \
    LENS_CHECK_(__VA_ARGS__);                                                                      \
    if (lens_level_ <= level) {                                                                    \
      enum { lens_length_ = sizeof(LENS_FIRST_(__VA_ARGS__, ~)) - 1 };                             \
      LENS_CONSTANT_ uint32_t lens_id_ = LENS_ID_(level, LENS_FIRST_(__VA_ARGS__, ~));             \
      LENS_SEND_(lens_id_, (uint16_t)(line), __VA_ARGS__);                                         \
    }                                                                                              \
  } while (0)

/* A descriptor holds the format as it is spelled, so that no tool on the way meets a line end. */
#define LENS_DESCRIPTOR_(middle, format)                                                           \
  LENS_TO_BUILD_OUTPUT_(message(__FILE__ middle LENS_QUOTE_(format)))                              \
  LENS_TO_ELF_(LENS_QUOTE_(__FILE__), middle, LENS_QUOTE_(LENS_QUOTE_(format)))

#ifdef LENS_QUIET_BUILD
#define LENS_TO_BUILD_OUTPUT_(text)
#else
#define LENS_TO_BUILD_OUTPUT_(text) _Pragma(LENS_QUOTE_NOW_(text))
#endif

/* A section without flags is never loaded, and linkers do not collect it as garbage. */
#if defined(__ELF__) || defined(__AVR__)
#define LENS_TO_ELF_(file, middle, format)                                                         \
  __asm__(".pushsection .lens,\"\"\n"                                                              \
          ".ascii " file ",\"" middle "\"," format ",\"\\0\"\n.popsection");
#else
#define LENS_TO_ELF_(file, middle, format)
#endif

/* Makes the compiler work the id out even at -O0, where it can be made to. */
#if defined(__cplusplus)
#define LENS_CONSTANT_ constexpr
#elif defined(__clang__) || __GNUC__ >= 8
#define LENS_CONSTANT_ static const
#else
#define LENS_CONSTANT_ const
#endif

/* A polynomial over the first 128 bytes, in groups of four: one long nest compiles far slower. */
#define LENS_ID_(level, s)                                                                         \
  (level + 8 * (uint32_t)lens_length_ +                                                            \
   LENS_K1_ * (LENS_SUM64_(s, 0) + LENS_K64_ * LENS_SUM64_(s, 64)))
#define LENS_K1_ (uint32_t)0x0001003f /* 65599, and its powers */
#define LENS_K4_ (uint32_t)0x43ec5f01
#define LENS_K16_ (uint32_t)0x4f377c01
#define LENS_K64_ (uint32_t)0x553df001
#define LENS_SUM1_(s, i) (uint32_t)(uint8_t)(s)[lens_length_ > i ? i : lens_length_ + 0]
#define LENS_SUM4_(s, i)                                                                           \
  (LENS_SUM1_(s, i) +                                                                              \
   LENS_K1_ * (LENS_SUM1_(s, i + 1) +                                                              \
               LENS_K1_ * (LENS_SUM1_(s, i + 2) + LENS_K1_ * LENS_SUM1_(s, i + 3))))
#define LENS_SUM16_(s, i)                                                                          \
  (LENS_SUM4_(s, i) +                                                                              \
   LENS_K4_ * (LENS_SUM4_(s, i + 4) +                                                              \
               LENS_K4_ * (LENS_SUM4_(s, i + 8) + LENS_K4_ * LENS_SUM4_(s, i + 12))))
#define LENS_SUM64_(s, i)                                                                          \
  (LENS_SUM16_(s, i) +                                                                             \
   LENS_K16_ * (LENS_SUM16_(s, i + 16) +                                                           \
                LENS_K16_ * (LENS_SUM16_(s, i + 32) + LENS_K16_ * LENS_SUM16_(s, i + 48))))

/* The arguments are evaluated and measured first, so that interrupts are off only to copy them. */
#ifdef __cplusplus

/* One expression, so that a temporary such as that of `String(1).c_str()` lasts until it is copied. */
#define LENS_SEND_(id, line, ...)                                                                  \
  lens_send_(id, line LENS_EACH_(LENS_MEASURED_, __VA_ARGS__))
#define LENS_MEASURED_(n, x) , lens_measured_(x)

template <class... T> LENS_INLINE_ void lens_send_(uint32_t id, uint16_t line, T... arguments) {
  uint8_t *const at =
      lens_open_message_((uint16_t)id, (uint16_t)(id >> 16), line, lens_total_(arguments...));
  if (at) lens_close_message_(lens_append_all_(at, arguments...));
}

#else

#define LENS_SEND_(id, line, ...)                                                                  \
  LENS_EACH_(LENS_EVALUATE_, __VA_ARGS__)                                                          \
  uint8_t *lens_at_ = lens_open_message_((uint16_t)(id & 0xffff), (uint16_t)(id >> 16), line,      \
                                         0 LENS_EACH_(LENS_ADD_SIZE_, __VA_ARGS__));               \
  if (lens_at_) {                                                                                  \
    LENS_EACH_(LENS_APPEND_, __VA_ARGS__)                                                          \
    lens_close_message_(lens_at_);                                                                 \
  }                                                                                                \
  (void)0
#define LENS_ADD_SIZE_(n, x) +lens_size##n##_

#endif

#endif
