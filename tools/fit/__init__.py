"""Sizes heaps, limits and pools from a recorded trace. docs/sizing.md is the manual."""
from replay import Failure

__all__ = ["BadLine", "Failure", "counted", "round_up"]


class BadLine(Failure):
    """A line that ends the reading. The message does not name the file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def round_up(size: int, unit: int) -> int:
    return -(-size // unit) * unit
