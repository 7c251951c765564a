name: serial_lens
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig
