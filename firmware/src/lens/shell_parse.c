#include <float.h>

#include "shell_values.h"

/* Beyond any double. */
enum { MAX_EXPONENT = 9999 };

static bool ends_word(char c) { return !c || c == ' ' || c == ',' || c == ']' || c == ')'; }

static bool consume(const char **text, char wanted) {
  if (**text != wanted) return false;
  ++*text;
  return true;
}

static bool consume_word(const char **text, const char *word_in_flash) {
  const char *at = *text;
  for (char c; (c = (char)LENS_FLASH_BYTE_(word_in_flash)) != 0; word_in_flash++) {
    if (!consume(&at, c)) return false;
  }
  if (!ends_word(*at)) return false;
  *text = at;
  return true;
}

static bool consume_sign(const char **text) { return !consume(text, '+') && consume(text, '-'); }

/* 16 or more for what is no digit. */
static uint8_t digit_of(char c) {
  if (c >= '0' && c <= '9') return (uint8_t)(c - '0');
  const char lower = (char)(c | ('a' - 'A'));
  return lower >= 'a' && lower <= 'f' ? (uint8_t)(lower - 'a' + 10) : 16;
}

/* Works a byte at a time, so that an 8-bit processor links no 64-bit arithmetic. */
static bool parse_integer(lens_call_ *call, uint8_t letter, const char **text) {
  const uint8_t size = lens_integer_size_(letter);
  const bool is_signed = letter >= 'a';
  const bool negative = consume_sign(text);
  uint8_t base = 10, bytes[8] = {0}, any = 0;
  if ((*text)[0] == '0' && ((*text)[1] == 'x' || (*text)[1] == 'b')) {
    base = (uint8_t)((*text)[1] == 'x' ? 16 : 2);
    *text += 2;
  }
  do {
    unsigned carry = digit_of(**text);
    if (carry >= base) return false;
    any = (uint8_t)(any | carry);
    for (uint8_t i = 0; i < size; i++) {
      carry += (unsigned)bytes[i] * base;
      bytes[i] = (uint8_t)carry;
      carry >>= 8;
    }
    if (carry) return false;
  } while (!ends_word(*++*text));

  if (negative) lens_negate_(bytes, size);
  lens_put_(call, bytes, size);
  const bool below_zero = negative && any;
  return is_signed ? below_zero == (bytes[size - 1] >= 0x80) : !below_zero;
}

static bool parse_float(lens_call_ *call, uint8_t letter, const char **text) {
  const bool negative = consume_sign(text);
  double value = 0;
  int exponent = 0;
  bool has_digits = false, in_fraction = false;
  for (;; ++*text) {
    if (**text == '.' && !in_fraction) {
      in_fraction = true;
      continue;
    }
    if (digit_of(**text) > 9) break;
    has_digits = true;
    if (in_fraction) exponent--;
    if (value < (double)1e30f) value = value * 10 + digit_of(**text);
    else exponent++;
  }
  if (consume(text, 'e') || consume(text, 'E')) {
    const bool small = consume_sign(text);
    if (digit_of(**text) > 9) return false;
    int power = 0;
    for (; digit_of(**text) <= 9; ++*text) {
      if (power <= MAX_EXPONENT / 10) power = power * 10 + digit_of(**text);
    }
    exponent += small ? -power : power;
  }
  /* Powers of ten are exact up to a point, so most numbers are rounded only once. */
  while (exponent) {
    const int step = exponent > 0 ? -1 : 1;
    double scale = 1;
    for (; exponent && scale < (double)1e20f; exponent += step) scale *= 10;
    value = step < 0 ? value * scale : value / scale;
  }
  if (!has_digits || value > (letter == 'f' ? (double)FLT_MAX : DBL_MAX)) return false;
  if (negative) value = -value;
  const float single = letter == 'f' ? (float)value : 0;
  if (letter == 'f') lens_put_(call, &single, sizeof single);
  else lens_put_(call, &value, sizeof value);
  return true;
}

/* A word, or anything in double quotes. Gives its length, or -1. */
static int parse_characters(lens_call_ *call, const char **text) {
  const bool quoted = consume(text, '"');
  int length = 0;
  for (; quoted ? !consume(text, '"') : !ends_word(**text); length++) {
    const bool escaped = quoted && consume(text, '\\');
    if (!**text) return -1;
    const char c = *(*text)++;
    lens_put_byte_(call, (uint8_t)(escaped && c == 'n' ? '\n' : c));
  }
  return quoted || length ? length : -1;
}

static bool parse_text(lens_call_ *call, uint16_t most, const char **text) {
  const int length = parse_characters(call, text);
  lens_put_byte_(call, 0);
  return length >= 0 && (uint16_t)length <= most;
}

static bool parse_bool(lens_call_ *call, const char **text) {
  const bool value =
      consume_word(text, LENS_FLASH_TEXT_("true")) || consume_word(text, LENS_FLASH_TEXT_("1"));
  lens_put_byte_(call, value);
  return value || consume_word(text, LENS_FLASH_TEXT_("false")) ||
         consume_word(text, LENS_FLASH_TEXT_("0"));
}

static bool parse_list(lens_call_ *call, bool is_vector, const uint8_t **types, const char **text) {
  const uint16_t most = lens_type_count_(types);
  uint8_t *const count_at = call->out;
  uint16_t count = 0;
  if (is_vector) lens_put_(call, &count, sizeof count);
  if (!consume(text, '[')) return false;
  for (; lens_skip_gaps_(text), !consume(text, ']'); count++) {
    const uint8_t *item = *types;
    if (count == most || !lens_parse_value_(call, &item, text)) return false;
  }
  lens_skip_type_(types);
  if (is_vector && call->status == LENS_OK_) {
    count_at[0] = (uint8_t)count;
    count_at[1] = (uint8_t)(count >> 8);
  }
  return is_vector || count == most;
}

static bool parse_record(lens_call_ *call, const uint8_t **types, const char **text) {
  if (!consume(text, '(')) return false;
  while (**types != ')') {
    if (!lens_parse_value_(call, types, text)) return false;
  }
  ++*types;
  lens_skip_gaps_(text);
  return consume(text, ')');
}

static bool parse(lens_call_ *call, const uint8_t **types, const char **text) {
  const uint8_t letter = *(*types)++;
  switch (letter) {
  case '?': return parse_bool(call, text);
  case 'c': return parse_characters(call, text) == 1;
  case 's': return parse_text(call, UINT16_MAX, text);
  case 'S': return parse_text(call, lens_type_count_(types), text);
  case 'f':
  case 'd': return parse_float(call, letter, text);
  case '[':
  case '<': return parse_list(call, letter == '<', types, text);
  case '(': return parse_record(call, types, text);
  default: return parse_integer(call, letter, text);
  }
}

bool lens_parse_value_(lens_call_ *call, const uint8_t **types, const char **text) {
  lens_skip_gaps_(text);
  return parse(call, types, text) && ends_word(**text);
}

void lens_skip_type_(const uint8_t **types) {
  const uint8_t letter = *(*types)++;
  if (letter == 'S' || letter == '[' || letter == '<') *types += 2;
  if (letter == '[' || letter == '<') lens_skip_type_(types);
  if (letter != '(') return;
  while (**types != ')') lens_skip_type_(types);
  ++*types;
}
