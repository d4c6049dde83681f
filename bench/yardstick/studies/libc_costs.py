"""What strata::libc costs, beside the same heap called by name."""
from pathlib import Path

from replay.targets import TARGETS

from ..images import Images
from ..study import Bench, Cell, Table

PROGRAMS: dict[str, list[str]] = {
    "the heap, called by name": ["-DDIRECT"],
    "malloc and free": [],
    "with realloc": ["-DALSO=realloc"],
    "with aligned_alloc": ["-DALSO=aligned_alloc"],
    "with mallinfo": ["-DALSO=mallinfo"],
    "new and delete": ["-DNEW"],
    "malloc and free, with owners": ["-DOWNERS"],
}


def study(bench: Bench) -> Table:
    source = Path(__file__).with_suffix(".cpp")
    folder = bench.folder / "libc"
    folder.mkdir()
    images = Images(TARGETS[bench.target], folder)
    empty = images.build_probe(source, ["-DNOTHING"])
    rows: list[list[Cell]] = []
    for name, flags in PROGRAMS.items():
        image, counts = images.build_probe(source, flags), bench.count(source, flags)
        rows.append([name, counts["allocate"].worst, counts["free"].worst,
                     image.code - empty.code, image.static_ram - empty.static_ram])
    return Table(f"strata::libc on {bench.target}",
                 ["program", "allocate", "free", "code", "static RAM"], rows,
                 note="instructions for 40 bytes of an empty heap; bytes above an empty program")
