"""The command line of tools/strata-fit."""
import argparse
import io
import json
import os
import re
import sys
from fractions import Fraction
from pathlib import Path

from . import Failure, figures, heaps, page, report, terminal, text, timeline
from .replayer import WORDS
from .study import Request, study

DOES_NOT_FIT, BAD_INPUT = 1, 2
UNITS = {"": 1, "b": 1, "k": 1 << 10, "kb": 1 << 10, "kib": 1 << 10,
         "m": 1 << 20, "mb": 1 << 20, "mib": 1 << 20}


def size_in_bytes(word: str) -> int:
    match = re.fullmatch(r"(0x[0-9a-f]{1,12}|[0-9]{1,12}(?:\.[0-9]{1,2})?) ?([a-z]*)", word.lower())
    if match and match[2] in UNITS:
        digits = str(int(match[1], 16)) if "x" in match[1] else match[1]
        size = Fraction(digits) * UNITS[match[2]]
        if size >= 1 and (UNITS[match[2]] > 1 or size == int(size)):
            return int(size)
    raise argparse.ArgumentTypeError(f"{word!r} is not a size such as 65536, 64K or 1.5M")


def percentage(word: str) -> Fraction:
    match = re.fullmatch(r"([0-9]{1,4}(?:\.[0-9]{1,3})?)%?", word)
    if not match or Fraction(match[1]) > 1000:
        raise argparse.ArgumentTypeError(f"{word!r} is not a percentage from 0 to 1000")
    return Fraction(match[1])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="strata-fit",
        description="Says how much RAM a recorded run needs, and who used it, by replaying it on "
                    "the real heaps under QEMU. Installs the Debian packages that it lacks.",
        epilog=f"LOG may have up to {text.MAX_LINES:,} lines and {text.MAX_BYTES >> 20} MiB. The "
               "exit status is 1 if the trace does not fit the budget, and 2 with no answer.")
    add = parser.add_argument
    add("log", metavar="LOG", help="a device's log or a plain trace; - for standard input")
    add("--json", action="store_true", help="print the figures for a script")
    add("--html", metavar="FILE", type=Path, help="also write a report that needs no network")
    add("--margin", metavar="PERCENT", type=percentage, default=Fraction(10),
        help="what to add to the suggested arena, limits and counts (10)")
    add("--budget", metavar="BYTES", type=size_in_bytes,
        help=f"fail unless the trace fits an arena of this size, such as 64K, on {heaps.DEFAULT} "
             "or the heap named")
    add("--heap", metavar="NAME", choices=heaps.NAMES,
        help=f"the heap to declare and to hold to the budget: {', '.join(heaps.NAMES)}")
    add("--target", metavar="CPU", choices=WORDS,
        help=f"{', '.join(WORDS)} (cortex-m3, or rv64 for a 64-bit log)")
    add("--align", metavar="BYTES", type=int, choices=[1 << n for n in range(3, 9)],
        help="the heaps' alignment, from 8 to 256 (the device's, or else the default)")
    add("--of", metavar="OWNER", help="where a log shows several heaps, size this owner's")
    return parser.parse_args()


def check_destination(path: Path, log: str) -> None:
    """Before the work, so that none is wasted."""
    if path.is_dir():
        raise Failure(f"{path}: is a directory")
    if path.exists() and os.path.exists(log) and path.samefile(log):
        raise Failure(f"{path}: the report would overwrite the log")
    if not path.parent.is_dir():
        raise Failure(f"{path}: there is no folder {path.parent}")


def run(options: argparse.Namespace) -> int:
    if options.html:
        check_destination(options.html, options.log)
    found = study(Request(options.log, options.target, options.heap, options.of, options.align,
                          options.margin, options.budget, options.html is not None))
    data = figures.of(found)
    title = "standard input" if options.log == "-" else Path(options.log).name
    summary, sections = report.summary(data), report.sections(data)
    if options.html:
        document = page.render(title, summary, data["warnings"], timeline.of(found), sections)
        try:
            options.html.write_text(document, encoding="utf-8")
        except OSError as error:
            raise Failure(f"{options.html}: {error.strerror}") from error
    if options.json:
        print(json.dumps(data, indent=2), flush=True)
        for warning in data["warnings"]:
            complain(f"warning: {warning}")
    else:
        print(terminal.render(title, summary, data["warnings"], sections), end="", flush=True)
    if found.verdict is None or found.verdict.fits:
        return 0
    complain(report.verdict(data))
    return DOES_NOT_FIT


def complain(message: str) -> None:
    print("strata-fit:", "\n".join(map(terminal.visible, message.split("\n"))), file=sys.stderr)


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return run(parse_arguments())
    except Failure as failure:
        complain(str(failure))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        complain(f"{error.filename or 'writing'}: {error.strerror}")
    except MemoryError:
        complain("this machine ran out of memory: record a shorter run")
    except KeyboardInterrupt:
        return 130
    return BAD_INPUT


if __name__ == "__main__":
    sys.exit(main())
