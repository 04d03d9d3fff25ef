"""Mean waits where double precision fails: extreme loads and many servers."""

import time
import warnings

import mpmath

from benchmarks.measuring import duration, header, right_digits, row
from benchmarks.peers import TRUE_DIGITS
from benchmarks.queues import mean_wait, peer_mean_wait, peer_name
from symqueue import evaluate

CASES = [("E2/E2/4", 0.999999), ("E2/E2/4", 0.001), ("M/D/8", 0.999), ("M/D/500", 0.9), ("D/M/500", 0.9)]


def report() -> None:
    header(
        "queue", "mean wait", "symqueue, 30 digits", "right digits", "peer", "its time", "its answer", "right digits"
    )
    for kendall in ("E2/E2/3", "M/D/2", "D/M/2"):  # late imports
        evaluate(mean_wait(kendall, 0.5))
    for kendall, load in CASES:
        started = time.perf_counter()
        ours = evaluate(mean_wait(kendall, load), 30)
        between = time.perf_counter()
        answer, theirs = _peer(kendall, load)
        ended, truth = time.perf_counter(), evaluate(mean_wait(kendall, load), TRUE_DIGITS)
        own = mpmath.nstr(truth, 9), duration(between - started), right_digits(ours, truth)
        row(
            f"{kendall}, ρ = {load}",
            *own,
            peer_name(kendall),
            duration(ended - between),
            answer,
            right_digits(theirs, truth),
        )


def _peer(kendall: str, load: float) -> tuple[str, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            value = float(peer_mean_wait(kendall, load))
        except Exception as error:
            return type(error).__name__, float("nan")
    return f"{value:.5g}", value
