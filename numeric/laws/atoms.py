"""The measures of a law with finitely many values, from their probabilities."""

from collections.abc import Callable
from math import prod
from typing import NamedTuple

from flint import acb, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball, as_integer, sign
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pgf, Pmf, Quantile, Sf


def _of_pgf(value: Real, z: Number, order: Real) -> Number:
    factor, exponent = prod((value - k for k in range(order_of(order))), start=fmpq(1)), value - order
    if factor == 0:
        return factor
    if (whole := as_integer(exponent)) is not None:
        return factor * as_ball(z) ** whole
    return factor * (as_ball(z) if isinstance(z, acb) or z >= 0 else acb(z)) ** as_ball(exponent)


TERMS: dict[type[Measure], Callable[..., Number]] = {
    Moment: lambda value, order: value ** order_of(order),
    Cdf: lambda value, x: fmpq(int(sign(value - x) <= 0)),
    Sf: lambda value, x: fmpq(int(sign(value - x) > 0)),
    Pmf: lambda value, x: fmpq(int(sign(value - x) == 0)),
    Lst: lambda value, theta, order: (-value) ** order_of(order) * (-as_ball(theta) * value).exp(),
    Pgf: _of_pgf,
}
"""Each of these measures is the mean of a function of the value and the measure's arguments."""


def common_value(terms: list[Number]) -> fmpq | None:
    """The one exact value that all the terms have, if they do."""
    return terms[0] if all(isinstance(term, fmpq) and term == terms[0] for term in terms) else None


class Atoms(NamedTuple):
    """Distinct values and their probabilities, which add up to 1."""

    values: list[Real]
    chances: list[Real]

    def measure(self, node: type[Measure], *arguments: Number) -> Number:
        if node is Quantile:
            return self._quantile(*arguments)
        terms = [TERMS[node](value, *arguments) for value in self.values]
        return self.weighted(terms) if (common := common_value(terms)) is None else common

    def weighted(self, terms: list[Number]) -> Number:
        return sum((term * chance for term, chance in zip(terms, self.chances, strict=True)), fmpq(0))

    def _quantile(self, p: Real) -> Real:
        ordered = sorted(zip(self.values, self.chances, strict=True), key=lambda atom: _Ordered(atom[0]))
        below = fmpq(0)
        for value, chance in () if p == 1 else ordered[:-1]:
            below += chance
            if p == 0 or sign(below - p) >= 0:
                return value
        return ordered[-1][0]


class _Ordered(NamedTuple):
    value: Real

    def __lt__(self, other: tuple[Real, ...]) -> bool:
        return sign(self.value - other[0]) < 0
