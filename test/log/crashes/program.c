// Tests find a line by its comment. After each call comes code of another line.
volatile int *volatile target;
volatile int sink;

static inline __attribute__((always_inline)) void store(int value) {
  *target = value; // store
}

__attribute__((noinline)) void fail(int value) {
  sink = 1;
  store(value); // inlined call
}

__attribute__((noinline)) void step(void) {
  fail(SEED); // call of fail
  sink = 2;
}

void (*volatile action)(void) = step;

int main(void) {
  action(); // call of step
  sink = 3;
  return 0;
}
