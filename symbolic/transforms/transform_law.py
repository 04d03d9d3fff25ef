"""Laws that are known by a formula for their transform."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from symqueue.symbolic.core.conditions import Requirement, undecided
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import exact, one_of, whole
from symqueue.symbolic.laws.distribution import MAX_MOMENT_ORDER, Distribution
from symqueue.symbolic.laws.measures import Cdf, Moment, Pgf
from symqueue.symbolic.transforms.rational import POINT, RationalTransform
from symqueue.symbolic.transforms.readable import collected
from symqueue.symbolic.transforms.series import Series, finished, series_of, vanishes
from symqueue.symbolic.transforms.transform import Generating, Kind, Laplace, Transform, held, released

# Past these, a closed form is longer than anyone wants to read, and a solver is quicker.
_HIGHEST_NUMERIC_MOMENT_WRITTEN_OUT = 6
_HIGHEST_PROBABILITY_WRITTEN_OUT = 2

SMALL = sp.Dummy("epsilon")


class TransformLaw(Distribution):
    """A law whose moments, probabilities and transforms all follow from `_formula`."""

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        """The transform, in terms of the `Transform` nodes of other laws. `kind` is `self._kind` unless `_any_kind`."""
        raise NotImplementedError

    _any_kind = False
    """Whether the formula holds for both kinds of transform."""

    @property
    def _kind(self) -> Kind:
        return Generating if self._lattice else Laplace

    def var(self) -> sp.Expr:
        """The variance; `oo` if the second moment is infinite."""
        factors = sp.Mul.make_args(self._formula(self._kind, SMALL))
        if all(isinstance(factor, Transform) and factor.args[1] == SMALL for factor in factors):
            return self._result(sp.Add(*(factor.args[0].var() for factor in factors)))
        second, terms = Moment(self, 2), sp.Add.make_args(Moment(self, 1))
        if second is sp.oo:
            return second
        return self._result(collected(second - sp.Add(*(a * b for a in terms for b in terms))))

    def _expansion(self) -> Series:
        """The transform in powers of θ, or of 1 - z."""
        return series_of(self._formula(self._kind, self._kind.gap(SMALL)), SMALL).regular()

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if not n.is_Integer or (n > _HIGHEST_NUMERIC_MOMENT_WRITTEN_OUT and self._has_numeric_moment(n)):
            return None
        return _read_moment(expansion(self), int(n), self._kind)

    def _has_numeric_moment(self, n: sp.Expr) -> bool:
        parts = (law for law in self.atoms(Distribution) if not isinstance(law, TransformLaw))
        return self._is_numeric and not any(Moment(law, 2 * n).is_infinite for law in parts)

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        if self._any_kind or not self._lattice:
            return released(self._formula(Laplace, theta))
        return super()._lst(theta)

    def _pgf(self, z: sp.Expr) -> sp.Expr | None:
        if z == 0 and not self._lattice:
            return Cdf(self, 0)
        return released(self._formula(Generating, z)) if self._any_kind or self._lattice else None

    def _side(self, x: sp.Expr) -> int:
        """-1 or 1 if x is known to lie below or above all values of the law, and 0 otherwise."""
        low, high = self._support() or (sp.S.Zero, sp.oo)
        return -1 if (low - x).is_extended_positive else 1 if (x - high).is_extended_positive else 0

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        if self._side(n):
            return sp.S.Zero
        if self._lattice and (rational := rational_transform(self)) and (mass := rational.mass(n)) is not None:
            return mass
        if not (self._lattice and n.is_Integer) or n > (0 if self._is_numeric else _HIGHEST_PROBABILITY_WRITTEN_OUT):
            return None
        mass = series_of(self._formula(Generating, SMALL), SMALL).regular()[int(n)]
        masses_at_zero = (part for part in mass.atoms(Pgf) if sp.Eq(part, 0) in self.conditions)
        return mass.xreplace(dict.fromkeys(masses_at_zero, sp.S.Zero))

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        ends = self._support()
        if self._side(x) or (ends is not None and x == ends[1]):
            return sp.S.Zero
        rational = None if self._lattice else self._rational_at(x)
        return None if rational is None else rational.density(x)

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        support = self._support()
        if support is not None and (x - support[1]).is_extended_nonnegative:
            return sp.S.One
        if self._side(x):
            return sp.S.Zero
        if x == 0 and (mass := self._mass_at_zero()) is not None:
            return mass
        rational = self._rational_at(x)
        tail = None if rational is None else rational.tail(x)
        return None if tail is None else 1 - tail

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        below = self._cdf(x)
        return None if below is None else 1 - below

    def _quantile(self, p: sp.Expr) -> sp.Expr | None:
        rational = self._rational_at(p)
        return None if rational is None else rational.quantile(p)

    def _rational_at(self, x: sp.Expr) -> RationalTransform | None:
        """A duration without symbols is left to the solver."""
        return None if self._is_numeric and not (self._lattice or x.free_symbols) else rational_transform(self)

    def _mass_at_zero(self) -> sp.Expr | None:
        return self._pmf(sp.S.Zero) if self._lattice else None


@lru_cache(maxsize=512)
def expansion(law: TransformLaw) -> Series:
    return law._expansion()


@lru_cache(maxsize=512)
def rational_transform(law: TransformLaw) -> RationalTransform | None:
    """The law's own kind of transform, if it is a short rational function."""
    return RationalTransform.of(released(law._formula(law._kind, POINT)), law._lattice)


def _read_moment(series: Series, n: int, kind: Kind) -> sp.Expr:
    orders = range(n + 1) if kind is Generating else [n]
    weights = {k: stirling(n, k) * (-1) ** k * sp.factorial(k) for k in orders}
    return collected(sp.Add(*(finished(series[k], weight) for k, weight in weights.items() if weight)))


def transform_moment(transform: Any, variable: sp.Symbol, n: Any = 1, *, kind: str) -> sp.Expr:
    """E[X^n] from an expression for the transform of X, by its series at the removable singularity.

    `kind` is "lst" for E[exp(-θX)], or "pgf" for E[z^X]. The expression may hold the transforms of other laws,
    abstract ones and busy periods included.
    """
    scale = {"lst": Laplace, "pgf": Generating}[one_of(kind, "kind", ("lst", "pgf"))]
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"variable must be a symbol, got {shown(variable)}")
    order = whole(n, "the order n", 0, MAX_MOMENT_ORDER)
    series = series_of(held(exact(transform, "transform"), variable, scale.gap(SMALL)), SMALL).regular()
    if order:
        undecided([unit_mass(series, f"{variable} = {scale.origin}")])
    return _read_moment(series, order, scale)


def unit_mass(series: Series, where: str) -> Requirement:
    mass = series[0]
    complaint = f"a transform must be 1 at {where}, got {shown(mass)}; SymPy rounds floats, so write fractions"
    return Requirement(vanishes(mass - 1) or sp.Eq(mass, 1), complaint)


@dataclass(frozen=True, slots=True)
class Recipe:
    """How a `TransformLaw` is made from other laws: all that the engine asks of it."""

    law: TransformLaw

    @property
    def kind(self) -> Kind:
        return self.law._kind

    def serves(self, kind: Kind) -> bool:
        return kind is self.law._kind or self.law._any_kind

    def formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        return self.law._formula(kind, point)

    def has_finite_moment(self, order: int) -> bool:
        return self.law._has_numeric_moment(sp.Integer(order))
