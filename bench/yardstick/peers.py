"""Other allocators: those that a run builds from Debian's packages, and those of peers.csv."""
import csv
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from replay import Failure
from replay.build import Image
from replay.places import build_folder
from replay.process import install, run

from . import BENCH, Unavailable
from .images import FIRMWARE, Images

SOURCES = FIRMWARE / "peers"
DLMALLOC_PACKAGE = "frama-c-base"
DLMALLOC_PATH = "usr/share/frama-c/e-acsl/contrib/libdlmalloc/dlmalloc.c"


def download_dlmalloc(source: Path) -> None:
    """The package is unpacked, not installed: it would bring a whole OCaml system with it."""
    if os.environ.get("STRATA_NO_INSTALL"):
        raise Failure("STRATA_NO_INSTALL is set")
    source.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=source.parent) as name:
        folder = Path(name)
        run(["apt-get", "-qq", "download", DLMALLOC_PACKAGE], "apt-get download", folder)
        run(["dpkg-deb", "-x", *map(str, folder.glob("*.deb")), "files"], "dpkg-deb", folder)
        (folder / "files" / DLMALLOC_PATH).rename(source)


@cache
def dlmalloc_source() -> Path | str:
    """Or the reason why there is none, so that a run tries the download only once."""
    source = build_folder() / "peers" / "dlmalloc.c"
    try:
        if not source.is_file():
            download_dlmalloc(source)
        if b"#define DLMALLOC_VERSION 20806" not in source.read_bytes():
            return f"{source} is not version 2.8.6"
    except (Failure, OSError) as problem:
        return f"no source from Debian's {DLMALLOC_PACKAGE}: {str(problem).splitlines()[-1]}"
    return source


def build_dlmalloc(images: Images) -> Image:
    source = dlmalloc_source()
    if isinstance(source, str):
        raise Unavailable(source)
    return images.build(SOURCES / "dlmalloc.c", ["-include", str(SOURCES / "dlmalloc_settings.h"),
                                                 "-include", str(source)])


def build_newlib(images: Images) -> Image:
    prefix = images.target.tool_prefix
    if prefix != "arm-none-eabi-":
        raise Unavailable("Debian has it only for ARM")
    members = [f"lib_a-{name}r.o" for name in ("malloc", "free", "realloc")]
    with tempfile.TemporaryDirectory() as folder:
        try:
            install("libnewlib-arm-none-eabi")
            library = run([prefix + "gcc", *images.target.flags.split(),
                           "-print-file-name=libc.a"], "finding libc.a")
            run([prefix + "ar", "x", library, *members], "unpacking libc.a", Path(folder))
        except Failure as problem:
            raise Unavailable(str(problem).splitlines()[-1]) from None
        objects = [str(Path(folder, member)) for member in members]
        return images.build(SOURCES / "newlib.c", objects=objects)


PEERS: dict[str, Callable[[Images], Image]] = {
    "dlmalloc": build_dlmalloc,
    "newlib": build_newlib,
    "picolibc": lambda images: images.build(SOURCES / "picolibc.c"),
}
VERSIONS = {"dlmalloc": "2.8.6", "newlib": "3.3", "picolibc": "1.8"}  # as in Debian 12


class MeasuredApart(NamedTuple):
    """A row of peers.csv. What was not recorded is empty."""

    name: str
    version: str
    ram_ratio: str
    mean: str
    worst: str
    longest_path: str
    code: str


def measured_apart(target: str) -> list[MeasuredApart]:
    with (BENCH / "peers.csv").open(newline="") as file:
        return [MeasuredApart(*row[1:]) for row in csv.reader(file) if row[0] == target]


def peer_rows(target: str) -> list[list[str]]:
    """Rows for table.comparison()."""
    return [[f"{name} {version or '(version not recorded)'}", *(cell or "-" for cell in figures)]
            for name, version, *figures in measured_apart(target)]
