"""Builds firmware around Strata's heaps, and replays calls on it under QEMU.

tools/strata-fit and bench/run both stand on this package. Beside itself it needs only Strata's
headers, so it works from a checkout, or from any folder below an installed package's prefix.
"""


class Failure(Exception):
    """Ends a run with a message for the user, and no traceback."""
