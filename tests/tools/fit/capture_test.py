"""Captures as people make them read as the clean one does, or get a message that names the line."""
import gzip
import lzma
import unittest
from pathlib import Path
from unittest import mock

from fit import Failure, text
from fit.history import Step
from support import HEAP, NET, ROOT, Case, allocate, free, line, log, start

LOG = log(*start(), allocate(NET, 0, 104), allocate(ROOT, 104, 48), free(NET, 0),
          allocate(NET, 0, 24))
PLAIN = "# ops: 5\na 7 100\na 8 20\nr 7 300\nf 8\na 8 1234\n"


def each_line(before="", after=""):
    return lambda clean: "".join(f"{before}{one}{after}\n" for one in clean.splitlines())


def powershell(clean):
    return ("\ufeff" + clean.replace("\n", "\r\n")).encode("utf-16-le")


HABITS = {
    "CRLF": each_line(after="\r"),
    "two CRs": each_line(after="\r\r"),
    "LF then CR": lambda clean: clean.replace("\n", "\n\r"),
    "CR alone": lambda clean: clean.replace("\n", "\r"),
    "byte-order mark": lambda clean: "\ufeff" + clean,
    "PowerShell": powershell,
    "UTF-16 without a mark": lambda clean: clean.encode("utf-16-le"),
    "big-endian UTF-16": lambda clean: clean.encode("utf-16-be"),
    "UTF-16 appended": lambda clean: clean[:clean.index("\n", 20) + 1].encode()
    + powershell(clean[clean.index("\n", 20) + 1:]),
    "appended to UTF-16": lambda clean: powershell(clean[:clean.index("\n", 20) + 1])
    + clean[clean.index("\n", 20) + 1:].encode(),
    "UTF-32": lambda clean: clean.encode("utf-32"),
    "minicom": each_line("[2026-12-24 09:28:14.123] "),
    "Arduino": each_line("09:28:14.123 -> "),
    "ts": each_line("Dec 24 09:28:14 "),
    "ISO 8601": each_line("2026-12-24T09:28:14.1234567Z "),
    "RTT": each_line("00> "),
    "twelve hours": each_line("9:28:14 PM\t"),
    "colours": each_line("\x1b[0;32m", "\x1b[0m\x1b[K"),
    "a coloured time": each_line("\x1b[90m[  1.234567]\x1b[0m "),
    "a window's title": lambda clean: "\x1b]0;COM3\x07" + clean,
    "blank lines and spaces": each_line("  ", " \n"),
    "nulls at reset": lambda clean: "\0\0" + clean,
    "gzip": lambda clean: gzip.compress(clean.encode()),
    "xz": lambda clean: lzma.compress(clean.encode()),
    "many at once": lambda clean: powershell(each_line("[09:28:14] \x1b[1m", "\x1b[0m")(clean)),
}


def meaning(history):
    return ([Step(*step)._replace(line=0) for step in history.steps],
            [(owner.name, owner.limit) for owner in history.owners])


class SameAnswer(Case):
    def test_habits_of_terminals_and_shells(self):
        for clean in (LOG, PLAIN):
            expected = meaning(self.read(clean))
            self.assertGreaterEqual(len(expected[0]), 4)
            for name, habit in HABITS.items():
                with self.subTest(name, log=clean is LOG):
                    history = self.read(habit(clean))
                    self.assertEqual(meaning(history), expected)
                    self.assert_warns(history)

    def test_the_applications_own_lines(self):
        chatter = b"link up at 25 \xb0C, mail me @Sunday\nsensor 3: a 5 6\na 5 second wait began\n"
        for clean, warnings in ((LOG, []), (PLAIN, ["Passed over.*18 lines .from line 1"])):
            noisy = b"".join(chatter + one for one in clean.encode().splitlines(keepends=True))
            history = self.read(noisy)
            self.assertEqual(meaning(history), meaning(self.read(clean)))
            self.assert_warns(history, *warnings)

    def test_records_amid_other_text(self):
        wrapped = "".join(f"{one[:14]}\n{one[14:30]}\n{one[30:]}\n" for one in LOG.splitlines())
        for changed in (each_line("I (312) heap: ")(LOG), LOG.replace("\n", " "), wrapped):
            history = self.read(changed)
            self.assertEqual(meaning(history), meaning(self.read(LOG)))
            self.assert_warns(history)

    def test_line_numbers_are_the_files(self):
        for habit in ("CRLF", "two CRs", "LF then CR", "CR alone", "PowerShell"):
            history = self.read(HABITS[habit]("\n\n" + PLAIN))
            self.assertEqual(list(history.steps.column("line")), [4, 5, 6, 7, 8], habit)

    def test_a_log_cut_anywhere_in_its_last_line(self):
        last = line(7, *free(ROOT, 104))
        for length in range(len(last) - 1):
            history = self.read(LOG + last[:length])
            self.assertEqual(meaning(history), meaning(self.read(LOG)))
            self.assert_warns(history, *["Line 8, the last, is cut short"] * (length > 4))
        self.assertEqual(len(self.read(LOG + last[:-1]).steps), 5)

    def test_a_plain_trace_cut_in_its_last_line(self):
        for cut in ("a", "a 9", "a 9 ", "f 1", "r 1 20"):
            history = self.read(PLAIN + cut)
            self.assertEqual(meaning(history), meaning(self.read(PLAIN)))
            self.assert_warns(history, "Line 7, the last, is cut short")
        self.assert_warns(self.read(PLAIN[:-2]), "Line 6, the last, has no end")

    def test_format_1_as_it_was_first_recorded(self):
        history = self.read(Path(__file__).with_name("format_1.log").read_bytes())
        self.assert_warns(history)
        self.assertEqual([owner.name for owner in history.owners][:3], ["system", "net", "ui"])
        self.assertEqual({refusal.cause for refusal in history.refusals},
                         {"limit", "reserve", "heap", "pool", "alignment"})
        self.assertEqual([(pool.type, pool.count, pool.peak) for pool in history.pools[:2]],
                         [("Sample", 4, 4), ("Tick", 2, 1)])


class Warnings(Case):
    def without(self, *numbers):
        return "".join(one for number, one in enumerate(LOG.splitlines(keepends=True))
                       if number not in numbers)

    def test_a_capture_that_starts_midway(self):
        history = self.read(self.without(0, 1, 2, 3))
        self.assert_warns(history, "starts midway, after 4 records.*too low", "named by their add")
        self.assertEqual(history.gaps, [(0, 1)])

    def test_lines_that_the_terminal_dropped(self):
        self.assert_warns(self.read(self.without(3, 4)), r"lacks 2 records \(from line 4\)")

    def test_records_that_the_device_lost(self):
        history = self.read(LOG + line(7, "l", 300))
        self.assert_warns(history, r"lost 300 records \(from line 8\).*too low or too high")

    def test_any_changed_letter_is_noticed(self):
        lines = LOG.splitlines(keepends=True)
        for at in range(len(lines[4]) - 1):
            damaged = lines[4][:at] + ("2" if lines[4][at] != "2" else "3") + lines[4][at + 1:]
            history = self.read("".join([*lines[:4], damaged, *lines[5:]]))
            self.assertEqual(meaning(history), meaning(self.read(self.without(4))), damaged)
            self.assertRegex(history.warnings[0], r"lacks 1 record \(at line 6\)")

    def test_a_line_that_comes_twice(self):
        history = self.read(LOG + LOG.splitlines(keepends=True)[-1])
        self.assertEqual(meaning(history), meaning(self.read(LOG)))
        self.assert_warns(history, "copies.*: 1 line")

    def test_lines_pasted_again_or_swapped_are_no_reboot(self):
        lines = LOG.splitlines(keepends=True)
        history = self.read("".join(lines[:6] + lines[2:]))
        self.assertEqual(meaning(history), meaning(self.read(LOG)))
        self.assert_warns(history, "copies.*: 4 lines")
        history = self.read("".join(lines[:4] + [lines[5], lines[4], lines[6]]))
        self.assert_warns(history, "lacks 1 record", "out of order: 1 line")

    def test_a_reboot_whose_first_lines_are_missing(self):
        history = self.read(LOG + line(3, *allocate(ROOT, 0, 8)))
        self.assert_warns(history, "starts midway", "1 reboot", "named by their addresses")

    def test_a_reboot(self):
        history = self.read(LOG + "Booting\n" + LOG)
        self.assert_warns(history, r"1 reboot \(at line 9\)")
        self.assertEqual([owner.name for owner in history.owners], ["root", "net"])

    def test_numbers_wrap_around_without_a_reboot(self):
        history = self.read(line(0xffffffff, "h", HEAP, 4096, 8, 4)
                            + line(0, "a", HEAP, 0x1000, 8, 0, 0, 16, 2))
        self.assert_warns(history, "starts midway")

    def test_a_free_of_no_block(self):
        self.assert_warns(self.read(LOG + line(7, *free(NET, 800))), "line 8.*double free")

    def test_a_plain_trace_with_lines_missing(self):
        self.assert_warns(self.read("f 3\nr 4 10\na 1 5\n"), r"midway.*2 calls \(from line 1\)")
        self.assert_warns(self.read("a 1 5\na 1 6\n"), r"reboot: 1 call \(at line 2\)")
        self.assert_warns(self.read("# ops: 3\na 1 5\n"), "speaks of 3 calls, and the file has 1")


class Refusals(Case):
    def refused(self, content, pattern):
        self.assertRegex(self.fit(self.save(content), status=2).stderr, pattern)

    def refused_quickly(self, content, pattern):
        with self.assertRaisesRegex(Failure, pattern):
            self.read(content)

    def test_no_records(self):
        self.refused("Booting\nReady\n", r"capture.log:2: .*no record.*STRATA_TRACE_BYTES")
        self.refused_quickly("", "is empty")
        self.refused_quickly(bytes(range(256)) * 4, "no record")
        self.refused_quickly(log(*start()), "log:3: .*no record of an allocation")
        self.refused_quickly("x\n@S1 0 h 100 *0000\n", "log:2: no record is whole")
        self.refused_quickly(gzip.compress(LOG.encode())[:-20], "cut short")

    def test_newer_formats(self):
        self.refused("Booting\n" + line(0, "h", 1, version=2), "log:2: .*format 2.*reads format 1")
        self.refused_quickly(LOG.replace("@S1", "@S12"), "log:1: .*format 12")
        self.refused_quickly(LOG + line(7, "h", 1, version=2) + LOG, "log:8: .*format 2")
        self.refused_quickly(LOG + line(7, "z", 1), "log:8: .*'z' is of a newer format")
        self.refused_quickly(LOG + line(7, "f", 1, 2, 3), "log:8: .*'f' is of a newer format")

    def test_lines_that_are_nearly_calls(self):
        for wrong in ("a 1", "a 1 -5", "a 1 0x10", "a 1 1,024", "a 1 2 3", "f 7 100", "a,1,16",
                      "A 1 16", "m 1 16", "a 1 big", "a 1 1.5", "a 1 " + "9" * 5000):
            self.refused_quickly(f"a 7 100\n{wrong}\nf 7\n", "log:2: expected 'a SLOT SIZE'")

    def test_past_the_stated_sizes(self):
        self.refused_quickly("a 1 5\na 2 200000000\n", "log:2: more than 128 MiB is live")
        self.refused_quickly(LOG + line(7, *allocate(NET, 200, 1 << 28)), "log:8: more than 128")
        self.refused_quickly("\n" * text.MAX_LINES + "a 1 5", "log:5000001: .*5,000,000 lines")
        with mock.patch.object(text, "MAX_BYTES", 20):
            self.refused_quickly(gzip.compress(PLAIN.encode()), "log:3: the text passes")

    def test_arguments(self):
        path = self.save(LOG)
        for arguments, message in (
                ([self.folder / "absent"], "absent: No such file"),
                ([self.folder], "Is a directory"),
                ([path, "--budget", "lots"], "not a size"),
                ([path, "--margin=-5"], "not a percentage"),
                ([path, "--html", path], "would overwrite the log"),
                ([path, "--html", self.folder / "absent/report.html"], "no folder"),
                ([path, "--of", "disk"], "no owner is named 'disk'.*'root'"),
                ([path, "--target", "rv64"], "32-bit program")):
            self.assertRegex(self.fit(*arguments, status=2).stderr, message)
        self.assertEqual(path.read_text(), LOG)


if __name__ == "__main__":
    unittest.main()
