"""Stop Python code after a while, in any thread and on any platform (signals reach only the main thread, on Unix)."""

import ctypes
import os
import threading
import time
from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")

WATCHER = "symqueue time limit"
_SECONDS_BETWEEN_LOOKS = 0.02
_SECONDS_BETWEEN_INTERRUPTS = 0.25  # again and again, in case a bare `except` swallows one

_of_this_thread = threading.local()
if hasattr(os, "register_at_fork"):  # a watcher does not survive a fork
    os.register_at_fork(after_in_child=lambda: vars(_of_this_thread).clear())


class OutOfTime(BaseException):
    """Not an `Exception`, so that SymPy's own handlers let it pass."""


class _Watch:
    """One thread's nested deadlines. They share a watcher, since an interrupt would kill a thread that is starting."""

    def __init__(self) -> None:
        self.deadlines: list[float] = []
        self.is_over = False
        self._worker, self._lock = ctypes.c_ulong(threading.get_ident()), threading.Lock()
        threading.Thread(target=self._interrupt, name=WATCHER, daemon=True).start()

    def _interrupt(self) -> None:
        earliest = 0.0
        while not self.is_over:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            with self._lock:
                if self.deadlines and time.monotonic() > max(min(self.deadlines), earliest):
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self._worker, ctypes.py_object(OutOfTime))
                    earliest = time.monotonic() + _SECONDS_BETWEEN_INTERRUPTS

    def leave(self, depth: int) -> None:
        with self._lock:
            del self.deadlines[depth:]
            self.is_over = not depth
        # An interrupt that is already on its way lands at this call. Withdrawing it would hang a profiler in 3.11.
        time.monotonic()


def within(seconds: float | None, work: Callable[[], Value]) -> Value:
    """`work()`, or `OutOfTime` once `seconds` have passed. A call into FLINT ends first; those are kept short."""
    if seconds is None:
        return work()
    watch = getattr(_of_this_thread, "watch", None)
    if watch is None or watch.is_over:
        watch = _of_this_thread.watch = _Watch()
    depth = len(watch.deadlines)
    try:
        watch.deadlines.append(time.monotonic() + seconds)
        return work()
    finally:
        try:
            watch.leave(depth)
        except OutOfTime:
            watch.leave(depth)


def or_else(default: Value, seconds: float | None, work: Callable[[], Value]) -> Value:
    """`work()`, or the default once `seconds` have passed. An outer limit that ends sooner is passed on."""
    started = time.monotonic()
    try:
        return within(seconds, work)
    except OutOfTime:
        if seconds is None or time.monotonic() - started < seconds:
            raise
        return default
