/* Between the shell's text and encoded values. Each function moves `types` past one type. */
#ifndef LENS_SHELL_VALUES_H
#define LENS_SHELL_VALUES_H

#include "calls.h"
#include "shell.h"

/* Encodes into `call`. False if the text spells no value of the type. */
bool lens_parse_value_(lens_call_ *call, const uint8_t **types, const char **text);
/* Takes the value from `call`. */
void lens_print_value_(lens_shell *shell, lens_call_ *call, const uint8_t **types);
void lens_print_type_(lens_shell *shell, const uint8_t **types);
void lens_skip_type_(const uint8_t **types);

void lens_print_(lens_shell *shell, char character);
/* Gives what lies behind the text's zero. */
const char *lens_print_flash_(lens_shell *shell, const char *text);
#define LENS_PRINT_(shell, literal) lens_print_flash_(shell, LENS_FLASH_TEXT_(literal))

LENS_INLINE_ uint16_t lens_type_count_(const uint8_t **types) {
  *types += 2;
  return (uint16_t)((unsigned)(*types)[-1] << 8 | (*types)[-2]);
}

LENS_INLINE_ uint8_t lens_integer_size_(uint8_t letter) {
  letter |= 'a' - 'A';
  return letter == 'b' ? 1 : letter == 'h' ? 2 : letter == 'i' ? 4 : 8;
}

LENS_INLINE_ void lens_negate_(uint8_t *bytes, uint8_t size) {
  for (unsigned carry = 1; size--; carry >>= 8) {
    carry += (uint8_t) ~*bytes;
    *bytes++ = (uint8_t)carry;
  }
}

LENS_INLINE_ void lens_skip_gaps_(const char **text) {
  while (**text == ' ' || **text == ',') ++*text;
}

#endif
