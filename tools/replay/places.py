"""Where the engine finds Strata, and where it may write."""
import os
from pathlib import Path

from . import Failure

ENGINE = Path(__file__).resolve().parent
FIRMWARE = ENGINE / "firmware"


def strata_root() -> Path:
    """The checkout, or the prefix of the installed package, in which the engine lies."""
    for folder in ENGINE.parents:
        if (folder / "include/strata/strata.hpp").is_file():
            return folder
    raise Failure(f"no folder above {ENGINE} has Strata's include/")


def library_folders() -> list[Path]:
    """All that Strata's headers can reach. In a package, platform/ lies inside include/strata/."""
    return [strata_root() / "include/strata", strata_root() / "platform"]


def build_folder() -> Path:
    return Path(os.environ.get("STRATA_BUILD_DIR") or strata_root() / "build").resolve()
