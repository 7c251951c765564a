#include "show.h"

/* Only the unit that defines `poll` describes this class in full. */
struct Device {
  virtual void poll();
  uint16_t value;
  static int8_t instances;
  static uint8_t serial[];
};

namespace bus {
extern uint32_t speed;
}
namespace remote {
extern int8_t trim;
}

inline void shared(Device &device) {
  SHOW(device.value); // u2
}
