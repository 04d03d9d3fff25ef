"""Worker processes that start safely on every platform, and that end with their parent."""

import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import types
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from symqueue.derivations.checking.time_limit import WATCHER

Answer = TypeVar("Answer")

_MOST_ON_WINDOWS = 61  # all that it can wait for
_SECONDS_BETWEEN_LOOKS = 0.1
_LIBRARIES = {"symqueue", "sympy", "mpmath", "flint", "numpy", *sys.stdlib_module_names} - {"__main__"}


def can_fork() -> bool:
    """Whether workers can be copies of this process. A copy would wait for ever for a lock that a thread holds."""
    for thread in threading.enumerate():
        if thread.name == WATCHER:  # it lingers for a moment after its time limit
            thread.join(_SECONDS_BETWEEN_LOOKS)
    return _start_method() == "fork" and threading.active_count() == 1


def _start_method() -> str:
    """The program's choice, or the platform's. Asking must not fix it, since the program may still choose."""
    return multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]


def holds_users_code(work: object) -> bool:
    """Whether it refers to a function or class that is not a library's. What cannot be pickled raises an error."""
    packages = set()

    class Reader(pickle.Pickler):
        def reducer_override(self, part: object) -> Any:
            if isinstance(part, type | types.FunctionType):
                packages.add((part.__module__ or "builtins").partition(".")[0])
            return NotImplemented

    Reader(io.BytesIO()).dump(work)
    return not packages <= _LIBRARIES


@contextmanager
def processes(
    count: int, *, for_users_code: bool, prepare: Callable[[], None] | None = None
) -> Iterator[ProcessPoolExecutor]:
    """A pool, each of whose workers first calls `prepare`. Work that is still going on at the end is stopped.

    Users' code gets the usual kind of process, as only a fork knows the functions of a notebook.
    """
    method = _start_method()
    if method == "fork" and not can_fork() and not for_users_code:
        method = "spawn"
    pool = (ProcessPoolExecutor if for_users_code or method == "fork" else _PoolWithoutScript)(
        min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count,
        multiprocessing.get_context(method),
        _start,
        (_IgnoreCtrlC(), sys.get_int_max_str_digits(), prepare),
    )
    try:
        yield pool
    finally:
        # Before Python 3.14 a pool has no public way to stop work that has begun.
        if pool._pending_work_items:
            for process in list(pool._processes.values()):
                process.kill()
        pool.shutdown()


class _PoolWithoutScript(ProcessPoolExecutor):
    """A new interpreter first runs the user's script again, unless `__main__` seems to have no file as it starts."""

    def submit(self, function: Callable[..., Answer], /, *arguments: Any, **named: Any) -> Future[Answer]:
        script = sys.modules["__main__"]
        try:
            sys.modules["__main__"] = types.ModuleType("__main__")
            return super().submit(function, *arguments, **named)
        finally:
            sys.modules["__main__"] = script


def finishing(futures: Iterable[Future[Answer]]) -> Iterator[set[Future[Answer]]]:
    """Those that have just finished, if any, several times a second. On Windows, Ctrl-C does not end a long wait."""
    pending = set(futures)
    while pending:
        done, pending = wait(pending, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
        yield done


class _IgnoreCtrlC:
    """It acts as it is unpickled, so before a new interpreter spends a second on importing the rest."""

    def __reduce__(self) -> tuple[Callable[..., object], tuple[int, signal.Handlers]]:
        return signal.signal, (signal.SIGINT, signal.SIG_IGN)


class _Unwatched:
    """A stream that is no terminal, and so gets no progress."""

    def __init__(self, stream: object) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return False


def _start(_: object, longest_integer: int, prepare: Callable[[], None] | None) -> None:
    """A worker leaves Ctrl-C and progress to its parent, and does not outlive it."""

    def end_with(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.set_int_max_str_digits(longest_integer)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the processes fill the cores
    sys.stderr = sys.stderr and _Unwatched(sys.stderr)
    threading.Thread(target=end_with, args=(multiprocessing.parent_process(),), daemon=True).start()
    if prepare:
        prepare()
