"""Shows how far ninja or ctest has come. tests/run pipes their output through this.

Usage: COMMAND | progress.py LABEL

The command's output passes through, without ninja's status lines. The progress goes to standard
error: on a terminal as one line that is rewritten each second, and elsewhere as a line every ten.
The line is updated even while the command is silent, to show that the run is still alive.
"""
import re
import sys
import threading
import time
from collections.abc import Iterable
from typing import TextIO

NINJA_STATUS = re.compile(r"\[(\d+)/(\d+)\] ")
CTEST_RESULT = re.compile(r" *(\d+)/(\d+) Test +#\d+: ")
CLEAR_LINE = "\r\x1b[K"


class Progress:
    def __init__(self, label: str) -> None:
        self._label = label
        self._start = time.monotonic()
        self._steps = ""
        self._failed = 0

    def read(self, lines: Iterable[str], output: TextIO) -> None:
        for line in lines:
            built, tested = NINJA_STATUS.match(line), CTEST_RESULT.match(line)
            if step := built or tested:
                self._steps = f", {step[1]} of {step[2]}"
            if line.startswith("FAILED: ") or (tested and "***" in line):
                self._failed += 1
            if not built:
                output.write(line)

    def show_until(self, finished: threading.Event, screen: TextIO, seconds: float) -> None:
        before, after = (CLEAR_LINE, "") if screen.isatty() else ("", "\n")
        while not finished.wait(seconds):
            failures = f", {self._failed} failed" if self._failed else ""
            elapsed = time.monotonic() - self._start
            screen.write(f"{before}{self._label}{self._steps}{failures}, {elapsed:.0f} s{after}")
            screen.flush()
        screen.write(before)
        screen.flush()


def main(label: str) -> int:
    progress, finished = Progress(label), threading.Event()
    seconds = 1 if sys.stderr.isatty() else 10
    display = threading.Thread(target=progress.show_until, args=(finished, sys.stderr, seconds))
    display.start()
    try:
        # A test that fails may print any bytes.
        progress.read((line.decode(errors="replace") for line in sys.stdin.buffer), sys.stdout)
    except KeyboardInterrupt:
        return 130
    finally:
        finished.set()
        display.join()
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
