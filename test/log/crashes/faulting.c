// For QEMU's mps2-an385, a Cortex-M3. It faults when it receives a byte.
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)

static void put(char byte) {
  while (UART_STATE & 1) continue;
  UART_DATA = byte;
}

static void print(const char *text) {
  while (*text) put(*text++);
}

static void show(const char *name, uint32_t value) {
  print(name);
  print(" = 0x");
  for (int shift = 28; shift >= 0; shift -= 4) put("0123456789abcdef"[value >> shift & 15]);
  print("\r\n");
}

static inline __attribute__((always_inline)) uint32_t read_sensor(uint32_t address) {
  return REGISTER(address); // faults
}

__attribute__((noinline)) uint32_t measure(uint32_t channel) {
  return read_sensor(0x70000000 + 4 * (channel & 3)) / 2; // inlined call
}

void start(void) {
  UART_CONTROL = 3;
  for (;;) {
    while (!(UART_STATE & 2)) continue;
    print("measuring\r\n");
    uint32_t level = measure(UART_DATA); // call of measure
    show("level", level);
  }
}

void report(const uint32_t *stacked) {
  print("*** HardFault ***\r\n");
  show("R0  ", stacked[0]);
  show("LR  ", stacked[5]);
  show("PC  ", stacked[6]);
  show("CFSR", REGISTER(0xe000ed28));
  show("BFAR", REGISTER(0xe000ed38));
  for (;;) __asm__("wfi");
}

__attribute__((naked)) static void hard_fault(void) {
  __asm__("mrs r0, msp\n b report");
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))0x20002000, start, 0, hard_fault};
