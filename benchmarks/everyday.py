"""Textbook queues beside line-solver's pure-Python routines, with the building of the model counted on both sides."""

from collections.abc import Callable
from math import exp
from typing import NamedTuple

import numpy as np
import sympy as sp
from line_solver.api.qsys.abandonment import qsys_erlanga
from line_solver.api.qsys.basic import qsys_mmck
from line_solver.api.qsys.loss import qsys_mg1k_loss
from line_solver.api.qsys.scheduling import qsys_mg1_prio

from benchmarks.measuring import duration, header, median_times, nudged, right_digits, row
from symqueue import Erlang, PriorityQueue, Queue, evaluate

DIGITS, TRUE_DIGITS = 30, 70


class Case(NamedTuple):
    """Both sides are functions of an arrival rate."""

    name: str
    rate: float
    ours: Callable[[float], sp.Expr]
    theirs: Callable[[float], float]


def _finite_room(servers: int, capacity: int, rate: float) -> Case:
    return Case(
        f"M/M/{servers}/{capacity}, mean wait",
        rate,
        lambda rate: Queue(f"M/M/{servers}/{capacity}", rate, 1).waiting_time.mean(),
        lambda rate: qsys_mmck(rate, 1, servers, capacity)["Wq"],
    )


def _erlang_a(servers: int, rate: float) -> Case:
    return Case(
        f"M/M/{servers}+M, loss",
        rate,
        lambda rate: Queue(f"M/M/{servers}+M", rate, 1, patience_rate=0.2).loss_probability(),
        lambda rate: qsys_erlanga(rate, 1, 0.2, servers)["probAbandon"],
    )


def _one_server(capacity: int, rate: float) -> Case:
    return Case(
        f"M/E2/1/{capacity}, loss",
        rate,
        lambda rate: Queue(f"M/E2/1/{capacity}", rate, 1).loss_probability(),
        lambda rate: qsys_mg1k_loss(rate, lambda t: 4 * t * exp(-2 * t), capacity)[2],
    )


CASES = [
    _finite_room(3, 7, 2.5),
    _finite_room(100, 150, 95),
    _erlang_a(9, 10),
    _erlang_a(100, 105),
    _one_server(10, 0.8),
    _one_server(100, 0.8),
    Case(
        "M/G/1 with two classes, mean sojourn of the second",
        0.3,
        lambda rate: PriorityQueue([rate, 0.2], [Erlang(2, mean=1), Erlang(4, mean=2)]).of_class(2).sojourn_time.mean(),
        lambda rate: qsys_mg1_prio(np.array([rate, 0.2]), np.array([1, 0.5]), np.array([0.5**0.5, 0.5]))[0][1],
    ),
]


def report() -> None:
    header("work", "symqueue", "right digits", "line-solver", "its right digits", "ratio")
    for case in CASES:
        _race(case)


def _race(case: Case) -> None:
    calls = [
        lambda repeat: evaluate(case.ours(nudged(case.rate, repeat)), DIGITS),
        lambda repeat: case.theirs(nudged(case.rate, repeat)),
    ]
    (ours, theirs), truth = median_times(calls), evaluate(case.ours(case.rate), TRUE_DIGITS)
    own_digits, peer_digits = (right_digits(call(0), truth) for call in calls)
    row(case.name, duration(ours), own_digits, duration(theirs), peer_digits, f"{ours / theirs:.2g}")
