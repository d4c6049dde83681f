"""No figure in the manual's tables is better than what the code does today."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from replay.targets import TARGETS
from yardstick import BENCH, REPOSITORY, studies, traces
from yardstick.runs import Options
from yardstick.study import Bench

BOARD = os.environ["STRATA_BOARD"]
CPU = {"cortex-m3": "Cortex-M3", "cortex-m0": "Cortex-M0", "rv32": "RV32"}[BOARD]
ADAPTERS = ("realtime", "fast", "realtime_owned")
COLUMNS = ("RAM/live", "Mean", "Worst malloc / free", "Longest path", "Code")
EXACT_FOR = "12.2."

# Keyed by row and column. A cell holds one figure or several, and None is "no bound".
Published = dict[tuple[str, str], list[str]]
Measured = dict[tuple[str, str], list[float | None]]


def rows_under(page: str, heading: str) -> list[dict[str, str]]:
    """The first table after a heading."""
    text = (REPOSITORY / "docs" / page).read_text().split(f"\n## {heading}\n")[1]
    table = text[text.index("\n|"):].split("\n\n")[0].strip()
    header, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]]
                        for line in table.splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]


def read_published() -> Published:
    cells = {(row["Adapter"], column): row[column] for row in rows_under("performance.md", "Strata")
             if row["CPU"] == CPU for column in COLUMNS}
    cells |= {(row["Call"], CPU): row[CPU]
              for row in rows_under("bounds.md", "Pools and the locked heap")}
    return {key: cell.split(" / ") for key, cell in cells.items()}


def measure(bench: Bench) -> Measured:
    measured: Measured = {}
    for name in ADAPTERS:
        result = bench.measure(name)
        cells: list[list[float | None]] = [
            [result.ram_ratio], [result.mean], [result.worst_malloc, result.worst_free],
            [result.bound_malloc, result.bound_free], [result.code]]
        measured |= {(name, column): cell for column, cell in zip(COLUMNS, cells)}
    for call, *figures in studies.run("interrupt_paths", bench).rows:
        measured[str(call), CPU] = [None if each is None else float(each) for each in figures]
    return measured


def shortfalls(published: Published, measured: Measured, exact: bool) -> list[str]:
    """A figure is compared as it would be printed. Unless `exact`, only a lost bound counts."""
    found = []
    for key in published.keys() | measured.keys():
        place = ", ".join(key)
        if len(published.get(key, [])) != len(measured.get(key, [])):
            found.append(f"{place}: what is published is not what is measured")
            continue
        for text, value in zip(published[key], measured[key]):
            if text == "none":
                continue
            if value is None:
                found.append(f"{place}: {text} is published, but there is now no bound")
            elif exact and round(value, len(text.partition(".")[2])) > float(text):
                found.append(f"{place}: {text} is published, but it is now {value:g}")
    return sorted(found)


class PublishedFigures(unittest.TestCase):
    published: Published
    measured: Measured
    exact: bool

    @classmethod
    def setUpClass(cls) -> None:
        version = subprocess.check_output([TARGETS[BOARD].tool_prefix + "gcc", "-dumpfullversion"],
                                          text=True).strip()
        cls.exact = version.startswith(EXACT_FOR)
        if not cls.exact:
            print(f"The figures are GCC 12.2's, and this is {version}: only loops are looked for.")
        workload = (traces.load(BENCH / "traces") if cls.exact
                    else [traces.from_calls("one call", [traces.Call("a", 0, 8)])])
        with tempfile.TemporaryDirectory() as folder:
            cls.measured = measure(Bench(BOARD, workload, Options(), Path(folder)))
        cls.published = read_published()

    def test_the_figures_hold(self) -> None:
        found = shortfalls(self.published, self.measured, self.exact)
        self.assertFalse(found, "\n" + "\n".join(found))

    def test_each_figure_is_missed_by_one_in_its_last_digit(self) -> None:
        for key, cell in self.published.items():
            for text in cell:
                if text != "none":
                    worse = float(text) + 10 ** -len(text.partition(".")[2])
                    self.assertEqual(len(shortfalls({key: [text]}, {key: [worse]}, True)), 1)
                    self.assertEqual(shortfalls({key: [text]}, {key: [worse]}, False), [])

    def test_a_loop_is_noticed_with_any_compiler(self) -> None:
        for key in (("realtime", "Longest path"), ("get", CPU), ("put", CPU)):
            looping = self.measured | {key: [*self.measured[key][:1], None,
                                             *self.measured[key][2:]]}
            self.assertIn("there is now no bound", str(shortfalls(self.published, looping, False)))

    def test_a_row_cannot_be_left_out(self) -> None:
        self.assertEqual(len(shortfalls({}, self.measured, False)), len(self.measured))


if __name__ == "__main__":
    unittest.main()
