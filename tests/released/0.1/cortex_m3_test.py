# board: cortex-m3
"""The programs as firmware, with no C++ runtime."""
import unittest

from outsider import (CORTEX_M3, CORTEX_M3_BOOT, CORTEX_M3_LINK, NO_RUNTIME, PORTABLE, STRATA,
                      Outsider)


class CortexM3(Outsider):
    def test_programs(self):
        for name in [*PORTABLE, "cortex_m"]:
            with self.subTest(name):
                image = self.build([*CORTEX_M3, *NO_RUNTIME], f"{name}.cpp",
                                   STRATA / "src/runtime_stubs.cpp", *CORTEX_M3_LINK)
                self.expect_success(*CORTEX_M3_BOOT, image)


if __name__ == "__main__":
    unittest.main()
