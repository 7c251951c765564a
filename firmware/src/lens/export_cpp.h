/*
 * Exports for C++, one line each, outside any function or in setup(). The doc string may be left
 * out. What is exported must stay in memory for good.
 *
 *   LENS_EXPORT(inc, "Add one. @a: A number. @return: a + 1.");    a function or a lens::Rolling
 *   LENS_EXPORT_AS("twice", [](int a) { return 2 * a; }, "Double it.");
 *   LENS_EXPORT_MEMBER(led, toggle, "Turn it on or off.");         named led.toggle
 *   LENS_VARIABLE(target, "The wanted temperature.");
 *   LENS_READONLY(uptime);
 */
#ifndef LENS_EXPORT_CPP_H
#define LENS_EXPORT_CPP_H

#if __STDC_HOSTED__
#include <string.h>
#endif

#include "values.h"

#define LENS_EXPORT(...) LENS_EXPORT_(__VA_ARGS__, "", ~)
#define LENS_EXPORT_AS(name, ...) LENS_EXPORT_AS_(name, __VA_ARGS__, "", ~)
#define LENS_EXPORT_MEMBER(object, ...) LENS_EXPORT_MEMBER_(object, __VA_ARGS__, "", ~)
#define LENS_VARIABLE(...) LENS_VARIABLE_("w", writable, __VA_ARGS__, "", ~)
#define LENS_READONLY(...) LENS_VARIABLE_("r", readonly, __VA_ARGS__, "", ~)
/* As in C, so that one file compiles as both. */
#define LENS_FUNCTION(result, name, ...) LENS_FUNCTION_(name, __VA_ARGS__, "", ~)

#define LENS_EXPORT_(target, doc, ...) LENS_EXPORT_AS_(#target, target, doc, ~)
#define LENS_FUNCTION_(target, parameters, doc, ...) LENS_EXPORT_AS_(#target, target, doc, ~)
#define LENS_EXPORT_AS_(name, target, doc, ...)                                                    \
  LENS_REGISTER_(__COUNTER__, "m", name, doc, ::lens::detail::callable(target))
#define LENS_EXPORT_MEMBER_(object, method, doc, ...)                                              \
  LENS_REGISTER_(__COUNTER__, "m", #object "." #method, doc,                                       \
                 LENS_BIND_(object, &::lens::detail::plain<decltype(object)>::method))
#define LENS_BIND_(object, pointer)                                                                \
  ::lens::detail::bound<decltype(pointer), pointer>(object, pointer)
#define LENS_VARIABLE_(kind, access, variable, doc, ...)                                           \
  LENS_REGISTER_(__COUNTER__, kind, #variable, doc, ::lens::detail::access(variable))
#define LENS_REGISTER_(n, kind, name, doc, ...)                                                    \
  LENS_KEEP_FILE_(n)                                                                               \
  LENS_MEMBER_TEXT_(LENS_JOIN_(lens_text_, n), kind, name, doc);                                   \
  static ::lens::detail::Export LENS_JOIN_(lens_export_, n)(LENS_JOIN_(lens_text_, n), __VA_ARGS__)

namespace lens {
namespace detail {

struct ObjectTarget {
  lens_handler_ handle;
  const volatile void *object;
};

struct FunctionTarget {
  lens_handler_ handle;
  void (*function)();
};

class Export {
public:
  Export(const char *text, ObjectTarget given) {
    lens_target_ target;
    target.object = const_cast<void *>(given.object);
    lens_register_(&member_, text, given.handle, target);
  }
  Export(const char *text, FunctionTarget given) {
    lens_target_ target;
    target.function = given.function;
    lens_register_(&member_, text, given.handle, target);
  }

private:
  /* It has static storage, so it starts as zeros. */
  lens_member_ member_;
};

template <class R> struct Result {
  static void describe(lens_call_ *call) { codec<R>::describe(call); }
  template <class F, class... A> static void of(lens_call_ *call, F function, A &...arguments) {
    codec<R>::put(call, function(arguments...));
  }
};

template <> struct Result<void> {
  static void describe(lens_call_ *call) { lens_put_byte_(call, 'v'); }
  template <class F, class... A> static void of(lens_call_ *, F function, A &...arguments) {
    function(arguments...);
  }
};

/* Takes the parameters one by one, and calls the function once it has them all. */
template <class R, class... Parameters> struct Signature {
  static void describe(lens_call_ *) {}
  template <class F, class... A> static void run(lens_call_ *call, F function, A &...taken) {
    if (lens_took_all_(call)) Result<R>::of(call, function, taken...);
  }
};

template <class R, class First, class... Rest> struct Signature<R, First, Rest...> {
  static void describe(lens_call_ *call) {
    codec<First>::describe(call);
    Signature<R, Rest...>::describe(call);
  }
  template <class F, class... A> static void run(lens_call_ *call, F function, A &...taken) {
    plain<First> value;
    codec<First>::take(call, value);
    Signature<R, Rest...>::run(call, function, taken..., value);
  }
};

template <class R, class... A, class F> void handle_method(lens_call_ *call, F function) {
  if (call->operation != LENS_DESCRIBE_) return Signature<R, A...>::run(call, function);
  Result<R>::describe(call);
  Signature<R, A...>::describe(call);
}

template <class R, class... A> void handle_function(lens_call_ *call, const lens_member_ *member) {
  handle_method<R, A...>(call, reinterpret_cast<R (*)(A...)>(member->target.function));
}

template <class R, class... A> FunctionTarget callable(R (*function)(A...)) {
  return {handle_function<R, A...>, reinterpret_cast<void (*)()>(function)};
}

/* The + turns a lambda without captures into a function. */
template <class Lambda, class = decltype(&Lambda::operator())>
FunctionTarget callable(const Lambda &lambda) {
  return callable(+lambda);
}

template <class Object, class M, M method, class R, class... A> struct Bound {
  Object *object;

  template <class... Given> R operator()(Given &...arguments) const {
    return (object->*method)(arguments...);
  }
  static void handle(lens_call_ *call, const lens_member_ *member) {
    handle_method<R, A...>(call, Bound{static_cast<Object *>(member->target.object)});
  }
};

template <class M, M method, class Object, class Class, class R, class... A>
ObjectTarget bound(Object &object, R (Class::*)(A...)) {
  return {Bound<Class, M, method, R, A...>::handle, static_cast<Class *>(&object)};
}

template <class M, M method, class Object, class Class, class R, class... A>
ObjectTarget bound(Object &object, R (Class::*)(A...) const) {
  return {Bound<Class, M, method, R, A...>::handle, static_cast<const Class *>(&object)};
}

template <class T, size_t N> void handle_rolling(lens_call_ *call, const lens_member_ *member) {
  if (call->operation == LENS_DESCRIBE_) return Codec<Vector<T, N>>::describe(call);
  if (!lens_took_all_(call)) return;
  uint16_t count = 0;
  Codec<uint16_t>::put(call, count);
  const auto fits = [call, &count](const T &item) -> bool {
    uint8_t *const before = call->out;
    codec<T>::put(call, item);
    if (call->status == LENS_OK_) return true;
    /* It stays for the next call. If not even one fits, the host is told. */
    call->out = before;
    if (count > 0) call->status = LENS_OK_;
    return false;
  };
  Rolling<T, N> &rolling = *static_cast<Rolling<T, N> *>(member->target.object);
  while (count < N && rolling.take_oldest_(fits)) count++;
  __builtin_memcpy(call->start, &count, sizeof count);
}

template <class T, size_t N> ObjectTarget callable(Rolling<T, N> &rolling) {
  return {handle_rolling<T, N>, &rolling};
}

template <class T> void handle_scalar(lens_call_ *call, const lens_member_ *member) {
  lens_handle_scalar_(call, member, Codec<T>::scalar_letter, sizeof(T));
}

/* Interrupts are off while a variable is read or written, so that no value is torn. */
template <class T> void handle_readonly(lens_call_ *call, const lens_member_ *member) {
  if (call->operation == LENS_DESCRIBE_) return Codec<T>::describe(call);
  if (!lens_took_all_(call)) return;
  const T &variable = *static_cast<const T *>(member->target.object);
  /* Copying is quicker than encoding, but a large variable might overflow the stack. */
  constexpr bool is_copied = !Codec<T>::borrows && sizeof(T) <= LENS_VALUE_BUFFER * 3 / 2;
  alignas(T) uint8_t copy[is_copied ? sizeof(T) : 1];
  const lens_lock_state_ state = lens_lock_();
  if (is_copied) __builtin_memcpy(copy, static_cast<const void *>(&variable), sizeof copy);
  else Codec<T>::put(call, variable);
  lens_unlock_(state);
  const void *const copied = copy;
  if (is_copied) Codec<T>::put(call, *static_cast<const T *>(copied));
}

template <class T> void handle_writable(lens_call_ *call, const lens_member_ *member) {
  if (call->operation != LENS_SET_) return handle_readonly<T>(call, member);
  /* A trial first, so that a bad value changes nothing. */
  T trial;
  Codec<T>::take(call, trial);
  if (!lens_took_all_(call)) return;
  const lens_lock_state_ state = lens_lock_();
  Codec<T>::assign(*static_cast<T *>(member->target.object), trial);
  lens_unlock_(state);
}

template <class T> ObjectTarget readonly(T &variable) {
  return {codec<T>::scalar_letter ? handle_scalar<plain<T>> : handle_readonly<plain<T>>, &variable};
}

template <class T> struct IsConst { static constexpr bool value = false; };
template <class T> struct IsConst<const T> { static constexpr bool value = true; };

template <class T> ObjectTarget writable(T &variable) {
  static_assert(!IsConst<T>::value, "A constant needs LENS_READONLY.");
  static_assert(!codec<T>::borrows, "A writable string must be a char array, not a pointer.");
  return {codec<T>::scalar_letter ? handle_scalar<plain<T>> : handle_writable<plain<T>>, &variable};
}

} // namespace detail
} // namespace lens

#endif
