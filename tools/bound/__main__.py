"""The command line of tools/strata-bound."""
import argparse
import re
import signal
import sys
from pathlib import Path
from typing import NamedTuple, NoReturn

from replay import Failure

from .listing import Function, Listing, read_image
from .names import find
from .paths import Unbounded, longest_masked, longest_path


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


class Request(NamedTuple):
    name: str
    limit: int | None


def request(text: str) -> Request:
    limited = re.fullmatch(r"(.+)=([0-9]{1,18})", text)
    name = limited[1] if limited else text
    if not name.strip() or "=" in re.sub(r"operator\W+", "", name):
        raise argparse.ArgumentTypeError(f"'{text}' is neither FUNCTION nor FUNCTION=NUMBER")
    return Request(name, int(limited[2]) if limited else None)


def parse_arguments() -> argparse.Namespace:
    parser = Parser(prog="strata-bound", description=(
        "Prints the most instructions that a call can take, callees included, from the machine "
        "code of a linked ARM or RISC-V image."), epilog=(
        "Exits with 1 if a function has no bound or passes its limit, and 2 on bad input."))
    parser.add_argument("image", type=Path, metavar="IMAGE.elf")
    parser.add_argument("requests", nargs="+", type=request, metavar="FUNCTION[=LIMIT]",
                        help="a C or C++ name; every function that it fits is checked")
    parser.add_argument("--masked", action="store_true",
                        help="give the longest stretch with interrupts masked instead")
    parser.add_argument("--show", action="store_true", help="print the path")
    parser.add_argument("--objdump", metavar="PROGRAM", help="the GNU objdump for the image's CPU")
    return parser.parse_intermixed_args()


def check(listing: Listing, function: Function, limit: int | None,
          arguments: argparse.Namespace) -> bool:
    try:
        path = (longest_masked if arguments.masked else longest_path)(listing, function.address)
    except Unbounded as obstacle:
        print(f"{function.name}: no bound: {obstacle}")
        return False
    passed = limit is not None and len(path) > limit
    line = f"{function.name}: {len(path)} instruction{'s' * (len(path) != 1)}"
    line += " with interrupts masked" * arguments.masked
    if limit is not None:
        line += (f", over the limit of {limit} from {listing.place(path[limit].address)}"
                 if passed else f", within the limit of {limit}")
    print(line)
    if arguments.show:
        for number, instruction in enumerate(path, 1):
            print(f"{number:6}  {instruction.address:8x}  {instruction}")
    return not passed


def main() -> int:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    arguments = parse_arguments()
    try:
        listing = read_image(arguments.image, arguments.objdump)
        checks = [(function, limit) for name, limit in arguments.requests
                  for function in find(listing, name)]
    except Failure as problem:
        print(f"strata-bound: {problem}", file=sys.stderr)
        return 2
    return 0 if all([check(listing, *each, arguments) for each in checks]) else 1


if __name__ == "__main__":
    sys.exit(main())
