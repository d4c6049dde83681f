"""bench/run answers a bad argument or a bad trace with one line that says what is wrong."""
import lzma
import subprocess
import tempfile
import unittest
from pathlib import Path

from yardstick import BENCH, traces


class Refusals(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def assert_refused(self, arguments: list[str], status: int, message: str) -> None:
        with self.subTest(message):
            done = subprocess.run([BENCH / "run", *arguments], cwd=self.folder,
                                  capture_output=True, text=True, check=False)
            self.assertEqual((done.returncode, done.stdout), (status, ""))
            self.assertEqual(len(done.stderr.splitlines()), 1, done.stderr)
            self.assertIn(message, done.stderr)

    def assert_trace_refused(self, content: bytes, message: str, name: str = "t.trace") -> None:
        (self.folder / name).write_bytes(content)
        self.assert_refused(["--traces", name], 1, name + message)

    def test_bad_arguments(self) -> None:
        self.assert_refused(["nonesuch"], 2, "nor one of: ")
        self.assert_refused(["missing.cpp"], 2, "'missing.cpp' is neither")
        self.assert_refused(["--target", "z80"], 2, "cortex-m3")
        self.assert_refused(["--arena", "lots"], 2, "'lots' is not a number")
        self.assert_refused(["--align", "3"], 2, "--align")
        self.assert_refused(["--fast"], 2, "--fast")
        self.assert_refused(["--study", "nonesuch"], 2, "realtime_paths")

    def test_missing_traces(self) -> None:
        self.assert_refused(["--traces", "missing.trace"], 1, "missing.trace: No such file")
        self.assert_refused(["--traces", "."], 1, "no .trace or .trace.xz file")

    def test_bad_lines(self) -> None:
        for line in (b"x 1 8", b"a 1", b"f 0 8", b"a -1 8", b"a 1 8 8", b"a 1 0x10", b"\xff\0"):
            self.assert_trace_refused(b"a 0 8\n" + line, ":2: expected 'a SLOT SIZE'")

    def test_impossible_calls(self) -> None:
        self.assert_trace_refused(b"a 1 8\na 01 8", ":2: slot 1 already holds a block")
        self.assert_trace_refused(b"a 1 8\nf 1\nf 1", ":3: slot 1 holds no block")
        self.assert_trace_refused(b"r 1 8", ":1: slot 1 holds no block")
        self.assert_trace_refused(b"a 1 0", ":1: the size must be above 0")
        self.assert_trace_refused(b"# nothing\n\n", ": the trace has no calls")

    def test_traces_too_large_for_the_firmware(self) -> None:
        self.assert_trace_refused(b"a 65536 8", ":1: slots end at 65535")
        self.assert_trace_refused(b"a 0 99999999999", ":1: more is live than the largest arena")
        too_long = b"a 0 8\n" + b"r 0 8\n" * traces.MAX_CALLS
        self.assert_trace_refused(too_long, f":{traces.MAX_CALLS + 1}: a trace can have at most")

    def test_damaged_archives(self) -> None:
        for content in (b"a 0 8\n" * 10, lzma.compress(b"a 0 8\n")[:-8]):
            self.assert_trace_refused(content, ": not a whole xz file", "t.trace.xz")


if __name__ == "__main__":
    unittest.main()
