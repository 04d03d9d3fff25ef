"""The measures of `Empirical` that are too long to write out."""

from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball, floor, from_rational, sign
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.laws.atoms import Atoms
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.laws.empirical import Empirical, data_of
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pgf, Pmf, Quantile


@solves(Moment, Empirical)
def _moment(law: Empirical, order: Real) -> Real:
    return real_of(Moment(law, order_of(order)))


@solves(Cdf, Empirical)
def _cdf(law: Empirical, x: Real) -> fmpq:
    data = data_of(law)
    return fmpq(1) if x * data.denominator > data.ticks[-1] else _share_up_to(law, floor(x * data.denominator))


def _share_up_to(law: Empirical, tick: int) -> fmpq:
    return from_rational(data_of(law).share_up_to(tick))


@solves(Pmf, Empirical)
def _pmf(law: Empirical, x: Real) -> fmpq:
    ticks = x * data_of(law).denominator
    return _share_up_to(law, floor(ticks)) - _share_up_to(law, -floor(-ticks) - 1)


@solves(Quantile, Empirical)
def _quantile(law: Empirical, p: Real) -> Real:
    data = data_of(law)
    return from_rational(data.ranked(-floor(-p * data.size))) if sign(p) > 0 and sign(1 - p) > 0 else NotImplemented


@per_precision
def _weighted(law: Empirical, order: int) -> list[tuple[arb, arb]]:
    """Each value x, with its probability times (-x)^order. A root search asks often, and `Atoms` would redo these."""
    data = data_of(law)
    values = (arb(tick) / data.denominator for tick in data.ticks)
    return [(x, (-x) ** order * count / data.size) for x, count in zip(values, data.counts, strict=True)]


@solves(Lst, Empirical)
def _lst(law: Empirical, theta: Number, order: fmpq) -> Number:
    rate = -as_ball(theta)
    return sum(weight * (rate * x).exp() for x, weight in _weighted(law, order_of(order)))


@solves(Pgf, Empirical)
def _pgf(law: Empirical, z: Number, order: fmpq) -> Number:
    data = data_of(law)
    values = [fmpq(tick, data.denominator) for tick in data.ticks]
    return Atoms(values, [fmpq(count, data.size) for count in data.counts]).measure(Pgf, z, order)
