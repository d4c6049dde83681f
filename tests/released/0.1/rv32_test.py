# board: rv32
"""The programs as firmware, with a compiler that has no C++ library at all."""
import unittest

from outsider import NO_RUNTIME, QEMU_OPTIONS, STRATA, Outsider, picolibc_link

COMPILER = ["riscv64-unknown-elf-gcc", "-march=rv32imac", "-mabi=ilp32", "-mcmodel=medany",
            "--specs=picolibc.specs", *NO_RUNTIME]
BOOT = f"qemu-system-riscv32 -M virt -bios none {QEMU_OPTIONS} -kernel".split()


class Rv32(Outsider):
    def test_programs(self):
        for name in ["owners", "riscv"]:
            with self.subTest(name):
                image = self.build(COMPILER, f"{name}.cpp", STRATA / "src/runtime_stubs.cpp",
                                   *picolibc_link("0x80000000", "0x80400000"))
                self.expect_success(*BOOT, image)


if __name__ == "__main__":
    unittest.main()
