"""Values for symbols, and exact algebra at them."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from symqueue.numeric.evaluator.balls import Undecided, to_rational
from symqueue.symbolic.core.algebra import is_zero
from symqueue.symbolic.core.conditioned import answered, without_conditions
from symqueue.symbolic.core.errors import InputError
from symqueue.symbolic.core.exact_values import can_be_solved, with_formulas
from symqueue.symbolic.core.growth import substituted

Point = Mapping[sp.Symbol, fmpq | sp.Expr]
"""Exact values for symbols. Rationals come as `fmpq`, which keeps SymPy out of the inner loop."""

Compiler = Callable[[sp.Basic], Callable[[Point], Any]]
"""From an expression or a condition to its value at a point."""


def as_substitution(point: Point) -> dict[sp.Symbol, sp.Expr]:
    if any(isinstance(value, arb | acb) for value in point.values()):
        raise Undecided("a value that is not exact")
    return {symbol: to_rational(value) if isinstance(value, fmpq) else value for symbol, value in point.items()}


def vanishes_at(expression: sp.Expr, point: Point) -> bool:
    """Whether exact algebra shows that the expression is 0 at this point."""
    try:
        there = without_conditions(answered(substituted(expression, as_substitution(point))))
        return is_zero(there) or (can_be_solved(there) and is_zero(with_formulas(there).value))
    except (InputError, Undecided):
        return False
