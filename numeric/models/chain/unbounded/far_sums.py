"""Sums of a function of the state over the far levels of a matrix-geometric law."""

from collections import defaultdict
from functools import lru_cache

import sympy as sp
from flint import acb, fmpq

from symqueue.numeric.evaluator.balls import Number, sign
from symqueue.numeric.evaluator.program import compiled
from symqueue.numeric.methods.reduction import Diverges, Powers
from symqueue.numeric.models.chain.unbounded.terms import ARGUMENT, Term
from symqueue.symbolic.core.errors import NoMethodError, UndefinedError, shown
from symqueue.symbolic.core.growth import power, substituted
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.chain.far.cells import Cell, Unsettled, stretches
from symqueue.symbolic.models.chain.steps import Stepper

_MOST_SINGLE_TERMS = 32


def far_sum(powers: Powers, stepper: Stepper, cells: list[Cell], term: Term) -> Number:
    """Row k of the powers has the masses of the cells, k strides from their corners.

    This raises `Unsettled` unless the term is piecewise a sum of polynomials times powers, and `Diverges` where a
    moment is infinite.
    """
    formula, (row,) = term.formula(), stepper.endless
    if formula is None:
        raise Unsettled
    total, variable = fmpq(0), stepper.variables[row]
    for column, cell in enumerate(cells):
        for part, lengths, plain in stretches(stepper, cell, formula):
            first, stride = part.corner[row], part.strides[row]
            place = (first - cell.corner[row]) // cell.strides[row], stride // cell.strides[row]
            if plain == 0 or powers.is_zero(*place, column):
                continue
            if plain.has(sp.nan, sp.zoo):
                raise UndefinedError(f"{shown(term.function)} has no value in the state {stepper.named(part.corner)}")
            stretch = _Stretch(powers, column, *place, plain.xreplace({variable: first + stride * _STEPS}), term)
            total += stretch.sum(lengths.get(variable))
    return total


_STEPS = sp.Dummy("t", integer=True, nonnegative=True)


class _Stretch:
    """One column of the rows `first` + t `step`, and a formula in t."""

    def __init__(self, powers: Powers, column: int, first: int, step: int, formula: sp.Expr, term: Term) -> None:
        self._powers, self._column, self._first, self._step = powers, column, first, step
        self._formula, self._term = formula, term

    def sum(self, length: int | None) -> Number:
        if length is None:
            self._require_convergence()
            return self._from(0)
        if length > _MOST_SINGLE_TERMS:
            try:
                return self._from(0) - self._from(length)
            except ZeroDivisionError:
                raise Unsettled from None
        masses = (self._powers.at(self._first + t * self._step)[0, self._column] for t in range(length))
        return sum(mass * self._value(substituted(self._formula, {_STEPS: sp.S(t)})) for t, mass in enumerate(masses))

    def _value(self, constant: sp.Expr) -> Number:
        return compiled(constant)({ARGUMENT: self._term.arguments[0]})

    def _from(self, skipped: int) -> Number:
        total, first = fmpq(0), self._first + skipped * self._step
        for base, factors in _by_base(self._formula, skipped).items():
            sums = self._powers.sums(first, self._step, self._value(base), max(factors), self._column)
            total += sum(self._value(factor) * sums[degree] for degree, factor in factors.items())
        return total

    def _require_convergence(self) -> None:
        is_infinite, terms = False, _by_base(self._formula, 0)
        for base, factors in terms.items():
            try:
                self._powers.require_convergence(self._first, self._step, z := self._value(base), self._column)
            except Diverges:
                is_sure = self._term.node is Moment and not isinstance(z, acb) and z > 0
                # Two bases may be one number written in two ways, and then their terms may cancel.
                may_cancel = any(acb(z).overlaps(acb(self._value(other))) for other in terms if other != base)
                if not is_sure or may_cancel or not sign(self._value(factors[max(factors)])):
                    raise NoMethodError("the sum for this measure is not known to converge") from None
                is_infinite = True
        if is_infinite:
            raise Diverges


@lru_cache(maxsize=1024)
def _by_base(formula: sp.Expr, skipped: int) -> dict[sp.Expr, dict[int, sp.Expr]]:
    """The formula from t = `skipped` on, as the factor of t^j z^t for each z and j."""
    if skipped:
        formula = substituted(formula, {_STEPS: _STEPS + skipped})
    # Powers stand aside while the rest is multiplied out, since SymPy would write out 2^1000000.
    powers = {part: sp.Dummy() for part in formula.atoms(sp.Pow, sp.exp) if part.as_base_exp()[1].has(_STEPS)}
    parts = {dummy: _split(*part.as_base_exp()) for part, dummy in powers.items()}
    try:
        terms = sp.Poly(
            formula.xreplace(powers), _STEPS, *parts, domain="EX" if formula.has(ARGUMENT) else None
        ).terms()
    except sp.PolynomialError:
        raise Unsettled from None
    found: dict[sp.Expr, dict[int, sp.Expr]] = defaultdict(lambda: defaultdict(lambda: sp.S.Zero))
    for (degree, *counts), factor in terms:
        pairs = list(zip(parts.values(), counts, strict=True))
        base = sp.Mul(*(ratio**count for (_, ratio), count in pairs))
        found[base][degree] += factor * sp.Mul(*(first**count for (first, _), count in pairs))
    return found


def _split(base: sp.Expr, exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A power at t = 0, and its ratio from one t to the next."""
    first, slope = exponent.xreplace({_STEPS: sp.S.Zero}), sp.expand(exponent.diff(_STEPS))
    if base.has(_STEPS) or slope.has(_STEPS):
        raise Unsettled
    return power(base, first), power(base, slope)
