/* What a log call expands to in C. Argument n has the type lens_type<n>_; n counts down to 1. */
#ifndef LENS_LOG_C_H
#define LENS_LOG_C_H

#include "site.h"

/* Never called. They only let the compiler check a format, or keep it from a second complaint. */
void lens_check_(const char *format, ...) __attribute__((format(printf, 1, 2)));
void lens_do_not_check_(const char *format, ...);

#define LENS_CHECK_(format, ...)                                                                   \
  LENS_EACH_(LENS_DECLARE_, __VA_ARGS__)                                                           \
  enum {                                                                                           \
    lens_is_literal_ = LENS_IS_LITERAL_(format),                                                   \
    lens_are_right_ = 1 LENS_EACH_(LENS_AND_IS_RIGHT_, __VA_ARGS__)                                \
  };                                                                                               \
  LENS_ASSERT_(lens_is_literal_, "The format must be a string literal. Log other text with %s.");  \
  LENS_ASSERT_(lens_are_right_,                                                                    \
               "A log argument must be a number, a pointer or a string. "                          \
               "Log a struct field by field, or with lens_bytes(&it, sizeof it).");                \
  if (0)                                                                                           \
    LENS_IF_(lens_is_literal_ && lens_are_right_, lens_check_, lens_do_not_check_)                 \
  (LENS_IF_(lens_is_literal_, format, "") LENS_EACH_(LENS_AS_PRINTED_, __VA_ARGS__));

#define LENS_CALL_SITE_(level, line, format, ...)                                                  \
  LENS_CHECK_(format, __VA_ARGS__)                                                                 \
  enum {                                                                                           \
    lens_length_ = sizeof(LENS_IF_(lens_is_literal_, format, "")) - 1,                             \
    lens_count_ = 0 LENS_EACH_(LENS_PLUS_ONE_, __VA_ARGS__),                                       \
    lens_most_ = 0 LENS_EACH_(LENS_PLUS_MOST_, __VA_ARGS__),                                       \
    lens_is_words_ =                                                                               \
        +lens_count_ <= LENS_WORDS_ALLOWED_ LENS_EACH_(LENS_AND_IS_WORD_, __VA_ARGS__)             \
  };                                                                                               \
  LENS_SEND_(level, LENS_ID_(level, LENS_IF_(lens_is_literal_, format, "")), line,                 \
             (level << LENS_LEVEL_SHIFT_ | LENS_SHAPE_(__VA_ARGS__)), __VA_ARGS__)

#define LENS_SHAPE_(...)                                                                           \
  (lens_is_words_ ? LENS_WORDS_SHAPE_(lens_count_, 0 LENS_EACH_(LENS_OR_SIGN_, __VA_ARGS__))       \
                  : LENS_VALUES_SHAPE_(lens_count_, lens_most_,                                    \
                                       (uint64_t)0 LENS_EACH_(LENS_OR_TYPE_, __VA_ARGS__)))
#define LENS_STATIC_SITE_(bytes)                                                                   \
  static const struct __attribute__((packed)) { LENS_SITE_FIELDS_(bytes) }
#define LENS_SITE_VALUE_(id, line, shape, bytes) {id, line, shape}
#define LENS_OWN_SITE_(id, line, shape)                                                            \
  (LENS_SITE_(id, line, shape, LENS_SHAPE_BYTES_(lens_is_words_, lens_count_)))

#ifdef LENS_ID_IS_PASSED_
#define LENS_WORDS_ALLOWED_ -1
#define LENS_SEND_(level, id, line, shape, ...)                                                    \
  LENS_WHILE_ON_(level, LENS_OWN_SITE_(0, line, shape),                                            \
                 LENS_EACH_(LENS_EVALUATE_, __VA_ARGS__)                                           \
                 lens_log_with_id_(id, lens_on_ LENS_EACH_(LENS_AS_VALUE_, __VA_ARGS__)))
#else
#define LENS_WORDS_ALLOWED_ +LENS_MAX_WORDS_
#define LENS_SEND_(level, id, line, shape, ...)                                                    \
  LENS_BY_COUNT_(__VA_ARGS__)(level, LENS_OWN_SITE_(id, line, shape),                              \
    LENS_EACH_(LENS_EVALUATE_, __VA_ARGS__)                                                        \
    if (lens_is_words_)                                                                            \
      LENS_FIRST_WORDS_(lens_on_ LENS_EACH_(LENS_AS_WORD_, __VA_ARGS__), LENS_NO_WORD_,            \
                        LENS_NO_WORD_, LENS_NO_WORD_, ~);                                          \
    else lens_log_values_(lens_on_ LENS_EACH_(LENS_AS_VALUE_, __VA_ARGS__)))
#endif
#define LENS_FIRST_WORDS_(...) LENS_FIRST_WORDS_NOW_(__VA_ARGS__)
#define LENS_FIRST_WORDS_NOW_(site, a, b, c, ...) lens_log_words_(site, a, b, c)

/* Widens small integers, and turns an array into a pointer. */
#define LENS_DECLARE_(n, x)                                                                        \
  typedef __typeof__(1 ? (x) : (x)) lens_type##n##_;                                               \
  enum { lens_code##n##_ = LENS_CODE_(lens_type##n##_) };
#define LENS_IS_LIKE_(type, sample)                                                                \
  (__builtin_classify_type(*(type *)1) == __builtin_classify_type(sample))
#define LENS_CODE_(type)                                                                           \
  (LENS_IS_(type, lens_block_) ? LENS_BLOCK_                                                       \
   : LENS_IS_TEXT_(type)       ? LENS_TEXT_                                                        \
   : LENS_IS_(type, float)     ? LENS_FLOAT_ + LENS_WIDTH_(sizeof(float))                          \
   : LENS_IS_(type, double) || LENS_IS_(type, long double)                                         \
       ? LENS_FLOAT_ + LENS_WIDTH_(sizeof(double))                                                 \
   : LENS_IS_LIKE_(type, "") ? LENS_UNSIGNED_ + LENS_WIDTH_(sizeof(type))                          \
   : LENS_IS_LIKE_(type, 0) && sizeof(type) <= 8                                                   \
       ? LENS_SIGNED_ * ((__typeof__(LENS_IF_(LENS_IS_LIKE_(type, 0), *(type *)1, 0)))-1 < 1) +    \
             LENS_WIDTH_(sizeof(type))                                                             \
       : LENS_WRONG_)
#define LENS_IS_LITERAL_(x)                                                                        \
  (__builtin_constant_p(x) &&                                                                      \
   (LENS_IS_(x, char[sizeof(x)]) || LENS_IS_(x, const char[sizeof(x)])))

#define LENS_CODE_OF_(n) (+lens_code##n##_)
#define LENS_PLUS_ONE_(n, x) +1
#define LENS_PLUS_MOST_(n, x) +LENS_MOST_BYTES_(LENS_CODE_OF_(n))
#define LENS_AND_IS_RIGHT_(n, x) &&LENS_CODE_OF_(n) != LENS_WRONG_
#define LENS_AND_IS_WORD_(n, x) &&LENS_IS_WORD_(LENS_CODE_OF_(n))
#define LENS_OR_SIGN_(n, x) | (LENS_CODE_OF_(n) >= LENS_SIGNED_) << (lens_count_ - n)
#define LENS_OR_TYPE_(n, x) | (uint64_t)LENS_CODE_OF_(n) << 4 * (lens_count_ - n)

/* Every branch has to compile, so each takes 0 in place of a value of another type. */
#define LENS_AS_PRINTED_(n, x)                                                                     \
  , LENS_IF_(LENS_CODE_OF_(n) == LENS_BLOCK_, "",                                                  \
             LENS_IF_(LENS_IS_(lens_type##n##_, float), 0.0, (x)))
/* The cast drops a `volatile`, which old gcc would keep. */
#define LENS_EVALUATE_(n, x)                                                                       \
  const __typeof__(LENS_IF_(LENS_CODE_OF_(n) >= LENS_BLOCK_, *(lens_type##n##_ *)1,                \
                            (__typeof__(LENS_IF_(LENS_CODE_OF_(n) >= LENS_BLOCK_, 0,               \
                                                 *(lens_type##n##_ *)1)))0))                       \
      lens_value##n##_ = (x);
#define LENS_ONLY_IF_(condition, n) LENS_IF_(condition, lens_value##n##_, 0)
#define LENS_AS_WORD_(n, x) , (unsigned)LENS_ONLY_IF_(LENS_IS_WORD_(LENS_CODE_OF_(n)), n)
#define LENS_AS_VALUE_(n, x)                                                                       \
  , LENS_IF_(LENS_IS_(lens_type##n##_, float),                                                     \
             lens_float_bits_(LENS_ONLY_IF_(LENS_IS_(lens_type##n##_, float), n)),                 \
    LENS_IF_(LENS_IS_(lens_type##n##_, long double),                                               \
             (double)LENS_ONLY_IF_(LENS_IS_(lens_type##n##_, long double), n),                     \
    LENS_IF_(sizeof(lens_type##n##_) == 3, /* an AVR's __int24 */                                  \
             (uint32_t)LENS_ONLY_IF_(LENS_CODE_OF_(n) < LENS_FLOAT_ &&                             \
                                     sizeof(lens_type##n##_) == 3, n),                             \
             lens_value##n##_)))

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

#endif
