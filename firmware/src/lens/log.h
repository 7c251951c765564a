/*
 * LENS_TRACE, LENS_DEBUG, LENS_INFO, LENS_WARN and LENS_ERROR take a literal printf format and up
 * to 12 arguments. They are safe in an interrupt. The arguments are evaluated once, and not at all
 * while the level is off.
 */
#ifndef LENS_LOG_H
#define LENS_LOG_H

#ifdef __cplusplus
#include "log_cpp.h"
#else
#include "log_c.h"
#endif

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

/* Messages below this level are not sent. It starts at LENS_LEVEL_TRACE; the host can change it. */
LENS_INLINE_ void lens_set_level(uint8_t level) { lens_level_ = level; }

/* Stamps each message with this clock, which is read with interrupts off. NULL ends that. */
void lens_set_clock(uint32_t (*milliseconds)(void));

/* The oldest message, as its length, its kind and its bytes; or NULL. */
const uint8_t *lens_oldest_message_(void);
/* Whether another may follow. */
uint_fast8_t lens_release_message_(void);

/* Whether a poll may find something to send. */
extern volatile uint8_t lens_has_work_;

/* While it is set, each log call outside an interrupt runs it. */
extern void (*lens_wait_for_ports_)(void);

LENS_END_C_

#if LENS_MIN_LEVEL <= LENS_LEVEL_TRACE
#define LENS_TRACE(...) LENS_LOG_(LENS_LEVEL_TRACE, "trace", __LINE__, __VA_ARGS__)
#else
#define LENS_TRACE(...) LENS_OMIT_(__VA_ARGS__)
#endif
#if LENS_MIN_LEVEL <= LENS_LEVEL_DEBUG
#define LENS_DEBUG(...) LENS_LOG_(LENS_LEVEL_DEBUG, "debug", __LINE__, __VA_ARGS__)
#else
#define LENS_DEBUG(...) LENS_OMIT_(__VA_ARGS__)
#endif
#if LENS_MIN_LEVEL <= LENS_LEVEL_INFO
#define LENS_INFO(...) LENS_LOG_(LENS_LEVEL_INFO, "info", __LINE__, __VA_ARGS__)
#else
#define LENS_INFO(...) LENS_OMIT_(__VA_ARGS__)
#endif
#if LENS_MIN_LEVEL <= LENS_LEVEL_WARN
#define LENS_WARN(...) LENS_LOG_(LENS_LEVEL_WARN, "warn", __LINE__, __VA_ARGS__)
#else
#define LENS_WARN(...) LENS_OMIT_(__VA_ARGS__)
#endif
#if LENS_MIN_LEVEL <= LENS_LEVEL_ERROR
#define LENS_ERROR(...) LENS_LOG_(LENS_LEVEL_ERROR, "error", __LINE__, __VA_ARGS__)
#else
#define LENS_ERROR(...) LENS_OMIT_(__VA_ARGS__)
#endif

#define LENS_OMIT_(...)                                                                            \
  do {                                                                                             \
    LENS_BRACKETED_(LENS_UNLESS_TOO_MANY_(LENS_CHECK_, __VA_ARGS__)(LENS_FIRST_(__VA_ARGS__, ~),   \
                                                                    __VA_ARGS__));                 \
  } while (0)

#define LENS_LOG_(level, name, line, ...)                                                          \
  do {                                                                                             \
    LENS_DESCRIPTOR_(":" LENS_QUOTE_(line) ":lens:" name ":", LENS_FIRST_(__VA_ARGS__, ~))         \
    LENS_BRACKETED_(LENS_UNLESS_TOO_MANY_(LENS_CALL_SITE_, __VA_ARGS__)(                           \
        level, (uint16_t)(line), LENS_FIRST_(__VA_ARGS__, ~), __VA_ARGS__));                       \
  } while (0)

/* A log call may be part of another macro's argument, so it must have no bare comma. */
#ifdef __cplusplus
#define LENS_BRACKETED_(...) __VA_ARGS__(void) 0
#else
#define LENS_BRACKETED_(...) __extension__({ __VA_ARGS__(void) 0; })
#endif

#define LENS_UNLESS_TOO_MANY_(macro, ...)                                                          \
  LENS_SECOND_(LENS_JOIN_(LENS_REFUSE_IF_, LENS_COUNT_(__VA_ARGS__)), macro, ~)
#define LENS_REFUSE_IF_MANY_ ~, LENS_REFUSE_
#define LENS_REFUSE_(...) LENS_ASSERT_(0, "A log call takes at most 12 arguments: split it.");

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

#endif
