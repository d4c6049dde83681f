# board: cortex-m3
"""The commands: their paths, flags, exit statuses and JSON keys. Later releases may add to each."""
import json
import re
import subprocess
import unittest

from outsider import CORTEX_M3, CORTEX_M3_LINK, HERE, NO_RUNTIME, STRATA, Outsider

FIT, BOUND, BENCH = STRATA / "tools/strata-fit", STRATA / "tools/strata-bound", STRATA / "bench/run"
LOG = HERE / "recorded.log"
HEAPS = "RealtimeHeap FastHeap LeaHeap KingsleyHeap CoalescingKingsleyHeap SmallBlockHeap Reap"
FAILURE = "line cause certain owner pool size cost refused_by limit free largest_free"
FIGURES = "ram_ratio mean mean_tight worst_malloc worst_free"
ADAPTERS_AND_STUDIES = """checked fast kingsley kingsley_coalescing kingsley_flat lea realtime
    realtime_owned reap small_block dlmalloc newlib picolibc heap_layers hostile interrupt_paths
    layer_costs libc_costs live_blocks obstack packet_paths realtime_paths recording region_drag
    region_paths small_block_paths small_blocks stack_use thread_cache threads"""
# One large block, and many small ones that come and go.
TRACE = "# a comment\na 0 100\nr 0 4000\n" + "a 1 24\nf 1\n" * 200

STUDY = """
from pathlib import Path
from ..study import Bench, Table

def study(bench: Bench) -> Table:
    count = bench.count(Path(__file__).with_suffix(".cpp"))["twice"]
    return Table(f"On {bench.target}", ["mean", "worst", "bound"],
                 [[bench.measure("realtime").mean, count.worst, count.longest_path]],
                 decimals={"mean": 1}, note="A note.")
"""
PROBE = """
#include "probe.h"
[[gnu::noinline]] size_t twice(size_t number) { return 2 * number; }
void probe() { probe_expect(count("twice", twice, size_t{4}) == 8, "it doubles"); }
"""


class Commands(Outsider):
    def assert_keys(self, data, keys):
        self.assertEqual(set(keys.split()) - set(data), set())

    def assert_help_names(self, command, words):
        self.assert_keys(re.findall(r"[\w-]+", self.call(STRATA / command, "--help").stdout), words)

    def firmware(self):
        return self.build([*CORTEX_M3, *NO_RUNTIME, "-O2", "-g"], "inspected.cpp",
                          STRATA / "src/runtime_stubs.cpp", *CORTEX_M3_LINK)

    def test_the_recorded_log_opens_whole(self):
        data = json.loads(self.call(FIT, LOG, "--json", "--html", "report.html", "--margin", "25",
                                    "--budget", "64K", "--heap", "FastHeap", "--of", "system",
                                    "--target", "cortex-m3").stdout)
        self.assertEqual((data["format"], data["complete"]), (1, True))
        self.assertEqual([(owner["depth"], owner["peak"]) for owner in data["owners"]],
                         [(0, 6544), (1, 488), (1, 6144), (2, 624)])
        self.assertEqual([(pool["count"], pool["peak"]) for pool in data["pools"]],
                         [(4, 4), (2, 1), (1, 0)])
        self.assertEqual([failure["cause"] for failure in data["failures"]],
                         "pool pool exhaustion fragmentation limit alignment reserve".split())
        self.assertEqual([(live["blocks"], live["bytes"]) for live in data["live_at_end"]],
                         [(1, 384), (1, 200)])
        self.assertEqual((data["chosen"], data["margin"]), ("FastHeap", 25))
        self.assertIn("<html", (self.folder / "report.html").read_text())

        self.assert_keys(data, "file target calls peak_live warnings reason pool_candidates "
                               "declared_arena declarations")
        self.assert_keys(data["heaps"], HEAPS)
        self.assert_keys(data["heaps"]["FastHeap"],
                         "type arena static_ram instructions worst bounded")
        self.assert_keys(data["owners"][0], "name parent limit reserve refused met_its_limit "
                                            "suggested_limit")
        self.assert_keys(data["pools"][0], "type owner buffer refused longest_refusal_run "
                                           "refusals_covered out_at_end suggested_count")
        self.assert_keys(data["live_at_end"][0], "owner charged pools oldest_line commonest_sizes")
        self.assert_keys(data["live_at_end"][0]["commonest_sizes"][0], "size blocks")
        self.assert_keys(data["failures"][0], FAILURE)
        self.assert_keys(data["budget"], "bytes heap fits failures overbooked")

    def test_a_log_with_a_refused_transfer_and_lost_records(self):
        data = json.loads(self.call(FIT, HERE / "lossy.log", "--json").stdout)
        self.assertFalse(data["complete"])
        self.assertEqual([(failure["cause"], failure["owner"]) for failure in data["failures"]],
                         [("limit", "net")])

    def test_a_log_of_a_heap_without_owners(self):
        data = json.loads(self.call(FIT, HERE / "no_owners.log", "--json").stdout)
        self.assertEqual([(live["blocks"], live["bytes"]) for live in data["live_at_end"]],
                         [(1, 900)])
        # It has an over-aligned block, which KingsleyHeap could not give in this release.
        for heap in data["heaps"].values():
            self.assert_keys(heap, "type static_ram" if heap["arena"] else "type problem")

    def test_a_plain_trace_misses_its_budget(self):
        done = self.call(FIT, "-", "--json", "--budget", "2K", status=1, given=TRACE)
        data = json.loads(done.stdout)
        self.assertEqual((data["calls"], data["peak_live"]), (402, 4024))
        self.assertEqual((data["budget"]["bytes"], data["budget"]["fits"]), (2048, False))
        self.assert_keys(data["budget"]["failures"][0], FAILURE)
        self.assert_keys(data["pool_candidates"][0],
                         "owner size allocations share peak pool_bytes suggested_count")

    def test_strata_fit_takes_each_choice(self):
        choices = [("--heap", name) for name in HEAPS.split()] + [("--align", "32")]
        choices += [("--heap", "RealtimeHeap/offset"), ("--heap", "FastHeap/offset")]
        choices += [("--target", name) for name in ("cortex-m0", "rv32", "rv64")]
        for choice in choices:
            # It gets as far as looking for the log.
            self.assertIn("missing.log:", self.call(FIT, "missing.log", *choice, status=2).stderr)

    def test_strata_bound(self):
        image = self.firmware()
        self.assertRegex(self.call(BOUND, image, "take_slot=1000").stdout, r"take_slot: \d+ instr")
        shown = self.call(BOUND, image, "--masked", "--show", "--objdump", "arm-none-eabi-objdump",
                          "take_slot")
        self.assertIn("primask", shown.stdout.lower())
        self.call(BOUND, image, "take_slot=2", status=1)
        self.call(BOUND, image, "free_all", status=1)
        self.call(BOUND, image, "no_such_function", status=2)

    def test_the_gdb_commands(self):
        image = self.firmware()
        boot = [STRATA / "qemu/boot", "--timeout=100", "--cores=1", "--gdb=0", "cortex-m3", image]
        with subprocess.Popen(boot, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                              text=True) as board:
            connect = next(filter(None, (re.search(r"target remote [\d.:]+", line)
                                         for line in board.stderr)))[0]
            commands = ["python import sys; sys.dont_write_bytecode = True",
                        f"source {STRATA}/tools/gdb/strata.py", connect, "break free_all",
                        "continue", "strata owners net", "strata pools rx", "strata blocks heap",
                        "strata check", "strata whose block", "detach"]
            output = self.call("gdb-multiarch", "-nx", "-batch", image,
                               *(f"-ex={command}" for command in commands)).stdout
        for answer in r"\nnet +\d+", r"\nrx +Pool +4 +4", r" used +net", "No damage", "owner net":
            self.assertRegex(output, answer)

    def test_the_benchmark(self):
        (self.folder / "own.trace").write_text(TRACE)
        own = str(HERE / "programs/adapter.c")
        data = json.loads(self.call(BENCH, own, "realtime", "--traces", "own.trace", "--json",
                                    "--target", "cortex-m3", "--compiler", "gcc",
                                    "--optimize", "Os", "--align", "8", "--arena", "65536",
                                    "--chart", "chart.svg", "--study", "realtime_paths").stdout)
        for name in own, "realtime":
            self.assert_keys(data[name], f"{FIGURES} bound_malloc bound_free code static_ram")
            self.assert_keys(data[name]["traces"][0], f"{FIGURES} trace peak_live ram")
        self.assert_keys(data["studies"]["realtime_paths"], "title note rows")
        self.assertIn("<svg", (self.folder / "chart.svg").read_text())
        self.assert_help_names("bench/run", ADAPTERS_AND_STUDIES)

    def test_a_study_of_ones_own(self):
        studies = self.copy_of_strata() / "bench/yardstick/studies"
        (studies / "own.py").write_text(STUDY)
        (studies / "own.cpp").write_text(PROBE)
        (self.folder / "own.trace").write_text(TRACE)
        done = self.call("strata/bench/run", "--study", "own", "--traces", "own.trace", "--json")
        row = json.loads(done.stdout)["studies"]["own"]["rows"][0]
        self.assertTrue(row["mean"] > 1 and row["worst"] == row["bound"])

    def test_the_scripts(self):
        self.call(STRATA / "qemu/run", "restart")
        self.assert_help_names("qemu/run", "--gdb")
        self.assert_help_names("tests/run", "--full")
        self.assert_help_names("tools/coverage", "--missed")
        self.call(STRATA / "tools/lint", "--help")


if __name__ == "__main__":
    unittest.main()
