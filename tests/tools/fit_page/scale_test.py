"""A million calls and half a million blocks."""
import random
import time
import unittest

from fit.page import Mark, Owner, Region, Timeline, render
from page_case import PageCase
from timelines import timeline


def crowded(rows: int) -> Timeline:
    """The hardest kind: each block has a place of its own, and all are live at the peak."""
    slots = list(range(rows))
    random.Random(1).shuffle(slots)
    return timeline(
        2 * rows,
        [(1 + row, 1 + row + rows, 32 * slots[row], 24, row % 200) for row in range(rows)],
        [Region(0, 32 * rows, 0x60000000)], [Owner(f"task {owner}", 0) for owner in range(200)],
        [Mark(call, "failure", "no room") for call in range(1, 2 * rows, 100)])


def seconds_to_render(given: Timeline) -> float:
    start = time.process_time()
    render("", [], [], given, [])
    return time.process_time() - start


class Scale(PageCase):
    def test_a_million_calls(self) -> None:
        large = crowded(500_000)
        tenth, whole = seconds_to_render(crowded(50_000)), seconds_to_render(large)
        self.assertLess(whole, 30 * tenth)

        start = time.monotonic()
        self.show(large)
        opening = time.monotonic() - start
        self.assertEqual(self.figures(), [500_000, 12_000_000, 500_000, 4_000_000, 8])
        moves = []
        for _ in range(9):
            start = time.monotonic()
            self.browser.press("#slider", "ArrowRight")
            moves.append(time.monotonic() - start)
        self.assertEqual(self.figures(), [500_009, 11_999_784, 499_991, 4_000_216, 40])
        move = sorted(moves)[4]
        print(f"render: {tenth:.2f} s for a tenth, {whole:.2f} s for all; "
              f"{self.file.stat().st_size:,} bytes; open: {opening:.1f} s; a move: {move:.3f} s")
        self.assertLess(move, 0.5)


if __name__ == "__main__":
    unittest.main()
