"""Where the pieces of a function begin, and their values at that very point, which no series on a line can give."""

from contextlib import suppress
from math import ceil

import sympy as sp
from flint import acb, arb, arb_poly, fmpq

from symqueue.numeric.evaluator.balls import Number, Real
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.walk import Step
from symqueue.numeric.methods.asymptotic import Asymptotic, Unbounded, disc
from symqueue.numeric.transforms.algebra import Algebra, Enclosures, Known, symbols_in
from symqueue.numeric.transforms.delayed import Budget, Delayed, Lattice, WithDelays
from symqueue.numeric.transforms.laurent import Laurent, NoExpansion
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated, Root, Shifted
from symqueue.numeric.transforms.pieces import value_after_the_shift
from symqueue.numeric.transforms.series_algebras import AboutInfinity
from symqueue.numeric.transforms.unfolding import Unfolded
from symqueue.symbolic.laws.measures import Cdf
from symqueue.symbolic.laws.own.limits import value_at

_MOST_WORK = 400_000
_TERMS = 8


class _Outline(Algebra):
    """For when only the delays matter. Its values are a number that no formula is likely to cancel."""

    def constant(self, number: Number) -> acb:
        return acb(number)

    def variable(self) -> acb:
        return acb(1.375, 1.125)

    def root(self, root: Root, known: Known) -> acb:
        return acb(0.25, 0.125)

    def transform(self, node: sp.Expr, point: acb) -> acb:
        return acb(0.375, 0.25)


def starts_up_to(formula: Unfolded, x: Real) -> list[int]:
    """The ticks at which a piece starts."""
    lattice = Lattice.of(formula)
    return sorted(WithDelays(_Outline(), lattice.ticks, lattice.last_tick(x), Budget(_MOST_WORK)).of(formula).terms)


def at_the_start(formula: Unfolded, ticks: int) -> Real:
    """A piece at its very start: the coefficient of 1/s as s grows."""
    algebra = _Leading(AboutInfinity(_TERMS, 1), Lattice.of(formula).ticks, ticks, Budget(_MOST_WORK))
    return algebra.of(formula).terms[ticks][1]


class _Leading(WithDelays):
    """Series whose first unknown term stands for all that is smaller than the last known one."""

    def _step(self, part: sp.Expr, known: Known) -> Step[Delayed]:
        def or_fading() -> Delayed:
            try:
                function, operands = WithDelays._step(self, part, known)
                return function(*(self.value(operand, known) for operand in operands))
            except NoExpansion:
                # A factor with no series, such as (1 + s)^-π or exp(1 - √s), may still be known to fall fast enough.
                others = {symbol: Asymptotic(disc(arb(1))) for symbol in part.free_symbols}
                with suppress(Unbounded, NotImplementedError):
                    fall = -Enclosures().value(part, others | {VARIABLE: Asymptotic(arb(2) ** 200, fmpq(1))}).degree
                    if fall > 0 and all(0 in known[symbol].terms for symbol in part.free_symbols):
                        return self.single(Laurent(arb_poly(), 0, ceil(float(fall.min(_TERMS).lower()))))
                raise

        return or_fading, ()

    def transform(self, node: sp.Expr, point: Delayed) -> Delayed:
        if not isinstance(node, Integrated | Shifted) or point.terms.keys() != {0} or point.terms[0].valuation >= 0:
            return super().transform(node, point)
        if isinstance(node, Shifted):
            return point**-1 * Laurent(arb_poly([value_after_the_shift(node)]), 1)
        first = value_at(node.args[0].expr, sp.S.Zero, "+")
        return (
            point**-1 * Laurent(arb_poly([real_of(first)]), 1)
            if first.is_real
            else self.single(Laurent(arb_poly(), 0, 1))
        )

    def root(self, root: Root, known: Known) -> Delayed:
        known = symbols_in(known)
        if any(known[symbol].terms.keys() != {0} for symbol in root.free_symbols):
            if root.has(Integrated):
                raise NoExpansion("its value at a kink is not known")
            return super().root(root, known)
        guess = self.single(Laurent(arb_poly([real_of(Cdf(root.law.args[1], 0))]), 1))
        for _ in range(3):  # each pass gains a term
            guess = self.value(root.equation, known | {root.symbol: guess})
        return guess
