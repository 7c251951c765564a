set(serial_lens_sources
  cser_dbg.c
  lens/calls.c
  lens/flush.c
  lens/link.c
  lens/log.c
  lens/requests.c
  lens/shell.c
  lens/shell_parse.c
  lens/shell_print.c)
get_filename_component(serial_lens_src ${CMAKE_CURRENT_LIST_DIR}/../src ABSOLUTE)
list(TRANSFORM serial_lens_sources PREPEND ${serial_lens_src}/)
