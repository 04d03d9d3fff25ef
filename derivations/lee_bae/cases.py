"""The queues and levels of the paper's tables."""

from functools import cache

import sympy as sp

from symqueue.derivations.mg1_theory.notation import unit_erlang
from symqueue.symbolic.mg1 import MG1

STAGES = (2, 3, 5)
LEVELS = (1, 3, 5, 7)
LOADS = tuple(f"0.{tenths}" for tenths in range(1, 10))


@cache
def queue_of(stages: int, load: str) -> MG1:
    return MG1(sp.Rational(load), unit_erlang(stages))


def printed_rows(text: str) -> dict[str, list[str]]:
    """The figures of a table by the load, which starts each line."""
    return {load: figures for load, *figures in map(str.split, text.strip().splitlines())}
