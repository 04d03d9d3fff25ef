"""Where to cut the orbit of a single server, and whether the chain that remains is within reach.

The forecast lumps the states by the number in orbit, as if a retrial's chance to fail depended
on that number alone. It is a birth-death chain, costs next to nothing, and is only a forecast:
the solver measures the mass at the cut afterwards.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from flint import arb

from symqueue.numeric.models.retrial.sensitivity import extra_failures

MAX_ENTRIES = 95_000_000  # moves in the matrix; about 2.5 GB in all
MAX_WORK = 22_000_000_000  # moves times sweeps; a minute or two
BITS_PER_ROUND = 36  # what one solution in double precision is asked to gain
_FORECAST_MARGIN = 2  # bits
_LAYER_COST = 2000  # calling NumPy for a layer of states costs as much as this many moves
_EXACT_COST = 12  # and one move in big integers as much as this many in doubles


@dataclass(frozen=True)
class Level:
    """The forecast for the busy states with `number` in orbit. Logarithms are natural."""

    number: int
    log_weight: float  # relative to the empty orbit
    log_failure: float  # a retrial's chance to fail
    log_first_share: float  # the share of the customers that are in the first orbit


@dataclass(frozen=True)
class Truncation:
    """A cut, and what it is expected to give."""

    levels: tuple[Level, ...]
    bits: float  # the relative accuracy of the loss probability
    lost_bits: float  # by how much the relative imbalance of the flows must be smaller than that
    sweeps_per_bit: float

    @property
    def cut(self) -> int:
        return len(self.levels) - 1


def truncation_for(load: arb, speed: arb, orbits: int, bits: float) -> Truncation | None:
    """The smallest cut that gives `bits`, or else the largest within reach, if there is one."""
    best = None
    for plan in _plans(load, speed, orbits):
        if _work(plan, orbits) > MAX_WORK:
            break
        best = plan
        if plan.bits >= bits:
            break
    return best


def _plans(load: arb, speed: arb, orbits: int) -> Iterator[Truncation]:
    levels = [Level(0, 0.0, 0.0, 0.0)]
    log_load, log_speed = float(load.log()), float(speed.log())
    log_busy, log_lost, log_orbit = 0.0, -math.inf, -math.inf
    for number in count(1):
        if _entries(orbits, number) > MAX_ENTRIES:
            return
        attempts = load + number * speed
        log_failure = -(1 / attempts).log1p()
        first_share = log_failure.expm1() / (orbits * log_failure).expm1()
        last_share = first_share * ((orbits - 1) * log_failure).exp()
        leaving = number * speed * (1 / attempts + last_share)
        log_weight = levels[-1].log_weight + float((load / leaving).log())
        levels.append(Level(number, log_weight, float(log_failure), float(first_share.log())))

        log_customers = log_weight + math.log(number)
        log_busy = np.logaddexp(log_busy, log_weight)
        log_orbit = np.logaddexp(log_orbit, log_customers)
        log_lost = np.logaddexp(log_lost, log_customers + float(last_share.log()))
        log_loss = log_lost + log_speed - log_load
        log_effect = float(extra_failures(load, speed, orbits, number).log()) - log_loss
        log_error = log_weight + log_effect
        # A misplaced flow misplaces up to N customers, and there are at most K + 2 moves to an arrival.
        log_sensitivity = log_busy + log_effect + math.log(number * (orbits + 2))
        yield Truncation(
            levels=tuple(levels),
            bits=-log_error / math.log(2) - _FORECAST_MARGIN,
            lost_bits=log_sensitivity / math.log(2),
            sweeps_per_bit=0.3 + 0.4 * math.exp((log_orbit - log_busy) / 2),
        )


def _entries(orbits: int, cut: int) -> int:
    return math.comb(orbits + cut, cut) * 2 * orbits


def _work(plan: Truncation, orbits: int) -> float:
    bits = max(plan.bits, 0) + plan.lost_bits
    entries = _entries(orbits, plan.cut)
    sweeps = plan.sweeps_per_bit * bits * (entries + _LAYER_COST * orbits * plan.cut)
    residuals = (1 + bits / BITS_PER_ROUND) * entries * _EXACT_COST * (1 + bits / 500)
    return sweeps + residuals
