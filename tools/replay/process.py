"""Runs the compilers and the emulator."""
import subprocess
from pathlib import Path

from . import Failure
from .places import ENGINE

TIME_LIMIT = 300


def run(command: list[str], subject: str, folder: Path | None = None,
        seconds: int = TIME_LIMIT) -> str:
    """Returns all that the command prints. `subject` says what it was doing, should it fail."""
    try:
        done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                              errors="replace", timeout=seconds, check=False)
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from error
    except subprocess.TimeoutExpired as error:
        raise Failure(f"{subject} did not end in {seconds} s") from error
    # The board's Ethernet chip is left unconnected on purpose.
    lines = [line for line in done.stdout.splitlines() if not line.endswith(" has no peer")]
    output = "\n".join(lines)
    if done.returncode != 0:
        separator = "\n" if len(lines) > 1 else " "
        raise Failure(f"{subject} failed:{separator}{output or f'status {done.returncode}'}")
    return output


def install(*packages: str) -> None:
    """Only a checkout has the installer. Elsewhere `run` names a program that is missing."""
    installer = ENGINE.parent / "setup/install-packages"
    if installer.is_file() and subprocess.call([installer, *packages]):
        raise Failure(f"could not install {' '.join(packages)}")
