"""Boots an image on one trace, and reads the counts that the firmware prints."""
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from replay import Failure
from replay.build import Image

from .traces import Trace


@dataclass(frozen=True)
class Options:
    alignment: int = 8  # that every block must have
    arena: int = 0  # to use in place of the smallest that fits


@dataclass(frozen=True)
class Cost:
    """The instructions that one of the three functions took."""

    calls: int
    total: int
    worst: int


@dataclass(frozen=True)
class Run:
    arena: int
    malloc: Cost
    free: Cost
    realloc: Cost

    @property
    def mean(self) -> float:
        costs = (self.malloc, self.free, self.realloc)
        return sum(cost.total for cost in costs) / sum(cost.calls for cost in costs)


def read_run(output: str, name: str, subject: str) -> Run:
    match = re.search(rf"^{name}((?: [0-9]+){{10}})$", output, re.MULTILINE)
    if not match:
        raise Failure(f"{subject} ended without its figures")
    arena, *counts = map(int, match[1].split())
    return Run(arena, Cost(*counts[:3]), Cost(*counts[3:6]), Cost(*counts[6:]))


def replay(image: Image, trace: Trace, options: Options) -> tuple[Run, Run]:
    """Returns the run in the smallest arena, and the run in one a quarter larger."""
    subject = f"replaying {trace.name}"
    with tempfile.TemporaryDirectory() as folder:
        output = image.replay(trace.packed(options.alignment, options.arena), subject, Path(folder))
    return read_run(output, "tight", subject), read_run(output, "roomy", subject)
