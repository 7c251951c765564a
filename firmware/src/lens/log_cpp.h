/* What a log call expands to in C++. */
#ifndef LENS_LOG_CPP_H
#define LENS_LOG_CPP_H

#include "log_arguments.h"

/*
 * `true ? nullptr : ...` gives a type without evaluating anything. Unlike decltype, it takes
 * lambdas and F().
 */
#define LENS_CHECK_(format, ...)                                                                   \
  auto *const lens_format_ = true ? nullptr : ::lens::detail::type_of(format);                     \
  auto *const lens_types_ =                                                                        \
      true ? nullptr : ::lens::detail::types_of(0 LENS_EACH_(LENS_PASSED_, __VA_ARGS__));          \
  typedef ::lens::detail::Arguments<decltype(lens_types_)> lens_arguments_;                        \
  enum {                                                                                           \
    lens_is_literal_ = ::lens::detail::is_literal(decltype(lens_format_)(), LENS_QUOTE_(format))   \
  };                                                                                               \
  static_assert(lens_is_literal_, "The format must be a plain string literal. It needs no F(): "   \
                                  "it is not stored in the device. Log other text with %s.");      \
  static_assert(lens_arguments_::are_right,                                                        \
                "A log argument must be a number, a pointer or a string. "                         \
                "Log an object field by field, or with lens_bytes(&it, sizeof it).");              \
  if (false)                                                                                       \
    ::lens::detail::Checker<lens_is_literal_ && lens_arguments_::are_right>::check(                \
        format LENS_EACH_(LENS_AS_PRINTED_, __VA_ARGS__));

/* It sends in one expression, so that a temporary such as `String(1)` lasts until it is copied. */
#define LENS_CALL_SITE_(level, line, format, ...)                                                  \
  LENS_CHECK_(format, __VA_ARGS__)                                                                 \
  constexpr uint32_t lens_id_ = lens_is_literal_ ? ::lens::detail::id_of(level, format) : 0;       \
  LENS_BY_COUNT_(__VA_ARGS__)(                                                                     \
      level,                                                                                       \
      (LENS_SITE_(lens_id_, line, (level << LENS_LEVEL_SHIFT_ | lens_arguments_::shape),           \
                  lens_arguments_::shape_bytes)),                                                  \
      ::lens::detail::Sender<lens_arguments_::way>::send(                                          \
          lens_on_ LENS_EACH_(LENS_PASSED_, __VA_ARGS__)))

#define LENS_STATIC_SITE_(bytes) static constexpr ::lens::detail::Site<bytes>
#define LENS_SITE_VALUE_(id, line, shape, bytes) (::lens::detail::Site<bytes>{id, line, shape})
#if defined(ARDUINO) && defined(F) && defined(__AVR__)
/* Only its spelling tells PSTR("…") from a string in RAM. */
#define LENS_PASSED_(n, x)                                                                         \
  , ::lens::detail::Spelled<::lens::detail::begins_alike(LENS_QUOTE_(x), LENS_QUOTE_(PSTR("")))>:: \
        as(::lens::detail::passed(x))
#else
#define LENS_PASSED_(n, x) , ::lens::detail::passed(x)
#endif
#define LENS_AS_PRINTED_(n, x) , ::lens::detail::as_printed(::lens::detail::passed(x))

namespace lens {
namespace detail {

template <int bytes> struct __attribute__((packed)) Site { LENS_SITE_FIELDS_(bytes) };

template <class T> struct Type {};
template <class T> Type<T> *type_of(const T &) { return nullptr; }

/* A literal is an array of characters, which is spelled with a quote at its end. */
template <size_t size, size_t length>
constexpr bool is_literal(Type<char[size]> *, const char (&spelled)[length]) {
  return spelled[length - 2] == '"';
}
constexpr bool is_literal(const void *, const char *) { return false; }

constexpr uint32_t polynomial(const char *text, size_t count) {
  return count == 0 ? 0
                    : (static_cast<uint8_t>(*text) + polynomial(text + 1, count - 1)) *
                          static_cast<uint32_t>(65599);
}
template <size_t size> constexpr uint32_t id_of(uint32_t level, const char (&format)[size]) {
  return level + 8 * static_cast<uint32_t>(size - 1) +
         polynomial(format, size <= 128 ? size - 1 : 128);
}
template <class T> constexpr uint32_t id_of(uint32_t, const T &) { return 0; }

/* Never called. It lets the compiler check a format, unless there is an error to read already. */
template <bool is_sound> struct Checker {
  __attribute__((format(printf, 1, 2))) static void check(const char *, ...) {}
};
template <> struct Checker<false> {
  template <class... T> static void check(const T &...) {}
};

template <class... T> struct Types {
  static constexpr bool are_right = true, are_words = true;
  static constexpr int most = 0, fixed = 0, texts = 0, signs = 0;
  static constexpr uint64_t codes = 0;
};
template <class First, class... Rest> struct Types<First, Rest...> {
  typedef Types<Rest...> Next;
  static constexpr int code = code_of(static_cast<First *>(nullptr));
  static constexpr bool are_right = code != LENS_WRONG_ && Next::are_right;
  static constexpr bool are_words = LENS_IS_WORD_(code) && Next::are_words;
  static constexpr int most = LENS_MOST_BYTES_(code) + Next::most;
  static constexpr bool is_text = code == LENS_TEXT_ || code == LENS_TEXT_IN_FLASH_;
  static constexpr int texts = is_text + Next::texts;
  /* The same without the bytes of texts and blocks. */
  static constexpr int fixed =
      (code < LENS_TEXT_ ? LENS_MOST_BYTES_(code) : +LENS_BLOCK_HEAD_) + Next::fixed;
  static constexpr int signs = (code >= LENS_SIGNED_) | Next::signs << 1;
  static constexpr uint64_t codes = static_cast<uint64_t>(code) | Next::codes << 4;
};
template <class... T> Types<T...> *types_of(int, T...) { return nullptr; }

enum class Way { words, values, by_types };

template <class Pointer> struct Arguments;
template <class... T> struct Arguments<Types<T...> *const> : Types<T...> {
  typedef Types<T...> All;
  static constexpr int count = sizeof...(T);
  static constexpr Way way =
      All::are_words && count <= LENS_MAX_WORDS_ ? Way::words
      : LENS_DEFAULT_(sizeof(double) == 4, false) && All::are_right &&
              All::fixed + 3 * All::texts < LENS_SURELY_FITS_
          ? Way::by_types
          : Way::values;
  static constexpr int shape_bytes = LENS_SHAPE_BYTES_(way != Way::values, count);
  static constexpr uint64_t shape =
      way == Way::words    ? LENS_WORDS_SHAPE_(count, All::signs)
      : way == Way::values ? LENS_VALUES_SHAPE_(count, All::most, All::codes)
                           : 0;
};

template <Way way> struct Sender {
  template <class... T> static LENS_SHARED_INLINE_ void send(const void *site, T... values) {
    lens_log_values_(site, as_value(values)...);
  }
};
template <> struct Sender<Way::words> {
  template <class A, class B = unsigned, class C = unsigned>
  static LENS_SHARED_INLINE_ void send(const void *site, A a, B b = LENS_NO_WORD_,
                                       C c = LENS_NO_WORD_) {
    lens_log_words_(site, unsigned(a), unsigned(b), unsigned(c));
  }
};

} // namespace detail
} // namespace lens

#ifdef __AVR__
#include "log_avr.h"
#endif

#endif
