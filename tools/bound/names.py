"""Finds the functions that a user means by a name."""
import difflib
import re

from replay import Failure

from .listing import Function, Listing

# What is left of a function whose first lines were inlined says nothing about the whole.
FRAGMENT = re.compile(r"\.(part|cold)\b")
CLONE = re.compile(r" \[clone [^]]*\]|\.(constprop|isra|lto_priv|llvm|part|cold)\b[.\d]*")
PARAMETERS = re.compile(r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)[ a-z&]*$")


def without_template_arguments(name: str) -> str:
    while (shorter := re.sub(r"<[^<>]*>", "", name)) != name:
        name = shorter
    return name


def spellings(function: Function) -> list[str]:
    """From the fullest to the barest."""
    full = CLONE.sub("", function.name).replace("(anonymous namespace)::", "")
    plain = PARAMETERS.sub("", full)
    return [function.symbol, function.name, full, plain, without_template_arguments(plain)]


def find(listing: Listing, name: str) -> list[Function]:
    """A name may leave out scopes, template arguments and parameters, and so fit several."""
    pattern = re.compile(r"(?:^|::| )" + " ?".join(map(re.escape, name.replace(" ", ""))) + "$")
    found = {function.address: function for function in listing.functions
             if any(map(pattern.search, spellings(function)))}
    whole = [function for function in found.values() if not FRAGMENT.search(function.symbol)]
    if whole:
        return whole
    advice = "call it from a function marked [[gnu::noinline, gnu::used]], and name that"
    if found:
        raise Failure(f"'{name}' was partly inlined: {advice}")
    near = difflib.get_close_matches(name, {spellings(each)[-1] for each in listing.functions})
    raise Failure(f"the image has no function '{name}'. If it was inlined or dropped, {advice}."
                  + (f" Similar names: {', '.join(near)}" if near else ""))
