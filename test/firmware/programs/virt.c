/* QEMU's RISC-V machine "virt", without a C library. It logs from a trap, and then ends. */
#include <SerialLens.h>

#define UART ((volatile uint8_t *)0x10000000)
#define FINISHER (*(volatile uint32_t *)0x100000)

void log_case(uint8_t index);

void *memcpy(void *to, const void *from, size_t size) {
  for (size_t i = 0; i < size; i++) ((volatile char *)to)[i] = ((const char *)from)[i];
  return to;
}

void *memset(void *to, int byte, size_t size) {
  while (size--) ((volatile char *)to)[size] = (char)byte;
  return to;
}

/* QEMU drops a byte that comes while the last one waits for room in the pipe. */
static void put(uint8_t byte) {
  enum { STATUS = 5, ALL_SENT = 0x40 };
  *UART = byte;
  while (!(UART[STATUS] & ALL_SENT)) continue;
}

static size_t write_block(void *context, const uint8_t *bytes, size_t size) {
  (void)context;
  for (size_t i = 0; i < size; i++) put(bytes[i]);
  return size;
}

static void print(const char *text) {
  while (*text) put((uint8_t)*text++);
}

__attribute__((used, aligned(4))) void trap(void) {
  LENS_ERROR("trapped");
  print("not yet\n");
  lens_flush();
  FINISHER = 0x5555;
}

__attribute__((used)) void run(void) {
  static lens_link link;
  lens_attach_logs_block(&link, write_block, NULL);
  lens_blocking(true);
  for (uint8_t index = 0; index < 20; index++) log_case(index);
  print("all sent\n");
  __builtin_trap();
}

/* Only this file names the CSR instructions. The library must do without. */
__asm__(".section .start,\"ax\"\n.option push\n.option arch,+zicsr\n.global _start\n"
        "_start: li sp,0x80100000\n la t0,trap\n csrw mtvec,t0\n csrsi mstatus,8\n j run\n"
        ".option pop\n.text");
