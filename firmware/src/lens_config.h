/*
 * Buffer sizes, as plain numbers. Change them here, or with -D for the whole build: the library's
 * own files must see the same values, so a #define in a sketch is not enough.
 */
#ifndef LENS_CONFIG_H
#define LENS_CONFIG_H

#ifdef __AVR__
#define LENS_DEFAULT_(avr, other) avr
#else
#define LENS_DEFAULT_(avr, other) other
#endif

/* Bytes for messages that wait to be sent. One takes 8 bytes and its arguments. */
#ifndef LENS_LOG_BUFFER
#define LENS_LOG_BUFFER LENS_DEFAULT_(64, 1024)
#endif

/* The most bytes that one call's arguments, or its result, may take. */
#ifndef LENS_VALUE_BUFFER
#define LENS_VALUE_BUFFER LENS_DEFAULT_(32, 256)
#endif

/* Calls in flight on a link: 1, 2, 4 or 8. Each keeps its result, in case the host asks again. */
#ifndef LENS_WINDOW
#define LENS_WINDOW LENS_DEFAULT_(1, 4)
#endif

/* Variables that a link reports by itself. The host polls any others. */
#ifndef LENS_SUBSCRIPTIONS
#define LENS_SUBSCRIPTIONS LENS_DEFAULT_(2, 8)
#endif

/* The longest line that the text shell takes. */
#ifndef LENS_SHELL_LINE
#define LENS_SHELL_LINE LENS_DEFAULT_(48, 128)
#endif

/* How often in a row a port may refuse before a flush gives it up. */
#ifndef LENS_FLUSH_TRIES
#define LENS_FLUSH_TRIES LENS_DEFAULT_(40000, 1000000)
#endif

/*
 * To guard the log buffer your own way, define all three here. LENS_LOCK() gives a LENS_LOCK_STATE,
 * which LENS_UNLOCK(state) takes. They must nest, and work in an interrupt. On a processor that the
 * library does not know, also define LENS_IN_INTERRUPT(): without it, log calls never send.
 */

#endif
