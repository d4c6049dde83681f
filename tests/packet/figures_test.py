"""No Cortex-M3 figure in docs/packets.md is better than what the code does today."""
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from yardstick import REPOSITORY, studies
from yardstick.runs import Options
from yardstick.study import Bench


class PacketFigures(unittest.TestCase):
    def test_the_figures_hold(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            table = studies.run("packet_paths", Bench("cortex-m3", [], Options(), Path(folder)))
        measured = {str(call): int(str(count)) for call, count in table.rows}
        section = (REPOSITORY / "docs/packets.md").read_text().split("\n## Cost\n")[1]
        published = dict(re.findall(r"(?m)^\| ([^|]+) \| ([0-9]+) \|", section))
        self.assertEqual(published.keys(), measured.keys())

        version = subprocess.check_output(["arm-none-eabi-gcc", "-dumpfullversion"], text=True)
        if not version.startswith("12.2."):
            self.skipTest("the figures are GCC 12.2's")
        for call, count in measured.items():
            self.assertLessEqual(count, int(published[call]), call)


if __name__ == "__main__":
    unittest.main()
