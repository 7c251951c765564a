/* What differs between processors: constants in flash, and keeping interrupts out. */
#ifndef LENS_PLATFORM_H
#define LENS_PLATFORM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "../lens_config.h"

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Serial Lens needs a little-endian processor"
#endif
#if LENS_LOG_BUFFER < 32 || LENS_LOG_BUFFER > 32767
#error "LENS_LOG_BUFFER must be from 32 to 32767"
#endif
#if LENS_VALUE_BUFFER < 16 || LENS_VALUE_BUFFER > 16384
#error "LENS_VALUE_BUFFER must be from 16 to 16384"
#endif
#if LENS_WINDOW != 1 && LENS_WINDOW != 2 && LENS_WINDOW != 4 && LENS_WINDOW != 8
#error "LENS_WINDOW must be 1, 2, 4 or 8"
#endif
#if LENS_SUBSCRIPTIONS < 1 || LENS_SUBSCRIPTIONS > 255
#error "LENS_SUBSCRIPTIONS must be from 1 to 255"
#endif
#if LENS_SHELL_LINE < 8 || LENS_SHELL_LINE > 16384
#error "LENS_SHELL_LINE must be from 8 to 16384"
#endif

#ifdef __cplusplus
#define LENS_BEGIN_C_ extern "C" {
#define LENS_END_C_ }
#else
#define LENS_BEGIN_C_
#define LENS_END_C_
#endif

#define LENS_INLINE_ static inline __attribute__((always_inline, unused))
/* Merged into one large function, such code runs out of an AVR's three pointer registers. */
#define LENS_APART_ __attribute__((noinline))

#ifdef __AVR__
#include <avr/pgmspace.h>
#define LENS_FLASH_ PROGMEM
#define LENS_FLASH_TEXT_(text) PSTR(text)
#define LENS_FLASH_BYTE_(address) pgm_read_byte(address)
#else
#define LENS_FLASH_
#define LENS_FLASH_TEXT_(text) ("" text)
#define LENS_FLASH_BYTE_(address) (*(const uint8_t *)(address))
#endif

#if defined(LENS_LOCK)
typedef LENS_LOCK_STATE lens_lock_state_;
LENS_INLINE_ lens_lock_state_ lens_lock_(void) { return LENS_LOCK(); }
LENS_INLINE_ void lens_unlock_(lens_lock_state_ state) { LENS_UNLOCK(state); }

#elif defined(__AVR__)
#include <avr/io.h>
typedef uint8_t lens_lock_state_;
LENS_INLINE_ lens_lock_state_ lens_lock_(void) {
  const uint8_t state = SREG;
  __asm__ volatile("cli" ::: "memory");
  return state;
}
LENS_INLINE_ void lens_unlock_(lens_lock_state_ state) {
  __asm__ volatile("" ::: "memory");
  SREG = state;
}

#elif defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
typedef uint32_t lens_lock_state_;
LENS_INLINE_ lens_lock_state_ lens_lock_(void) {
  uint32_t state;
  __asm__ volatile("mrs %0, primask\n\tcpsid i" : "=r"(state)::"memory");
  return state;
}
LENS_INLINE_ void lens_unlock_(lens_lock_state_ state) {
  __asm__ volatile("msr primask, %0" ::"r"(state) : "memory");
}

#elif defined(ESP_PLATFORM)
#include <freertos/FreeRTOS.h>
#define LENS_SPINLOCK_
LENS_BEGIN_C_
extern portMUX_TYPE lens_spinlock_;
LENS_END_C_
typedef uint8_t lens_lock_state_;
LENS_INLINE_ lens_lock_state_ lens_lock_(void) {
  portENTER_CRITICAL_SAFE(&lens_spinlock_);
  return 0;
}
LENS_INLINE_ void lens_unlock_(lens_lock_state_ state) {
  (void)state;
  portEXIT_CRITICAL_SAFE(&lens_spinlock_);
}

#elif defined(__XTENSA__)
typedef uint32_t lens_lock_state_;
LENS_INLINE_ lens_lock_state_ lens_lock_(void) {
  uint32_t state;
  __asm__ volatile("rsil %0, 15" : "=a"(state)::"memory");
  return state;
}
LENS_INLINE_ void lens_unlock_(lens_lock_state_ state) {
  __asm__ volatile("wsr %0, ps\n\trsync" ::"a"(state) : "memory");
}

#elif defined(__unix__) || defined(__APPLE__) || defined(_WIN32)
/* A program on a PC, with one thread. */
typedef uint8_t lens_lock_state_;
LENS_INLINE_ lens_lock_state_ lens_lock_(void) { return 0; }
LENS_INLINE_ void lens_unlock_(lens_lock_state_ state) { (void)state; }

#elif defined(__riscv)
typedef unsigned long lens_lock_state_;
LENS_INLINE_ lens_lock_state_ lens_lock_(void) {
  unsigned long state;
  __asm__ volatile("csrrci %0, mstatus, 8" : "=r"(state)::"memory");
  return state & 8;
}
LENS_INLINE_ void lens_unlock_(lens_lock_state_ state) {
  __asm__ volatile("csrs mstatus, %0" ::"r"(state) : "memory");
}

#else
#error "Serial Lens cannot hold off interrupts on this processor: define LENS_LOCK in lens_config.h"
#endif

#endif
