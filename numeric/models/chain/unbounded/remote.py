"""A bound for a function that is 0 up to a level so high that no cut need reach it."""

from collections.abc import Callable
from contextlib import suppress

import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Number, as_ball, widened
from symqueue.numeric.evaluator.precision import GUARD_BITS, goal_bits, working
from symqueue.numeric.models.chain.unbounded.growth import Growth
from symqueue.numeric.models.chain.unbounded.lyapunov import Lyapunov
from symqueue.numeric.models.chain.unbounded.terms import Term
from symqueue.numeric.models.chain.unbounded.widening import bits_lacking
from symqueue.symbolic.core.errors import PrecisionError, UndefinedError
from symqueue.symbolic.laws.measures import Lst
from symqueue.symbolic.models.chain.far.cells import Cell, stretches

_NEAREST = 1000


def negligible_mean(
    function: Lyapunov, term: Term, growth: Growth, cells: list[Cell], mean: Callable[[Term], Number]
) -> Number | None:
    """A ball around 0, if Chernoff's bound on the level is small enough for the working precision."""
    stepper, formula = function.field.stepper, term.formula()
    if growth.rate > 0 or formula is None or not formula.has(sp.Piecewise, sp.Max):
        return None
    with suppress(PrecisionError, UndefinedError):
        parts = (part for cell in cells for part, _, plain in stretches(stepper, cell, formula) if plain != 0)
        first = min((sum(part.corner[row] - stepper.lows[row] for row in stepper.endless) for part in parts), default=0)
        if first < _NEAREST or not all(value == 0 for value in term.on_listed(function.field)):
            return None
        rate = min(function.steepest * min(function.height.weights) / 2, fmpq(1))
        bound = growth.under(rate / 8) * arb(-7 * rate * first / 8).exp()
        if bound < arb(2) ** -goal_bits():
            level = sum(stepper.variables[row] - stepper.lows[row] for row in stepper.endless)
            with working(GUARD_BITS + 8):
                bound *= as_ball(mean(Term(Lst, level, (-rate, fmpq(0))))).abs_upper()
            return widened(arb(0), bound) if bits_lacking(fmpq(0), bound) <= 0 else None
    return None
