"""The users' commands work beside an installed package, with nothing of the checkout's."""
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
USERS_TOOLS = "strata-fit strata-bound fit bound replay".split()


class Installable(unittest.TestCase):
    def call(self, *command, given=""):
        environment = {"PATH": os.environ["PATH"], "STRATA_BUILD_DIR": str(self.folder / "cache")}
        done = subprocess.run(command, cwd=self.folder, env=environment, input=given, text=True,
                              capture_output=True, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def test_the_commands_need_only_the_engine_and_the_headers(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.call("cmake", "-S", REPOSITORY, "-B", "packaging", "-G", "Ninja")
        self.call("cmake", "--install", "packaging", "--prefix", self.folder / "a prefix")
        shutil.rmtree(self.folder / "packaging")
        tools = self.folder / "a prefix/share/strata/tools"
        tools.mkdir()
        self.call("cp", "-r", *(REPOSITORY / "tools" / name for name in USERS_TOOLS), tools)

        data = json.loads(self.call(tools / "strata-fit", "-", "--json", given="a 0 1000\nf 0\n"))
        self.assertGreater(data["heaps"]["RealtimeHeap"]["arena"], 1000)

        self.call("arm-none-eabi-gcc", "-mcpu=cortex-m3", "-O2", "-nostdlib", "-xc", "-", "-o", "a",
                  given="void _start(void) {}")
        self.assertIn("_start: 1 instruction", self.call(tools / "strata-bound", "a", "_start"))


if __name__ == "__main__":
    unittest.main()
