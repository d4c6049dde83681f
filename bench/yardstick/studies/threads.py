"""Is the per-thread stack ahead of glibc's malloc on two threads, and how near to mimalloc?"""
from pathlib import Path

from replay.process import install

from ..study import Bench, Table

LOADS = ("thread-local", "producer-consumer")


def study(bench: Bench) -> Table:
    install("libmimalloc-dev")
    output = bench.run_on_host(Path(__file__).with_name("threads_host.cpp"), flags=["-pthread"])
    times = {name: list(map(float, figures))
             for name, *figures in (line.split(",") for line in output.splitlines())}
    header = ["allocator", *(title for load in LOADS for title in (load, f"{load} / glibc"))]
    return Table("Two host threads, in ns for an allocation and its free", header,
                 [[name, *(cell for time, glibc in zip(row, times["glibc"])
                           for cell in (time, time / glibc))] for name, row in times.items()],
                 decimals={title: 2 if "/" in title else 1 for title in header},
                 note="The best of 41 interleaved rounds. These are times, and differ from run "
                      "to run.")
