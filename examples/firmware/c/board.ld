MEMORY {
  FLASH : ORIGIN = 0x00000000, LENGTH = 512K
  RAM : ORIGIN = 0x20000000, LENGTH = 128K
}
ENTRY(board_reset)
SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > FLASH
  .data : { board_data = .; *(.data*) . = ALIGN(4); board_data_end = .; } > RAM AT > FLASH
  .bss : { *(.bss*) . = ALIGN(4); board_stack_limit = .; } > RAM
  /DISCARD/ : { *(.ARM.exidx*) *(.ARM.extab*) }
  board_data_image = LOADADDR(.data);
  board_stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
