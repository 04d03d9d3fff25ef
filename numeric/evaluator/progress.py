"""One line on standard error that says what a long computation is doing. It shows only on a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 0.2


@contextmanager
def long_work(title: str, *, is_surely_long: bool = False) -> Iterator[Callable[[str], None]]:
    """Yields a function to call now and then with how far the work is. Work that ends soon shows nothing."""
    stream = sys.stderr
    is_watched = stream is not None and (stream.isatty() or type(stream).__module__.startswith("ipykernel"))
    due, width = time.monotonic() + (0 if is_surely_long else _QUIET_SECONDS), 0

    def say(words: str) -> None:
        nonlocal due, width
        if is_watched and time.monotonic() >= due:
            line = f"{title}: {words}"
            print(f"\r{line:{width}}", end="", file=stream, flush=True)
            due, width = time.monotonic() + _SECONDS_BETWEEN_LINES, max(width, len(line))

    try:
        say("starting")
        yield say
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=stream, flush=True)
