"""What the tests in a browser share."""
import tempfile
import unittest
from collections.abc import Sequence
from pathlib import Path

from browser import Browser
from fit.page import Section, Timeline, render

SCREEN = (1100, 1000)
PLOT_LEFT, PLOT_RIGHT = 58, 8  # the charts' margins


class PageCase(unittest.TestCase):
    browser: Browser
    file: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.file = Path(cls.enterClassContext(tempfile.TemporaryDirectory()), "report.html")
        cls.browser = cls.enterClassContext(Browser())
        cls.browser.set_screen(*SCREEN)

    def tearDown(self) -> None:
        self.browser.settle()
        self.assertEqual((self.browser.errors, self.browser.requests), ([], []))

    def show(self, timeline: Timeline, sections: Sequence[Section] = (), text: str = "x") -> None:
        self.file.write_text(render(text, [text], [text], timeline, sections), encoding="ascii")
        self.browser.open(self.file)

    def numbers(self, selector: str) -> list[int]:
        return [int(text.replace(",", "")) for text in self.browser.texts(selector)]

    def figures(self) -> list[int]:
        """The call, the bytes in use, the live blocks, the free total and the largest block."""
        return self.numbers("#call, #figures b")

    def x_of(self, share: float) -> float:
        """Where the charts show the time that is this share of the whole."""
        width: float = self.browser.evaluate("document.querySelector('#use-chart').clientWidth")
        return PLOT_LEFT + share * (width - PLOT_LEFT - PLOT_RIGHT)

    def painted(self, canvas: str, swatch: str) -> list[int]:
        """For each column of a canvas, how many pixels have the colour of a swatch."""
        return list(self.browser.evaluate(f"""{{
            const canvas = document.querySelector("{canvas}"), {{width, height}} = canvas;
            const [red, green, blue] = getComputedStyle(document.querySelector("{swatch}"))
                .backgroundColor.match(/\\d+/g).map(Number);
            // From a copy: Chromium warns of a canvas that is read twice.
            const copy = new OffscreenCanvas(width, height).getContext("2d");
            copy.drawImage(canvas, 0, 0);
            const {{data}} = copy.getImageData(0, 0, width, height);
            const counts = Array(width).fill(0);
            for (let at = 0; at < data.length; at += 4) {{
                counts[at / 4 % width] += data[at] === red && data[at + 1] === green &&
                                          data[at + 2] === blue && data[at + 3] === 255;
            }}
            counts
        }}"""))
