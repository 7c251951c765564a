/*
 * Exports for C, one line each, outside any function. The doc string may be left out.
 *
 *   LENS_FUNCTION(int32_t, add, (int16_t, int16_t), "Add two numbers.");
 *   LENS_VARIABLE(target, "The wanted temperature.");
 *   LENS_READONLY(uptime);
 *
 * The types are C's scalars, and `const char *` for functions. The exports register themselves
 * before main(), so the start-up code must run constructors.
 */
#ifndef LENS_EXPORT_C_H
#define LENS_EXPORT_C_H

#include "calls.h"

#define LENS_FUNCTION(result, name, ...)                                                           \
  LENS_FUNCTION_(__COUNTER__, result, name, __VA_ARGS__, "", ~)
#define LENS_VARIABLE(...) LENS_VARIABLE_(__COUNTER__, "w", 1, __VA_ARGS__, "", ~)
#define LENS_READONLY(...) LENS_VARIABLE_(__COUNTER__, "r", 0, __VA_ARGS__, "", ~)

#define LENS_FUNCTION_(n, result, name, parameters, doc, ...)                                      \
  LENS_HANDLER_(n) {                                                                               \
    (void)lens_self_;                                                                              \
    if (lens_it_->operation == LENS_DESCRIBE_) {                                                   \
      lens_put_byte_(lens_it_, LENS_IS_(result, void) ? 'v' : LENS_LETTER_(LENS_OR_INT_(result))); \
      LENS_PARAMETERS_(LENS_PUT_LETTER_, parameters)                                               \
      return;                                                                                      \
    }                                                                                              \
    LENS_PARAMETERS_(LENS_TAKE_ARGUMENT_, parameters)                                              \
    if (!lens_took_all_(lens_it_)) return;                                                         \
    const LENS_OR_INT_(result) lens_result_ =                                                      \
        LENS_IF_(LENS_IS_(result, void), (name(LENS_PARAMETERS_(LENS_PASS_, parameters)), 0),      \
                 name(LENS_PARAMETERS_(LENS_PASS_, parameters)));                                  \
    if (LENS_IS_TEXT_(result)) lens_put_text_(lens_it_, LENS_AS_TEXT_(lens_result_), SIZE_MAX);    \
    else if (!LENS_IS_(result, void)) lens_put_(lens_it_, &lens_result_, sizeof lens_result_);     \
  }                                                                                                \
  LENS_REGISTER_(n, "m", #name, doc, NULL)

#define LENS_VARIABLE_(n, kind, writable, name, doc, ...)                                          \
  LENS_HANDLER_(n) {                                                                               \
    typedef char lens_exports_only_scalar_variables_in_c_[LENS_IS_TEXT_(name) ? -1 : 1];           \
    (void)sizeof(lens_exports_only_scalar_variables_in_c_);                                        \
    typedef char lens_a_constant_needs_LENS_READONLY_[writable && LENS_IS_CONST_(name) ? -1 : 1];  \
    (void)sizeof(lens_a_constant_needs_LENS_READONLY_);                                            \
    /* A cast drops const and volatile. */                                                         \
    typedef __typeof__((__typeof__(name))0) lens_type_;                                            \
    lens_handle_scalar_(lens_it_, lens_self_, LENS_LETTER_(lens_type_), sizeof(name));             \
  }                                                                                                \
  LENS_REGISTER_(n, kind, #name, doc, (void *)(uintptr_t)&(name))

#define LENS_HANDLER_(n)                                                                           \
  static void lens_handle_##n##_(lens_call_ *lens_it_, const lens_member_ *lens_self_)

#define LENS_REGISTER_(n, kind, name, doc, address)                                                \
  LENS_KEEP_FILE_(n)                                                                               \
  __attribute__((constructor)) static void lens_register_##n##_(void) {                            \
    LENS_MEMBER_TEXT_(lens_text_, kind, name, doc);                                                \
    static lens_member_ lens_self_;                                                                \
    const lens_target_ lens_place_ = {address};                                                    \
    lens_register_(&lens_self_, lens_text_, lens_handle_##n##_, lens_place_);                      \
  }                                                                                                \
  struct lens_takes_the_semicolon_

#define LENS_IS_CONST_(x) LENS_IS_(&(x), const __typeof__(x) *)
#define LENS_OR_INT_(type) __typeof__(LENS_IF_(LENS_IS_(type, void), 0, (type)0))
#define LENS_AS_TEXT_(x) LENS_IF_(LENS_IS_TEXT_(x), x, "")
#define LENS_AS_NUMBER_(type) __typeof__(LENS_IF_(LENS_IS_TEXT_(type), 0, (type)0))
#define LENS_IS_FLOAT_(type) (LENS_IS_(type, float) || LENS_IS_(type, double))
/* The % refuses all other types, such as pointers, when it is compiled. */
#define LENS_LETTER_(type)                                                                         \
  (LENS_IS_TEXT_(type)     ? 's'                                                                   \
   : LENS_IS_(type, _Bool) ? '?'                                                                   \
   : LENS_IS_(type, char)  ? 'c'                                                                   \
   : LENS_IS_FLOAT_(type)                                                                          \
       ? LENS_FLOAT_LETTER_(sizeof(type))                                                          \
       : LENS_INTEGER_LETTER_(                                                                     \
             sizeof(type), LENS_IF_(LENS_IS_FLOAT_(type), 0, (LENS_AS_NUMBER_(type)) - 1) % 2 < 1))

#define LENS_PUT_LETTER_(n, type) lens_put_byte_(lens_it_, LENS_LETTER_(type));
#define LENS_TAKE_ARGUMENT_(n, type)                                                               \
  union {                                                                                          \
    __typeof__((type)0) value;                                                                     \
    const char *text;                                                                              \
    bool flag;                                                                                     \
  } lens_argument##n##_;                                                                           \
  if (LENS_IS_TEXT_(type)) lens_argument##n##_.text = lens_take_text_(lens_it_);                   \
  else if (LENS_IS_(type, _Bool)) lens_argument##n##_.flag = lens_take_bool_(lens_it_);            \
  else lens_take_(lens_it_, &lens_argument##n##_, sizeof(type));
/* An argument, with a comma behind it unless it is the last. */
#define LENS_PASS_(n, type)                                                                        \
  lens_argument##n##_.value LENS_SECOND_(LENS_LAST_##n##_, LENS_COMMA_, ~)()
#define LENS_LAST_1_ ~, LENS_UNWRAP_
#define LENS_COMMA_() ,

/* m(n, type) for each type in brackets; `(void)` and `()` have none. */
#define LENS_PARAMETERS_(m, list) LENS_PARAMETERS_NOW_(m, LENS_UNWRAP_ list)
#define LENS_PARAMETERS_NOW_(m, ...)                                                               \
  LENS_SECOND_(LENS_NONE_(__VA_ARGS__, ~), LENS_EACH_, ~)(m, ~, __VA_ARGS__)
#define LENS_NONE_(first, ...) LENS_NONE_IF_##first
#define LENS_NONE_IF_ ~, LENS_NOTHING_
#define LENS_NONE_IF_void ~, LENS_NOTHING_
#define LENS_NOTHING_(...)

#endif
