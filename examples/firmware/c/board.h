/* A bare Cortex-M4 under QEMU: reset, a console and a count of instructions. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

/* What the stack is filled with at reset, so that its peak can be read afterwards. */
#define BOARD_PAINT 0xccccccccu

/* The end of static memory, and so the lowest address that the stack may reach. */
extern uint32_t board_stack_limit[];

/* Returns whether all went well. */
int board_main(void);
void board_report(const char *label, uint32_t number);
void board_finish(int has_passed);

/* SysTick counts down every 40 ns, and emulate.py has QEMU take 64 ns an instruction. */
static inline uint32_t board_ticks(void) { return *(volatile uint32_t *)0xe000e018u; }
static inline uint32_t board_instructions_since(uint32_t ticks) { return ((ticks - board_ticks()) & 0xffffffu) * 40 / 64; }

#endif
