#include "classes.h"

int8_t Device::instances;
uint8_t Device::serial[6];
uint32_t bus::speed;
int8_t remote::trim;

void Device::poll() { shared(*this); }
