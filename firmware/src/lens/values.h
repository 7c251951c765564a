/* The C++ types that calls and variables can carry. */
#ifndef LENS_VALUES_H
#define LENS_VALUES_H

#include "calls.h"

namespace lens {

/* An array that a function can return. */
template <class T, size_t N> struct Array {
  T items[N];

  T &operator[](size_t index) { return items[index]; }
  const T &operator[](size_t index) const { return items[index]; }
  const T *begin() const { return items; }
  const T *end() const { return items + N; }
  static constexpr size_t size() { return N; }
};

/* Up to N items. */
template <class T, size_t N> class Vector {
public:
  /* False if it is full. */
  bool push(const T &item) {
    if (count_ == N) return false;
    items_[count_++] = item;
    return true;
  }
  void clear() { count_ = 0; }
  T &operator[](size_t index) { return items_[index]; }
  const T &operator[](size_t index) const { return items_[index]; }
  const T *begin() const { return items_; }
  const T *end() const { return items_ + count_; }
  size_t size() const { return count_; }

  /* Copies only the items that count. */
  void assign_(const Vector &other) {
    for (size_t i = 0, count = count_ = other.count_; i < count; i++) items_[i] = other.items_[i];
  }

private:
  T items_[N] = {};
  size_t count_ = 0;
};

/* The newest N items. Exported, it is a method that takes out as many as fit into a result. */
template <class T, size_t N> class Rolling {
public:
  /* Safe in an interrupt. If it is full, the oldest item goes. */
  void push(const T &item) {
    const lens_lock_state_ state = lens_lock_();
    items_[wrapped(first_ + count_)] = item;
    if (count_ < N) count_++;
    else first_ = wrapped(first_ + 1);
    lens_unlock_(state);
  }

  /* Offers the oldest item, and removes it if `take` gives true. Interrupts are on meanwhile. */
  template <class Take> bool take_oldest_(Take take) {
    T item = {};
    lens_lock_state_ state = lens_lock_();
    const bool has_item = count_ > 0;
    if (has_item) {
      item = items_[first_];
      first_ = wrapped(first_ + 1);
      count_--;
    }
    lens_unlock_(state);
    if (!has_item) return false;
    if (take(item)) return true;
    state = lens_lock_();
    /* If newer ones have filled it, this one would have gone anyway. */
    if (count_ < N) {
      first_ = wrapped(first_ + N - 1);
      items_[first_] = item;
      count_++;
    }
    lens_unlock_(state);
    return false;
  }

private:
  static size_t wrapped(size_t index) { return index < N ? index : index - N; }

  T items_[N] = {};
  size_t first_ = 0, count_ = 0;
};

namespace detail {

/* An AVR has no <type_traits>. */
template <class T> struct Plain { typedef T type; };
template <class T> struct Plain<T &> : Plain<T> {};
template <class T> struct Plain<const T> : Plain<T> {};
template <class T> struct Plain<volatile T> : Plain<T> {};
template <class T> struct Plain<const volatile T> : Plain<T> {};
template <class T> using plain = typename Plain<T>::type;

/*
 * How a type is described, taken from a request and put into a reply. It `borrows` if a taken value
 * points into the request. It has a `scalar_letter` if its bytes in memory are those on the wire.
 * `assign` leaves alone the fields that LENS_STRUCT does not name.
 */
template <class T, bool is_enum = __is_enum(T)> struct Codec {
  static_assert(sizeof(T) == 0, "Serial Lens cannot carry this type. A struct needs LENS_STRUCT.");
};
template <class T> using codec = Codec<plain<T>>;

template <class T, char letter> struct Scalar {
  static constexpr bool borrows = false;
  static constexpr char scalar_letter = letter;
  static void assign(T &to, T from) { to = from; }
  static void describe(lens_call_ *call) { lens_put_byte_(call, letter); }
  static void take(lens_call_ *call, T &value) { lens_take_(call, &value, sizeof value); }
  static void put(lens_call_ *call, T value) { lens_put_(call, &value, sizeof value); }
};

template <class T, class Stored = T>
using Integer = Scalar<T, LENS_INTEGER_LETTER_(sizeof(T), Stored(-1) < Stored(1))>;

template <> struct Codec<signed char> : Integer<signed char> {};
template <> struct Codec<unsigned char> : Integer<unsigned char> {};
template <> struct Codec<short> : Integer<short> {};
template <> struct Codec<unsigned short> : Integer<unsigned short> {};
template <> struct Codec<int> : Integer<int> {};
template <> struct Codec<unsigned> : Integer<unsigned> {};
template <> struct Codec<long> : Integer<long> {};
template <> struct Codec<unsigned long> : Integer<unsigned long> {};
template <> struct Codec<long long> : Integer<long long> {};
template <> struct Codec<unsigned long long> : Integer<unsigned long long> {};
template <class T> struct Codec<T, true> : Integer<T, __underlying_type(T)> {};
template <> struct Codec<char> : Scalar<char, 'c'> {};
template <> struct Codec<float> : Scalar<float, 'f'> {};
template <> struct Codec<double> : Scalar<double, LENS_FLOAT_LETTER_(sizeof(double))> {};

template <> struct Codec<long double> : Codec<double> {
  static constexpr char scalar_letter = 0;
  static void assign(long double &to, long double from) { to = from; }
  static void take(lens_call_ *call, long double &value) {
    double narrow;
    Codec<double>::take(call, narrow);
    value = static_cast<long double>(narrow);
  }
  static void put(lens_call_ *call, long double value) {
    Codec<double>::put(call, static_cast<double>(value));
  }
};

template <> struct Codec<bool> : Scalar<bool, '?'> {
  static void take(lens_call_ *call, bool &value) { value = lens_take_bool_(call); }
};

template <> struct Codec<const char *> {
  static constexpr bool borrows = true;
  static constexpr char scalar_letter = 0;
  template <class Text> static void assign(Text &to, Text from) { to = from; }
  static void describe(lens_call_ *call) { lens_put_byte_(call, 's'); }
  static void take(lens_call_ *call, const char *&value) { value = lens_take_text_(call); }
  static void put(lens_call_ *call, const char *value) { lens_put_text_(call, value, ~size_t(0)); }
};

template <> struct Codec<char *> : Codec<const char *> {
  static void take(lens_call_ *call, char *&value) {
    value = const_cast<char *>(lens_take_text_(call));
  }
};

template <size_t N> struct Codec<char[N], false> {
  static constexpr bool borrows = false;
  static constexpr char scalar_letter = 0;
  static void assign(char (&to)[N], const char (&from)[N]) { __builtin_memcpy(to, from, N); }
  static void describe(lens_call_ *call) { lens_put_counted_(call, 'S', N - 1); }
  static void take(lens_call_ *call, char (&value)[N]) {
    const char *text = lens_take_text_(call);
    for (size_t i = 0; i < N - 1; i++) value[i] = *text ? *text++ : '\0';
    value[N - 1] = '\0';
    if (*text) call->status = LENS_BAD_REQUEST_;
  }
  static void put(lens_call_ *call, const char *value) { lens_put_text_(call, value, N - 1); }
};

template <class T, size_t N, char letter> struct Items {
  static_assert(N <= 0xffff, "Serial Lens carries at most 65535 items.");
  static constexpr bool borrows = codec<T>::borrows;
  static constexpr char scalar_letter = 0;
  template <class List> static void assign(List &to, const List &from) {
    for (size_t i = 0; i < N; i++) codec<T>::assign(to[i], from[i]);
  }
  static void describe(lens_call_ *call) {
    lens_put_counted_(call, letter, N);
    codec<T>::describe(call);
  }
  template <class List> static void take(lens_call_ *call, List &list) {
    for (size_t i = 0; i < N; i++) codec<T>::take(call, list[i]);
  }
  template <class List> static void put(lens_call_ *call, const List &list, size_t count = N) {
    if (codec<T>::scalar_letter) {
      const volatile void *const first = &list[0];
      return lens_put_(call, const_cast<const void *>(first), count * sizeof(T));
    }
    for (size_t i = 0; i < count && call->status == LENS_OK_; i++) codec<T>::put(call, list[i]);
  }
};

template <class T, size_t N> struct Codec<T[N], false> : Items<T, N, '['> {};
template <class T, size_t N> struct Codec<Array<T, N>, false> : Items<T, N, '['> {};

template <class T, size_t N> struct Codec<Vector<T, N>, false> : Items<T, N, '<'> {
  static void assign(Vector<T, N> &to, const Vector<T, N> &from) { to.assign_(from); }
  static void take(lens_call_ *call, Vector<T, N> &list) {
    uint16_t count;
    lens_take_(call, &count, sizeof count);
    if (count > N) call->status = LENS_BAD_REQUEST_;
    list.clear();
    for (size_t i = 0; i < count && list.push(T()); i++) codec<T>::take(call, list[i]);
  }
  static void put(lens_call_ *call, const Vector<T, N> &list) {
    Codec<uint16_t>::put(call, static_cast<uint16_t>(list.size()));
    Items<T, N, '<'>::put(call, list, list.size());
  }
};

} // namespace detail
} // namespace lens

/* LENS_STRUCT(Point, x, y); outside any namespace, lets a struct of up to 12 fields be carried. */
#define LENS_STRUCT(...)                                                                           \
  namespace lens {                                                                                 \
  namespace detail {                                                                               \
  template <> struct Codec< ::LENS_FIRST_(__VA_ARGS__, ~)> {                                       \
    typedef ::LENS_FIRST_(__VA_ARGS__, ~) Record;                                                  \
    static constexpr bool borrows = false LENS_EACH_(LENS_FIELD_BORROWS_, __VA_ARGS__);            \
    static constexpr char scalar_letter = 0;                                                       \
    static void assign(Record &to, const Record &from) {                                           \
      LENS_EACH_(LENS_ASSIGN_FIELD_, __VA_ARGS__)                                                  \
    }                                                                                              \
    static void describe(lens_call_ *call) {                                                       \
      lens_put_byte_(call, '(');                                                                   \
      LENS_EACH_(LENS_DESCRIBE_FIELD_, __VA_ARGS__) lens_put_byte_(call, ')');                     \
    }                                                                                              \
    static void take(lens_call_ *call, Record &value) {                                               \
      LENS_EACH_(LENS_TAKE_FIELD_, __VA_ARGS__)                                                    \
    }                                                                                              \
    static void put(lens_call_ *call, const Record &value) {                                       \
      LENS_EACH_(LENS_PUT_FIELD_, __VA_ARGS__)                                                     \
    }                                                                                              \
  };                                                                                               \
  }                                                                                                \
  }                                                                                                \
  static_assert(true, "")
#define LENS_FIELD_BORROWS_(n, field) || codec<decltype(Record::field)>::borrows
#define LENS_ASSIGN_FIELD_(n, field) codec<decltype(Record::field)>::assign(to.field, from.field);
#define LENS_DESCRIBE_FIELD_(n, field) codec<decltype(Record::field)>::describe(call);
#define LENS_TAKE_FIELD_(n, field) codec<decltype(Record::field)>::take(call, value.field);
#define LENS_PUT_FIELD_(n, field) codec<decltype(Record::field)>::put(call, value.field);

#endif
