"""Where each step put its block: on the device, or in a replay."""
from __future__ import annotations

from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from .calls import CALL_FREE, WORDS, Calls
from .history import ALLOCATE, MOVE, RESIZE, Heap, History
from .replayer import Outcome

# Without a capacity to go by, memory that was never touched for this long is not the heap's.
WIDEST_HOLE = 4096
LARGEST_SHOWN = 1 << 31
PLACING = (ALLOCATE, RESIZE, MOVE)


@dataclass(frozen=True)
class Layout:
    history: History
    heap: Heap
    addresses: array[int]  # these two have an entry for each step
    costs: array[int]
    capacity: int | None
    is_replay: bool

    @staticmethod
    def on_device(history: History, heap: Heap) -> Layout:
        return Layout(history, heap, history.steps.column("address"), history.steps.column("cost"),
                      heap.capacity, False)

    @staticmethod
    def in_replay(history: History, heap: Heap, calls: Calls, outcome: Outcome) -> Layout:
        """Blocks of the device's other heaps stay as they were."""
        addresses, costs = history.steps.column("address"), history.steps.column("cost")
        for step, kind, offset, cost in zip(calls.steps, calls.words[::WORDS],
                                            outcome.placements[::2], outcome.placements[1::2]):
            if kind != CALL_FREE:
                addresses[step], costs[step] = offset, cost
        return Layout(history, heap, addresses, costs, outcome.capacity, True)

    @cached_property
    def regions(self) -> list[tuple[int, int]]:
        """Starts and ends. A trace does not give them, so they are the runs that blocks ever
        covered, joined across the narrowest holes until they make up the capacity."""
        is_here = self.history.owners_on(self.heap)
        owners, kinds = self.history.steps.column("owner"), self.history.steps.column("kind")
        runs = joined(sorted({(at, at + cost) for at, cost, owner, kind in
                              zip(self.addresses, self.costs, owners, kinds)
                              if cost and is_here[owner] and kind in PLACING}), 0)
        if not runs:
            return [(0, min(self.capacity or 0, LARGEST_SHOWN))]
        if self.capacity is None:
            return joined(runs, WIDEST_HOLE)
        room = self.capacity - sum(end - start for start, end in runs)
        widest = 0
        for hole in sorted(after[0] - before[1] for before, after in zip(runs, runs[1:])):
            if hole > room:
                break
            room, widest = room - hole, hole
        *lower, (start, end) = runs = joined(runs, widest)
        untouched = min(self.capacity, LARGEST_SHOWN) - sum(end - start for start, end in runs)
        return [*lower, (start, end + max(untouched, 0))]

    def largest_gap(self, blocks: Iterable[tuple[int, int]]) -> int:
        """Between the given blocks, which are addresses and costs."""
        ordered = sorted(blocks)
        largest = index = 0
        for start, end in self.regions:
            while index < len(ordered) and ordered[index][0] < end:
                at, cost = ordered[index]
                largest, start, index = max(largest, at - start), max(start, at + cost), index + 1
            largest = max(largest, end - start)
        return largest


def joined(runs: list[tuple[int, int]], widest_hole: int) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for start, end in runs:
        if merged and start - merged[-1][1] <= widest_hole:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged
