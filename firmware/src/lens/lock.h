/*
 * Keeping interrupts out. lens_may_send_() tells whether the running code may use a port: it is no
 * interrupt handler, and has interrupts on.
 */
#ifndef LENS_LOCK_H
#define LENS_LOCK_H

#include "platform.h"

#if defined(__ZEPHYR__)
#include <zephyr/kernel.h>
typedef unsigned lens_irq_state_;
LENS_INLINE_ lens_irq_state_ lens_irq_off_(void) { return irq_lock(); }
LENS_INLINE_ void lens_irq_restore_(lens_irq_state_ state) { irq_unlock(state); }
LENS_INLINE_ bool lens_in_thread_(void) {
  const unsigned state = arch_irq_lock();
  arch_irq_unlock(state);
  return arch_irq_unlocked(state) && !k_is_in_isr();
}

#elif defined(LENS_ESP_IDF_)
#include <freertos/FreeRTOS.h>
LENS_BEGIN_C_
extern portMUX_TYPE lens_spinlock_;
LENS_END_C_
typedef uint8_t lens_irq_state_;
LENS_INLINE_ lens_irq_state_ lens_irq_off_(void) {
  portENTER_CRITICAL_SAFE(&lens_spinlock_);
  return 0;
}
LENS_INLINE_ void lens_irq_restore_(lens_irq_state_ state) {
  (void)state;
  portEXIT_CRITICAL_SAFE(&lens_spinlock_);
}
LENS_INLINE_ bool lens_in_thread_(void) { return xPortCanYield() && !xPortInIsrContext(); }

#elif defined(__AVR__)
#include <avr/io.h>
typedef uint8_t lens_irq_state_;
LENS_INLINE_ lens_irq_state_ lens_irq_off_(void) {
  const uint8_t state = SREG;
  __asm__ volatile("cli" ::: "memory");
  return state;
}
LENS_INLINE_ void lens_irq_restore_(lens_irq_state_ state) {
  LENS_BARRIER_();
  SREG = state;
}
LENS_INLINE_ bool lens_in_thread_(void) {
  /* The newer cores leave interrupts on in a handler. */
#if defined(CPUINT_STATUS)
  if (CPUINT_STATUS) return false;
#elif defined(PMIC_STATUS)
  if (PMIC_STATUS) return false;
#endif
  return SREG & 0x80;
}

#elif defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
typedef uint32_t lens_irq_state_;
LENS_INLINE_ lens_irq_state_ lens_irq_off_(void) {
  uint32_t state;
  __asm__ volatile("mrs %0, primask\n\tcpsid i" : "=r"(state)::"memory");
  return state;
}
LENS_INLINE_ void lens_irq_restore_(lens_irq_state_ state) {
  __asm__ volatile("msr primask, %0" ::"r"(state) : "memory");
}
LENS_INLINE_ bool lens_in_thread_(void) {
  uint32_t exception, masked, priority = 0;
  __asm__ volatile("mrs %0, ipsr\n\tmrs %1, primask" : "=r"(exception), "=r"(masked));
#if __ARM_ARCH_ISA_THUMB == 2
  /* An RTOS makes its critical sections with this. */
  __asm__ volatile("mrs %0, basepri" : "=r"(priority));
#endif
  return !(exception | masked | priority);
}

#elif defined(__XTENSA__)
typedef uint32_t lens_irq_state_;
LENS_INLINE_ lens_irq_state_ lens_irq_off_(void) {
  uint32_t state;
  __asm__ volatile("rsil %0, 15" : "=a"(state)::"memory");
  return state;
}
LENS_INLINE_ void lens_irq_restore_(lens_irq_state_ state) {
  __asm__ volatile("wsr %0, ps\n\trsync" ::"a"(state) : "memory");
}
LENS_INLINE_ bool lens_in_thread_(void) {
  uint32_t state;
  __asm__ volatile("rsr %0, ps" : "=a"(state));
  return !(state & 0x1f); /* the interrupt level, and the exception flag */
}

#elif defined(__unix__) || defined(__APPLE__) || defined(_WIN32)
/* A program on a PC, with one thread. */
typedef uint8_t lens_irq_state_;
LENS_INLINE_ lens_irq_state_ lens_irq_off_(void) { return 0; }
LENS_INLINE_ void lens_irq_restore_(lens_irq_state_ state) { (void)state; }
LENS_INLINE_ bool lens_in_thread_(void) { return true; }

#elif defined(__riscv)
/* The CSR instructions on mstatus are given as numbers: their names need _zicsr in -march. */
typedef unsigned long lens_irq_state_;
LENS_INLINE_ lens_irq_state_ lens_irq_off_(void) {
  unsigned long state;
  __asm__ volatile(".insn i 0x73, 7, %0, x8, 0x300" : "=r"(state)::"memory"); /* csrrci 8 */
  return state & 8;
}
LENS_INLINE_ void lens_irq_restore_(lens_irq_state_ state) {
  __asm__ volatile(".insn i 0x73, 2, x0, %0, 0x300" ::"r"(state) : "memory"); /* csrs */
}
LENS_INLINE_ bool lens_in_thread_(void) {
  unsigned long state;
  __asm__ volatile(".insn i 0x73, 2, %0, x0, 0x300" : "=r"(state)); /* csrr */
  return state & 8;
}

#elif defined(LENS_LOCK)
LENS_INLINE_ bool lens_in_thread_(void) { return false; }

#else
#error "Serial Lens cannot hold off interrupts on this processor: define LENS_LOCK in lens_config.h"
#endif

#ifdef LENS_LOCK
typedef LENS_LOCK_STATE lens_lock_state_;
LENS_INLINE_ lens_lock_state_ lens_lock_(void) { return LENS_LOCK(); }
LENS_INLINE_ void lens_unlock_(lens_lock_state_ state) { LENS_UNLOCK(state); }
#else
typedef lens_irq_state_ lens_lock_state_;
LENS_INLINE_ lens_lock_state_ lens_lock_(void) { return lens_irq_off_(); }
LENS_INLINE_ void lens_unlock_(lens_lock_state_ state) { lens_irq_restore_(state); }
#endif

#ifdef LENS_IN_INTERRUPT
LENS_INLINE_ bool lens_may_send_(void) { return !LENS_IN_INTERRUPT(); }
#else
LENS_INLINE_ bool lens_may_send_(void) { return lens_in_thread_(); }
#endif

#endif
