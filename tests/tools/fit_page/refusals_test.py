"""A timeline that breaks its promises is refused, not drawn wrongly."""
import unittest
from array import array
from dataclasses import replace

from fit.page import Mark, Region, render
from timelines import SMALL


class Refusals(unittest.TestCase):
    def test_each_broken_promise_is_named(self) -> None:
        blocks = SMALL.blocks
        for words, broken in (
                ("one length", replace(SMALL, blocks=replace(blocks, size=blocks.size[1:]))),
                ("by birth", replace(SMALL, blocks=replace(blocks, born=blocks.born[::-1]))),
                ("die before", replace(SMALL, blocks=replace(blocks, died=array("I", [1] * 5)))),
                ("an owner", replace(SMALL, owners=SMALL.owners[:2])),
                ("line number", replace(SMALL, lines=SMALL.lines[1:])),
                ("end to end", replace(SMALL, regions=[Region(0, 8, None), Region(16, 8, None)])),
                ("4 GiB", replace(SMALL, regions=[Region(0, 1 << 32, None)])),
                ("marks must be sorted", replace(SMALL, marks=SMALL.marks[::-1])),
                ("within its length", replace(SMALL, marks=[Mark(9, "peak", "")])),
                ("kind", replace(SMALL, marks=[Mark(1, "crash", "")]))):
            with self.subTest(words), self.assertRaisesRegex(ValueError, words):
                render("", [], [], broken, [])


if __name__ == "__main__":
    unittest.main()
