"""No figure in docs/stack.md is lower than what the code takes today."""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from replay.targets import TARGETS
from yardstick import REPOSITORY, studies
from yardstick.runs import Options
from yardstick.study import Bench

CPU = os.environ["STRATA_BOARD"]
PLACE_IN_CELL = ("cortex-m3", "cortex-m0", "rv32").index(CPU)


class StackFigures(unittest.TestCase):
    def test_the_figures_hold(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            table = studies.run("stack_use", Bench(CPU, [], Options(), Path(folder)))
        page = (REPOSITORY / "docs/stack.md").read_text()
        published = dict(re.findall(r"(?m)^\| ([^|]+) \| ([0-9].*) \|$", page))
        self.assertEqual(list(published), [row[0] for row in table.rows])

        compiler = TARGETS[CPU].tool_prefix + "gcc"
        if not subprocess.check_output([compiler, "-dumpfullversion"]).startswith(b"12.2."):
            self.skipTest("the figures are GCC 12.2's")
        for name, *sizes in table.rows:
            for size, cell in zip(sizes, published[str(name)].split("|"), strict=True):
                if size is not None:
                    self.assertLessEqual(int(size), int(cell.split("/")[PLACE_IN_CELL]), name)


if __name__ == "__main__":
    unittest.main()
