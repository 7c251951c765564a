#include "calls.h"

#include <string.h>

#include "link.h"

static lens_member_ *members;
static lens_call_ *running;

void lens_put_byte_(lens_call_ *call, uint8_t byte) {
  if (call->status != LENS_OK_) return;
  if (call->skip) call->skip--;
  else if (call->out == call->out_end) call->status = LENS_TOO_LONG_;
  else *call->out++ = byte;
}

void lens_put_(lens_call_ *call, const void *value, size_t size) {
  for (const uint8_t *at = (const uint8_t *)value; size; size--) lens_put_byte_(call, *at++);
}

void lens_put_text_(lens_call_ *call, const char *text, size_t most) {
  for (; text && most && *text; most--) lens_put_byte_(call, (uint8_t)*text++);
  lens_put_byte_(call, 0);
}

void lens_put_counted_(lens_call_ *call, char letter, uint16_t count) {
  lens_put_byte_(call, (uint8_t)letter);
  lens_put_(call, &count, sizeof count);
}

void lens_take_(lens_call_ *call, void *value, size_t size) {
  for (uint8_t *at = (uint8_t *)value; size; size--) {
    if (call->in == call->in_end) call->status = LENS_BAD_REQUEST_;
    *at++ = call->status == LENS_OK_ ? *call->in++ : 0;
  }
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

bool lens_took_all_(lens_call_ *call) {
  if (call->in != call->in_end) call->status = LENS_BAD_REQUEST_;
  return call->status == LENS_OK_;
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

const lens_member_ *lens_member_at_(uint8_t index) {
  const lens_member_ *member = members;
  while (member && index--) member = member->next;
  return member;
}

void lens_begin_call_(lens_call_ *call, uint8_t operation, uint8_t *out, size_t room) {
  memset(call, 0, sizeof *call);
  call->operation = operation;
  call->start = call->out = out;
  call->out_end = out + room;
}

void lens_run_(lens_call_ *call, const lens_member_ *member) {
  const uint8_t kind = LENS_FLASH_BYTE_(member->text);
  const uint8_t operation = call->operation;
  const bool fits = operation == LENS_DESCRIBE_ ||
                    (operation == LENS_CALL_ && kind == LENS_METHOD_) ||
                    (operation == LENS_GET_ && kind != LENS_METHOD_) ||
                    (operation == LENS_SET_ && kind == LENS_WRITABLE_);
  if (!fits) {
    call->status = LENS_BAD_REQUEST_;
    return;
  }
  lens_call_ *const outer = running;
  running = call;
  member->handle(call, member);
  running = outer;
}

static void describe(lens_call_ *call, const lens_member_ *member) {
  uint16_t offset;
  lens_take_(call, &offset, sizeof offset);
  if (!lens_took_all_(call)) return;
  call->skip = offset;
  const char *text = member->text;
  for (uint8_t zeros = 0; zeros < 2; text++) {
    const uint8_t byte = LENS_FLASH_BYTE_(text);
    lens_put_byte_(call, byte);
    if (!byte) zeros++;
  }
  lens_run_(call, member);
  /* A full piece tells the host to ask for the next. */
  call->status = LENS_OK_;
}

/* Encodes a report where the link's next frame has its payload. Gives its size, or 0. */
static uint8_t encode_report(lens_link *link, uint8_t index) {
  uint8_t *const packet = lens_next_payload_(link);
  lens_call_ call;
  lens_begin_call_(&call, LENS_GET_, packet, LENS_FRAME_PAYLOAD_);
  lens_put_byte_(&call, LENS_VALUE_);
  lens_put_byte_(&call, index);
  lens_run_(&call, lens_member_at_(index));
  return (uint8_t)(call.status == LENS_OK_ ? call.out - packet : 0);
}

static void subscribe(lens_call_ *call, lens_link *link, uint8_t index) {
  uint16_t interval;
  lens_take_(call, &interval, sizeof interval);
  if (!lens_took_all_(call)) return;
  lens_subscription_ *chosen = NULL;
  for (uint8_t i = 0; i < LENS_SUBSCRIPTIONS; i++) {
    lens_subscription_ *const entry = &link->subscriptions[i];
    if (entry->member == index) entry->interval = 0;
    if (!entry->interval) chosen = entry;
  }
  if (!interval) return;
  if (!chosen || !encode_report(link, index)) {
    call->status = LENS_NO_ROOM_;
    return;
  }
  chosen->member = index;
  chosen->interval = interval;
  chosen->reported_at = (uint16_t)(link->idle_at - interval);
}

static uint8_t answer(lens_link *link, lens_reply_ *reply) {
  const uint8_t *const request = link->request + LENS_FRAME_HEAD_;
  lens_call_ call;
  lens_begin_call_(&call, request[0], reply->bytes + LENS_PACKET_HEAD_, LENS_VALUE_BUFFER);
  call.in = request + LENS_PACKET_HEAD_;
  call.in_end = link->request + link->received - LENS_FRAME_CRC_;
  uint8_t index;
  lens_take_(&call, &index, 1);
  const lens_member_ *const member = lens_member_at_(index);
  if (!member || call.status != LENS_OK_) return LENS_BAD_REQUEST_;

  if (call.operation == LENS_DESCRIBE_) describe(&call, member);
  else if (call.operation == LENS_SUBSCRIBE_) subscribe(&call, link, index);
  else lens_run_(&call, member);
  if (call.status <= LENS_FAILED_) reply->size = (lens_size_)(call.out - reply->bytes);
  return call.status;
}

/* Sends the variable that is most overdue. */
static void report(lens_link *link) {
  const uint16_t now = link->idle_at;
  lens_subscription_ *due = NULL;
  uint16_t most_late = 0;
  for (uint8_t i = 0; i < LENS_SUBSCRIPTIONS; i++) {
    lens_subscription_ *const entry = &link->subscriptions[i];
    const uint16_t waited = (uint16_t)(now - entry->reported_at);
    if (!entry->interval || waited < entry->interval) continue;
    const uint16_t late = (uint16_t)(waited - entry->interval);
    if (late < most_late) continue;
    most_late = late;
    due = entry;
  }
  if (!due) return;
  due->reported_at = now;
  const uint8_t size = encode_report(link, due->member);
  lens_send_(link, LENS_KIND_TO_HOST_, lens_next_payload_(link), size);
}

void lens_register_(lens_member_ *member) {
  lens_member_ **place = &members;
  while (*place) place = &(*place)->next;
  *place = member;
  lens_exported_.answer = answer;
  lens_exported_.report = report;
}
