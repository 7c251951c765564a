/*
 * printf-style logging that is formatted on the host, in cser's wire format.
 *
 *   cser_dbg("speed %d", speed);        up to 12 variables, each sent as it lies in memory
 *   cser_dbg_array("data %H", p, n);    n bytes at p
 *   cser_trace();                       the file and line
 *
 * Define cser_test_putc() to send one byte, or cser_dbg_putc(x) as a macro before this header.
 * With CSER_DBG_HASH_MODE a call sends a 4-byte id, and its text goes to the build's output.
 * With CSER_HEADER each packet carries cser's channel byte.
 *
 * A message of more than 255 bytes is not sent; a notice with its size goes in its place.
 * A call writes straight to the line, so one call must not interrupt another.
 */
#ifndef CSER_DBG_H
#define CSER_DBG_H

#include <stddef.h>
#include <stdint.h>

#define cser_dbg(...) CSER_LOG_(CSER_FIRST_(__VA_ARGS__, ~), CSER_PARTS_(__VA_ARGS__))
#define cser_dbg_array(format, pointer, size) CSER_LOG_(format, {(pointer), (size_t)(size)})
#define cser_trace() cser_dbg(__FILE__ ":" CSER_QUOTE_(__LINE__))

/* The id of a string literal. */
#define CSER_HASH(s) ((uint32_t)CSER_SUM256_(s, (int)(sizeof(s) - 1)))

#ifdef __cplusplus
extern "C" {
#endif

#ifndef cser_dbg_putc
void cser_test_putc(uint8_t x);
#define cser_dbg_putc(x) cser_test_putc(x)
#endif

/* Names that end in an underscore are private. */

typedef struct {
  const volatile void *data;
  size_t size;
} cser_part_;

/* Takes the options as arguments, since an Arduino sketch cannot give flags to a library. */
void cser_send_(void (*put)(uint8_t), uint8_t with_header, const cser_part_ *parts, uint8_t count);

#ifdef __cplusplus
}
#endif

static inline void cser_put_(uint8_t byte) { cser_dbg_putc(byte); }

static inline size_t cser_emit_(const cser_part_ *parts, uint8_t count) {
#ifdef CSER_HEADER
  cser_send_(cser_put_, 1, parts, count);
#else
  cser_send_(cser_put_, 0, parts, count);
#endif
  return 0;
}

#ifdef CSER_DBG_HASH_MODE
#define CSER_LEAD_PARAMETERS_ uint32_t hash
#define CSER_LEAD_PART_ {&hash, sizeof hash}
#else
#define CSER_LEAD_PARAMETERS_ const void *format, size_t format_size
#define CSER_LEAD_PART_ {format, format_size}
#endif

/* The same as functions: the format and its size (in hash mode, the id), then such pairs. */

static inline size_t cser_dbg_1arg(CSER_LEAD_PARAMETERS_) {
  const cser_part_ parts[] = {CSER_LEAD_PART_};
  return cser_emit_(parts, 1);
}

static inline size_t cser_dbg_2arg(CSER_LEAD_PARAMETERS_, const void *a, size_t a_size) {
  const cser_part_ parts[] = {CSER_LEAD_PART_, {a, a_size}};
  return cser_emit_(parts, 2);
}

static inline size_t cser_dbg_3arg(CSER_LEAD_PARAMETERS_, const void *a, size_t a_size,
                                   const void *b, size_t b_size) {
  const cser_part_ parts[] = {CSER_LEAD_PART_, {a, a_size}, {b, b_size}};
  return cser_emit_(parts, 3);
}

static inline size_t cser_dbg_4arg(CSER_LEAD_PARAMETERS_, const void *a, size_t a_size,
                                   const void *b, size_t b_size, const void *c, size_t c_size) {
  const cser_part_ parts[] = {CSER_LEAD_PART_, {a, a_size}, {b, b_size}, {c, c_size}};
  return cser_emit_(parts, 4);
}

#define CSER_EMIT_(...)                                                                            \
  const cser_part_ cser_parts_[] = {__VA_ARGS__};                                                  \
  cser_emit_(cser_parts_, sizeof cser_parts_ / sizeof cser_parts_[0])

#ifdef CSER_DBG_HASH_MODE
/* The descriptor holds the literal as it is spelled, since compilers mangle a raw line end. */
#define CSER_LOG_(format, ...)                                                                     \
  do {                                                                                             \
    CSER_PRAGMA_(message(__FILE__ ":" CSER_QUOTE_(__LINE__) ":cser:" CSER_QUOTE_(format)))         \
    enum { cser_last_ = sizeof(format) - 1 };                                                      \
    CSER_CONSTANT_ uint32_t cser_hash_ = (uint32_t)CSER_SUM256_(format, cser_last_);               \
    const uint32_t cser_id_ = cser_hash_;                                                          \
    CSER_EMIT_({&cser_id_, sizeof cser_id_}, __VA_ARGS__);                                         \
  } while (0)
#else
#define CSER_LOG_(format, ...)                                                                     \
  do {                                                                                             \
    CSER_EMIT_({format, sizeof(format)}, __VA_ARGS__);                                             \
  } while (0)
#endif

/* Makes the compiler work the hash out even at -O0, where it can be made to. */
#if defined(__cplusplus)
#define CSER_CONSTANT_ constexpr
#elif defined(__clang__) || __GNUC__ >= 8
#define CSER_CONSTANT_ static const
#else
#define CSER_CONSTANT_ const
#endif

#define CSER_PRAGMA_(text) _Pragma(CSER_QUOTE_NOW_(text))
#define CSER_QUOTE_(x) CSER_QUOTE_NOW_(x)
#define CSER_QUOTE_NOW_(x) #x

/*
 * h = h * 65599 + byte over the last 256 bytes, written as a sum of bytes times powers of 65599:
 * a nested form compiles far slower. Places before the start read the final zero, which is at n.
 */
#define CSER_BYTE_(s, n, i, j) (uint8_t) s[n < i + j ? n : n - i - j]
#define CSER_SUM16_(s, n, i)                                                                       \
  (CSER_BYTE_(s, n, i, 0) * 0x00000001u + CSER_BYTE_(s, n, i, 1) * 0x0001003fu +                   \
   CSER_BYTE_(s, n, i, 2) * 0x007e0f81u + CSER_BYTE_(s, n, i, 3) * 0x2e86d0bfu +                   \
   CSER_BYTE_(s, n, i, 4) * 0x43ec5f01u + CSER_BYTE_(s, n, i, 5) * 0x162c613fu +                   \
   CSER_BYTE_(s, n, i, 6) * 0xd62aee81u + CSER_BYTE_(s, n, i, 7) * 0xa311b1bfu +                   \
   CSER_BYTE_(s, n, i, 8) * 0xd319be01u + CSER_BYTE_(s, n, i, 9) * 0xb156c23fu +                   \
   CSER_BYTE_(s, n, i, 10) * 0x6698cd81u + CSER_BYTE_(s, n, i, 11) * 0x0d1b92bfu +                 \
   CSER_BYTE_(s, n, i, 12) * 0xcc881d01u + CSER_BYTE_(s, n, i, 13) * 0x7280233fu +                 \
   CSER_BYTE_(s, n, i, 14) * 0x50c7ac81u + CSER_BYTE_(s, n, i, 15) * 0x8da473bfu)
#define CSER_SUM256_(s, n)                                                                         \
  (CSER_SUM16_(s, n, 0) * 0x00000001u + CSER_SUM16_(s, n, 16) * 0x4f377c01u +                      \
   CSER_SUM16_(s, n, 32) * 0x227ef801u + CSER_SUM16_(s, n, 48) * 0x39d67401u +                     \
   CSER_SUM16_(s, n, 64) * 0x553df001u + CSER_SUM16_(s, n, 80) * 0x34b56c01u +                     \
   CSER_SUM16_(s, n, 96) * 0x983ce801u + CSER_SUM16_(s, n, 112) * 0x3fd46401u +                    \
   CSER_SUM16_(s, n, 128) * 0xeb7be001u + CSER_SUM16_(s, n, 144) * 0x5b335c01u +                   \
   CSER_SUM16_(s, n, 160) * 0x4efad801u + CSER_SUM16_(s, n, 176) * 0x86d25401u +                   \
   CSER_SUM16_(s, n, 192) * 0xc2b9d001u + CSER_SUM16_(s, n, 208) * 0xc2b14c01u +                   \
   CSER_SUM16_(s, n, 224) * 0x46b8c801u + CSER_SUM16_(s, n, 240) * 0x0ed04401u)

#define CSER_FIRST_(first, ...) first
#define CSER_PICK_(_1, _2, _3, _4, _5, _6, _7, _8, _9, _10, _11, _12, _13, n, ...) CSER_PARTS_##n##_
#define CSER_PARTS_(...)                                                                           \
  CSER_PICK_(__VA_ARGS__, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, ~)(__VA_ARGS__)
#define CSER_PART_(a) {&(a), sizeof(a)},
#define CSER_PARTS_1_(f)
#define CSER_PARTS_2_(f, a) CSER_PART_(a)
#define CSER_PARTS_3_(f, a, ...) CSER_PART_(a) CSER_PARTS_2_(f, __VA_ARGS__)
#define CSER_PARTS_4_(f, a, ...) CSER_PART_(a) CSER_PARTS_3_(f, __VA_ARGS__)
#define CSER_PARTS_5_(f, a, ...) CSER_PART_(a) CSER_PARTS_4_(f, __VA_ARGS__)
#define CSER_PARTS_6_(f, a, ...) CSER_PART_(a) CSER_PARTS_5_(f, __VA_ARGS__)
#define CSER_PARTS_7_(f, a, ...) CSER_PART_(a) CSER_PARTS_6_(f, __VA_ARGS__)
#define CSER_PARTS_8_(f, a, ...) CSER_PART_(a) CSER_PARTS_7_(f, __VA_ARGS__)
#define CSER_PARTS_9_(f, a, ...) CSER_PART_(a) CSER_PARTS_8_(f, __VA_ARGS__)
#define CSER_PARTS_10_(f, a, ...) CSER_PART_(a) CSER_PARTS_9_(f, __VA_ARGS__)
#define CSER_PARTS_11_(f, a, ...) CSER_PART_(a) CSER_PARTS_10_(f, __VA_ARGS__)
#define CSER_PARTS_12_(f, a, ...) CSER_PART_(a) CSER_PARTS_11_(f, __VA_ARGS__)
#define CSER_PARTS_13_(f, a, ...) CSER_PART_(a) CSER_PARTS_12_(f, __VA_ARGS__)

#endif
