/* A text shell over the same exports, for any terminal. It has a port to itself. */
#ifndef LENS_SHELL_H
#define LENS_SHELL_H

#include "link.h"

/* Its fields are private. */
typedef struct {
  lens_read_fn read;
  lens_write_fn write;
  void *context;
  /* Of all that was typed, which may be more than `line` holds. */
  uint16_t length;
  uint8_t previous;
  uint8_t escape;
  bool polling;
  char line[LENS_SHELL_LINE + 1];
} lens_shell;

#define lens_shell_attach LENS_SIZED_(lens_shell_attach, LENS_SHELL_LINE, 0, 0)

LENS_BEGIN_C_

/* Prints the first prompt. */
void lens_shell_attach(lens_shell *shell, lens_read_fn read, lens_write_fn write, void *context);

/* Takes what was typed, and runs a finished line. Unlike a link, it waits while it prints. */
void lens_shell_poll(lens_shell *shell);

LENS_END_C_

#endif
