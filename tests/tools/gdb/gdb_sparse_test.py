"""An image with too little debug information, no target, and bad options get clear messages."""
import subprocess
import unittest

from gdb_session import REPO, TO_THE_FAULT, debug


class Refusals(unittest.TestCase):
    def test_too_little_debug_information(self) -> None:
        commands = ["owners", "pools", "blocks", "blocks heap", "check", "whose 0x20000000"]
        steps = {command: [f"strata {command}"] for command in commands}
        answers = debug({"run": TO_THE_FAULT, **steps}).answers
        for command in commands:
            self.assertIn("compile with -g,", answers[command])

    def test_no_target(self) -> None:
        done = subprocess.run(
            ["gdb-multiarch", "-nx", "-batch", "-ex", "python sys.dont_write_bytecode = True",
             "-ex", f"source {REPO}/tools/gdb/strata.py", "-ex", "strata owners"],
            capture_output=True, text=True, check=False)
        self.assertRegex(done.stderr, "^There is no target to read: .*\n$")

    def test_bad_options(self) -> None:
        for words, message in [(["boot", "--gdb=65536"], "from 0 to 65535"),
                               (["run", "--gdb=x"], "from 0 to 65535"),
                               (["boot", "--gdb", "host", "image"], "for the emulated boards"),
                               (["boot", "--debug"], "unknown option")]:
            done = subprocess.run([f"{REPO}/qemu/{words[0]}", *words[1:]], capture_output=True,
                                  text=True, check=False)
            self.assertEqual(done.returncode, 2)
            self.assertIn(message, done.stderr)


if __name__ == "__main__":
    unittest.main()
