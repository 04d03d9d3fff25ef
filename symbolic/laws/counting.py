"""Laws on the whole numbers, without an upper bound."""

from collections.abc import Iterator
from typing import Any, Self

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement, nonnegative
from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import from_factorial_moments

# Past this, an exact power or factorial is longer than anyone wants to read, and a solver takes over.
_MOST_WRITTEN_OUT = 1000


class Geometric(Distribution):
    """The number of trials up to the first success, each with probability `p`. It lives on 1, 2, ..."""

    _lattice = True

    def __new__(cls, p: Any) -> Self:
        return cls._build(real(p, "p"))

    @property
    def p(self) -> sp.Expr:
        """The probability of success."""
        return self.args[0]

    def _requirements(self) -> Iterator[Requirement]:
        yield Requirement(sp.And(self.p > 0, self.p <= 1), f"p must be above 0 and at most 1, got {shown(self.p)}")

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if not n.is_Integer:
            return None
        return sp.factor(from_factorial_moments(n, lambda k: sp.factorial(k) * (1 - self.p) ** (k - 1) / self.p**k))

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        return None if _is_far(x) else (1 - self.p) ** sp.floor(x)

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        if n == 0 or _is_far(n):
            return sp.S.Zero if n == 0 else None
        return sp.Piecewise((self.p * (1 - self.p) ** (n - 1), n >= 1), (0, True))

    def _pgf(self, z: sp.Expr) -> sp.Expr:
        return self.p * z / (1 - (1 - self.p) * z)

    def _radius(self) -> sp.Expr:
        return sp.oo if self.p == 1 else 1 / (1 - self.p)

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.One, sp.Piecewise((1, sp.Eq(self.p, 1)), (sp.oo, True))


class Poisson(Distribution):
    """The Poisson law with this `mean`."""

    _lattice = True

    def __new__(cls, mean: Any) -> Self:
        return cls._build(real(mean, "mean"))

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative(self.args[0], "mean")

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        return from_factorial_moments(n, lambda k: self.args[0] ** k) if n.is_Integer else None

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        return 1 - sp.exp(-self.args[0]) if x == 0 or self.args[0] == 0 else None

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        return None if _is_far(n) else sp.exp(-self.args[0]) * self.args[0] ** n / sp.factorial(n)

    def _pgf(self, z: sp.Expr) -> sp.Expr:
        return sp.exp(self.args[0] * (z - 1))

    def _radius(self) -> sp.Expr:
        return sp.oo

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.Zero, sp.Piecewise((0, sp.Eq(self.args[0], 0)), (sp.oo, True))


def _is_far(x: sp.Expr) -> bool:
    return bool(x.is_number and x > _MOST_WRITTEN_OUT)
