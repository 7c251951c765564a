/* The descriptors of the log calls. They are never loaded. */
.lens 0 (INFO) : { KEEP(*(.lens)) }
