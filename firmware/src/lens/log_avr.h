/*
 * On an AVR, C++ gets a function for each list of argument types. lens_log_values_ would take twice
 * the time there, and a kilobyte for all the types that it knows.
 */
#ifndef LENS_LOG_AVR_H
#define LENS_LOG_AVR_H

namespace lens {
namespace detail {

/* Fewer types make fewer functions. */
template <class T> LENS_SHARED_INLINE_ auto widened(T x) -> decltype(+x) { return x; }
LENS_SHARED_INLINE_ float widened(double x) { return static_cast<float>(x); }
LENS_SHARED_INLINE_ float widened(long double x) { return static_cast<float>(x); }
LENS_SHARED_INLINE_ unsigned widened(const volatile void *x) {
  return reinterpret_cast<unsigned>(x);
}
LENS_SHARED_INLINE_ lens_block_ widened(lens_block_ x) { return x; }

/* The bytes beyond Types::fixed. Each text notes its length. */
template <class T> LENS_SHARED_INLINE_ unsigned measure(T, uint8_t *&) { return 0; }
template <class T> LENS_SHARED_INLINE_ unsigned measure(const T *text, uint8_t *&length) {
  return *length++ = lens_text_length_(text, Types<const T *>::code);
}
LENS_SHARED_INLINE_ unsigned measure(lens_block_ x, uint8_t *&) { return lens_block_length_(x); }

template <class T> LENS_SHARED_INLINE_ uint8_t *put(uint8_t *at, T x, uint8_t *&) {
  return sizeof x == 2   ? lens_put_word_(at, static_cast<unsigned>(x), Types<T>::code)
         : sizeof x == 4 ? lens_put_32_(at, static_cast<uint32_t>(x), Types<T>::code)
                         : lens_put_64_(at, static_cast<uint64_t>(x), Types<T>::code);
}
template <class T> LENS_SHARED_INLINE_ uint8_t *put(uint8_t *at, const T *text, uint8_t *&length) {
  return lens_put_block_(at, text, *length++, Types<const T *>::code);
}
LENS_SHARED_INLINE_ uint8_t *put(uint8_t *at, float x, uint8_t *&) {
  return lens_put_float_(at, lens_float_bits_(x));
}
LENS_SHARED_INLINE_ uint8_t *put(uint8_t *at, lens_block_ x, uint8_t *&) {
  return lens_put_block_(at, x.data, static_cast<uint8_t>(x.size), LENS_BLOCK_);
}

template <class... T> LENS_APART_ void log_by_types(const void *site, T... values) {
  typedef Types<T...> All;
  uint8_t lengths[All::texts + 1];
  uint8_t *length = lengths;
  unsigned size = All::fixed;
  /* A list in braces is evaluated in order. */
  const unsigned measured[] = {size += measure(values, length)...};
  if (All::texts > 0) size = lens_fit_texts_(lengths, All::texts, size);
  uint8_t *at = lens_open_message_(site, static_cast<uint8_t>(size < 255 ? size : 255), false);
  if (!at) return;
  length = lengths;
  const uint8_t *const written[] = {at = put(at, values, length)...};
  lens_close_message_(at, lens_shape_of_(site));
  (void)measured;
  (void)written;
}

template <> struct Sender<Way::by_types> {
  template <class... T> static LENS_SHARED_INLINE_ void send(const void *site, T... values) {
    log_by_types(site, widened(values)...);
  }
};

} // namespace detail
} // namespace lens

#endif
