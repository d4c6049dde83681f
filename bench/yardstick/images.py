"""Links an adapter or a probe with its firmware, and finds what an adapter adds to the image."""
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from replay.build import Builder, Compiler, Image
from replay.targets import Target

from . import BENCH

FIRMWARE = BENCH / "firmware"


class Images:
    """Builds the benchmark's images for one target, and compiles its firmware only once."""

    def __init__(self, target: Target, folder: Path, compiler: Compiler = Compiler()) -> None:
        self.target = target
        self._builder = Builder(target, folder, compiler, includes=[FIRMWARE])

    def build(self, adapter: Path, flags: Sequence[str] = (), objects: Sequence[str] = ()) -> Image:
        """The image's sizes are those above an image whose allocator does nothing."""
        whole = self._builder.link([*self._replay, *objects], adapter, flags)
        return replace(whole, code=whole.code - self._empty.code,
                       static_ram=whole.static_ram - self._empty.static_ram)

    def build_probe(self, source: Path, flags: Sequence[str] = ()) -> Image:
        return self._builder.link(self._probe, source, flags)

    @cached_property
    def _replay(self) -> list[str]:
        return self._builder.compile_firmware(FIRMWARE / "replay.c")

    @cached_property
    def _probe(self) -> list[str]:
        return self._builder.compile_firmware(FIRMWARE / "probe.c")

    @cached_property
    def _empty(self) -> Image:
        return self._builder.link(self._replay, FIRMWARE / "empty.c")
