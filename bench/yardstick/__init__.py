"""Measures allocators under QEMU. docs/benchmarking.md gives the method."""
from pathlib import Path

from replay import Failure

BENCH = Path(__file__).resolve().parents[1]
REPOSITORY = BENCH.parent


class Unavailable(Failure):
    """Something cannot be had on this machine. A run that did not ask for it by name goes on."""
