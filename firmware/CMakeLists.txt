# add_subdirectory(SerialLens)
# target_link_libraries(app PRIVATE serial_lens)
cmake_minimum_required(VERSION 3.13)
project(serial_lens LANGUAGES C)

add_library(serial_lens STATIC
  src/cser_dbg.c
  src/lens/calls.c
  src/lens/flush.c
  src/lens/link.c
  src/lens/log.c
  src/lens/requests.c
  src/lens/shell.c
  src/lens/shell_parse.c
  src/lens/shell_print.c)
target_include_directories(serial_lens PUBLIC src)
target_compile_features(serial_lens PUBLIC c_std_99)
target_compile_options(serial_lens PRIVATE -ffunction-sections -fdata-sections)
