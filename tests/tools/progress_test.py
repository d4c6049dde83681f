"""tests/run shows how far it has come, and loses nothing that a failure printed."""
import io
import os
import pty
import subprocess
import sys
import threading
import unittest

from maintainers import progress

BUILD = "[1/9] Building a.o\n[2/9] Building b.o\nFAILED: b.o\nb.cpp:1: error\n[3/9] Linking a\n"
TESTS = ("  1/40 Test  #7: first ....   Passed    0.1 sec\n"
         "  2/40 Test #12: second ...***Failed    0.2 sec\n")


class Ticks(threading.Event):
    """Lets the display run a fixed number of times, without waiting."""

    def __init__(self, count):
        self.answers = iter([False] * count + [True])

    def wait(self, timeout=None):
        return next(self.answers)


class Progress(unittest.TestCase):
    def follow(self, text):
        gauge, output, screen = progress.Progress("rv32"), io.StringIO(), io.StringIO()
        gauge.read(io.StringIO(text), output)
        gauge.show_until(Ticks(2), screen, 10)
        return output.getvalue(), screen.getvalue()

    def test_a_build_keeps_only_its_errors(self):
        output, screen = self.follow(BUILD)
        self.assertEqual(output, "FAILED: b.o\nb.cpp:1: error\n")
        self.assertRegex(screen, r"\A(rv32, 3 of 9, 1 failed, \d+ s\n){2}\Z")

    def test_results_pass_through_and_are_counted(self):
        output, screen = self.follow(TESTS)
        self.assertEqual(output, TESTS)
        self.assertRegex(screen, r"\Arv32, 2 of 40, 1 failed, \d+ s\n")

    def test_a_terminal_hears_of_a_command_that_is_silent(self):
        screen, terminal = pty.openpty()
        with subprocess.Popen([sys.executable, "-B", progress.__file__, "rv32"], stderr=terminal,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as shown:
            self.assertRegex(os.read(screen, 100), rb"\A\r\x1b\[Krv32, \d+ s")
            self.assertEqual(shown.communicate(b"\xff\n")[0].decode(), "\ufffd\n")
        self.assertEqual(shown.returncode, 0)


if __name__ == "__main__":
    unittest.main()
