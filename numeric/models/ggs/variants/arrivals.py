"""The number A of Poisson arrivals during a random time.

Its tails are differences from 1, and so have no digits once they fall below the precision. From there on, Chernoff's
bound serves better: it goes on falling, and so a loss of 1e-5000 costs few more digits than one of 0.1.
"""

from itertools import accumulate
from math import inf
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real, as_real, widened
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.laws.fallbacks import law_value
from symqueue.numeric.methods.roots import odd_point_near
from symqueue.numeric.models.ggs.light_tails import converges
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated
from symqueue.numeric.transforms.probabilities import SPARE_TERMS
from symqueue.numeric.transforms.series_algebras import Taylor
from symqueue.numeric.transforms.unfolding import Unfolded, written_out
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Lst, Moment
from symqueue.symbolic.transforms.transform import Laplace

_TERMS_WORTH_A_BOUND = 256
_TRIES = 16


class Arrivals(NamedTuple):
    none: Real
    """P(A = 0)."""
    tails: list[Real]
    """P(A > k), from k = 0."""
    excesses: list[Real]
    """E[(A - k)^+], from k = 1. Empty if no bound was used."""


class _Chernoff(NamedTuple):
    """P(A >= k) <= size/radius^k, which is below the precision from `start` on."""

    start: float
    size: arb
    radius: arb


def _best_bound(law: Distribution, rate: Real) -> _Chernoff:
    best, low, high = _Chernoff(inf, arb(1), arb(1)), fmpq(0), None
    theta = odd_point_near(1 / real_of(Moment(law, 1)))
    for _ in range(_TRIES):
        found = best
        if converges(law, theta):
            size, radius = arb(as_real(law_value(Lst, law, -arb(theta), 0))).upper(), 1 + arb(theta) / rate
            found = _Chernoff(float((size * 2**ctx.prec).log() / radius.log()), size, radius)
        if found.start < best.start:
            best, low = found, theta
        else:
            high = theta
        theta = 2 * low if high is None else (low + high) / 2
    return best


@per_precision
def arrivals_during(law: Distribution, rate: sp.Expr, count: int) -> Arrivals:
    """The first `count` of each."""
    formula, exact = written_out(Laplace(law, rate * (1 - VARIABLE))), count
    if count > _TERMS_WORTH_A_BOUND and not formula.has(Integrated):
        bound = _best_bound(law, real_of(rate))
        exact = int(min(bound.start + 1, count))
    series = Taylor(exact + SPARE_TERMS).of(Unfolded(formula))
    tails = [1 - below for below in accumulate(series[k] for k in range(exact))]
    if exact == count:
        return Arrivals(series[0], tails, [])
    mean = real_of(rate * Moment(law, 1))
    excesses = [mean - total for total in accumulate(tails)]
    for k in range(exact, count):
        largest = bound.size / bound.radius ** (k + 1)
        tails.append(widened(arb(0), largest))
        excesses.append(widened(arb(0), largest / (bound.radius - 1)))
    return Arrivals(series[0], tails, excesses)
