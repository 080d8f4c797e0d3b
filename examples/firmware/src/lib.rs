//! What the images share: how they count instructions, and how they end. None has a heap.
#![no_std]

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_semihosting::hio;

/// Starts SysTick, which counts down every 40 ns. `emulate.py` has QEMU take 64 ns an instruction.
pub fn start_counting() {
    let Some(mut core) = cortex_m::Peripherals::take() else { finish(false) };
    core.SYST.set_clock_source(SystClkSource::Core);
    core.SYST.set_reload(0x00ff_ffff);
    core.SYST.clear_current();
    core.SYST.enable_counter();
}

/// The result of `work`, and its instructions. The count wraps at ten million.
#[inline(always)]
pub fn counted<T>(work: impl FnOnce() -> T) -> (T, u32) {
    let start = SYST::get_current();
    let result = work();
    (result, (start.wrapping_sub(SYST::get_current()) & 0x00ff_ffff) * 40 / 64)
}

fn print(text: &[u8]) {
    if let Ok(mut console) = hio::hstdout() {
        let _ = console.write_all(text);
    }
}

/// Prints a line with a number, without `core::fmt`, which would take kilobytes of flash.
#[inline(never)]
pub fn report(label: &str, mut number: u32) {
    let (mut digits, mut first) = ([b'\n'; 11], 10);
    while first == 10 || number > 0 {
        first -= 1;
        (digits[first], number) = (b'0' + (number % 10) as u8, number / 10);
    }
    print(label.as_bytes());
    print(&digits[first..]);
}

/// Says how it went, and waits for `run` to read the stack's high-water mark.
pub fn finish(passed: bool) -> ! {
    print(if passed { b"passed\n" } else { b"failed\n" });
    loop {
        cortex_m::asm::wfi();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    finish(false)
}

/// The runtime wants a table of interrupts. None is used, and its own would take a kilobyte.
// SAFETY: the linker script expects this name in this section, and nothing else defines it.
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [usize; 1] = [0];
