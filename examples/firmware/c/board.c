#include "board.h"

extern uint32_t board_data[], board_data_end[], board_data_image[], board_stack_top[];

static void print(const char *text) {
    /* Semihosting opens the console as the file ":tt", and then writes to it. */
    uint32_t arguments[3] = {(uint32_t)":tt", 4, 3}, length = 0;
    int call;
    while (text[length]) length++;
    for (call = 0; call < 2; call++) {
        register uint32_t operation __asm__("r0") = call == 0 ? 1 : 5;
        register uint32_t *block __asm__("r1") = arguments;
        __asm__ volatile("bkpt 0xab" : "+r"(operation) : "r"(block) : "memory");
        arguments[0] = operation;
        arguments[1] = (uint32_t)text;
        arguments[2] = length;
    }
}

void board_report(const char *label, uint32_t number) {
    char digits[12], *first = &digits[10];
    first[0] = '\n';
    first[1] = 0;
    do *--first = (char)('0' + number % 10);
    while ((number /= 10) > 0);
    print(label);
    print(first);
}

void board_finish(int has_passed) {
    print(has_passed ? "passed\n" : "failed\n");
    for (;;) __asm__ volatile("wfi");
}

void board_reset(void) {
    volatile uint32_t *word, *stack, *const systick = (volatile uint32_t *)0xe000e010u;
    __asm__ volatile("mov %0, sp" : "=r"(stack));
    for (word = board_data; word < stack; word++)
        *word = word < board_data_end ? board_data_image[word - board_data] : word < board_stack_limit ? 0 : BOARD_PAINT;
    *(volatile uint32_t *)0xe000ed88u = 0xfu << 20; /* Turns the floating-point unit on. */
    systick[1] = 0xffffffu;
    systick[0] = 5;
    board_finish(board_main());
}

static const struct {
    uint32_t *stack;
    void (*reset)(void);
} vectors __attribute__((section(".vectors"), used)) = {board_stack_top, board_reset};
