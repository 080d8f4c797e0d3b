#!/usr/bin/env python3
"""Runs an image in QEMU, and prints its output and its sizes: emulate.py ELF MOST_FLASH MOST_RAM"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path

RAM_START, RAM_SIZE = 0x2000_0000, 128 * 1024
PAINT = b"\xcc"  # cortex-m-rt fills the stack with this at reset.
PATIENCE_SECONDS = 300


def emulate(image: Path, folder: Path) -> tuple[str, bytes]:
    """What the image printed, and its RAM at the end."""
    console, memory = folder / "console", folder / "ram"
    command = ["qemu-system-arm", "-machine", "mps2-an386", "-cpu", "cortex-m4", "-icount", "shift=6"]
    command += ["-display", "none", "-nic", "none", "-serial", "none", "-monitor", "stdio"]
    command += ["-semihosting-config", "enable=on,target=native", "-kernel", str(image)]
    with console.open("wb") as out:
        qemu = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=out, stderr=subprocess.DEVNULL)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not console.read_text().endswith(("passed\n", "failed\n")):
            if qemu.poll() is not None or time.monotonic() > deadline:
                break
            time.sleep(0.1)
        printed = console.read_text().split("(qemu) ")[-1]
        qemu.communicate(f'pmemsave {RAM_START} {RAM_SIZE} "{memory}"\nquit\n'.encode(), timeout=30)
    return printed, memory.read_bytes()


def main() -> int:
    image, most_flash, most_ram = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    sizes = subprocess.check_output(["arm-none-eabi-size", image], text=True).splitlines()[1]
    text, data, bss = map(int, sizes.split()[:3])
    with tempfile.TemporaryDirectory() as folder:
        printed, ram = emulate(image, Path(folder))
    flash, used = text + data, data + bss + len(ram[data + bss :].lstrip(PAINT))
    print(f"{printed}{image.name} flash {flash} ram {used}")
    return 0 if printed.endswith("passed\n") and flash <= most_flash and used <= most_ram else 1


if __name__ == "__main__":
    sys.exit(main())
