"""The page, used with a real mouse and keyboard."""
import random
import unittest
from dataclasses import replace

from fit.page import Mark, Owner, Region, Section
from page_case import SCREEN, PageCase
from timelines import SMALL, Row, timeline

FIRST_SWATCH, SECOND_SWATCH = "#legend :nth-child(1) .swatch", "#legend :nth-child(2) .swatch"
# Each as given, and as shown.
NAMES = [(name, name) for name in (
    "</script><script>document.title = 1</script>", "<!--<script>", "<img src=x>", "\"'`&amp;\\",
    "$script ${style}", "W" * 60, "\u05d0\u05d1 \u65e5\u672c \U0001f600")] + [
    ("a\u2028b\u202ec\u2066", r"a\u2028b\u202ec\u2066"), ("\udc80\ud800", r"\udc80\ud800"),
    ("\0\r\x1b\x85", r"\u0000\u000d\u001b\u0085")]


class Page(PageCase):
    def test_steering(self) -> None:
        browser = self.browser
        self.show(SMALL)
        with self.subTest("it opens at the peak"):
            self.assertEqual(self.figures(), [4, 1536, 4, 512, 256])  # not 384: two regions
            self.assertEqual(self.numbers("#legend .bytes"), [256, 1152, 128])
            self.assertEqual(browser.texts("#caption, #line, #event, #overlap"),
                             ["The test's arena", "log line 104", "Peak the most", ""])
        with self.subTest("the slider"):
            browser.press("#slider", "ArrowRight")
            self.assertEqual(self.figures(), [5, 1024, 3, 1024, 512])
            browser.press("#slider", "Home")
            self.assertEqual(self.figures(), [0, 0, 0, 2048, 1024])
            browser.press("#slider", "End")
            self.assertEqual(self.figures(), [8, 384, 2, 1664, 1024])
            self.assertEqual(self.numbers("#legend .bytes"), [384, 0, 0])
            browser.click("#slider")
            self.assertEqual(self.figures()[0], 4)
        with self.subTest("the charts"):
            browser.click("#use-chart", self.x_of(3 / 8))
            self.assertEqual(self.figures(), [3, 896, 3, 1152, 1024])
            browser.click("#free-chart", self.x_of(6 / 8))
            self.assertEqual(self.figures(), [6, 1024, 3, 1024, 512])
            browser.click("#use-chart", self.x_of(2 / 8) + 3, 7)
            self.assertEqual(browser.text("#event"), "Lost records 3 lost")
        with self.subTest("failures, two of them at one time"):
            for button, event in (("next", "1 first"), ("next", "2 second"), ("next", "3 third"),
                                  ("next", "1 first"), ("previous", "3 third"),
                                  ("previous", "2 second")):
                browser.click(f"#{button}-failure")
                self.assertEqual(browser.text("#event"), f"Failure {event}")
            self.assertEqual(self.figures()[0], 7)
            browser.click("#peak")
            self.assertEqual(self.figures()[0], 4)
        with self.subTest("the map, of 128 bytes a row"):
            for y, tip in ((40, ["net", "512 B at 0x20000100", "from step 2 (log line 102)",
                                 "until step 5 (log line 105)"]),
                           (115, ["Free", "128 B at 0x20000380"]),
                           (135, ["Largest free block", "256 B at +0x400"])):
                browser.hover("#map", 300, y)
                self.assertEqual(browser.texts("#tip > div"), tip)
        with self.subTest("heights and areas follow the bytes"):
            for canvas in ("#use-chart", "#map"):
                x = round(self.x_of(4 / 8)) + 5
                kernel, net = (self.painted(canvas, swatch)[x]
                               for swatch in (FIRST_SWATCH, SECOND_SWATCH))
                self.assertAlmostEqual(net / kernel, 1152 / 256, delta=0.3)

    def test_overlapping_blocks_against_a_map_of_bytes(self) -> None:
        dice, length = random.Random(1), 60
        rows: list[Row] = [(born := dice.randint(0, length),
                            min(born + dice.randint(0, 15), length + 1),
                            dice.randrange(0, 540, 4), dice.randrange(0, 120, 4), 0)
                           for _ in range(90)]
        regions = [Region(0, 200, None), Region(200, 0, None), Region(200, 300, None)]
        self.show(timeline(length, rows, regions))
        seen = self.browser.evaluate(f"""Array.from({{length: {length + 1}}}, (_, time) => {{
            const slider = document.querySelector("#slider");
            const chart = document.querySelector("#free-chart");
            const box = chart.getBoundingClientRect();
            slider.value = time;
            slider.dispatchEvent(new Event("input"));
            const x = {self.x_of(0)} + time * {(self.x_of(1) - self.x_of(0)) / length};
            chart.dispatchEvent(new PointerEvent("pointermove", {{clientX: box.left + x}}));
            return [...document.querySelectorAll("#figures b, #overlap, #tip > div")]
                .map(part => part.textContent.replaceAll(",", ""));
        }})""")
        for time in range(length + 1):
            live = [(offset, size) for born, died, offset, size, _ in rows if born <= time < died]
            arena = bytearray(b"." * 700)
            for offset, size in live:
                arena[offset:offset + size] = b" " * size
            runs = [len(run) for run in arena[:200].split() + arena[200:500].split()]
            used, free, largest = sum(size for _, size in live), sum(runs), max(runs, default=0)
            excess = used + free - 500
            notice = f"{excess} B of these blocks overlap others or lie outside the arena."
            self.assertEqual(seen[time], [
                str(used), str(len(live)), str(free), str(largest), notice if excess else "",
                f"Step {time}", f"{free} B free", f"{largest} B in the largest block"])

    def test_a_long_run_with_many_owners_and_failures(self) -> None:
        browser, length, spike = self.browser, 100_000, 61_803
        rows = [(1, length + 1, 256 * owner, 8 + owner, owner) for owner in range(1, 200)]
        self.show(timeline(
            length, [*rows, (spike, spike + 1, 65536, 60_000, 0)], [Region(0, 131072, 0)],
            [Owner(f"task {owner}", min(owner, 1)) for owner in range(200)],
            [Mark(10 * count, "failure", f"number {count}") for count in range(1, 5001)]))
        with self.subTest("a spike of one call shows, and a click lands on it"):
            heights = self.painted("#use-chart", FIRST_SWATCH)
            self.assertGreater(max(heights), 70)
            x = heights.index(max(heights))
            self.assertAlmostEqual(x, self.x_of(spike / length), delta=3)
            largest = self.painted("#free-chart", ".swatch.largest")
            self.assertLess(largest[x], largest[x - 5] / 4)
            browser.press("#slider", "Home")
            browser.click("#use-chart", x + 1)
            self.assertEqual(self.figures(), [spike, 81_492, 200, 49_580, 14_385])
            browser.press("#slider", "ArrowLeft", shift=True)
            self.assertEqual(self.figures()[:2], [spike - 100, 21_492])
        with self.subTest("the list of events"):
            browser.press("#events", "Home")
            browser.press("#events", "ArrowDown")
            self.assertEqual(browser.text("#event"), "Failure 2 number 2")
            browser.evaluate("{const list = document.querySelector('#events');"
                             "list.scrollTop = list.scrollHeight / 2}")
            browser.settle()
            browser.click("#event-2501")
            self.assertEqual(browser.texts("#call, #event"),
                             ["25,020", "Failure 2,502 number 2502"])
            self.assertLess(len(browser.texts("#events [role=option]")), 40)
        with self.subTest("a grey owner can be singled out"):
            browser.click("#legend > :nth-child(2)")
            self.assertEqual(sum(map(bool, self.painted("#map", SECOND_SWATCH))), 2)
            browser.click("#order input")
            self.assertEqual(self.numbers("#legend .bytes"), [*range(207, 8, -1), 0])

    def test_strings_are_text(self) -> None:
        browser = self.browser
        given, shown = [name for name, _ in NAMES], [name for _, name in NAMES]
        text, text_shown = " ".join(given), " ".join(shown)
        self.show(
            replace(SMALL, owners=[Owner(name, 0) for name in [text, *given, ""]], caption=text,
                    marks=[Mark(4, "peak", text)]),
            [Section(text, [text, text], [["    " + text, text], ["a", "1"]], notes=[text],
                     code=f"\n\t{text}\n"), Section("")], text)
        self.assertEqual(browser.texts("#legend .name"), [text_shown, *shown, "(no name)"])
        browser.hover("#map", 300, 8)
        places = ("title, h1, header li, #caption, #event bdi, #events bdi, #tip bdi, "
                  ".report :is(h2, th, p, tbody :first-child > td)")
        self.assertEqual([found.strip() for found in browser.texts(places)], [text_shown] * 14)
        self.assertEqual(len(browser.texts("script, img, .report")), 3)
        indented, plain = browser.evaluate(
            "[...document.querySelectorAll('td bdi')].map(cell => cell.getBoundingClientRect().x)")
        self.assertGreater(indented, plain + 16)

        with self.subTest("the copy button"):
            browser.call("Browser.grantPermissions",
                         permissions=["clipboardReadWrite", "clipboardSanitizedWrite"])
            browser.click(".copy")
            browser.wait_for("document.querySelector('.copy').textContent === 'Copied'")
            self.assertEqual(browser.evaluate("navigator.clipboard.readText()"),
                             f"\n\t{text_shown}\n")
        with self.subTest("on a phone, in the dark"):
            self.addCleanup(browser.set_screen, *SCREEN)
            browser.set_screen(360, 740, dark=True)
            self.assertEqual(browser.evaluate("document.documentElement.scrollWidth"), 360)
            heights = self.painted("#use-chart", SECOND_SWATCH)
            self.assertLess(len(heights), 360)
            self.assertGreater(max(heights), 50)
            browser.screenshot(picture := self.file.with_suffix(".png"), "#timeline")
            self.assertEqual(int.from_bytes(picture.read_bytes()[16:20], "big"), 344)  # its width

    def test_nothing_recorded(self) -> None:
        browser = self.browser
        for length, arena in ((0, 0), (3, 4096)):
            self.show(timeline(length, [], [Region(0, arena, None)], owners=[]))
            for target in ("#peak", "#next-failure", "#use-chart", "#free-chart", "#map"):
                browser.click(target)
            browser.press("#events", "End")
            browser.press("#slider", "End")
            self.assertEqual(self.figures(), [length, 0, 0, arena, arena])
            self.assertEqual(len(browser.texts("#no-blocks:not([hidden]), #jumps :disabled")), 3)
            self.assertEqual((browser.errors, browser.requests), ([], []))

        with self.subTest("the policy refuses even a request that needs no network"):
            self.assertEqual(browser.evaluate("fetch('data:,x').then(() => 1, () => 0)"), 0)
            browser.settle()
            self.assertIn("default-src 'none'", "".join(browser.errors))
            browser.errors.clear()


if __name__ == "__main__":
    unittest.main()
