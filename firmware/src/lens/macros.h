/* The preprocessor's tools for the public macros. */
#ifndef LENS_MACROS_H
#define LENS_MACROS_H

#define LENS_QUOTE_(...) LENS_QUOTE_NOW_(__VA_ARGS__)
#define LENS_QUOTE_NOW_(...) #__VA_ARGS__
#define LENS_JOIN_(a, b) LENS_JOIN_NOW_(a, b)
#define LENS_JOIN_NOW_(a, b) a##b
#define LENS_FIRST_(first, ...) first
#define LENS_SECOND_(...) LENS_SECOND_NOW_(__VA_ARGS__)
#define LENS_SECOND_NOW_(first, second, ...) second
#define LENS_UNWRAP_(...) __VA_ARGS__

/* m(n, x) for each x after `skipped`, with n counting down to 1. Strict C99 has no empty `...`. */
#define LENS_EACH_(m, ...) LENS_JOIN_(LENS_EACH_, LENS_COUNT_(__VA_ARGS__))(m, __VA_ARGS__)
#define LENS_COUNT_(...)                                                                           \
  LENS_PICK_(__VA_ARGS__, MANY_, MANY_, MANY_, MANY_, MANY_, MANY_, MANY_, MANY_, MANY_, MANY_,    \
             MANY_, MANY_, 12_, 11_, 10_, 9_, 8_, 7_, 6_, 5_, 4_, 3_, 2_, 1_, 0_, ~)
#define LENS_PICK_(skipped, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w,   \
                   x, count, ...)                                                                  \
  count
#define LENS_EACH_0_(m, skipped)
#define LENS_EACH_1_(m, skipped, x) m(1, x)
#define LENS_EACH_2_(m, skipped, x, ...) m(2, x) LENS_EACH_1_(m, ~, __VA_ARGS__)
#define LENS_EACH_3_(m, skipped, x, ...) m(3, x) LENS_EACH_2_(m, ~, __VA_ARGS__)
#define LENS_EACH_4_(m, skipped, x, ...) m(4, x) LENS_EACH_3_(m, ~, __VA_ARGS__)
#define LENS_EACH_5_(m, skipped, x, ...) m(5, x) LENS_EACH_4_(m, ~, __VA_ARGS__)
#define LENS_EACH_6_(m, skipped, x, ...) m(6, x) LENS_EACH_5_(m, ~, __VA_ARGS__)
#define LENS_EACH_7_(m, skipped, x, ...) m(7, x) LENS_EACH_6_(m, ~, __VA_ARGS__)
#define LENS_EACH_8_(m, skipped, x, ...) m(8, x) LENS_EACH_7_(m, ~, __VA_ARGS__)
#define LENS_EACH_9_(m, skipped, x, ...) m(9, x) LENS_EACH_8_(m, ~, __VA_ARGS__)
#define LENS_EACH_10_(m, skipped, x, ...) m(10, x) LENS_EACH_9_(m, ~, __VA_ARGS__)
#define LENS_EACH_11_(m, skipped, x, ...) m(11, x) LENS_EACH_10_(m, ~, __VA_ARGS__)
#define LENS_EACH_12_(m, skipped, x, ...) m(12, x) LENS_EACH_11_(m, ~, __VA_ARGS__)

#ifdef __cplusplus
#define LENS_ASSERT_ static_assert
#else
#define LENS_ASSERT_ __extension__ _Static_assert
/* C99 has no _Generic, and no overloads. */
#define LENS_IF_ __builtin_choose_expr
#define LENS_IS_(x, type) __builtin_types_compatible_p(__typeof__(x), type)
#define LENS_IS_TEXT_(x) (LENS_IS_(x, char *) || LENS_IS_(x, const char *))
#endif

#endif
