#include "classes.h"

uint8_t id = 1;
int32_t value = 2, instances = 3, limit = 4;
int8_t speed = 5;

struct Base {
  int16_t id = 300;
  static uint16_t limit;
};
uint16_t Base::limit;

struct Extra {
  float gain = 1;
};

class Sensor : public Extra, public Base {
  uint8_t value = 7;
  union {
    int8_t small;
    uint32_t large = 0;
  };

public:
  Sensor() {
    uint16_t value = port;
    SHOW(value); // u2
  }
  void report();
  static void count() {
    SHOW(limit); // u2 unless merged
  }
  void hide(float value) {
    SHOW(value); // f4
    SHOW(this->value); // u1
    SHOW(::value); // s4
  }
  void later() {
    uint16_t local = port;
    auto task = [this, local] {
      SHOW(value); // u1
      SHOW(this->id); // s2 unless merged
      SHOW(local); // u2
    };
    task();
  }
  struct Inner {
    void run() {
      SHOW(limit); // u2 unless merged
    }
  };
};

void Sensor::report() {
  SHOW(id); // s2 unless merged
  SHOW(value); // u1
  SHOW(gain); // f4 unless merged
  SHOW(small); // s1
  SHOW((*this).large); // u4
  SHOW(Base::id); // s2 unless merged
  SHOW(Sensor::limit); // u2 unless merged
  SHOW(speed); // s1 unless merged
}

struct Pump : Device {
  void poll() override {
    SHOW(value); // u2 unless merged
    SHOW(instances); // s1 unless merged
    SHOW(serial[0]); // u1
    SHOW(id); // u1
  }
};

namespace bus {
int16_t value;
namespace {
uint16_t hidden;
}
namespace deep {
void run() {
  SHOW(value); // s2
  SHOW(hidden); // u2
  SHOW(speed); // u4 unless clang
  SHOW(id); // u1
}
}
inline namespace v2 {
float ratio;
}
}
namespace alias = bus;

static void namespaces() {
  SHOW(value); // s4 unless optimised
  SHOW(bus::value); // s2
  SHOW(::bus::speed); // u4
  SHOW(alias::ratio); // f4 unless merged
  SHOW(remote::trim); // s1
  {
    using bus::value;
    SHOW(value); // s2 unless gcc
  }
  using namespace bus;
  SHOW(ratio); // f4 unless merged
}

template <typename T> __attribute__((noinline)) static void sized(T value) {
  SHOW(value); // f4 u2
}

template <typename T> struct Box {
  T items[2];
  T &operator[](int index) { return items[index]; }
  T *operator->() { return items; }
  __attribute__((noinline)) void show() {
    SHOW(items[0]); // s1 u1
  }
};

template <typename Parent> struct Child : Parent {
  void show() {
    SHOW(this->id); // s2 unless merged
    SHOW(id); // none
  }
};

enum class Gear : int8_t { low = 1 };

static void locals(const int16_t &reference, Device *device) {
  auto sum = reference + 1.0f;
  auto &same = reference;
  Gear gear = Gear::low;
  Box<Base> box;
  union {
    uint16_t limit;
    int8_t half;
  };
  limit = port;
  SHOW(reference); // s2
  SHOW(sum); // f4
  SHOW(same); // s2
  SHOW(gear); // s1 unless clang-dwarf-2
  SHOW(limit); // u2
  SHOW(device->value); // u2
  SHOW(box[1].id); // s2 unless merged
  SHOW(box->id); // s2 unless merged
  uint16_t values[2] = {port, port};
  for (auto value : values) SHOW(value); // u2 unless clang
}

static void lambdas() {
  uint16_t value = port;
  int8_t id = 1;
  static float limit;
  auto task = [value, &id](int64_t speed) {
    SHOW(value); // u2
    SHOW(id); // s1
    SHOW(speed); // s8
    SHOW(limit); // f4 unless clang
    SHOW(instances); // s4 unless merged
  };
  task(port);
  [](uint32_t own) { SHOW(own); }(port); // u4
}

extern "C" int main() {
  plain();
  motor_init();
  sensor_init();
  Sensor sensor;
  sensor.report();
  sensor.hide(1);
  sensor.later();
  Sensor::count();
  Sensor::Inner().run();
  Pump pump;
  pump.poll();
  pump.Device::poll();
  shared(pump);
  bus::deep::run();
  namespaces();
  sized<uint16_t>(port);
  sized<float>(1);
  Box<int8_t>().show();
  Box<uint8_t>().show();
  Child<Base>().show();
  locals(port, &pump);
  lambdas();
}
