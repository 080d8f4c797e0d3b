/* A part of what QEMU's mps2-an386 has. `run` measures how much of it is used. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  RAM : ORIGIN = 0x20000000, LENGTH = 128K
}
