"""Logs made to order, and two ways to run strata-fit on them."""
import binascii
import json
import subprocess
import tempfile
import unittest
from pathlib import Path

from fit import study
from fit.progress import Progress

REPOSITORY = Path(__file__).resolve().parents[3]
NONE = 0xffffffff
HEAP, ROOT, NET, POOL = 0x100, 0x200, 0x300, 0x400
BASE = 0x20000004


def line(number, kind, *fields, name=None, version=1):
    words = [f"@S{version}", f"{number:x}", kind, *(f"{field:x}" for field in fields)]
    text = " ".join(words + [f'"{name}"'] * (name is not None)) + " "
    return f"{text}*{binascii.crc_hqx(text.encode(), 0):04x}\n"


def log(*records):
    """A record is a kind, its fields and perhaps a name."""
    return "".join(line(number, *record[:-1], name=record[-1]) if isinstance(record[-1], str)
                   else line(number, *record) for number, record in enumerate(records))


def start(capacity=4096, limit=1024):
    return [("h", HEAP, capacity, 8, 4), ("o", ROOT, 0, HEAP, NONE, 0, 0, "root"),
            ("o", NET, ROOT, HEAP, limit, 0, 0, "net")]


def allocate(owner, at, cost):
    return "a", owner, BASE + at, cost - 4, 8, 4, cost, 0


def free(owner, at):
    return "f", owner, BASE + at


class Case(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def save(self, content, name="capture.log"):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def read(self, content):
        return study.read_history(str(self.save(content)), Progress())

    def fit(self, *arguments, status=0):
        done = subprocess.run([REPOSITORY / "tools/strata-fit", *map(str, arguments)],
                              capture_output=True, text=True, check=False)
        self.assertNotIn("Traceback", done.stderr)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def figures(self, *arguments, status=0):
        return json.loads(self.fit("--json", *arguments, status=status).stdout)

    def assert_warns(self, history, *patterns):
        self.assertEqual(len(history.warnings), len(patterns), history.warnings)
        for warning, pattern in zip(history.warnings, patterns):
            self.assertRegex(warning, pattern)
