"""Bounds on a function of the state over a box of states, whose sides may be endless."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import arb, fmpq

from symqueue.symbolic.core.constant import Constant, is_constant, whole_part
from symqueue.symbolic.models.chain.tabulating import as_sympy

_MOST_EXPONENT = 2000
_MOST_WHOLE_POWER = 400
_GRID = 2**40


class Span(NamedTuple):
    """Each end is rational or infinite."""

    low: sp.Expr
    high: sp.Expr

    @property
    def size(self) -> sp.Expr:
        return max(abs(self.low), abs(self.high))


Box: TypeAlias = Mapping[sp.Symbol, Span]

_ANYTHING = Span(-sp.oo, sp.oo)


def span(expression: sp.Expr, box: Box) -> Span:
    """It holds each value that the expression has in the box, and is endless where nothing better is known."""
    if expression in box:
        return box[expression]
    if expression.is_Rational:
        return Span(expression, expression)
    if isinstance(expression, Constant):
        return span(expression.content, box) if is_constant(expression.content) else _by_balls(expression)
    if expression in (sp.pi, sp.E):
        return _ends(arb.pi() if expression is sp.pi else arb(1).exp())
    if isinstance(expression, sp.Piecewise):
        return reduce(_hull, (span(branch.expr, box) for branch in expression.args))
    if expression.is_Pow:
        return _power(span(expression.base, box), expression.exp, span(expression.exp, box))
    if expression.func in _FOLDS:
        return reduce(_FOLDS[expression.func], (span(part, box) for part in expression.args))
    if expression.func in _FUNCTIONS:
        return _FUNCTIONS[expression.func](*(span(part, box) for part in expression.args))
    return _by_balls(Constant(expression)) if is_constant(expression) else _ANYTHING


def _by_balls(constant: Constant) -> Span:
    scaled = whole_part(sp.floor, constant * _GRID + sp.Rational(1, 3))  # so that a whole number is no tie
    return Span((scaled - 1) / _GRID, (scaled + 1) / _GRID) if scaled.is_Integer else _ANYTHING


def _ends(ball: arb) -> Span:
    return Span(as_sympy(ball.lower().fmpq()), as_sympy(ball.upper().fmpq())) if ball.is_finite() else _ANYTHING


def _at(function: Callable[[arb], arb], number: sp.Rational) -> Span:
    return _ends(function(arb(fmpq(number.p, number.q))))


def _hull(first: Span, second: Span) -> Span:
    return Span(min(first.low, second.low), max(first.high, second.high))


def _product(first: Span, second: Span) -> Span:
    corners = [sp.S.Zero if x == 0 or y == 0 else x * y for x in first for y in second]
    return Span(min(corners), max(corners))


def _absolute(values: Span) -> Span:
    return Span(max(values.low, -values.high, sp.S.Zero), values.size)


def _exponential(values: Span) -> Span:
    most = sp.Integer(_MOST_EXPONENT)
    low = sp.S.Zero if values.low < -most else _at(arb.exp, min(values.low, most)).low
    return Span(low, sp.oo if values.high > most else _at(arb.exp, max(values.high, -most)).high)


def _logarithm(values: Span) -> Span:
    if values.low < 0 or values.high == 0:
        return _ANYTHING
    low = -sp.oo if values.low == 0 else _at(arb.log, values.low).low
    return Span(low, sp.oo if values.high is sp.oo else _at(arb.log, values.high).high)


def _power(base: Span, exponent: sp.Expr, exponents: Span) -> Span:
    if exponent.is_Integer and 0 <= exponent <= _MOST_WHOLE_POWER:
        low, high = base if exponent % 2 else _absolute(base)
        return Span(low**exponent, high**exponent)
    if exponent.is_Integer and -_MOST_WHOLE_POWER <= exponent < 0:
        low, high = _power(base, -exponent, exponents)
        return Span(1 / high, 1 / low) if low > 0 or high < 0 else _ANYTHING
    sizes = _exponential(_product(_logarithm(_absolute(base)), exponents))
    if base.low >= 0:
        return sizes
    return Span(-sizes.high, sizes.high) if exponent.is_integer else _ANYTHING


def _factorial(values: Span) -> Span:
    """It dips to 0.88 between 0 and 1, and rises from there."""
    if values.low < 0:
        return _ANYTHING
    low = sp.factorial(min(sp.floor(values.low), 100)) if values.low >= 1 else sp.Rational(4, 5)
    return Span(low, sp.factorial(sp.ceiling(values.high)) if values.high <= 100 else sp.oo)


_FOLDS: dict[type, Callable[[Span, Span], Span]] = {
    sp.Add: lambda first, second: Span(first.low + second.low, first.high + second.high),
    sp.Mul: _product,
    sp.Min: lambda first, second: Span(*map(min, first, second)),
    sp.Max: lambda first, second: Span(*map(max, first, second)),
}
_FUNCTIONS: dict[type, Callable[..., Span]] = {
    sp.Abs: _absolute,
    sp.exp: _exponential,
    sp.log: _logarithm,
    sp.factorial: _factorial,
    sp.floor: lambda values: Span(*map(sp.floor, values)),
    sp.ceiling: lambda values: Span(*map(sp.ceiling, values)),
    sp.Mod: lambda _, modulus: Span(sp.S.Zero, modulus.high) if modulus.low > 0 else _ANYTHING,
    sp.Heaviside: lambda _, at_zero: _hull(Span(sp.S.Zero, sp.S.One), at_zero),
    sp.KroneckerDelta: lambda *_: Span(sp.S.Zero, sp.S.One),
    **dict.fromkeys((sp.sin, sp.cos, sp.tanh, sp.sign), lambda _: Span(-sp.S.One, sp.S.One)),
}
