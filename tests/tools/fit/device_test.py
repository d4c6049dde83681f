"""From firmware that records, through strata-fit, to firmware that is sized by it."""
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

from replay.build import Builder
from replay.targets import TARGETS
from support import HEAP, NET, NONE, REPOSITORY, ROOT, Case, allocate, log, start

sys.path.append(str(REPOSITORY / "tests/tools/fit_page"))
from browser import Browser  # noqa: E402

ODD_NAME = '</script> "\\\n\x1b<b>é'


class Device(Case):
    def run_scenario(self, *flags):
        builder = Builder(TARGETS["cortex-m3"], self.folder)
        image = builder.build_program(Path(__file__).with_name("scenario.cpp"),
                                      ["-fno-threadsafe-statics", "-O1", *flags])
        return image.boot("the scenario") + "\n"

    def test_the_scenario_is_explained_and_then_cured(self):
        output = self.run_scenario("-DSTRATA_TRACE_BYTES=4096")
        self.assertEqual(re.findall("^failed: (.*)", output, re.M), [
            "pool", "pool", "exhaustion", "fragmentation", "limit", "alignment", "reserve"])
        report = self.folder / "report.html"
        data = self.figures(self.save(output), "--html", report, "--margin", "0")
        self.assertEqual([failure["cause"] for failure in data["failures"]],
                         re.findall("^failed: (.*)", output, re.M))
        self.assertEqual([owner["peak"] for owner in data["owners"]],
                         [int(peak) for peak in re.findall("^peak (.*)", output, re.M)])
        self.assertEqual([(pool["type"], pool["peak"], pool["suggested_count"])
                          for pool in data["pools"]],
                         [("Sample", 4, 6), ("Tick", 1, 1), ("packets", 0, 1)])
        self.assertEqual([(live["owner"], live["blocks"], live["pools"])
                          for live in data["live_at_end"]], [("net", 1, 1), (ODD_NAME, 1, 0)])
        self.assertEqual(data["live_at_end"][1]["bytes"], 200)

        fragmented = data["failures"][3]
        with Browser() as browser:
            browser.open(report)
            browser.press("#slider", "Home")
            for _ in range(4):
                browser.click("#next-failure")
            self.assertIn("Fragmentation: 3,000 bytes for ui", browser.text("#event"))
            self.assertIn(f"{fragmented['free']:,}", browser.text("#free"))
            self.assertIn(f"{fragmented['largest_free']:,}", browser.text("#largest"))
            self.assertIn("<b>é", browser.evaluate("document.body.innerText"))
            browser.press("#slider", "End")
            browser.press("#slider", "ArrowLeft")
            self.assertNotIn("overlap", browser.evaluate("document.body.innerText"))
            self.assertEqual(browser.errors + browser.requests, [])

        pasted = self.save(data["declarations"], "pasted.hpp")
        cured = self.run_scenario(f'-DDECLARATIONS="{pasted}"', "-Wall", "-Werror")
        self.assertEqual(re.findall("^failed: (.*)", cured, re.M), ["limit", "alignment"])

    def test_a_budget_must_hold_idle_reserves(self):
        path = self.save(log(*start()[:2], ("o", NET, ROOT, HEAP, NONE, 8000, 0, "net"),
                             allocate(ROOT, 0, 1008)))
        data = self.figures(path, "--budget", "8K", status=1)
        self.assertEqual(data["budget"]["overbooked"], True)
        self.assertAlmostEqual(data["heaps"]["RealtimeHeap"]["arena"], 9008 + 48, delta=24)

    def test_the_gateways_report_agrees_with_its_own_table(self):
        output = subprocess.check_output([REPOSITORY / "qemu/boot", "cortex-m3",
                                          os.environ["GATEWAY"], "--record"], text=True)
        self.assertIn("All checks passed", output)
        text = self.fit(self.save(output)).stdout
        self.assertNotIn("Warning", text)
        table = re.findall(r"^ *(\w+) +0 +(\d+) +\S+ +\S+ +(\d+)$", output, re.M)
        self.assertEqual({row[0] for row in table}, {"firmware", "net", "script", "runaway"})
        for name, peak, refused in table:
            self.assertRegex(text, rf"\n *{name} +{int(peak):,} +\S+ +{refused} ")
        self.assertRegex(text, r"Frame +net +8 +8 +16 +27 ")
        self.assertIn("== Live at the end\nNothing.", text)


if __name__ == "__main__":
    unittest.main()
