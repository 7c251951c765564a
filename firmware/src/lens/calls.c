#include "calls.h"

#include "link.h"

static lens_member_ *members;
static lens_call_ *running;

void lens_put_byte_(lens_call_ *call, uint8_t byte) {
  if (call->skip) {
    call->skip--;
    uint32_t crc = call->digest ^ byte;
    for (uint8_t bits = 8; bits; bits--) {
      const bool is_odd = crc & 1;
      crc >>= 1;
      if (is_odd) crc ^= 0xedb88320;
    }
    call->digest = crc;
  } else if (call->status == LENS_OK_) {
    if (call->out == call->out_end) call->status = LENS_TOO_LONG_;
    else *call->out++ = byte;
  }
}

/* In one step, since it may run with interrupts off. */
LENS_APART_ void lens_put_(lens_call_ *call, const void *value, size_t size) {
  if (call->status != LENS_OK_) return;
  uint8_t *const to = call->out;
  if (size > (size_t)(call->out_end - to)) {
    call->status = LENS_TOO_LONG_;
    return;
  }
  call->out = to + size;
  lens_copy_(to, value, size);
}

void lens_put_text_(lens_call_ *call, const char *text, size_t most) {
  if (call->status != LENS_OK_) return;
  uint8_t *to = call->out;
  const size_t room = (size_t)(call->out_end - to);
  if (most > room) most = room;
  for (char next; text && most && (next = *text++); most--) *to++ = (uint8_t)next;
  call->out = to;
  lens_put_byte_(call, 0);
}

void lens_put_counted_(lens_call_ *call, char letter, uint16_t count) {
  lens_put_byte_(call, (uint8_t)letter);
  lens_put_byte_(call, (uint8_t)count);
  lens_put_byte_(call, (uint8_t)(count >> 8));
}

void lens_take_(lens_call_ *call, void *value, size_t size) {
  const uint8_t *const from = call->in;
  if (size > (size_t)(call->in_end - from)) call->status = LENS_BAD_REQUEST_;
  if (call->status != LENS_OK_) {
    __builtin_memset(value, 0, size);
    return;
  }
  call->in = from + size;
  lens_copy_(value, from, size);
}

bool lens_take_bool_(lens_call_ *call) {
  uint8_t byte;
  lens_take_(call, &byte, 1);
  return byte != 0;
}

const char *lens_take_text_(lens_call_ *call) {
  const char *const text = (const char *)call->in;
  while (lens_take_bool_(call)) continue;
  return call->status == LENS_OK_ ? text : "";
}

LENS_APART_ bool lens_took_all_(lens_call_ *call) {
  if (call->in != call->in_end) call->status = LENS_BAD_REQUEST_;
  return call->status == LENS_OK_;
}

void lens_handle_scalar_(lens_call_ *call, const lens_member_ *member, uint8_t letter,
                         uint8_t size) {
  if (call->operation == LENS_DESCRIBE_) {
    lens_put_byte_(call, letter);
    return;
  }
  const uint8_t *const given = call->in;
  const bool sets = call->operation == LENS_SET_;
  if (call->in_end - given != (sets ? size : 0)) {
    call->status = LENS_BAD_REQUEST_;
    return;
  }
  void *const variable = member->target.object;
  const lens_lock_state_ state = lens_lock_();
  if (!sets) lens_put_(call, variable, size);
  else if (letter == '?') *(bool *)variable = *given;
  else lens_copy_(variable, given, size);
  lens_unlock_(state);
}

static void fail(const char *message, bool in_flash) {
  lens_call_ *const call = running;
  if (!call || call->status == LENS_FAILED_) return;
  call->status = LENS_FAILED_;
  for (call->out = call->start; message && call->out != call->out_end; message++) {
    const uint8_t byte = in_flash ? LENS_FLASH_BYTE_(message) : (uint8_t)*message;
    if (!byte) break;
    *call->out++ = byte;
  }
}

void lens_fail(const char *message) { fail(message, false); }

void lens_fail_from_flash_(const char *message) { fail(message, true); }

LENS_APART_ const lens_member_ *lens_member_at_(uint8_t index) {
  const lens_member_ *member = members;
  while (member && index--) member = member->next;
  return member;
}

LENS_APART_ void lens_begin_call_(lens_call_ *call, uint8_t operation, uint8_t *out, size_t room) {
  __builtin_memset(call, 0, sizeof *call);
  call->operation = operation;
  call->start = call->out = out;
  call->out_end = out + room;
}

void lens_run_(lens_call_ *call, const lens_member_ *member) {
  const uint8_t kind = LENS_FLASH_BYTE_(member->text);
  const uint8_t operation = call->operation;
  /* A method can be called, a variable can be got, and a writable one also set. */
  const uint8_t usual = kind == LENS_METHOD_ ? LENS_CALL_ : LENS_GET_;
  if (operation != LENS_DESCRIBE_ && operation != usual &&
      !(operation == LENS_SET_ && kind == LENS_WRITABLE_)) {
    call->status = LENS_BAD_REQUEST_;
    return;
  }
  /* Only a method can fail. A report may be made in another thread, while one runs. */
  if (operation != LENS_CALL_) {
    member->handle(call, member);
    return;
  }
  lens_call_ *const outer = running;
  running = call;
  member->handle(call, member);
  running = outer;
}

static void describe(lens_call_ *call, const lens_member_ *member, uint16_t offset) {
  call->operation = LENS_DESCRIBE_;
  call->skip = offset;
  const char *text = member->text;
  for (uint8_t zeros = 0; zeros < 2; text++) {
    const uint8_t byte = LENS_FLASH_BYTE_(text);
    lens_put_byte_(call, byte);
    if (!byte) zeros++;
  }
  member->handle(call, member);
  /* A full piece tells the host to ask for the next. */
  call->status = LENS_OK_;
}

/* With it, a host that has seen these members before need not list them again. */
static void put_digest(lens_call_ *call) {
  for (const lens_member_ *member = members; member; member = member->next) {
    describe(call, member, UINT16_MAX);
  }
  lens_put_(call, &call->digest, sizeof call->digest);
}

/* Gives the size of the variable's report, or 0 if it does not fit into one frame. */
LENS_APART_ static uint8_t encode_report(uint8_t *packet, uint8_t index) {
  packet[0] = LENS_VALUE_;
  packet[1] = index;
  lens_call_ call;
  lens_begin_call_(&call, LENS_GET_, packet + 2, LENS_FRAME_PAYLOAD_ - 2);
  lens_run_(&call, lens_member_at_(index));
  return (uint8_t)(call.status == LENS_OK_ ? call.out - packet : 0);
}

/* Gives the status. */
LENS_APART_ static uint8_t subscribe(lens_link *link, uint8_t index, uint16_t interval) {
  lens_subscription_ *chosen = NULL;
  LENS_EACH_SUBSCRIPTION_(entry, link) {
    if (entry->member == index) entry->interval = 0;
    if (!entry->interval) chosen = entry;
  }
  if (!interval) return LENS_OK_;
  uint8_t trial[LENS_FRAME_PAYLOAD_];
  if (!chosen || !encode_report(trial, index)) return LENS_NO_ROOM_;
  chosen->member = index;
  chosen->reported_at = (uint16_t)(lens_links_.now - interval);
  chosen->interval = interval;
  return LENS_OK_;
}

static uint8_t answer(lens_link *link, lens_reply_ *reply) {
  const uint8_t *const request = link->request + LENS_FRAME_HEAD_;
  const uint8_t operation = request[0], index = request[LENS_PACKET_HEAD_];
  lens_call_ call;
  lens_begin_call_(&call, operation, reply->bytes + reply->size,
                   sizeof reply->bytes - reply->size);
  call.in = request + LENS_PACKET_HEAD_ + 1;
  call.in_end = link->request + link->received - LENS_FRAME_CRC_;
  const lens_member_ *const member = lens_member_at_(index);
  if (operation == LENS_OPEN_) {
    put_digest(&call);
  } else if (!member || call.in > call.in_end) {
    return LENS_BAD_REQUEST_;
  } else if (operation == LENS_DESCRIBE_ || operation == LENS_SUBSCRIBE_) {
    if (call.in + 2 != call.in_end) return LENS_BAD_REQUEST_;
    const uint16_t number = (uint16_t)((unsigned)call.in[1] << 8 | call.in[0]);
    if (operation == LENS_SUBSCRIBE_) return subscribe(link, index, number);
    describe(&call, member, number);
  } else {
    lens_run_(&call, member);
  }
  if (call.status <= LENS_FAILED_) reply->size = (lens_size_)(call.out - reply->bytes);
  return call.status;
}

/* Sends the variable that is most overdue. */
static void report(lens_link *link) {
  const uint16_t now = lens_links_.now;
  lens_subscription_ *due = NULL;
  uint16_t most_late = 0;
  LENS_EACH_SUBSCRIPTION_(entry, link) {
    const uint16_t waited = (uint16_t)(now - entry->reported_at);
    if (!entry->interval || waited < entry->interval) continue;
    const uint16_t late = (uint16_t)(waited - entry->interval);
    if (late < most_late) continue;
    most_late = late;
    due = entry;
  }
  if (!due) return;
  due->reported_at = now;
  uint8_t *const packet = lens_next_payload_(link);
  lens_send_(link, LENS_KIND_TO_HOST_, packet, encode_report(packet, due->member));
}

LENS_APART_ void lens_register_(lens_member_ *member, const char *text, lens_handler_ handle,
                                lens_target_ target) {
  member->target = target;
  member->text = text;
  member->handle = handle;
  lens_member_ **place = &members;
  while (*place) place = &(*place)->next;
  *place = member;
  lens_exported_.answer = answer;
  lens_exported_.report = report;
}
