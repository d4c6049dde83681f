# board: cortex-m3
"""The CMake targets and options, from a subdirectory, an installed package and an archive."""
import unittest

from outsider import CORTEX_M3, CORTEX_M3_BOOT, CORTEX_M3_LINK, HERE, NO_RUNTIME, Outsider

COMPILER, *CPU = CORTEX_M3
TOOLCHAIN = {"SYSTEM_NAME": "Generic", "TRY_COMPILE_TARGET_TYPE": "STATIC_LIBRARY",
             "C_COMPILER": COMPILER, "CXX_COMPILER": COMPILER, "C_FLAGS": " ".join(CPU),
             "CXX_FLAGS": " ".join(CPU + NO_RUNTIME), "EXE_LINKER_FLAGS": " ".join(CORTEX_M3_LINK)}


class CMake(Outsider):
    def build_and_boot(self, programs, *options):
        self.call("cmake", "-S", HERE / "firmware", "-B", "build", "-G", "Ninja", *options,
                  *(f"-DCMAKE_{name}={value}" for name, value in TOOLCHAIN.items()))
        self.call("cmake", "--build", "build", "--target", *programs)
        for program in programs:
            self.expect_success(*CORTEX_M3_BOOT, f"build/{program}")

    def test_a_subdirectory(self):
        self.build_and_boot(["own_heap", "freertos_heap"], f"-DSTRATA_COPY={self.copy_of_strata()}")

    def test_an_installed_package_with_options(self):
        self.build_and_boot(["libc_owner"], "-DWITH_OPTIONS=ON",
                            f"-Dstrata_DIR={self.package('installed')}/share/cmake/strata")

    def test_an_archive(self):
        self.build_and_boot(["freertos_regions"], f"-DCMAKE_PREFIX_PATH={self.package('archive')}")


if __name__ == "__main__":
    unittest.main()
