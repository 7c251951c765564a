/* The sending half of a link. */
#include "link.h"

#include "frame.h"
#include "log.h"
#include "wire.h"

/* Enough to empty a full ring, yet an end while interrupts keep filling it. */
enum { MAX_ROUNDS = LENS_LOG_BUFFER / 6 < 255 ? LENS_LOG_BUFFER / 6 : 255 };

lens_all_links_ lens_links_;
void (*lens_take_input_)(void);
bool (*lens_begin_packet_)(lens_link *link);

LENS_INLINE_ void build_frame(lens_link *link) {
  uint_fast8_t header = link->kind;
  lens_size_ size = link->packet_left;
  if (size > LENS_FRAME_PAYLOAD_) {
    size = LENS_FRAME_PAYLOAD_;
    header |= LENS_MORE_;
  }
  header = (uint_fast8_t)(header | (size & LENS_LENGTH_BITS_));
  const uint8_t *const payload = link->packet;
  const uint8_t sequence = link->sequence++;
  link->kind = LENS_KIND_CONTINUED_;
  link->packet += size;
  link->packet_left = (lens_size_)(link->packet_left - size);
  link->frame_sent = 0;

  uint8_t *end = NULL;
#ifdef LENS_WIDE_ACCESS_
  if (size >= 4) end = lens_write_plain_frame_(link->frame, header, sequence, payload, size);
#endif
  if (!end) end = lens_write_frame_(link->frame, (uint8_t)header, sequence, payload, (uint8_t)size);
  link->frame_left = (uint_fast8_t)(end - link->frame);
}

/* For a link that is not idle. Whether it is idle afterwards. */
LENS_APART_ static bool send_packet(lens_link *link) {
  do {
    if (!link->frame_left) build_frame(link);
    const uint_fast8_t taken = link->send(link, link->frame + link->frame_sent, link->frame_left);
    if (taken < link->frame_left) {
      link->frame_left = (uint_fast8_t)(link->frame_left - taken);
      link->frame_sent = (uint_fast8_t)(link->frame_sent + taken);
      lens_has_work_ = true;
      return false;
    }
    link->frame_left = 0;
    link->is_dead = false;
  } while (link->packet_left);
  return true;
}

/* What a link says of the oldest message. */
enum { STALLED = 0, TAKEN = 1, AWAITED = 2 };

/* Sends what is left, and then the message and the link's other packets. */
LENS_APART_ON_AVR_ static uint_fast8_t serve(lens_link *link, const uint8_t *message) {
  while (lens_is_idle_(link) || send_packet(link)) {
    link->idle_at = lens_links_.now;
    if (link->took_message) message = NULL;
    if (link->needs_attention && lens_begin_packet_ && !(message && link->logs_next)) {
      if (lens_begin_packet_(link)) continue;
    }
    if (!message) break;
    link->logs_next = false;
    link->took_message = true;
    lens_send_(link, message[1], message + 2, message[0]);
    if (send_packet(link)) return TAKEN;
    break;
  }
  /* The last frame may still wait, but the link has a copy. */
  if (link->took_message && !link->packet_left) return TAKEN;
  return (uint16_t)(lens_links_.now - link->idle_at) < LENS_STALLED_MS_ ? AWAITED : STALLED;
}

/* Whether the links are done with the oldest message. */
LENS_INLINE_ bool send_oldest(uint8_t least_room) {
  const uint8_t *const message = lens_oldest_message_();
  uint_fast8_t votes = 0;
  for (lens_link *link = lens_links_.first; link; link = link->next) {
    if (link->most_room >= least_room) votes = (uint_fast8_t)(votes | serve(link, message));
    else votes |= AWAITED;
  }
  if (votes != TAKEN) return false;
  lens_link *link = lens_links_.first;
  do {
    if (!link->took_message || link->packet_left) {
      /* The gap tells its host of the loss. */
      link->sequence++;
      link->packet_left = 0;
    }
    link->took_message = false;
  } while ((link = link->next));
  return true;
}

LENS_APART_ void lens_send_all_(uint8_t least_room) {
  if (!lens_begin_sending_()) return;
  /* The links that this leaves out may have work. */
  lens_has_work_ = least_room;
  for (uint_fast8_t rounds = MAX_ROUNDS; send_oldest(least_room) && lens_release_message_();) {
    lens_has_work_ = true;
    if (!--rounds) break;
  }
  lens_end_sending_();
}

void lens_poll(uint32_t milliseconds) {
  lens_links_.now = (uint16_t)milliseconds;
  if (lens_take_input_) lens_take_input_();
  if (lens_has_work_) lens_send_all_(LENS_ALL_PORTS_);
}

LENS_APART_ void lens_start_(lens_link *link, lens_send_fn_ send, lens_port_ port, void *context) {
  LENS_KEEP_IN_REGISTER_(link);
  lens_link **place = &lens_links_.first;
  while (*place && *place != link) place = &(*place)->next;
  lens_link *const next = *place ? link->next : NULL;
  __builtin_memset(link, 0, sizeof *link);
  link->next = next;
  link->send = send;
  if (port.write) link->port = port;
  link->context = context;
  lens_announce_(link, LENS_STARTED_);
  *place = link;
  lens_has_work_ = true;
}

static uint_fast8_t send_bytes(lens_link *link, const uint8_t *bytes, uint_fast8_t size) {
  uint_fast8_t taken = 0;
  while (taken < size && link->port.write(link->context, bytes[taken])) taken++;
  return taken;
}

void lens_attach_logs(lens_link *link, lens_write_fn write, void *context) {
  const lens_port_ port = {write};
  lens_start_(link, send_bytes, port, context);
}

static uint_fast8_t send_block(lens_link *link, const uint8_t *bytes, uint_fast8_t size) {
  return (uint_fast8_t)link->port.write_block(link->context, bytes, size);
}

void lens_attach_logs_block(lens_link *link, lens_write_block_fn write, void *context) {
  lens_port_ port;
  port.write_block = write;
  lens_start_(link, send_block, port, context);
  link->most_room = UINT8_MAX;
}
