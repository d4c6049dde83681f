"""Timelines for the tests."""
from array import array
from collections.abc import Iterable, Sequence

from fit.page import Blocks, Mark, Owner, Region, Timeline

Row = tuple[int, int, int, int, int]  # born, died, offset, size, owner


def timeline(length: int, rows: Iterable[Row], regions: Sequence[Region],
             owners: Sequence[Owner] = (Owner("all", 0),), marks: Sequence[Mark] = ()) -> Timeline:
    """Call t is on line 100 + t."""
    ordered = sorted(rows)
    blocks = Blocks(*(array("I", (row[column] for row in ordered)) for column in range(5)))
    return Timeline(length, owners, blocks, regions, marks,
                    array("I", range(101, 101 + length)), "The test's arena")


# Short enough to work out by eye.
SMALL = timeline(
    8, [(1, 9, 0, 256, 0), (2, 5, 256, 512, 1), (3, 6, 768, 128, 2), (4, 8, 1280, 640, 1),
        (6, 9, 768, 128, 0)],
    [Region(0, 1024, 0x20000000), Region(1024, 1024, None)],
    [Owner("kernel", 0), Owner("net", 1), Owner("tls", 2)],
    [Mark(2, "gap", "3 lost"), Mark(4, "peak", "the most"), Mark(5, "reboot", "again"),
     Mark(7, "failure", "first"), Mark(7, "failure", "second"), Mark(8, "failure", "third")])
