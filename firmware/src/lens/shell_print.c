#include <float.h>

#include "shell_values.h"

void lens_print_(lens_shell *shell, char character) {
  if (character == '\n') lens_print_(shell, '\r');
  while (!shell->write(shell->context, (uint8_t)character)) continue;
}

const char *lens_print_flash_(lens_shell *shell, const char *text) {
  for (char c; (c = (char)LENS_FLASH_BYTE_(text++)) != 0;) lens_print_(shell, c);
  return text;
}

/* Divides `bytes` by ten in place, so that an 8-bit processor links no 64-bit arithmetic. */
static void print_digits(lens_shell *shell, uint8_t *bytes, uint8_t size) {
  char digits[20];
  uint8_t count = 0, left;
  do {
    unsigned rest = 0;
    left = 0;
    for (uint8_t i = size; i--; rest %= 10) {
      rest = rest << 8 | bytes[i];
      bytes[i] = (uint8_t)(rest / 10);
      if (bytes[i]) left = 1;
    }
    digits[count++] = (char)('0' + rest);
  } while (left);
  while (count) lens_print_(shell, digits[--count]);
}

static void print_count(lens_shell *shell, uint16_t count) {
  print_digits(shell, (uint8_t *)&count, sizeof count);
}

static void print_integer(lens_shell *shell, lens_call_ *call, uint8_t letter) {
  const uint8_t size = lens_integer_size_(letter);
  uint8_t bytes[8] = {0};
  lens_take_(call, bytes, size);
  if (letter >= 'a' && bytes[size - 1] >= 0x80) {
    lens_print_(shell, '-');
    for (uint8_t i = size; i < sizeof bytes; i++) bytes[i] = 0xff;
    lens_negate_(bytes, sizeof bytes);
  }
  print_digits(shell, bytes, sizeof bytes);
}

/* As %g does. */
static void print_finite(lens_shell *shell, double value, int precision) {
  char digits[14];
  int exponent = 0;
  for (; value >= 10; exponent++) value /= 10;
  for (; value > 0 && value < 1; exponent--) value *= 10;
  double half = 5;
  for (int i = 0; i < precision; i++) half /= 10;
  value += half;
  if (value >= 10) {
    value /= 10;
    exponent++;
  }
  int count = 1;
  for (int i = 0; i < precision; i++) {
    const int digit = (int)value;
    digits[i] = (char)('0' + digit);
    value = (value - digit) * 10;
    if (digit) count = i + 1;
  }

  const bool plain = exponent >= -4 && exponent < precision;
  const int point = plain ? exponent + 1 : 1;
  for (int i = point > 0 ? 0 : point - 1; i < count || i < point; i++) {
    if (i == point) lens_print_(shell, '.');
    lens_print_(shell, i < 0 ? '0' : digits[i]);
  }
  if (plain) return;
  lens_print_(shell, 'e');
  if (exponent < 0) lens_print_(shell, '-');
  print_count(shell, (uint16_t)(exponent < 0 ? -exponent : exponent));
}

static void print_float(lens_shell *shell, lens_call_ *call, uint8_t letter) {
  float single;
  double value;
  if (letter == 'f') {
    lens_take_(call, &single, sizeof single);
    value = (double)single;
  } else {
    lens_take_(call, &value, sizeof value);
  }
  if (value < 0) {
    lens_print_(shell, '-');
    value = -value;
  }
  if (value <= DBL_MAX) print_finite(shell, value, letter == 'f' ? 6 : 14);
  else if (value > DBL_MAX) LENS_PRINT_(shell, "inf");
  else LENS_PRINT_(shell, "nan");
}

/* Spelled as it can be typed again. */
static void print_quoted(lens_shell *shell, const char *text) {
  lens_print_(shell, '"');
  for (; *text; text++) {
    if (*text == '"' || *text == '\\' || *text == '\n') lens_print_(shell, '\\');
    lens_print_(shell, *text == '\n' ? 'n' : *text);
  }
  lens_print_(shell, '"');
}

static void print_list(lens_shell *shell, lens_call_ *call, bool is_vector, const uint8_t **types) {
  uint16_t count = lens_type_count_(types);
  if (is_vector) lens_take_(call, &count, sizeof count);
  lens_print_(shell, '[');
  while (count--) {
    const uint8_t *item = *types;
    lens_print_value_(shell, call, &item);
    if (count) LENS_PRINT_(shell, ", ");
  }
  lens_print_(shell, ']');
  lens_skip_type_(types);
}

/* Without a call, its types. */
static void print_record(lens_shell *shell, lens_call_ *call, const uint8_t **types) {
  lens_print_(shell, '(');
  while (**types != ')') {
    if (call) lens_print_value_(shell, call, types);
    else lens_print_type_(shell, types);
    if (**types != ')') LENS_PRINT_(shell, ", ");
  }
  lens_print_(shell, (char)*(*types)++);
}

void lens_print_value_(lens_shell *shell, lens_call_ *call, const uint8_t **types) {
  const uint8_t letter = *(*types)++;
  if (letter == 'S') *types += 2;
  if (letter == 's' || letter == 'S') {
    print_quoted(shell, lens_take_text_(call));
  } else if (letter == 'c') {
    char text[2] = {0, 0};
    lens_take_(call, text, 1);
    print_quoted(shell, text);
  } else if (letter == '?') {
    if (lens_take_bool_(call)) LENS_PRINT_(shell, "true");
    else LENS_PRINT_(shell, "false");
  } else if (letter == 'f' || letter == 'd') {
    print_float(shell, call, letter);
  } else if (letter == '[' || letter == '<') {
    print_list(shell, call, letter == '<', types);
  } else if (letter == '(') {
    print_record(shell, call, types);
  } else {
    print_integer(shell, call, letter);
  }
}

void lens_print_type_(lens_shell *shell, const uint8_t **types) {
  const uint8_t letter = *(*types)++;
  if (letter == 'S') *types += 2;
  if (letter == 's' || letter == 'S') {
    LENS_PRINT_(shell, "string");
  } else if (letter == 'c') {
    LENS_PRINT_(shell, "char");
  } else if (letter == '?') {
    LENS_PRINT_(shell, "bool");
  } else if (letter == 'f' || letter == 'd') {
    LENS_PRINT_(shell, "float");
    print_count(shell, letter == 'f' ? 32 : 64);
  } else if (letter == '[' || letter == '<') {
    const uint16_t count = lens_type_count_(types);
    lens_print_type_(shell, types);
    lens_print_(shell, '[');
    if (letter == '[') print_count(shell, count);
    lens_print_(shell, ']');
  } else if (letter == '(') {
    print_record(shell, NULL, types);
  } else {
    if (letter < 'a') lens_print_(shell, 'u');
    LENS_PRINT_(shell, "int");
    print_count(shell, (uint16_t)(8 * lens_integer_size_(letter)));
  }
}
