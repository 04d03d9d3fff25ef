"""How fast a function of the state can grow with the *level*.

That is the sum of the unbounded variables, each counted from its lower bound.
"""

from contextlib import suppress
from functools import lru_cache, reduce
from typing import NamedTuple

import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real, from_rational
from symqueue.symbolic.core.errors import NoMethodError, UndefinedError, shown
from symqueue.symbolic.models.chain.far.cells import Cell, stretches
from symqueue.symbolic.models.chain.far.spans import Box, Span, span
from symqueue.symbolic.models.chain.steps import Stepper
from symqueue.symbolic.models.chain.variables import variables_in


class Growth(NamedTuple):
    """The bound `factor` (1 + level)^`degree` exp(`rate` level) on an absolute value."""

    factor: arb
    degree: fmpq = fmpq(0)
    rate: fmpq = fmpq(0)

    def plus(self, other: "Growth") -> "Growth":
        return Growth(self.factor + other.factor, max(self.degree, other.degree), max(self.rate, other.rate))

    def either(self, other: "Growth") -> "Growth":
        return self.plus(other)._replace(factor=self.factor.max(other.factor))

    def times(self, other: "Growth") -> "Growth":
        return Growth(self.factor * other.factor, self.degree + other.degree, self.rate + other.rate)

    def power(self, exponent: fmpq) -> "Growth":
        return Growth((1 + self.factor).upper() ** arb(exponent), self.degree * exponent, self.rate * exponent)

    def under(self, rate: Real) -> arb:
        """A factor for the bound exp(`rate` level), whose rate is above this one."""
        slack = arb(rate - self.rate)
        if self.degree == 0:
            return self.factor
        return self.factor * (self.degree * ((self.degree / slack).log() - 1) + slack).exp()


ONE = Growth(arb(1))


class _Unbounded(Exception):
    pass


@lru_cache(maxsize=256)
def growth_of(function: sp.Expr, stepper: Stepper, cells: tuple[Cell, ...]) -> Growth:
    """It holds throughout these cells."""
    ranges = enumerate(zip(stepper.variables, stepper.lows, stepper.highs, strict=True))
    whole = {v: Span(sp.S(low), sp.oo if row in stepper.endless else sp.S(high)) for row, (v, low, high) in ranges}
    lows = {variable: values.low for variable, values in whole.items()}
    with suppress(_Unbounded):
        bound = _growth(function, whole, lows)
        if bound.rate == 0 or not function.has(sp.Piecewise, sp.Min):  # which may leave the power behind
            return bound
    bound = Growth(arb(0))
    for cell in cells:
        for part, lengths, formula in stretches(stepper, cell, function):
            if formula.has(sp.nan, sp.zoo):
                raise UndefinedError(f"{shown(function)} has no value in the state {stepper.named(part.corner)}")
            try:
                bound = bound.either(_growth(formula, part.box(stepper.variables, lengths), lows))
            except _Unbounded:
                raise NoMethodError(f"no bound is known on how fast {shown(function)} grows") from None
    return bound


def _growth(node: sp.Expr, box: Box, lows: dict[sp.Symbol, sp.Expr]) -> Growth:
    size = span(node, box).size
    if size is not sp.oo:
        return Growth(arb(from_rational(size)))
    if node in box:
        return Growth(arb(int(abs(lows[node])) + 1), fmpq(1))
    if node.func is sp.exp or (node.is_Pow and not variables_in(node.base) and node.base != 0):
        base, exponent = node.as_base_exp()
        return _exponential(sp.log(abs(base)) * exponent, box, lows)
    if node.is_Pow and (exponents := span(node.exp, box)).low >= 0 and exponents.high is not sp.oo:
        return _growth(node.base, box, lows).power(from_rational(exponents.high))
    if node.func is sp.log and (least := span(node.args[0], box).low) > 0:
        return _growth(node.args[0], box, lows).plus(Growth(arb(from_rational(1 / least))))
    if node.func in (sp.binomial, sp.ff) and node.args[1].is_Integer:
        return _growth(sp.expand_func(node), box, lows)
    if node.func is sp.Mod and span(node.args[1], box).low > 0:
        return _growth(node.args[1], box, lows)
    if node.func not in (sp.Add, sp.Mul, sp.Min, sp.Max, sp.Abs, sp.floor, sp.ceiling, sp.Piecewise):
        raise _Unbounded
    parts = [_growth(part.expr if node.is_Piecewise else part, box, lows) for part in node.args]
    if node.func in (sp.floor, sp.ceiling):
        return parts[0].plus(ONE)
    return reduce(Growth.plus if node.is_Add else Growth.times if node.is_Mul else Growth.either, parts)


def _exponential(exponent: sp.Expr, box: Box, lows: dict[sp.Symbol, sp.Expr]) -> Growth:
    bound = ONE
    for term in sp.Add.make_args(sp.expand_mul(exponent)):
        slope, rest = term.as_independent(*box, as_Add=False)
        if (high := span(term, box).high) is not sp.oo:
            bound = bound.times(Growth(arb(from_rational(high)).exp()))
            continue
        steepest, inner = span(slope, box).size, _growth(rest, box, lows)
        if steepest is sp.oo or inner.degree > 1 or inner.rate > 0:
            raise _Unbounded
        rate = (inner.factor * from_rational(steepest)).upper().fmpq()
        bound = bound.times(Growth(arb(rate).exp(), rate=rate))
    return bound
