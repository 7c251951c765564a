/*
 * Serial Lens: logs, calls and live variables on one serial line.
 *
 *   int inc(int a) { LENS_INFO("inc(%d)", a); return a + 1; }
 *   LENS_EXPORT(inc, "Add one. @a: A number.");
 *
 *   void setup() { Serial.begin(115200); lens::begin(Serial); }
 *   void loop() { lens::poll(); }
 *
 * For C99 and C++11, with gcc or clang. Names that end in an underscore, and the namespace
 * lens::detail, are private. Buffer sizes are in lens_config.h.
 */
#ifndef SERIAL_LENS_H
#define SERIAL_LENS_H

#include "lens/link.h"
#include "lens/shell.h"

#ifdef __cplusplus

#ifdef ARDUINO
/* Not inside the block below: it declares some functions twice, once as C. */
#include <Arduino.h>
#endif
/* This file may be included inside extern "C", as in STM32Cube's main.h. */
extern "C++" {
#include "lens/export_cpp.h"
#include "lens/log.h"
#ifdef ARDUINO
#include "lens/arduino_stream.h"
#endif
}

#else
#include "lens/export_c.h"
#include "lens/log.h"
#endif

#endif
