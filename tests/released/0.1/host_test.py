# board: host
"""The programs, on this machine."""
import unittest

from outsider import HERE, PORTABLE, STRATA, Outsider


class Host(Outsider):
    def test_programs_in_cpp(self):
        for name in [*PORTABLE, "host"]:
            with self.subTest(name):
                self.expect_success(self.build(["g++"], f"{name}.cpp"))

    def test_settings(self):
        self.expect_success(self.build(["g++"], "settings/main.cpp", f"-I{HERE}/programs/settings"))

    def test_programs_on_the_c_interface(self):
        self.call("gcc", "-std=gnu++20", "-fno-exceptions", "-fno-rtti", f"-I{STRATA}/include",
                  "-c", *STRATA.glob("src/c/*.cpp"))
        objects = list(self.folder.glob("*.o"))
        self.expect_success(self.build(["gcc"], "c_calls.c", *objects))
        self.expect_success(self.build(["g++", "-isystem/usr/include/lwip"], "lwip.cpp", *objects,
                                       "-llwip"))


if __name__ == "__main__":
    unittest.main()
