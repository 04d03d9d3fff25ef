"""Time a call or a whole process, count right digits, and print rows."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import mpmath

_SECONDS_PER_CASE = 1.5
_FEWEST_REPEATS, _MOST_REPEATS = 3, 41


def nudged(load: float, repeat: int) -> float:
    """A load that no earlier repeat had, so that no cache answers."""
    return round(load - repeat * 1e-7, 10)


def median_times(calls: Sequence[Callable[[int], Any]]) -> list[float]:
    """Each call's median over the repeats. The calls take turns, so a busy spell slows them all alike."""
    for call in calls:
        call(1)  # late imports
    times: list[list[float]] = [[] for _ in calls]
    repeat = 1
    while len(times[0]) < _FEWEST_REPEATS or (
        len(times[0]) < _MOST_REPEATS and max(map(sum, times)) < _SECONDS_PER_CASE
    ):
        for call, own in zip(calls, times, strict=True):
            repeat += 1
            started = time.perf_counter()
            call(repeat)
            own.append(time.perf_counter() - started)
    return [statistics.median(own) for own in times]


def right_digits(value: Any, truth: mpmath.mpf) -> int:
    """The whole part of -log10 of the relative error."""
    with mpmath.workdps(120):
        error = abs(mpmath.mpf(value) / truth - 1)
        return 0 if not error < 1 else int(-mpmath.log10(error + mpmath.mpf(10) ** -80))


class Process(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    output: str


def run_python(*arguments: str, memory_cap: int | None = None) -> Process:
    """A fresh interpreter, with the wall time and the peak memory of its largest process."""

    def limit() -> None:
        if memory_cap:
            resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap))

    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        child = subprocess.Popen([sys.executable, *arguments], stdout=output, stderr=output, preexec_fn=limit)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Process(
            seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), child.returncode, output.read()
        )


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def header(*columns: str) -> None:
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
