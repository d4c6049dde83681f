# board: host
"""Each public header compiles alone, and gives every name that it gave in this release."""
import os
import re
import unittest

from outsider import HERE, STRATA, STRICT_C, Outsider

# What the headers for FreeRTOS and lwIP expect of the user's project.
PROJECT = ["-isystem", os.environ["FREERTOS_INCLUDE"], "-isystem/usr/include/lwip",
           "-DconfigSUPPORT_STATIC_ALLOCATION=1", "-DINCLUDE_xTaskGetSchedulerState=1",
           "-DconfigNUM_THREAD_LOCAL_STORAGE_POINTERS=1", "-DconfigSTRATA_CACHE_SLOT=0"]
# These compile only for their own CPU, in programs/.
FOR_OTHER_CPUS = ["platform/cortex_m.hpp", "platform/riscv.hpp"]

TABLE = re.sub(r"(?m)^//.*", "", (HERE / "headers.txt").read_text())
HEADERS = {path: words.split() for path, words in re.findall(r"(?m)^(\S+):(.*(?:\n .*)*)", TABLE)}


def names_from(header):
    return {name for word in HEADERS[header]
            for name in (names_from(word) if word in HEADERS else [word])}


def use_of(name):
    if name.startswith("#"):
        return f"#ifndef {name[1:]}\n#error {name[1:]} is gone\n#endif\n"
    scope = "::" if name.lower().startswith("strata_") else "strata::"
    return f"namespace user {{ using {scope}{name}; }}\n"


class Headers(Outsider):
    def test_each_gives_its_names(self):
        self.assertGreater(len(HEADERS), 100)
        for header in HEADERS:
            with self.subTest(header):
                source = f"#include <strata/{header}>\n" + "".join(map(use_of, names_from(header)))
                self.call("g++", "-std=c++20", "-fsyntax-only", f"-I{STRATA}/include", *PROJECT,
                          "-xc++", "-", given=source)

    def test_those_for_c_are_c99(self):
        for header in filter(lambda path: path.endswith(".h"), HEADERS):
            with self.subTest(header):
                self.call("gcc", *STRICT_C, "-D_DEFAULT_SOURCE", "-fsyntax-only",
                          f"-I{STRATA}/include", *PROJECT, "-xc", "-",
                          given=f"#include <strata/{header}>\nint main(void);\n")

    def test_a_package_has_them_all(self):
        source = "".join(f"#include <strata/{header}>\n" for header in [*HEADERS, *FOR_OTHER_CPUS])
        for kind in "installed", "archive":
            with self.subTest(kind):
                self.setUp()
                headers = (self.package(kind) / "include").rename(self.folder / "alone")
                self.call("g++", "-std=c++20", "-M", f"-I{headers}", *PROJECT, "-xc++", "-",
                          given=source)


if __name__ == "__main__":
    unittest.main()
