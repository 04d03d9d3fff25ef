"""Stop Python code after a while, in any thread and on any platform (signals reach only the main thread, on Unix)."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")


class OutOfTime(BaseException):
    """Not an `Exception`, so that SymPy's own handlers let it pass."""


def within(seconds: float | None, work: Callable[[], Value]) -> Value:
    """`work()`, or `OutOfTime` once `seconds` have passed. A call into FLINT ends first; those are kept short."""
    if seconds is None:
        return work()
    worker, finished, lock = ctypes.c_ulong(threading.get_ident()), threading.Event(), threading.Lock()

    def interrupt() -> None:
        pause = seconds
        while not finished.wait(pause):
            with lock:
                if not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(OutOfTime))
            pause = 0.5  # again, in case a bare `except` swallowed it

    def disarm() -> None:
        with lock:
            finished.set()
        # An interrupt that is already on its way lands at this call. Withdrawing it would hang a profiler in 3.11.
        finished.is_set()

    try:
        threading.Thread(target=interrupt, daemon=True).start()
        return work()
    finally:
        try:
            disarm()
        except OutOfTime:
            disarm()
