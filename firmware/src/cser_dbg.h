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
 * With gcc and clang the ELF file records each call's types, outside flash, unless CSER_NO_RECORDS
 * is defined.
 *
 * A message of more than 255 bytes is not sent; a notice with its size goes in its place.
 * A call writes straight to the line, so one call must not interrupt another.
 */
#ifndef CSER_DBG_H
#define CSER_DBG_H

#include <stddef.h>
#include <stdint.h>

#define cser_dbg(...)                                                                              \
  CSER_LOG_(CSER_FIRST_(__VA_ARGS__, ~), (CSER_EACH_(CSER_TYPE_, __VA_ARGS__)),                    \
            CSER_EACH_(CSER_PART_, __VA_ARGS__))
#define cser_dbg_array(format, pointer, size)                                                      \
  CSER_LOG_(format, ("n"(CSER_BYTES_), ), {(pointer), (size_t)(size)})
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
#define CSER_LOG_(format, types, ...)                                                              \
  do {                                                                                             \
    CSER_PRAGMA_(message(__FILE__ ":" CSER_QUOTE_(__LINE__) ":cser:" CSER_QUOTE_(format)))         \
    CSER_RECORD_(__LINE__, __COUNTER__, format, types)                                             \
    enum { cser_last_ = sizeof(format) - 1 };                                                      \
    CSER_CONSTANT_ uint32_t cser_hash_ = (uint32_t)CSER_SUM256_(format, cser_last_);               \
    const uint32_t cser_id_ = cser_hash_;                                                          \
    CSER_EMIT_({&cser_id_, sizeof cser_id_}, __VA_ARGS__);                                         \
  } while (0)
#else
#define CSER_LOG_(format, types, ...)                                                              \
  do {                                                                                             \
    CSER_RECORD_(__LINE__, __COUNTER__, format, types)                                             \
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
#define CSER_ALL_(...) __VA_ARGS__
#define CSER_PART_(a) {&(a), sizeof(a)},

/* Applies m to each argument after the format. */
#define CSER_PICK_(_1, _2, _3, _4, _5, _6, _7, _8, _9, _10, _11, _12, _13, n, ...) CSER_EACH_##n##_
#define CSER_EACH_(m, ...)                                                                         \
  CSER_PICK_(__VA_ARGS__, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, ~)(m, __VA_ARGS__)
#define CSER_EACH_1_(m, f)
#define CSER_EACH_2_(m, f, a) m(a)
#define CSER_EACH_3_(m, f, a, ...) m(a) CSER_EACH_2_(m, f, __VA_ARGS__)
#define CSER_EACH_4_(m, f, a, ...) m(a) CSER_EACH_3_(m, f, __VA_ARGS__)
#define CSER_EACH_5_(m, f, a, ...) m(a) CSER_EACH_4_(m, f, __VA_ARGS__)
#define CSER_EACH_6_(m, f, a, ...) m(a) CSER_EACH_5_(m, f, __VA_ARGS__)
#define CSER_EACH_7_(m, f, a, ...) m(a) CSER_EACH_6_(m, f, __VA_ARGS__)
#define CSER_EACH_8_(m, f, a, ...) m(a) CSER_EACH_7_(m, f, __VA_ARGS__)
#define CSER_EACH_9_(m, f, a, ...) m(a) CSER_EACH_8_(m, f, __VA_ARGS__)
#define CSER_EACH_10_(m, f, a, ...) m(a) CSER_EACH_9_(m, f, __VA_ARGS__)
#define CSER_EACH_11_(m, f, a, ...) m(a) CSER_EACH_10_(m, f, __VA_ARGS__)
#define CSER_EACH_12_(m, f, a, ...) m(a) CSER_EACH_11_(m, f, __VA_ARGS__)
#define CSER_EACH_13_(m, f, a, ...) m(a) CSER_EACH_12_(m, f, __VA_ARGS__)

/* A recorded type is its size times 8, plus one of these. A variable length counts as 0. */
#define CSER_BYTES_ 1
#define CSER_SIGNED_ 2
#define CSER_UNSIGNED_ 3
#define CSER_FLOAT_ 4
#define CSER_POINTER_ 5

#if defined(__GNUC__) && (defined(__ELF__) || defined(__AVR__)) && !defined(__CC_ARM) &&           \
    !defined(CSER_NO_RECORDS) && (!defined(__cplusplus) || __cplusplus >= 201103L)

/*
 * .ident writes to the section .comment, which no linker script needs to be told of. The format
 * and the types go in two texts, since an asm with operands would act on the format's % signs.
 */
#define CSER_RECORD_(line, counter, format, types)                                                 \
  __asm__(".ident " CSER_QUOTE_(CSER_QUOTE_(cser line counter __FILE__ format)));                  \
  __asm__(".ident \"cser-types " CSER_QUOTE_(line counter)                                         \
          " %0 %1 %2 %3 %4 %5 %6 %7 %8 %9 %10 %11 %12 %13\""                                       \
          :                                                                                        \
          : "n"(sizeof(__FILE__)), "n"(sizeof(format)), CSER_ALL_ types "n"(0), "n"(0), "n"(0),    \
            "n"(0), "n"(0), "n"(0), "n"(0), "n"(0), "n"(0), "n"(0), "n"(0), "n"(0));

#ifdef __cplusplus

/* Passing the address itself would draw a warning for a member of a packed struct. */
#define CSER_TYPE_(a) "n"(sizeof(cser_type_of_(static_cast<__typeof__(a) *>(nullptr)))),

extern "C++" {
template <class T, bool = __is_enum(T)> struct cser_kind_ {
  char size[CSER_BYTES_];
};
template <class T> struct cser_kind_<T, true> : cser_kind_<__underlying_type(T)> {};
template <class T> struct cser_kind_<T *, false> {
  char size[CSER_POINTER_];
};
#define CSER_NUMBER_(T)                                                                            \
  template <> struct cser_kind_<T> {                                                               \
    char size[(T)1 / 2 > 0 ? CSER_FLOAT_ : (T)-1 < (T)1 ? CSER_SIGNED_ : CSER_UNSIGNED_];          \
  };
#define CSER_INTEGERS_(T) CSER_NUMBER_(signed T) CSER_NUMBER_(unsigned T)
CSER_EACH_(CSER_INTEGERS_, ~, char, short, int, long, long long)
CSER_EACH_(CSER_NUMBER_, ~, bool, char, wchar_t, char16_t, char32_t, float, double, long double)

template <class T>
char (&cser_type_of_(const volatile T *))[sizeof(T) % 1024 * 8 + sizeof(cser_kind_<T>)];
char (&cser_type_of_(...))[CSER_BYTES_];
}

#else

#define CSER_TYPE_(a)                                                                              \
  "n"((__builtin_constant_p(sizeof(a)) ? sizeof(a) % 1024 : 0) * 8 + CSER_KIND_(a)),

/* The comma turns an array into a pointer. The classes are 1 to 4 for integers, 5 and 8. */
#define CSER_CLASS_(a) __builtin_classify_type(((void)0, a))
#define CSER_KIND_(a)                                                                              \
  (CSER_CLASS_(a) == 8 ? CSER_FLOAT_                                                               \
   : CSER_CLASS_(a) < 5                                                                            \
       ? CSER_UNSIGNED_ -                                                                          \
             ((__typeof__(__builtin_choose_expr(CSER_CLASS_(a) < 5, ((void)0, a), 0)))-1 < 1)      \
   : CSER_CLASS_(a) == 5 && __builtin_types_compatible_p(__typeof__(a), __typeof__((void)0, a))    \
       ? CSER_POINTER_                                                                             \
       : CSER_BYTES_)

#endif

#else
#define CSER_RECORD_(line, counter, format, types)
#endif

#endif
