"""The measures of a law with finitely many values, from their probabilities."""

from collections.abc import Callable
from math import prod
from typing import NamedTuple

from flint import acb, arb, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball, as_integer, sign
from symqueue.numeric.transforms.solvers import order_of


class Atoms(NamedTuple):
    """Distinct values and their probabilities, which add up to 1."""

    values: list[Real]
    chances: list[Real]

    def mean_of(self, function: Callable[[Real], Number]) -> Number:
        terms = list(map(function, self.values))
        if all(isinstance(term, fmpq) and term == terms[0] for term in terms):
            return terms[0]
        return sum((term * chance for term, chance in zip(terms, self.chances, strict=True)), fmpq(0))

    def moment(self, order: Real) -> Number:
        return self.mean_of(lambda value: value ** order_of(order))

    def cdf(self, x: Real) -> Number:
        return self.mean_of(lambda value: fmpq(int(sign(value - x) <= 0)))

    def sf(self, x: Real) -> Number:
        return self.mean_of(lambda value: fmpq(int(sign(value - x) > 0)))

    def pmf(self, x: Real) -> Number:
        return self.mean_of(lambda value: fmpq(int(sign(value - x) == 0)))

    def lst(self, theta: Number, order: Real) -> Number:
        return self.mean_of(lambda value: (-value) ** order_of(order) * (-as_ball(theta) * value).exp())

    def pgf(self, z: Number, order: Real) -> Number:
        def term(value: Real) -> Number:
            factor, exponent = prod((value - k for k in range(order_of(order))), start=fmpq(1)), value - order
            if factor == 0:
                return factor
            if (whole := as_integer(exponent)) is not None:
                return factor * as_ball(z) ** whole
            return factor * (as_ball(z) if isinstance(z, acb) or z >= 0 else acb(z)) ** arb(exponent)

        return self.mean_of(term)

    def quantile(self, p: Real) -> Real:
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
