"""What the tests of this folder share. It uses nothing of Strata's own build."""
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
STRATA = Path(os.environ["STRATA"]).resolve()

# Warnings are no errors here: a later compiler, or a deprecation, must not fail these for good.
STRICT_C = ["-std=c99", "-pedantic-errors"]
NO_RUNTIME = ["-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics"]
PORTABLE = ["core", "heaps", "layers", "checks", "owners", "own_parts", "packets", "kernel",
            "test_kit", "few_headers"]
QEMU_OPTIONS = "-display none -serial none -monitor none -nic none -semihosting-config enable=on"


def picolibc_link(flash, ram):
    layout = {"flash": flash, "flash_size": "2M", "ram": ram, "ram_size": "2M", "stack_size": "64K"}
    return ["--oslib=semihost", "--crt0=semihost",
            *(f"-Wl,--defsym=__{name}={value}" for name, value in layout.items()), "-Tpicolibc.ld"]


CORTEX_M3 = ["arm-none-eabi-gcc", "-mcpu=cortex-m3", "-mthumb", "--specs=picolibc.specs"]
CORTEX_M3_LINK = picolibc_link("0", "0x20000000")
CORTEX_M3_BOOT = f"qemu-system-arm -M mps2-an385 {QEMU_OPTIONS} -kernel".split()


class Outsider(unittest.TestCase):
    """Each test has an empty folder to work in."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def call(self, *command, status=0, given=""):
        done = subprocess.run(list(map(str, command)), cwd=self.folder, input=given, text=True,
                              capture_output=True, errors="replace", timeout=500, check=False)
        self.assertEqual(done.returncode, status, f"{done.args}\n{done.stdout}{done.stderr}")
        return done

    def expect_success(self, *command):
        done = self.call(*command)
        self.assertIn("all is well", done.stdout + done.stderr)

    def build(self, compiler, program, *more):
        """Compiles one of programs/, with only include/ on the path."""
        standard = STRICT_C if program.endswith(".c") else ["-std=c++20"]
        self.call(*compiler, *standard, f"-I{STRATA}/include",
                  HERE / "programs" / program, *more, "-o", "program")
        return self.folder / "program"

    def copy_of_strata(self):
        def not_source(folder, names):
            is_build = "CMakeCache.txt" in names or Path(folder) == STRATA / "build"
            return names if is_build else [".git"]

        return shutil.copytree(STRATA, self.folder / "strata", ignore=not_source, symlinks=True)

    def package(self, kind):
        """Returns the prefix of a package that is "installed", or unpacked from an "archive"."""
        source = self.copy_of_strata()
        self.call("cmake", "-S", source, "-B", "packaging", "-G", "Ninja")
        if kind == "installed":
            self.call("cmake", "--install", "packaging", "--prefix", self.folder / "strata-prefix")
        else:
            self.call("cmake", "--build", "packaging", "--target", "package")
            self.call("tar", "-xf", *self.folder.glob("packaging/strata-*.tar.gz"))
        shutil.rmtree(source)
        shutil.rmtree(self.folder / "packaging")
        return next(self.folder.glob("strata-*")).rename(self.folder / "moved")
