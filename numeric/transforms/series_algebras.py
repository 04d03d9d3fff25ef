"""The algebras of truncated series: about a point for probabilities, and about infinity for inversion."""

from collections.abc import Callable
from operator import mul
from typing import Any

import sympy as sp
from flint import acb, arb, arb_poly, fmpq, fmpq_poly

from symqueue.numeric.evaluator.balls import Number, as_real
from symqueue.numeric.transforms.algebra import Algebra, Known, newton_step, symbols_in
from symqueue.numeric.transforms.densities import density_of
from symqueue.numeric.transforms.laurent import Laurent, NoExpansion, TooManyTerms
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated, Root
from symqueue.numeric.transforms.pieces import Numbers
from symqueue.numeric.transforms.sizes import Weight
from symqueue.numeric.transforms.unfolding import unfolded
from symqueue.symbolic.laws.empirical import Empirical, data_of
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.transforms.transform import Laplace
from symqueue.symbolic.transforms.transform_law import Recipe

_MOST_COEFFICIENTS = 5000
_MOST_PRODUCTS = 20_000_000


class Taylor(Algebra):
    """Series in t of `length` terms, where the variable is centre + t."""

    def __init__(self, length: int, centre: Number = 0, exact: bool = False) -> None:
        self.length, self.centre, self.exact = length, centre, exact

    def series(self, coefficients: list[Any]) -> Laurent:
        if self.exact and not all(isinstance(c, int | fmpq) for c in coefficients):
            raise NoExpansion("its coefficients are not rational")
        return Laurent((fmpq_poly if self.exact else arb_poly)(coefficients), self.length)

    def constant(self, number: Number) -> Laurent:
        return self.series([as_real(number, "each constant of a transform")])

    def variable(self) -> Laurent:
        return self.series([self.centre, 1])

    def transform(self, node: sp.Expr, point: Laurent) -> Laurent:
        if (
            isinstance(node, Laplace)
            and isinstance(node.args[0], Empirical)
            and not self.exact
            and point.valuation >= 0
        ):
            return point.inside(_of_atoms(node.args[0], point[0], point.order))
        if self.exact or not isinstance(node, Integrated) or point.valuation < 0 or not point[0] > 0:
            return super().transform(node, point)
        density, count = density_of(node.args[0].expr, node.args[1]), point.order
        if count > _MOST_COEFFICIENTS:
            raise TooManyTerms(f"quadrature is limited to {_MOST_COEFFICIENTS} terms")
        weight = Weight(acb(point[0]), (point[0] * (1 - arb(1) / (count + 1))).lower())
        coefficients = density.taylor(weight, density.total(weight), count)
        return point.inside([value.real / weight.radius**k for k, value in enumerate(coefficients)])

    def root(self, root: Root, known: Known) -> Laurent:
        point, length = self.value(root.point, known), min(self.length, known[VARIABLE].length)
        first = self.value(root.equation, _cut(known, 4) | {root.symbol: self.series([])})[0]
        if point.valuation >= 0 and not (first == 0 or (Structure(root.law).is_lattice and point[0] == 0)):
            # Only if the service may end at once, or this term is 0, do later arrivals play no part.
            if self.exact:
                raise NoExpansion("its coefficients are not rational")
            first = Numbers(point[0]).of(unfolded(Recipe(root.law).kind, root.law))
        guess, correct = self.series([first]), 1
        while correct < length:
            wanted = min(2 * correct, length)
            step = newton_step(self, root, _cut(known, wanted), Laurent(guess.poly, wanted), _from_power(correct))
            if step.order < wanted:
                raise NoExpansion("its series loses too many terms to cancellation")
            guess, correct = Laurent(guess.poly, wanted) + step, wanted
        return guess


class AboutInfinity(Taylor):
    """Series in t, where the variable is t^-branches."""

    def __init__(self, length: int, branches: int) -> None:
        super().__init__(length)
        self.branches = branches

    def variable(self) -> Laurent:
        return Laurent(arb_poly([1]), self.length, -self.branches)


def _of_atoms(law: Empirical, centre: arb, count: int) -> list[arb]:
    """The Taylor coefficients of its transform."""
    data = data_of(law)
    if count * len(data.ticks) > _MOST_PRODUCTS:
        raise TooManyTerms(f"with so many values it is limited to {_MOST_PRODUCTS // len(data.ticks)} terms")
    values = [arb(-tick) / data.denominator for tick in data.ticks]
    terms = [(centre * value).exp() * n / data.size for value, n in zip(values, data.counts, strict=True)]
    coefficients = []
    for k in range(count):
        coefficients.append(sum(terms) / arb.fac_ui(k))
        terms = list(map(mul, terms, values))
    return coefficients


def _cut(known: Known, length: int) -> Known:
    values = symbols_in(known).items()
    return {symbol: Laurent(value.poly, min(length, value.length), value.valuation) for symbol, value in values}


def _from_power(power: int) -> Callable[[Laurent], Laurent]:
    return lambda series: series.from_power(power)
