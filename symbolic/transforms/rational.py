"""Masses, tails and densities as formulas, by partial fractions, where a transform is a short rational function.

With symbols, two poles may meet at special values. The formula then reads 0/0, and is asked for again with numbers.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from symqueue.symbolic.core.algebra import factors, normal, tidy
from symqueue.symbolic.core.atoms import OutOfReach
from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.growth import built, power, substituted
from symqueue.symbolic.core.series import power_series

POINT = sp.Dummy("point")

_MOST_POLES = 4
_MOST_OPERATIONS = 300
_HIGHEST_POWER = 8
_HIGHEST_COEFFICIENT_WRITTEN_OUT = 8


class _Term(NamedTuple):
    """weight/(POINT - pole)^(order + 1)."""

    weight: sp.Expr
    pole: sp.Expr
    order: int


@dataclass(frozen=True)
class RationalTransform:
    """A count's generating function, or a duration's Laplace-Stieltjes transform, in POINT and in lowest terms."""

    fraction: sp.Expr
    is_count: bool

    @staticmethod
    def of(transform: sp.Expr, is_count: bool) -> "RationalTransform | None":
        """None unless the transform is rational, and has few poles, which square roots can express."""
        transform = without_conditions(transform)
        if not transform.is_rational_function(POINT) or transform.has(sp.Piecewise, sp.oo, sp.zoo, sp.nan):
            return None
        is_high = any(abs(part.exp) > _HIGHEST_POWER for part in transform.atoms(sp.Pow) if part.has(POINT))
        if is_high or sp.count_ops(transform) > _MOST_OPERATIONS:
            return None
        rational = RationalTransform(tidy(transform), is_count)
        return None if rational._terms(rational.fraction) is None else rational

    def at(self, point: sp.Expr) -> sp.Expr:
        """The transform, with each factor turned as in μ - λz and θ + μ - λ."""
        constant, varying = self.fraction.as_independent(POINT, as_Add=False)
        turned = []
        for base, count in (factor.as_base_exp() for factor in sp.Mul.make_args(varying)):
            lead = base.xreplace({POINT: 0}) if self.is_count else sp.LC(base, POINT)
            sign = sp.S.NegativeOne if lead.is_negative else sp.S.One
            constant *= sign**count
            turned.append((sign * base) ** count)
        return substituted(sp.Mul(tidy(constant), *turned), {POINT: point})

    def mass(self, n: sp.Expr) -> sp.Expr | None:
        """P(X = n) of a count."""
        return self._inverse(self.fraction, n)

    def density(self, x: sp.Expr) -> sp.Expr | None:
        return self._inverse(self.fraction, x)

    def tail(self, x: sp.Expr) -> sp.Expr | None:
        """P(X > x)."""
        if not self.is_count:
            return self._inverse(self._of_tail, x)
        # The search for a quantile asks at a real x. It needs the solver's exact values, to decide a tie.
        if self._is_left_to_solver(self._of_tail) and not x.is_integer:
            return None
        return self._inverse(self._of_tail, built(sp.floor, x))

    def quantile(self, p: sp.Expr) -> sp.Expr | None:
        """That of a duration which is exponential, but for an atom at 0."""
        terms = None if self.is_count else self._terms(self._of_tail)
        if terms is None or len(terms) != 1 or terms[0].order:
            return None
        weight, pole, _ = terms[0]
        if weight == 1:
            return sp.log(1 - p) / pole
        return sp.Piecewise((0, p <= 1 - weight), (sp.log(weight / (1 - p)) / -pole, True))

    @property
    def _of_tail(self) -> sp.Expr:
        return (1 - self.fraction) / (1 - POINT if self.is_count else POINT)

    def _terms(self, transform: sp.Expr) -> tuple[_Term, ...] | None:
        """For a count, those of Σ p(n) w^-(n + 1), whose poles are the ratios of the geometric parts."""
        return _partial_fractions(transform.xreplace({POINT: 1 / POINT}) / POINT if self.is_count else transform)

    def _is_left_to_solver(self, transform: sp.Expr) -> bool:
        """Without symbols, a sum over several poles is no plainer than the solver's number."""
        poles = {term.pole for term in self._terms(transform) or ()} - {sp.S.Zero}
        return len(poles) != 1 and self.fraction.free_symbols <= {POINT}

    def _inverse(self, transform: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        terms = self._terms(transform)
        if terms is None or (not x.free_symbols and self._is_left_to_solver(transform)):
            return None
        if not self.is_count:
            return sp.Add(*(w * x**k / sp.factorial(k) * built(sp.exp, pole * x) for w, pole, k in terms))

        def coefficient(n: int) -> sp.Expr:
            return tidy(power_series(tidy(transform), POINT)[n])

        if x.is_Integer and x <= _HIGHEST_COEFFICIENT_WRITTEN_OUT:
            return coefficient(int(x))
        later = sp.Add(*(w * sp.ff(x, k) / sp.factorial(k) * power(pole, x - k) for w, pole, k in terms if pole != 0))
        first = [(coefficient(k), sp.Eq(x, k)) for _, pole, k in terms if pole == 0]
        return sp.Piecewise(*first, (later, True))


@lru_cache(maxsize=512)
def _partial_fractions(fraction: sp.Expr) -> tuple[_Term, ...] | None:
    """Those at its poles, if they are few and real."""
    try:
        content, parts = factors(fraction)
        below = [(factor, -count, sp.degree(factor, POINT)) for factor, count in parts if count < 0]
        below = [entry for entry in below if entry[2] > 0]
        away_from_zero = sum(count * degree for factor, count, degree in below if factor != POINT)
        if away_from_zero > _MOST_POLES or any(count > _MOST_POLES for _, count, _ in below):
            return None
        terms: list[_Term] = []
        for factor, count, degree in below:
            rest = content * sp.Mul(*(other**times for other, times in parts if other != factor))
            if degree == 1:
                terms += _at_one_pole(rest, factor, count)
            elif degree == 2 and count == 1 and (pair := _at_two_poles(rest, factor, away_from_zero == 2)):
                terms += pair
            else:
                return None
    except OutOfReach:
        return None
    return tuple(term for term in terms if term.weight != 0)


def _at_one_pole(rest: sp.Expr, line: sp.Expr, count: int) -> list[_Term]:
    """The terms of rest/line^count."""
    slope = line.diff(POINT)
    pole = tidy(-line.xreplace({POINT: 0}) / slope)
    taylor = (rest.diff(POINT, j).xreplace({POINT: pole}) / sp.factorial(j) for j in range(count))
    return [_Term(tidy(value / slope**count), pole, count - 1 - j) for j, value in enumerate(taylor)]


def _at_two_poles(rest: sp.Expr, quadratic: sp.Expr, is_alone: bool) -> list[_Term] | None:
    """The terms of rest/quadratic. A law's dominant pole is real, and so is its partner if there are no others."""
    constant, linear, leading = (quadratic.diff(POINT, j).xreplace({POINT: 0}) / sp.factorial(j) for j in range(3))
    middle = tidy(-linear / (2 * leading))
    square = tidy(middle**2 - constant / leading)
    if not (square.is_positive or (is_alone and square.free_symbols)):
        return None
    offset, root = sp.Dummy(), sp.sqrt(square)
    upper, lower = (rest.xreplace({POINT: middle + side * offset}) / (4 * leading) for side in (1, -1))
    # Both are even in the offset, so the root drops out of them.
    even, odd = (tidy(normal(part).xreplace({offset: root})) for part in (upper + lower, (upper - lower) / offset))
    return [_Term(odd + side * even / root, middle + side * root, 0) for side in (1, -1)]
