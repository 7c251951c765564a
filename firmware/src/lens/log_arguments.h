/* Picks each log argument's encoding by its type. */
#ifndef LENS_LOG_ARGUMENTS_H
#define LENS_LOG_ARGUMENTS_H

#include "macros.h"
#include "platform.h"

typedef struct {
  const void *data;
  size_t size;
} lens_block_;

/* An argument for %s, which the host shows in hex. */
LENS_INLINE_ lens_block_ lens_bytes(const void *data, size_t size) {
  const lens_block_ block = {data, size};
  return block;
}

/* No message is longer. */
enum { LENS_MAX_MESSAGE_ = 255 };

LENS_BEGIN_C_
uint8_t *lens_log_i16_(uint8_t *at, int16_t value);
uint8_t *lens_log_u16_(uint8_t *at, uint16_t value);
uint8_t *lens_log_i32_(uint8_t *at, int32_t value);
uint8_t *lens_log_u32_(uint8_t *at, uint32_t value);
uint8_t *lens_log_i64_(uint8_t *at, int64_t value);
uint8_t *lens_log_u64_(uint8_t *at, uint64_t value);
uint8_t *lens_log_f32_(uint8_t *at, float value);
uint8_t *lens_log_f64_(uint8_t *at, double value);
uint8_t *lens_log_block_(uint8_t *at, const void *data, size_t size, bool is_text);
size_t lens_text_size_(const char *text);
LENS_END_C_

/* For each type: the most bytes that a value takes, and how it is written. C++ overloads them. */
#ifdef __cplusplus
#define LENS_NAME_(action, name) lens_##action##_
#else
#define LENS_NAME_(action, name) lens_##action##_##name##_
#endif
#define LENS_ARGUMENT_(name, type, most, write)                                                    \
  LENS_INLINE_ size_t LENS_NAME_(measure, name)(type x) {                                          \
    (void)x;                                                                                       \
    return most;                                                                                   \
  }                                                                                                \
  LENS_INLINE_ uint8_t *LENS_NAME_(append, name)(uint8_t *at, type x, size_t size) {               \
    (void)size;                                                                                    \
    return write;                                                                                  \
  }
#define LENS_SIGNED_(x)                                                                            \
  (sizeof x == 2   ? lens_log_i16_(at, (int16_t)x)                                                 \
   : sizeof x == 4 ? lens_log_i32_(at, (int32_t)x)                                                 \
                   : lens_log_i64_(at, (int64_t)x))
#define LENS_UNSIGNED_(x)                                                                          \
  (sizeof x == 2   ? lens_log_u16_(at, (uint16_t)x)                                                \
   : sizeof x == 4 ? lens_log_u32_(at, (uint32_t)x)                                                \
                   : lens_log_u64_(at, (uint64_t)x))

LENS_ARGUMENT_(int, int, 1 + sizeof x, LENS_SIGNED_(x))
LENS_ARGUMENT_(long, long, 1 + sizeof x, LENS_SIGNED_(x))
LENS_ARGUMENT_(llong, long long, 1 + sizeof x, LENS_SIGNED_(x))
LENS_ARGUMENT_(uint, unsigned, 1 + sizeof x, LENS_UNSIGNED_(x))
LENS_ARGUMENT_(ulong, unsigned long, 1 + sizeof x, LENS_UNSIGNED_(x))
LENS_ARGUMENT_(ullong, unsigned long long, 1 + sizeof x, LENS_UNSIGNED_(x))
LENS_ARGUMENT_(pointer, const volatile void *, 1 + sizeof x, LENS_UNSIGNED_(((uintptr_t)x)))
LENS_ARGUMENT_(float, float, 1 + sizeof x, lens_log_f32_(at, x))
LENS_ARGUMENT_(double, double, 1 + sizeof x, lens_log_f64_(at, x))
LENS_ARGUMENT_(ldouble, long double, 1 + sizeof(double), lens_log_f64_(at, (double)x))
LENS_ARGUMENT_(text, const char *, 2 + lens_text_size_(x), lens_log_block_(at, x, size - 2, true))
LENS_ARGUMENT_(block, lens_block_, x.size < LENS_MAX_MESSAGE_ ? 2 + x.size : LENS_MAX_MESSAGE_ + 0,
               lens_log_block_(at, x.data, size - 2, false))

#ifdef __cplusplus

/* An enum goes as its number, which an `enum class` does not turn into by itself. */
template <class T, bool is_enum> struct lens_sort_of_ {
  typedef T other;
};
template <class T> struct lens_sort_of_<T, true> {
  typedef __underlying_type(T) number;
};
template <class T> struct lens_sort_ : lens_sort_of_<T, __is_enum(T)> {};

template <class T, class Number = typename lens_sort_<T>::number>
LENS_INLINE_ size_t lens_measure_(T x) {
  return lens_measure_(+static_cast<Number>(x));
}
template <class T, class Number = typename lens_sort_<T>::number>
LENS_INLINE_ uint8_t *lens_append_(uint8_t *at, T x, size_t size) {
  return lens_append_(at, +static_cast<Number>(x), size);
}

/* What the compiler's format check sees. A float is widened here, where that draws no warning. */
template <class T, class = typename lens_sort_<T>::other> T lens_as_printed_(T x) { return x; }
template <class T, class Number = typename lens_sort_<T>::number> Number lens_as_printed_(T x) {
  return static_cast<Number>(x);
}
inline double lens_as_printed_(float x) { return static_cast<double>(x); }
inline const char *lens_as_printed_(lens_block_) { return ""; }

#define LENS_AS_PRINTED_(n, x) , lens_as_printed_(x)

template <class T> struct lens_argument_ {
  T value;
  size_t size;
};
template <class T> LENS_INLINE_ lens_argument_<T> lens_measured_(T x) {
  return {x, lens_measure_(x)};
}

LENS_INLINE_ size_t lens_total_() { return 0; }
template <class T, class... Rest> LENS_INLINE_ size_t lens_total_(T first, Rest... rest) {
  return first.size + lens_total_(rest...);
}

LENS_INLINE_ uint8_t *lens_append_all_(uint8_t *at) { return at; }
template <class T, class... Rest>
LENS_INLINE_ uint8_t *lens_append_all_(uint8_t *at, T first, Rest... rest) {
  return lens_append_all_(lens_append_(at, first.value, first.size), rest...);
}

#else

#define LENS_AS_PRINTED_(n, x)                                                                     \
  , LENS_IF_(LENS_IS_(LENS_PROMOTED_(x), lens_block_), "",                                         \
             LENS_IF_(LENS_IS_(LENS_PROMOTED_(x), float), 0.0, (x)))
/* Widens small integers, and turns an array into a pointer. */
#define LENS_PROMOTED_(x) (1 ? (x) : (x))
#define LENS_IS_POINTER_(x)                                                                        \
  (__builtin_classify_type(LENS_IF_(LENS_IS_(x, float), 0, x)) == __builtin_classify_type(""))
#define LENS_FOR_TYPE_(action, x)                                                                  \
  LENS_IF_(LENS_IS_(x, int), lens_##action##_int_,                                                 \
  LENS_IF_(LENS_IS_(x, long), lens_##action##_long_,                                               \
  LENS_IF_(LENS_IS_(x, unsigned), lens_##action##_uint_,                                           \
  LENS_IF_(LENS_IS_(x, unsigned long), lens_##action##_ulong_,                                     \
  LENS_IF_(LENS_IS_(x, unsigned long long), lens_##action##_ullong_,                               \
  LENS_IF_(LENS_IS_(x, float), lens_##action##_float_,                                             \
  LENS_IF_(LENS_IS_(x, double), lens_##action##_double_,                                           \
  LENS_IF_(LENS_IS_(x, long double), lens_##action##_ldouble_,                                     \
  LENS_IF_(LENS_IS_(x, lens_block_), lens_##action##_block_,                                       \
  LENS_IF_(LENS_IS_TEXT_(x), lens_##action##_text_,                                                \
  LENS_IF_(LENS_IS_POINTER_(x), lens_##action##_pointer_,                                          \
           lens_##action##_llong_)))))))))))

#define LENS_EVALUATE_(n, x)                                                                       \
  __typeof__(LENS_PROMOTED_(x)) const lens_value##n##_ = (x);                                      \
  const size_t lens_size##n##_ = LENS_FOR_TYPE_(measure, lens_value##n##_)(lens_value##n##_);
#define LENS_APPEND_(n, x)                                                                         \
  lens_at_ = LENS_FOR_TYPE_(append, lens_value##n##_)(lens_at_, lens_value##n##_, lens_size##n##_);

#endif

#endif
