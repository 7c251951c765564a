/* The ways of sending that wait. Firmware that never asks for them does not link them. */
#include "link.h"
#include "log.h"

#ifdef LENS_ESP_IDF_
#include <freertos/task.h>
#endif

/* Lets the thread that is sending go on. Gives the number of tries that this is worth. */
static uint32_t give_way(void) {
#if defined(LENS_ESP_IDF_)
  vTaskDelay(1);
  return LENS_FLUSH_TRIES / configTICK_RATE_HZ + 1;
#elif defined(__ZEPHYR__) && defined(CONFIG_MULTITHREADING)
  k_msleep(1);
  return LENS_FLUSH_TRIES / 1000 + 1;
#else
  return 1;
#endif
}

/* An AVR's Serial empties itself even with interrupts off. Other cores would hang. */
static void empty_port(lens_link *link) {
  const bool is_stream = !link->port.write;
  if (is_stream && LENS_DEFAULT_(true, lens_may_send_())) link->send(link, NULL, 0);
}

/* Changes whenever a port takes a byte. */
static unsigned progress(void) {
  unsigned sum = 0;
  for (const lens_link *link = lens_links_.first; link; link = link->next) {
    sum += (unsigned)link->sequence << 8 | link->frame_left;
  }
  return sum;
}

/* Sends what the ports take now. Whether a link that is not dead has more. */
static bool send_some(void) {
  for (lens_link *link = lens_links_.first; link; link = link->next) {
    /* The clock may stand still now, so it must not decide which link is passed over. */
    link->idle_at = (uint16_t)(lens_links_.now - (link->is_dead ? LENS_STALLED_MS_ : 0));
  }
  lens_send_all_(LENS_ALL_PORTS_);
  const bool has_message = lens_oldest_message_() != NULL;
  bool has_more = false;
  for (lens_link *link = lens_links_.first; link; link = link->next) {
    if (link->is_dead || (lens_is_idle_(link) && !has_message)) continue;
    has_more = true;
    if (!lens_may_send_()) empty_port(link);
  }
  return has_more;
}

static void send_and_wait(void) {
  /* An end, even while interrupts log faster than the ports send. */
  uint32_t steps = 4 * (uint32_t)LENS_LOG_BUFFER;
  uint32_t tries = 0;
  for (unsigned before = progress(); steps && send_some();) {
    const unsigned after = progress();
    if (after != before) {
      before = after;
      tries = 0;
      steps--;
    } else if (tries < LENS_FLUSH_TRIES) {
      tries += lens_links_.is_sending ? give_way() : 1;
    } else {
      for (lens_link *link = lens_links_.first; link; link = link->next) {
        if (!lens_is_idle_(link) || lens_links_.is_sending) link->is_dead = true;
      }
      steps--;
    }
  }
}

bool lens_flush(void) {
  /* The code that was sending cannot go on before this ends, and after a fault it never will. */
  const bool takes_over = lens_links_.is_sending && !lens_may_send_();
  if (takes_over) lens_end_sending_();
  for (lens_link *link = lens_links_.first; link; link = link->next) {
    link->is_dead = false;
    /* How much of its frame went out is not known. */
    if (takes_over && link->frame_left) {
      link->frame_left = (uint8_t)(link->frame_left + link->frame_sent);
      link->frame_sent = 0;
    }
  }
  send_and_wait();
  bool is_sent = !lens_oldest_message_();
  for (lens_link *link = lens_links_.first; link; link = link->next) {
    if (link->is_dead) is_sent = false;
    else empty_port(link);
  }
  if (takes_over) lens_begin_sending_();
  return is_sent;
}

void lens_blocking(bool on) { lens_wait_for_ports_ = on ? send_and_wait : NULL; }
