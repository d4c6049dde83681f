"""Adds up what clang's profiles recorded of the library's headers. tools/coverage calls this.

A line or a branch of a template is covered if any instantiation, in any test, covered it.
Conditions that are constants are not branches.
"""
import argparse
import os
import re
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
LIBRARY = ("include/", "platform/")

Line = tuple[str, int]
Branch = tuple[str, int, int, bool]  # where a condition starts, and its outcome

# Of `llvm-cov show`. It also gives counts to some lines that hold no code.
CODE = re.compile(r" *([0-9]+)\| *([0-9][^|]*)\|(?! *(//|#|$))")
CONDITION = re.compile(r" +\| +Branch \(([0-9]+):([0-9]+)\): \[True: (\S+), False: (\S+)\]")


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def listing_of(raw: Path) -> str:
    merged = raw.with_suffix(".profdata")
    output_of("llvm-profdata", "merge", "-o", merged, raw)
    return output_of("llvm-cov", "show", raw.with_suffix(""), f"-instr-profile={merged}",
                     "-show-instantiations=false", "-show-branches=count", "-use-color=false")


def add_up(build: Path) -> tuple[dict[Line, bool], dict[Branch, bool]]:
    lines: dict[Line, bool] = defaultdict(bool)
    branches: dict[Branch, bool] = defaultdict(bool)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for listing in pool.map(listing_of, sorted(build.rglob("*.profraw"))):
            name = ""
            for row in listing.splitlines():
                if row.startswith("/"):
                    name = os.path.relpath(row[:-1], REPOSITORY)
                    name = name if name.startswith(LIBRARY) else ""
                elif name and (code := CODE.match(row)):
                    lines[name, int(code[1])] |= code[2] != "0"
                elif name and (condition := CONDITION.match(row)):
                    place = name, int(condition[1]), int(condition[2])
                    branches[(*place, True)] |= condition[3] != "0"
                    branches[(*place, False)] |= condition[4] != "0"
    return lines, branches


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("build", type=Path)
    parser.add_argument("--lines", type=float, required=True, metavar="PERCENT")
    parser.add_argument("--branches", type=float, required=True, metavar="PERCENT")
    parser.add_argument("--missed", action="store_true", help="list what was not covered")
    arguments = parser.parse_args()

    lines, branches = add_up(arguments.build)
    if not lines or not branches:
        sys.exit(f"coverage: no test has run in {arguments.build}")
    if arguments.missed:
        missed = [(name, number, 0, "never run") for (name, number), n in lines.items() if not n]
        missed += [(name, number, column, f"never {str(outcome).lower()}")
                   for (name, number, column, outcome), n in branches.items() if not n]
        for name, number, column, what in sorted(missed):
            print(f"{name}:{number}:{column}: {what}")

    of_lines = 100 * sum(lines.values()) / len(lines)
    of_branches = 100 * sum(branches.values()) / len(branches)
    print(f"coverage: {of_lines:.1f}% of {len(lines)} lines, "
          f"{of_branches:.1f}% of {len(branches)} branches")
    return 0 if of_lines >= arguments.lines and of_branches >= arguments.branches else 1


if __name__ == "__main__":
    sys.exit(main())
