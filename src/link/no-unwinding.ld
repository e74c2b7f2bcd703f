/* A release aborts at a panic and has no symbols for a backtrace, so nothing reads its tables for unwinding.
   They are a fourteenth of the binary. A build with debugging information keeps them. */
SECTIONS {
  /DISCARD/ : { *(.eh_frame) *(.gcc_except_table*) }
} INSERT AFTER .text;
