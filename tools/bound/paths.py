"""The longest path through a function's machine code, callees included: a bound for every input."""
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from .instructions import Flow, Instruction
from .listing import Listing
from .masks import Masks, Unpaired, any_set, masks_after

MOST_STEPS = 1_000_000
OUT_OF_SIGHT = {Flow.INDIRECT_CALL: "an indirect call", Flow.INDIRECT_JUMP: "an indirect jump",
                Flow.SYSTEM_CALL: "a system call", Flow.WAIT: "a wait",
                Flow.DATA: "data or an unknown instruction"}


class Unbounded(Exception):
    """Says what stands in the way of a bound, and where."""


class Frame(NamedTuple):
    call: int
    link: str


class Step(NamedTuple):
    """An instruction, as reached through certain calls and with certain masks."""

    at: int
    frames: tuple[Frame, ...] = ()
    masks: Masks = frozenset()


class Paths:
    """All that can run after the instruction at `address`, with every branch taken as possible."""

    def __init__(self, listing: Listing, address: int, follow_masks: bool) -> None:
        self._listing = listing
        self._follow_masks = follow_masks
        if address not in listing.index_at:
            raise Unbounded(f"no code at {address:#x}")
        self.start = Step(listing.index_at[address])
        self.onward: dict[Step, list[Step]] = {}
        pending = [self.start]
        while pending:
            step = pending.pop()
            if step not in self.onward:
                if len(self.onward) == MOST_STEPS:
                    raise self._obstacle("too many calls to follow", step)
                self.onward[step] = self._successors(step)
                pending += self.onward[step]

    def longest_among(self, steps: Iterable[Step]) -> list[Instruction]:
        """The longest run that keeps to `steps`."""
        kept = dict.fromkeys(steps)
        graph = {step: [each for each in self.onward[step] if each in kept] for step in kept}
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            raise self._obstacle("a loop", self._closing_branch(error.args[1])) from None
        length: dict[Step, int] = {}
        for step in order:
            length[step] = 1 + max((length[each] for each in graph[step]), default=0)
        path, choices = [], order
        while choices:
            step = max(choices, key=length.__getitem__)
            path.append(self._listing.instructions[step.at])
            choices = graph[step]
        return path

    @staticmethod
    def _closing_branch(cycle: list[Step]) -> Step:
        return max(cycle, key=lambda step: (-len(step.frames), step.at))

    def _obstacle(self, what: str, step: Step) -> Unbounded:
        return Unbounded(f"{what} at {self._listing.place(self._address(step.at))}" + "".join(
            f"\n  called from {self._listing.place(self._address(frame.call))}"
            for frame in reversed(step.frames)))

    def _address(self, index: int) -> int:
        """The end of a section has none of its own."""
        return max(each.address for each in self._listing.instructions[index - 1:index + 1])

    def _successors(self, step: Step) -> list[Step]:
        onward = self._flow_from(step)
        if not self._follow_masks:
            return onward
        try:
            outcomes = masks_after(self._listing.instructions[step.at], step.masks)
        except Unpaired as problem:
            raise self._obstacle(str(problem), step) from None
        return [each._replace(masks=outcome) for each in onward for outcome in outcomes]

    def _flow_from(self, step: Step) -> list[Step]:
        effect, address = self._listing.decode(step.at)
        if effect.flow in OUT_OF_SIGHT:
            raise self._obstacle(OUT_OF_SIGHT[effect.flow], step)
        falls_through = effect.conditional or effect.flow is Flow.PLAIN
        onward = [Step(step.at + 1, step.frames)] if falls_through else []
        if effect.flow is Flow.RETURN:
            return onward + self._return_from(step, effect.link)
        if effect.flow not in (Flow.CALL, Flow.JUMP):
            return onward
        if address is None or address not in self._listing.index_at:
            raise self._obstacle("a jump to code that is not in the image", step)
        frames = step.frames
        if effect.flow is Flow.CALL:
            if Frame(step.at, effect.link) in frames:
                raise self._obstacle("recursion", Step(step.at))
            frames += (Frame(step.at, effect.link),)
        return [*onward, Step(self._listing.index_at[address], frames)]

    def _return_from(self, step: Step, link: str) -> list[Step]:
        # RISC-V's t0 holds a return address only in a routine that was called through it.
        if (link == "t0") != bool(step.frames and step.frames[-1].link == "t0"):
            raise self._obstacle(OUT_OF_SIGHT[Flow.INDIRECT_JUMP], step)
        if not step.frames:
            if any_set(step.masks):
                raise self._obstacle("a return with interrupts masked", step)
            return []
        resumed = step.frames[-1].call + 1
        # A compiler ends a function with a call only if it knows that the call does not return.
        return [] if self._listing.is_past_function(resumed) else [Step(resumed, step.frames[:-1])]


def longest_path(listing: Listing, address: int) -> list[Instruction]:
    paths = Paths(listing, address, follow_masks=False)
    return paths.longest_among(paths.onward)


def longest_masked(listing: Listing, address: int) -> list[Instruction]:
    """From the instruction after the one that masks, to the one that unmasks."""
    paths = Paths(listing, address, follow_masks=True)
    return paths.longest_among(step for step in paths.onward if any_set(step.masks))


def length_or_none(listing: Listing, address: int, masked: bool = False) -> int | None:
    try:
        return len((longest_masked if masked else longest_path)(listing, address))
    except Unbounded:
        return None
