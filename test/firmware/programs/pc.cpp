// A link on standard input and output; with an argument, the shell. It ends with its input.
#include <poll.h>
#include <time.h>
#include <unistd.h>

#include "exports.h"

static uint8_t input[4096], output[4096];
static size_t inputAt, inputEnd, outputEnd;

static void flush() {
  for (size_t at = 0; at < outputEnd;) {
    const ssize_t count = write(1, output + at, outputEnd - at);
    if (count < 0) _exit(0);
    at += static_cast<size_t>(count);
  }
  outputEnd = 0;
}

static int readByte(void *) { return inputAt < inputEnd ? input[inputAt++] : -1; }

static bool writeByte(void *, uint8_t byte) {
  if (outputEnd == sizeof output) flush();
  output[outputEnd++] = byte;
  return true;
}

static uint32_t milliseconds() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<uint32_t>(now.tv_sec * 1000 + now.tv_nsec / 1000000);
}

int main(int argc, char **) {
  static lens_link link;
  static lens_shell shell;
  if (argc > 1) lens_shell_attach(&shell, readByte, writeByte, nullptr);
  else lens_attach(&link, readByte, writeByte, nullptr);
  for (;;) {
    keepFlooding();
    if (argc > 1) lens_shell_poll(&shell);
    else lens_poll(milliseconds());
    if (inputAt < inputEnd) continue;
    flush();
    pollfd waiting = {0, POLLIN, 0};
    if (poll(&waiting, 1, 1) <= 0) continue;
    const ssize_t count = read(0, input, sizeof input);
    if (count <= 0) return 0;
    inputAt = 0;
    inputEnd = static_cast<size_t>(count);
  }
}
