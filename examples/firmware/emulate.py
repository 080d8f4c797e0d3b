#!/usr/bin/env python3
"""Runs an image in QEMU, and prints its output and its sizes: emulate.py ELF MOST_FLASH MOST_RAM [ROWS]

ROWS is a recording for the image to replay. It stands in for sensors, and so is not counted."""

from __future__ import annotations

import statistics
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RAM_START, RAM_SIZE = 0x2000_0000, 128 * 1024
# Where a recording goes, and where the image leaves the instructions that each row took.
ROWS_START, COUNTS_START = 0x0010_0000, 0x0030_0000
PAINT = b"\xcc"  # Each image fills the stack with this at reset.
PATIENCE_SECONDS = 600


def emulate(image: Path, folder: Path, recording: Path | None) -> str:
    """What the image printed. It leaves the files `ram` and `counts` in the folder."""
    command = ["qemu-system-arm", "-machine", "mps2-an386", "-cpu", "cortex-m4", "-icount", "shift=6"]
    command += ["-display", "none", "-nic", "none", "-serial", "none", "-monitor", "stdio"]
    command += ["-semihosting-config", "enable=on,target=native", "-kernel", str(image)]
    dumps = f'pmemsave {RAM_START} {RAM_SIZE} "{folder}/ram"\n'
    if recording:
        (rows,) = struct.unpack_from("<I", recording.read_bytes())
        command += ["-device", f"loader,file={recording},addr={ROWS_START},force-raw=on"]
        dumps += f'pmemsave {COUNTS_START} {4 * rows} "{folder}/counts"\n'
    console = folder / "console"
    with console.open("wb") as out:
        qemu = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=out, stderr=subprocess.DEVNULL)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not console.read_text().endswith(("passed\n", "failed\n")):
            if qemu.poll() is not None or time.monotonic() > deadline:
                break
            time.sleep(0.1)
        printed = console.read_text().split("(qemu) ")[-1]
        qemu.communicate(f"{dumps}quit\n".encode(), timeout=30)
    return printed


def instructions(dump: bytes) -> str:
    counts = [count for (count,) in struct.iter_unpack("<I", dump)]
    typical, mean = statistics.median(counts), statistics.mean(counts)
    return (
        f"instructions a row: median {typical:.0f}, mean {mean:.0f}, first {counts[0]}, worst later {max(counts[1:])}\n"
    )


def main() -> int:
    image, most_flash, most_ram = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    recording = Path(sys.argv[4]) if sys.argv[4:] else None
    if recording and recording.stat().st_size > COUNTS_START - ROWS_START:
        sys.exit("the recording is longer than the emulator's 2 MB: use a shorter log")
    sizes = subprocess.check_output(["arm-none-eabi-size", image], text=True).splitlines()[1]
    text, data, bss = map(int, sizes.split()[:3])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        printed, ram = emulate(image, folder, recording), (folder / "ram").read_bytes()
        counts = instructions((folder / "counts").read_bytes()) if recording else ""
    flash, used = text + data, data + bss + len(ram[data + bss :].lstrip(PAINT))
    print(f"{counts}{printed}{image.name} flash {flash} ram {used}")
    return 0 if printed.endswith("passed\n") and flash <= most_flash and used <= most_ram else 1


if __name__ == "__main__":
    sys.exit(main())
