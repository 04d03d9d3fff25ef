"""Closed forms for the law of a count. Each method returns None where it has none, which leaves a node."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.algebra import tidy
from symqueue.symbolic.core.conditioned import all_conditions, carry, without_conditions
from symqueue.symbolic.core.growth import power
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Cdf, Moment, Pgf, Pmf, Sf, from_factorial_moments

_MOST_OPERATIONS_TIDIED = 400
_HIGHEST_POWER_TIDIED = 12


class CountFormulas:
    """With no formula at all. `pmf`, `sf` and `cdf` take a whole number that is not negative."""

    def pmf(self, n: sp.Expr) -> sp.Expr | None:
        return None

    def sf(self, n: sp.Expr) -> sp.Expr | None:
        return None

    def cdf(self, n: sp.Expr) -> sp.Expr | None:
        tail = self.sf(n)
        return None if tail is None else 1 - tail

    def moment(self, order: int) -> sp.Expr | None:
        return None

    def pgf(self, z: sp.Expr) -> sp.Expr | None:
        return None


@dataclass(frozen=True)
class SameAs(CountFormulas):
    law: Distribution

    def pmf(self, n: sp.Expr) -> sp.Expr:
        return Pmf(self.law, n)

    def sf(self, n: sp.Expr) -> sp.Expr:
        return Sf(self.law, n)

    def cdf(self, n: sp.Expr) -> sp.Expr:
        return Cdf(self.law, n)

    def moment(self, order: int) -> sp.Expr:
        return Moment(self.law, order)

    def pgf(self, z: sp.Expr) -> sp.Expr:
        return Pgf(self.law, z)


@dataclass(frozen=True)
class GeometricTail(CountFormulas):
    """P(X > n) = `positive` `ratio`^n."""

    positive: sp.Expr
    ratio: sp.Expr

    def pmf(self, n: sp.Expr) -> sp.Expr:
        if self.positive == self.ratio:
            return (1 - self.ratio) * power(self.ratio, n)
        return by_cases((sp.Eq(n, 0), lambda: 1 - self.positive), (sp.true, lambda: (1 - self.ratio) * self.sf(n - 1)))

    def sf(self, n: sp.Expr) -> sp.Expr:
        return self.positive * power(self.ratio, n)

    def moment(self, order: int) -> sp.Expr:
        return self.positive * from_factorial_moments(order, self._factorial_moment_if_positive)

    def _factorial_moment_if_positive(self, k: int) -> sp.Expr:
        return sp.factorial(k) * self.ratio ** (k - 1) / (1 - self.ratio) ** k

    def pgf(self, z: sp.Expr) -> sp.Expr:
        return 1 - self.positive * (1 - z) / (1 - self.ratio * z)


@dataclass(frozen=True)
class OneTail(CountFormulas):
    """Only P(X > `point`) is known."""

    point: int
    tail: sp.Expr

    def pmf(self, n: sp.Expr) -> sp.Expr | None:
        return self.cdf(n) if n == 0 else None

    def sf(self, n: sp.Expr) -> sp.Expr | None:
        return self.tail if n == self.point else None


@dataclass(frozen=True)
class Listed(CountFormulas):
    """The probabilities of `first`, `first` + 1, and so on, up to a common factor."""

    weights: Sequence[sp.Expr]
    first: int = 0

    def _mean_of(self, function: Callable[[int], sp.Expr]) -> sp.Expr:
        terms = (function(n) * weight for n, weight in enumerate(self.weights, self.first))
        return neat(sp.Add(*terms) / sp.Add(*self.weights))

    def pmf(self, n: sp.Expr) -> sp.Expr | None:
        return self._mean_of(lambda k: int(k == n)) if n.is_Integer else None

    def sf(self, n: sp.Expr) -> sp.Expr | None:
        return self._mean_of(lambda k: int(k > int(n))) if n.is_Integer else None

    def moment(self, order: int) -> sp.Expr:
        return self._mean_of(lambda k: k**order)

    def pgf(self, z: sp.Expr) -> sp.Expr:
        return self._mean_of(lambda k: power(z, sp.Integer(k)))


@dataclass(frozen=True)
class BinomialMoments(CountFormulas):
    """`of_order(r)` is the mean of binomial(X, r)."""

    of_order: Callable[[int], sp.Expr]

    def moment(self, order: int) -> sp.Expr:
        return from_factorial_moments(order, lambda r: sp.factorial(r) * self.of_order(r))


def by_cases(*cases: tuple[Boolean, Callable[[], sp.Expr]]) -> sp.Expr:
    """A `Piecewise` that builds only the branches that may be taken."""
    branches = []
    for condition, value in cases:
        if condition is not sp.false:
            branches.append((value(), condition))
        if condition is sp.true:
            break
    return branches[0][0] if len(branches) == 1 else sp.Piecewise(*branches)


def neat(formula: sp.Expr) -> sp.Expr:
    """Cancelled and factored, if it is short. Sums, cases and symbolic powers read better as they are."""
    bare = without_conditions(formula)
    if (
        not bare.free_symbols
        or bare.has(sp.Sum, sp.oo)
        or not all(map(_is_plain, bare.atoms(sp.Function, sp.Pow, Measure)))
    ):
        return formula
    return carry(tidy(bare), all_conditions(formula)) if sp.count_ops(bare) <= _MOST_OPERATIONS_TIDIED else formula


def _is_plain(part: sp.Expr) -> bool:
    if part.is_Pow:
        return bool(part.exp.is_Integer and abs(part.exp) <= _HIGHEST_POWER_TIDIED)
    return isinstance(part, sp.exp) or (isinstance(part, Measure) and getattr(part.subject, "_abstract", False))
