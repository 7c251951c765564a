/* What the exports of C and of C++ have in common. */
#ifndef LENS_CALLS_H
#define LENS_CALLS_H

#include "macros.h"
#include "lock.h"
#include "wire.h"

/* One use of a member: its encoded arguments, and room for its result. */
typedef struct {
  /* LENS_DESCRIBE_, LENS_CALL_, LENS_GET_ or LENS_SET_. */
  uint8_t operation;
  /* Once it is not LENS_OK_, nothing more is read or written. */
  uint8_t status;
  const uint8_t *in, *in_end;
  uint8_t *start, *out, *out_end;
  /* Bytes of output to pass over: a description is fetched in pieces. */
  uint16_t skip;
  /* The CRC-32 of the bytes that were passed over, from 0 and not inverted. */
  uint32_t digest;
} lens_call_;

typedef union {
  void *object;
  void (*function)(void);
} lens_target_;

struct lens_member_;
/* Writes the member's types for LENS_DESCRIBE_, and carries out the other operations. */
typedef void (*lens_handler_)(lens_call_ *call, const struct lens_member_ *member);

typedef struct lens_member_ {
  struct lens_member_ *next;
  /* In flash: its kind, then its name and its doc string, each with a zero behind it. */
  const char *text;
  lens_handler_ handle;
  lens_target_ target;
} lens_member_;

#define LENS_MEMBER_TEXT_(variable, kind, name, doc)                                               \
  static const char variable[] LENS_FLASH_ = kind name "\0" doc

/* Each export expands this. See cmake/keep_exports.cmake. */
#if defined(LENS_FILE_SYMBOL_) && defined(__cplusplus)
extern "C" inline void LENS_FILE_SYMBOL_() {}
#define LENS_KEEP_FILE_(n)                                                                         \
  __attribute__((used)) static void (*const LENS_JOIN_(lens_keep_, n))() = LENS_FILE_SYMBOL_;
#elif defined(LENS_FILE_SYMBOL_)
extern char LENS_FILE_SYMBOL_;
#define LENS_KEEP_FILE_(n) char LENS_FILE_SYMBOL_;
#elif defined(LENS_IN_ARCHIVE_)
#define LENS_KEEP_FILE_(n)                                                                         \
  _Pragma("message(\"The linker may drop this export: link its static library whole.\")")
#else
#define LENS_KEEP_FILE_(n)
#endif

/* Makes the running call fail with this literal. The handler's result is then ignored. */
#define LENS_FAIL(message)                                                                         \
  do {                                                                                             \
    static const char lens_message_[] LENS_FLASH_ = message;                                       \
    lens_fail_from_flash_(lens_message_);                                                          \
  } while (0)

LENS_BEGIN_C_

/* The same for a text in RAM. A message is cut at LENS_VALUE_BUFFER bytes. */
void lens_fail(const char *message);
void lens_fail_from_flash_(const char *message);

/* The member must start as zeros. */
void lens_register_(lens_member_ *member, const char *text, lens_handler_ handle,
                    lens_target_ target);
/* NULL past the last one. */
const lens_member_ *lens_member_at_(uint8_t index);
void lens_begin_call_(lens_call_ *call, uint8_t operation, uint8_t *out, size_t room);
void lens_run_(lens_call_ *call, const lens_member_ *member);

/* Interrupts are off while the variable is read or written, so that no value is torn. */
void lens_handle_scalar_(lens_call_ *call, const lens_member_ *member, uint8_t letter,
                         uint8_t size);

/* Only this one and lens_put_counted_ may write a description. */
void lens_put_byte_(lens_call_ *call, uint8_t byte);
void lens_put_(lens_call_ *call, const void *value, size_t size);
/* Ends at a zero or after `most` bytes. */
void lens_put_text_(lens_call_ *call, const char *text, size_t most);
/* A type's letter with its count. */
void lens_put_counted_(lens_call_ *call, char letter, uint16_t count);

void lens_take_(lens_call_ *call, void *value, size_t size);
bool lens_take_bool_(lens_call_ *call);
/* It lies in the request, and lasts until the handler returns. */
const char *lens_take_text_(lens_call_ *call);
/* Whether the arguments were sound and used up, so that the handler may run. */
bool lens_took_all_(lens_call_ *call);

LENS_END_C_

#define LENS_INTEGER_LETTER_(size, is_signed)                                                      \
  ((size == 1 ? 'B' : size == 2 ? 'H' : size == 4 ? 'I' : 'Q') + (is_signed ? 'a' - 'A' : 0))
#define LENS_FLOAT_LETTER_(size) (size == 4 ? 'f' : 'd')

#endif
