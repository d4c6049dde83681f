# board: cortex-m3
"""The manual's Makefile, on the source files that the manual names."""
import os
import unittest

from outsider import CORTEX_M3_BOOT, CORTEX_M3_LINK, HERE, Outsider

KERNEL = (f"-isystem '{os.environ['FREERTOS_INCLUDE']}' -DconfigTOTAL_HEAP_SIZE=16384 "
          "-DINCLUDE_xTaskGetSchedulerState=1 -DconfigNUM_THREAD_LOCAL_STORAGE_POINTERS=2 "
          "-DconfigSTRATA_OWNER_SLOT=0 -DconfigSTRATA_CACHE_SLOT=1 -DconfigSTRATA_SERVE_MALLOC=1")


class Makefile(Outsider):
    def make(self, program, parts, *variables):
        self.call("cp", "-r", HERE / "firmware", HERE / "programs", ".")
        self.call("make", "-f", "firmware/Makefile", f"PROGRAM=firmware/{program}",
                  f"PARTS={parts}", f"LDFLAGS={' '.join(CORTEX_M3_LINK)}", *variables)
        self.expect_success(*CORTEX_M3_BOOT, "image")

    def make_for_freertos(self, source, settings, *variables):
        self.make("freertos_tasks", f"{source} libc/*.cpp runtime_stubs.cpp",
                  f"SETTINGS={KERNEL} {settings}", f"LDLIBS='{os.environ['FREERTOS_LIBRARY']}'",
                  *variables)

    def test_malloc_from_a_checkout(self):
        self.copy_of_strata()
        self.make("malloc", "libc/*.cpp c/*.cpp")

    def test_newlib_and_a_vendors_link_script(self):
        for library in "--specs=nosys.specs", "--specs=nano.specs --specs=nosys.specs":
            with self.subTest(library):
                self.setUp()
                self.copy_of_strata()
                self.make("vendor", "libc/*.cpp", f"LIBC={library}",
                          "LDFLAGS=-nostartfiles -Wl,--gc-sections -Tfirmware/vendor.ld")

    def test_freertos_from_a_checkout(self):
        self.copy_of_strata()
        self.make_for_freertos("freertos/heap_strata.cpp", "-DconfigSUPPORT_STATIC_ALLOCATION=1")

    def test_freertos_from_an_installed_package(self):
        prefix = self.package("installed").name
        self.make_for_freertos("freertos/*.cpp", "-DconfigSTRATA_NOTIFY_INDEX=1",
                               f"STRATA={prefix}/share/strata",
                               f"CPPFLAGS=-isystem {prefix}/include")


if __name__ == "__main__":
    unittest.main()
