"""symqueue against the fastest peer that is right, with the building of the model counted on both sides."""

from collections.abc import Callable
from statistics import geometric_mean
from typing import Any

import numpy as np
import sympy as sp

from benchmarks.measuring import duration, header, median_times, nudged, right_digits, row
from benchmarks.queues import mean_wait, peer_mean_wait, peer_name, peer_simulated_wait, peer_wait_cdf
from symqueue import MG1, Erlang, evaluate, lambdify, simulate

ERLANG_QUEUES = [
    ("E2/E2/4", 0.5),
    *((kendall, 0.9) for kendall in ("E2/E2/8", "E2/E2/16", "E2/E2/32", "E9/E2/4", "E3/E2/8", "E3/E3/5", "E4/E4/8")),
]
NEIGHBOURS = [
    ("E2/E2/2", 0.7),
    ("E2/E2/24", 0.8),
    ("E5/E2/6", 0.3),
    ("E2/E3/3", 0.99),
    ("E2/E3/6", 0.8),
    ("E4/E3/6", 0.7),
    ("E2/E4/4", 0.8),
    ("E3/E4/6", 0.6),
    ("E2/E3/10", 0.8),
    ("E10/E3/4", 0.95),
    ("E2/E5/3", 0.5),
]
POISSON_ARRIVALS = [("M/E2/4", 0.8), ("M/E2/16", 0.9), ("M/E3/10", 0.8), ("M/E3/10", 0.3), ("M/E4/6", 0.7)]
OTHER_PHASE_TYPES = [("H2/H2/4", 0.8), ("C2/C2/16", 0.9), ("E2/H2/32", 0.9)]
DETERMINISTIC_QUEUES = [("M/D/8", 0.9), ("M/D/100", 0.99), ("D/M/8", 0.9)]
TRUE_DIGITS = 70
GRID = np.linspace(0.02, 20, 1000)
CUSTOMERS = 50_000


def report() -> None:
    header("work", "digits asked", "symqueue", "right digits", "peer", "its time", "its right digits", "ratio")
    for queues in (ERLANG_QUEUES, NEIGHBOURS, POISSON_ARRIVALS):
        ratios = [_mean_wait(kendall, load, 30) for kendall, load in queues]
        row(f"geometric mean of these {len(ratios)}", 30, "", "", "", "", "", f"**{geometric_mean(ratios):.2g}**")
    for kendall, load in OTHER_PHASE_TYPES + DETERMINISTIC_QUEUES:
        _mean_wait(kendall, load, 30)
    _distribution(30)
    _distribution(None)
    _simulation()


def _race(
    work: str, asked: object, peer: str, calls: list[Callable[[int], Any]], digits_of: Callable[[Any], object]
) -> float:
    ours, theirs = median_times(calls)
    own_digits, peer_digits = (digits_of(call(0)) for call in calls)
    row(work, asked, duration(ours), own_digits, peer, duration(theirs), peer_digits, f"{ours / theirs:.2g}")
    return ours / theirs


def _mean_wait(kendall: str, load: float, digits: int) -> float:
    calls = [
        lambda repeat: evaluate(mean_wait(kendall, nudged(load, repeat)), digits),
        lambda repeat: peer_mean_wait(kendall, nudged(load, repeat)),
    ]
    truth = evaluate(mean_wait(kendall, load), TRUE_DIGITS)
    return _race(f"{kendall}, ρ = {load}", digits, peer_name(kendall), calls, lambda value: right_digits(value, truth))


def _distribution(digits: int | None) -> None:
    x = sp.Symbol("x")

    def ours(load: float, places: int | None) -> Any:
        cdf = lambdify(x, MG1(load, Erlang(10, mean=1)).waiting_time.cdf(x), places)
        return cdf(GRID) if places is None else [cdf(point) for point in GRID]

    calls = [
        lambda repeat: ours(nudged(0.8, repeat and repeat + 100 * (digits is None)), digits),
        lambda repeat: peer_wait_cdf(nudged(0.8, repeat), GRID),
    ]
    truth = ours(0.8, TRUE_DIGITS)
    _race("M/E10/1 CDF at 1000 points", digits, "BuTools", calls, lambda values: min(map(right_digits, values, truth)))


def _simulation() -> None:
    calls = [
        lambda repeat: simulate(
            MG1(nudged(0.8, repeat), Erlang(3, mean=1)).waiting_time, CUSTOMERS, seed=repeat, max_size=CUSTOMERS
        ).mean(),
        lambda repeat: peer_simulated_wait(nudged(0.8, repeat), CUSTOMERS, repeat),
    ]
    truth = evaluate(MG1(0.8, Erlang(3, mean=1)).waiting_time.mean())
    _race(
        f"simulating M/E3/1, {CUSTOMERS:,} customers", "", "Ciw", calls, lambda mean: right_digits(float(mean), truth)
    )
