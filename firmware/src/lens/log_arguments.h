/* What C++ can log. passed() turns an argument into one of a few types, which code_of() names. */
#ifndef LENS_LOG_ARGUMENTS_H
#define LENS_LOG_ARGUMENTS_H

#include "site.h"

#ifdef ARDUINO
#include <Arduino.h>
#endif

namespace lens {
namespace detail {

template <class T> T &some();

struct Wrong {};
inline Wrong passed(...) { return {}; }
constexpr int code_of(Wrong *) { return LENS_WRONG_; }

#define LENS_ARGUMENT_(type, code)                                                                 \
  LENS_SHARED_INLINE_ type passed(type x) { return x; }                                            \
  constexpr int code_of(type *) { return code; }

/* These stay narrow for the format check, and are widened when they are sent. */
#define LENS_NARROW_(type)                                                                         \
  LENS_ARGUMENT_(type, code_of(static_cast<decltype(+some<type>()) *>(nullptr)))

LENS_ARGUMENT_(int, LENS_SIGNED_ + LENS_WIDTH_(sizeof(int)))
LENS_ARGUMENT_(long, LENS_SIGNED_ + LENS_WIDTH_(sizeof(long)))
LENS_ARGUMENT_(long long, LENS_SIGNED_ + LENS_WIDTH_(sizeof(long long)))
LENS_ARGUMENT_(unsigned, LENS_UNSIGNED_ + LENS_WIDTH_(sizeof(int)))
LENS_ARGUMENT_(unsigned long, LENS_UNSIGNED_ + LENS_WIDTH_(sizeof(long)))
LENS_ARGUMENT_(unsigned long long, LENS_UNSIGNED_ + LENS_WIDTH_(sizeof(long long)))
LENS_NARROW_(char)
LENS_NARROW_(signed char)
LENS_NARROW_(unsigned char)
LENS_NARROW_(short)
LENS_NARROW_(unsigned short)
LENS_ARGUMENT_(const volatile void *, LENS_UNSIGNED_ + LENS_WIDTH_(sizeof(void *)))
LENS_ARGUMENT_(float, LENS_FLOAT_ + LENS_WIDTH_(sizeof(float)))
LENS_ARGUMENT_(double, LENS_FLOAT_ + LENS_WIDTH_(sizeof(double)))
LENS_ARGUMENT_(long double, LENS_FLOAT_ + LENS_WIDTH_(sizeof(double)))
LENS_ARGUMENT_(const char *, LENS_TEXT_)
LENS_ARGUMENT_(lens_block_, LENS_BLOCK_)

LENS_SHARED_INLINE_ const char *passed(decltype(nullptr)) { return nullptr; }
template <class R, class... A> LENS_SHARED_INLINE_ const volatile void *passed(R (*x)(A...)) {
  return reinterpret_cast<const void *>(reinterpret_cast<uintptr_t>(x));
}

/* What the compiler's format check sees. A float is widened here, where that draws no warning. */
template <class T> T as_printed(T x) { return x; }
inline double as_printed(float x) { return static_cast<double>(x); }
inline const char *as_printed(lens_block_) { return ""; }

/* What lens_log_values_ takes. */
template <class T> LENS_SHARED_INLINE_ T as_value(T x) { return x; }
LENS_SHARED_INLINE_ uint32_t as_value(float x) { return lens_float_bits_(x); }
LENS_SHARED_INLINE_ double as_value(long double x) { return static_cast<double>(x); }

#if defined(ARDUINO) && defined(F)
LENS_ARGUMENT_(const __FlashStringHelper *, LENS_TEXT_IN_FLASH_)
inline const char *as_printed(const __FlashStringHelper *) { return ""; }

/* Up to the first `=`, which comes behind the variable that PSTR defines. */
constexpr bool begins_alike(const char *spelled, const char *pstr) {
  return *spelled == *pstr && *pstr && (*pstr == '=' || begins_alike(spelled + 1, pstr + 1));
}
template <bool is_pstr> struct Spelled {
  template <class T> static LENS_SHARED_INLINE_ T as(T x) { return x; }
};
template <> struct Spelled<true> {
  template <class T> static LENS_SHARED_INLINE_ T as(T x) { return x; }
  static LENS_SHARED_INLINE_ const __FlashStringHelper *as(const char *x) {
    return reinterpret_cast<const __FlashStringHelper *>(x);
  }
};
#endif

/* An AVR has no <type_traits>. */
template <bool condition, class T> struct OnlyIf {};
template <class T> struct OnlyIf<true, T> { typedef T type; };
template <class T, bool is_enum = __is_enum(T)> struct Underlying {};
template <class T> struct Underlying<T, true> { typedef __underlying_type(T) type; };

/* An object goes as its c_str(), or else as what it converts to. */
template <class T>
LENS_SHARED_INLINE_ auto converted(T &x, int, int) -> decltype(passed(x.c_str())) {
  return passed(x.c_str());
}
template <class T> LENS_SHARED_INLINE_ auto converted(T &x, int, long) -> decltype(passed(+x)) {
  return passed(+x);
}
template <class T> Wrong converted(T &, long, long) { return {}; }

template <class T, class = typename OnlyIf<__is_class(T) || __is_union(T), T>::type>
LENS_SHARED_INLINE_ auto passed(const T &x) -> decltype(converted(some<T>(), 0, 0)) {
  return converted(const_cast<T &>(x), 0, 0);
}

/* An enum goes as its number, which an `enum class` does not turn into by itself. */
template <class T, class Number = typename Underlying<T>::type>
LENS_SHARED_INLINE_ decltype(passed(Number())) passed(T x) {
  return static_cast<Number>(x);
}

} // namespace detail
} // namespace lens

#endif
