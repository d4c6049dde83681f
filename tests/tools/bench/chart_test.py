"""The chart of RAM against instructions, and the stored figures that it shows."""
import itertools
import unittest
from xml.etree import ElementTree

from yardstick import chart
from yardstick.peers import measured_apart, peer_rows

SVG = "{http://www.w3.org/2000/svg}"


class Chart(unittest.TestCase):
    def test_quicker_is_left_and_thriftier_is_down(self) -> None:
        root = ElementTree.fromstring(chart.draw([chart.Point("a<&>", "strata", 40, 1.1, True),
                                                  chart.Point("b", "strata", 90, 2, False)], "cpu"))
        _legend, good, bad = root.iter(SVG + "circle")
        self.assertLess(float(good.attrib["cx"]), float(bad.attrib["cx"]))
        self.assertGreater(float(good.attrib["cy"]), float(bad.attrib["cy"]))
        styles = {text.text: text.attrib["class"] for text in root.iter(SVG + "text")}
        self.assertEqual((styles["a<&>"], styles["b"]), ("strata bounded", "strata"))

    def test_one_point_without_waste_can_be_drawn(self) -> None:
        self.assertIn(">ideal<", chart.draw([chart.Point("ideal", "peer", 1, 1, False)], "cpu"))

    def test_crowded_labels_cover_nothing(self) -> None:
        for x, y in ((400, 300), (chart.PLOT.right - 40, chart.PLOT.bottom - 40)):
            spots = [(x + 5 * step, y + 3 * step) for step in range(6)]
            boxes = chart.place_labels(["a heap's name"] * len(spots), spots)
            marks = [chart.around(*spot, chart.MARK_RADIUS) for spot in spots]
            self.assertTrue(all(map(chart.PLOT.holds, boxes)))
            for one, other in (*itertools.combinations(boxes, 2), *itertools.product(boxes, marks)):
                self.assertEqual(one.overlap(other), 0)

    def test_a_stored_peer_shows_its_version_or_the_lack_of_one(self) -> None:
        peers = measured_apart("cortex-m3")
        self.assertTrue(peers)
        for peer, row in zip(peers, peer_rows("cortex-m3"), strict=True):
            self.assertIn(peer.version or "not recorded", row[0])


if __name__ == "__main__":
    unittest.main()
