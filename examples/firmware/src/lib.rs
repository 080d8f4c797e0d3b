//! What both images share: how they end. Neither has a heap.
#![no_std]

use cortex_m_semihosting::hprintln;

/// Says how it went, and waits for `run` to read the stack's high-water mark.
pub fn finish(passed: bool) -> ! {
    match passed {
        true => hprintln!("passed"),
        false => hprintln!("failed"),
    }
    loop {
        cortex_m::asm::wfi();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    finish(false)
}
