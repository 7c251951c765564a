/* For a linker that refuses sections which no script names. This one is never loaded. */
SECTIONS
{
  .lens 0 (INFO) : { KEEP(*(.lens)) }
}
