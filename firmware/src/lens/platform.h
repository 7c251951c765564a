/* What differs between processors and SDKs: where constants and code must lie. */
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
/* For what a log call expands to: an `inline` function of C may not use a static one. */
#ifdef __cplusplus
#define LENS_SHARED_INLINE_ inline __attribute__((always_inline))
#else
#define LENS_SHARED_INLINE_ extern inline __attribute__((always_inline, gnu_inline))
#endif
/* Merged into one large function, such code runs out of an AVR's three pointer registers. */
#define LENS_APART_ __attribute__((noinline))
#define LENS_APART_ON_AVR_ LENS_DEFAULT_(LENS_APART_, )
#define LENS_BARRIER_() __asm__ volatile("" ::: "memory")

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

#if defined(__AVR__) && !defined(__clang__)
/* Makes avr-gcc keep an address in a register: each use of a constant one takes two bytes more. */
#define LENS_KEEP_IN_REGISTER_(pointer) __asm__("" : "+b"(pointer))
#else
#define LENS_KEEP_IN_REGISTER_(pointer) (void)0
#endif

/* Newlib's memcpy would take 140 bytes on a Cortex-M0. */
LENS_INLINE_ void lens_copy_(void *to, const void *from, size_t size) {
#ifdef __AVR__
  __builtin_memcpy(to, from, size);
#else
  for (size_t i = 0; i < size; i++) ((volatile uint8_t *)to)[i] = ((const uint8_t *)from)[i];
#endif
}

/* Four bytes at any address can be read or written in one step. */
#if defined(__ARM_FEATURE_UNALIGNED) || defined(__x86_64__)
#define LENS_WIDE_ACCESS_
#endif

/* Zephyr defines ESP_PLATFORM too, but has no FreeRTOS. */
#if defined(ESP_PLATFORM) && !defined(__ZEPHYR__) && !defined(__XTENSA_CALL0_ABI__)
#define LENS_ESP_IDF_
#endif

/* On an ESP, an interrupt may run while the flash cannot be read. It must not touch flash then. */
#if defined(ESP_PLATFORM)
#define LENS_RAM_SECTION_ ".iram1."
#elif defined(__XTENSA_CALL0_ABI__) && !defined(__ZEPHYR__)
#define LENS_RAM_SECTION_ ".iram.text."
#endif
#ifdef LENS_RAM_SECTION_
#define LENS_IN_RAM_(name) __attribute__((section(LENS_RAM_SECTION_ "lens_" #name)))
#else
#define LENS_IN_RAM_(name)
#endif

#endif
