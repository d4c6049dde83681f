"""What studies are given: exact counts of single calls, host programs, traces and tables."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from replay import Failure
from yardstick import BENCH, traces
from yardstick.runs import Options
from yardstick.study import Bench, Table

BUMP = Path(__file__).resolve().with_name("bump.c")
CALLS = [traces.Call("a", 3, 100), traces.Call("r", 3, 200), traces.Call("f", 3, 0)]
PROBE = r"""
#include "probe.h"
void eight() { asm volatile(".rept 7\n nop\n .endr"); }
int spin(int turns, int result) { while (turns--) asm volatile("nop"); return result; }
void probe() {
    count("eight", eight);
    count("a loop", spin, 10, 0);
    probe_expect(count("a loop", spin, 20, 7) == RESULT, "the result comes back");
}
"""


class Studies(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.bench = Bench(os.environ["STRATA_BOARD"], [traces.from_calls("t", CALLS)], Options(),
                           self.folder)

    def source(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def test_calls_are_counted_exactly(self) -> None:
        source = self.source("probe.cpp", PROBE)
        counts = self.bench.count(source, ["-DRESULT=7"])
        self.assertEqual((counts["eight"].each, counts["eight"].longest_path), ([8], 8))
        short, long = counts["a loop"].each
        self.assertIn(long - short, (30, 40))
        self.assertIsNone(counts["a loop"].longest_path)
        with self.assertRaisesRegex(Failure, "expected that the result comes back"):
            self.bench.count(source, ["-DRESULT=8"])

    def test_an_adapter_is_measured_once_for_each_workload(self) -> None:
        first = self.bench.measure(BUMP)
        self.assertIs(self.bench.measure(BUMP), first)
        other = self.bench.measure(BUMP, [traces.from_calls("t", CALLS[:1])])
        self.assertEqual((first.traces[0].peak_live, other.traces[0].peak_live), (200, 100))

    def test_a_host_program_reads_the_traces(self) -> None:
        source = self.source("cat.c", """#include <stdio.h>
            int main(int, char** names) {
                FILE* file = fopen(names[1], "r");
                for (int c; (c = getc(file)) != EOF;) putchar(c);
            }""")
        self.assertEqual(self.bench.run_on_host(source, self.bench.trace_files()),
                         "a 3 100\nr 3 200\nf 3")

    def test_a_table_as_text_and_as_json(self) -> None:
        table = Table("Title", ["name", "x", "y"], [["a", 1.26, None]], decimals={"x": 1})
        self.assertEqual(table.as_text(), "Title\nname    x     y\na     1.3  none")
        self.assertEqual(table.as_json()["rows"], [{"name": "a", "x": 1.26, "y": None}])
        with self.assertRaisesRegex(Failure, "one cell for each column"):
            Table("Title", ["name"], [["a", 1]])

    def test_a_study_runs_alone_by_name(self) -> None:
        trace = self.source("t.trace", "a 0 8\n")
        output = subprocess.check_output([BENCH / "run", "--study", "realtime_paths", "--json",
                                          "--traces", trace, "--target", self.bench.target])
        results = json.loads(output)
        self.assertEqual(list(results), ["studies"])
        for row in results["studies"]["realtime_paths"]["rows"]:
            self.assertLessEqual(row["instructions"], row["longest path"])


if __name__ == "__main__":
    unittest.main()
