"""Runs clang-tidy on many files without paying for the library's headers in each.

clang-tidy matches every check against all that a source includes, and that is most of its time.
"""
import os
import re
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TypeVar

Flags = tuple[str, ...]
Item = TypeVar("Item")
Result = TypeVar("Result")

LIBRARY = Path("include/strata/strata.hpp")
FINDING = re.compile(r"^(?=\S.*: (?:warning|error): )", re.MULTILINE)
INCLUDE = re.compile(r'^#include [<"](.+)[>"]', re.MULTILINE)
# In a batch, another file's use of a name would hide that these are unused.
USING = re.compile(r"^\s*(using [\w:]+::\w+[;,]|namespace \w+ =)", re.MULTILINE)
USING_CHECKS = "--checks=-*,misc-unused-using-decls,misc-unused-alias-decls"
# These declare names that clash with other tests', so their users are batched apart.
CLASHING = frozenset(map(Path, ("tests/support/sweep.hpp", "tests/heaps/ground.hpp")))


@dataclass(frozen=True)
class Job:
    file: Path
    flags: Flags


def in_library(file: Path) -> bool:
    return file.parts[0] in ("include", "platform")


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(work, items))


@cache
def text_of(file: Path) -> str:
    return file.read_text(errors="replace")


def run_clang(*words: str) -> subprocess.CompletedProcess[str]:
    """The clang beside clang-tidy, which reads no other version's precompiled headers."""
    clang = Path(shutil.which("clang-tidy") or "").resolve().with_name("clang")
    return subprocess.run([clang if clang.exists() else "clang", *words],
                          capture_output=True, text=True, errors="replace", check=False)


def findings_in(job: Job, *options: str) -> list[str]:
    done = subprocess.run(["clang-tidy", "--quiet", *options, str(job.file), "--", *job.flags],
                          capture_output=True, text=True, errors="replace", check=False)
    findings = [text for text in FINDING.split(done.stdout) if text.strip()]
    if done.returncode != 0 and not findings:
        return [f"{job.file}: clang-tidy failed:\n{done.stderr}"]
    return findings


def lines_seen(job: Job) -> set[int]:
    """The lines of the job's own file that the preprocessor lets through."""
    seen = set()
    pieces = re.split(r'^# (\d+) "(.*)".*\n', run_clang(*job.flags, "-E", "-dD", "-dI",
                                                        str(job.file)).stdout, flags=re.MULTILINE)
    for start, name, text in zip(pieces[1::3], pieces[2::3], pieces[3::3]):
        if name == str(job.file):
            seen |= {number for number, line in enumerate(text.split("\n"), int(start))
                     if line.strip()}
    return seen


def covering(jobs: list[Job]) -> list[Job]:
    """Of one file's jobs, as few as see every line that any of them sees."""
    if len(jobs) == 1:
        return jobs
    unseen = {job: lines_seen(job) for job in jobs}
    chosen: list[Job] = []
    while not chosen or any(unseen.values()):
        chosen.append(max(unseen, key=lambda job: len(unseen[job])))
        unseen = {job: lines - unseen[chosen[-1]] for job, lines in unseen.items()}
    return chosen


def with_includes(job: Job) -> set[Path]:
    """The job's file, and what of this repository it includes, under an #if or not."""
    folders = [Path(os.path.relpath(flag[2:])) for flag in job.flags if flag.startswith("-I")]
    found, pending = {job.file}, [job.file]
    while pending:
        file = pending.pop()
        for name in INCLUDE.findall(text_of(file)) if file != LIBRARY else ():
            paths = (Path(os.path.normpath(folder / name)) for folder in (file.parent, *folders))
            path = next((path for path in paths if path.is_file()), file)
            if path not in found:
                found.add(path)
                pending.append(path)
    return found


def library_flags(job: Job) -> Flags | None:
    """The flags that decide what strata.hpp means, if the job includes it and sets nothing more."""
    files = with_includes(job)
    if LIBRARY not in files or in_library(job.file) or "-include" in job.flags or any(
            re.search(r"#\s*(define|undef) STRATA_", text_of(file))
            for file in files if not in_library(file)):
        return None
    return tuple(flag for previous, flag in zip(("", *job.flags), job.flags)
                 if previous != "-isystem" and not re.match(r"-I|-isystem$|-D(?!STRATA_)", flag))


def sharing_the_library(jobs: list[Job], scratch: Path) -> list[Job]:
    """Gives jobs a precompiled strata.hpp, whose templates are parsed only where they are used.

    For each set of flags, one job goes without, and so checks the header whole.
    """
    groups = defaultdict(list)
    for job in jobs:
        groups[library_flags(job)].append(job)

    def share(number: int, flags: Flags | None, group: list[Job]) -> list[Job]:
        header = str(scratch / f"{number}.pch")
        if flags is None or len(group) < 3 or run_clang(
                *flags, "-Iinclude", "-fdelayed-template-parsing", "-x", "c++-header",
                str(LIBRARY), "-o", header).returncode != 0:
            return group
        return [group[0], *(replace(job, flags=(*job.flags, "-include-pch", header))
                            for job in group[1:])]

    shared = in_parallel(lambda entry: share(entry[0], *entry[1]), enumerate(groups.items()))
    return [job for group in shared for job in group]


def can_be_batched(file: Path) -> bool:
    """Test cases and compile errors define nothing for other files, so any namespace will do."""
    return (file.parts[0] == "tests" and file.suffix == ".cpp"
            and re.search(r"^(TEST_CASE|#ifdef CASE_)", text_of(file), re.MULTILINE) is not None
            and not re.search(r'^(#\s*(define|undef)|extern "C"|namespace \w|int main)',
                              text_of(file), re.MULTILINE))


def batches(jobs: list[Job], size: int = 10) -> list[list[Job]]:
    """The jobs in lists that can share a run, the longest first, so that no core ends idle."""
    groups = defaultdict(list)
    for job in jobs:
        kind = job.flags, CLASHING & with_includes(job)
        groups[kind if can_be_batched(job.file) else job].append(job)
    return sorted((group[start:start + size] for group in groups.values()
                   for start in range(0, len(group), size)), key=len, reverse=True)


def joined(files: list[Path]) -> str:
    """One source: all that the files include, then the text of each in a namespace of its own."""
    def find_beside(file: Path, line: str) -> str:
        match = INCLUDE.match(line)
        path = file.parent / match[1] if match else None
        return f'#include "{path.resolve()}"' if path and path.is_file() else line

    head, body = [], []
    for number, file in enumerate(files):
        lines = text_of(file).splitlines()
        head += [find_beside(file, line) for line in lines
                 if re.match(r"\s*#\s*(include|if|el|endif)", line)]
        body += [f"namespace file_{number} {{",
                 *("" if INCLUDE.match(line) else line for line in lines), "}"]
    return "\n".join(head + body) + "\n"


def findings_in_batch(batch: list[Job], source: Path) -> list[str]:
    """A batch only ever clears its files. If it has a finding, each file is asked alone."""
    if len(batch) > 1:
        source.write_text(joined([job.file for job in batch]))
        if not findings_in(Job(source, batch[0].flags)):
            return [text for job in batch if USING.search(text_of(job.file))
                    for text in findings_in(job, USING_CHECKS)]
        print("Checked one by one, which is slower:", *(job.file for job in batch))
    return [text for job in batch for text in findings_in(job)]


def findings_of(choices: list[list[Job]], scratch: Path) -> list[str]:
    """`choices` has a list for each file: the ways in which it is compiled."""
    # A batch is written where it finds the settings of tests/.
    (scratch / "tests").mkdir()
    for settings in ".clang-tidy", "tests/.clang-tidy":
        shutil.copy(settings, scratch / settings)
    jobs = [job for chosen in in_parallel(covering, choices) for job in chosen]
    results = in_parallel(
        lambda entry: findings_in_batch(entry[1], scratch / "tests" / f"batch_{entry[0]}.cpp"),
        enumerate(batches(sharing_the_library(jobs, scratch))))
    return [text for findings in results for text in findings]
