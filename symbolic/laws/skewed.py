"""The Weibull, lognormal, Lomax and Pareto laws, whose tails can be heavy."""

from collections.abc import Callable, Iterator
from typing import Any, Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditions import Requirement, positive
from symqueue.symbolic.core.constant import guarded
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.core.growth import built_or_held, power
from symqueue.symbolic.laws.erlang import Exponential
from symqueue.symbolic.laws.gamma import power_at_zero
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.laws.piecewise import POINT, LawParts, PiecewiseLaw, Stretch


class _ShapeAndScale(PiecewiseLaw):
    _keywords = ("scale",)

    def __new__(cls, shape: Any, scale: Any = 1) -> Self:
        return cls._build(real(shape, "shape"), real(scale, "scale"))

    @property
    def shape(self) -> sp.Expr:
        """The shape. The smaller it is, the heavier the tail."""
        return self.args[0]

    @property
    def scale(self) -> sp.Expr:
        """The unit of time."""
        return self.args[1]

    def _requirements(self) -> Iterator[Requirement]:
        yield positive(self.shape, "shape")
        yield positive(self.scale, "scale")


class Weibull(_ShapeAndScale):
    """The law with P(X > x) = exp(-(x/scale)^shape). Its tail is heavy for a shape below 1."""

    def _moment(self, n: sp.Expr) -> sp.Expr:
        return self.scale**n * built_or_held(sp.gamma, 1 + n / self.shape)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return sp.S.One if x == 0 else sp.exp(-guarded(power(x / self.scale, self.shape)))

    def _pdf(self, x: sp.Expr) -> sp.Expr:
        if x == 0:
            return power_at_zero(self.shape, self.scale)
        return self.shape / self.scale * power(x / self.scale, self.shape - 1) * self._sf(x)

    def _quantile(self, p: sp.Expr) -> sp.Expr:
        return self.scale * power(-sp.log(1 - p), 1 / self.shape)

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        return 1 / (1 + self.scale * theta) if self.shape == 1 else None

    def _abscissa(self) -> sp.Expr | None:
        if self.shape == 1:
            return 1 / self.scale
        excess = self.shape - 1
        return sp.oo if excess.is_positive else sp.S.Zero if excess.is_negative else None

    def _light_tail(self) -> Boolean:
        return self.shape >= 1

    def _phases(self) -> Phases | None:
        return Exponential(1 / self.scale)._phases() if self.shape == 1 else None


class _PowerTail(_ShapeAndScale):
    def var(self) -> sp.Expr:
        """The variance; `oo` for a shape of at most 2."""
        return self._result(self._finite_above(2, self.scale**2 * self.shape, (self.shape - 1) ** 2 * (self.shape - 2)))

    def _finite_above(self, order: sp.Expr, numerator: sp.Expr, denominator: sp.Expr) -> sp.Expr:
        return sp.Piecewise((numerator / denominator, self.shape > order), (sp.oo, True))

    def _abscissa(self) -> sp.Expr:
        return sp.S.Zero


class Lomax(_PowerTail):
    """The Pareto law moved to 0: P(X > x) = (1 + x/scale)^-shape. Moments of order `shape` and above are `oo`."""

    def _moment(self, n: sp.Expr) -> sp.Expr:
        return self._finite_above(n, self.scale**n * sp.factorial(n), sp.ff(self.shape - 1, n))

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return power(1 + x / self.scale, -self.shape)

    def _pdf(self, x: sp.Expr) -> sp.Expr:
        return self.shape / self.scale * power(1 + x / self.scale, -self.shape - 1)

    def _quantile(self, p: sp.Expr) -> sp.Expr:
        return self.scale * (power(1 - p, -1 / self.shape) - 1)


class Pareto(_PowerTail):
    """The law with P(X > x) = (scale/x)^shape from x = scale on. Moments of order `shape` and above are `oo`."""

    def _moment(self, n: sp.Expr) -> sp.Expr:
        return self._finite_above(n, self.shape * self.scale**n, self.shape - n)

    def _from_the_scale(self, x: sp.Expr, below: int, formula: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return sp.S(below) if x == 0 else sp.Piecewise((below, x < self.scale), (formula(x), True))

    def _density(self, x: sp.Expr) -> sp.Expr:
        return self.shape / self.scale * power(x / self.scale, -self.shape - 1)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self._from_the_scale(x, 1, lambda x: power(x / self.scale, -self.shape))

    def _pdf(self, x: sp.Expr) -> sp.Expr:
        return self._from_the_scale(x, 0, self._density)

    def _quantile(self, p: sp.Expr) -> sp.Expr:
        return self.scale * power(1 - p, -1 / self.shape)

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return self.scale, sp.oo

    def _law_parts(self) -> LawParts:
        return LawParts({}, [Stretch(self.scale, sp.oo, self._density(POINT))])


class Lognormal(PiecewiseLaw):
    """The law of exp(Z), where Z is normal with mean `mu` and standard deviation `sigma`."""

    def __new__(cls, mu: Any, sigma: Any) -> Self:
        return cls._build(real(mu, "mu"), real(sigma, "sigma"))

    @property
    def mu(self) -> sp.Expr:
        """The mean of the logarithm."""
        return self.args[0]

    @property
    def sigma(self) -> sp.Expr:
        """The standard deviation of the logarithm."""
        return self.args[1]

    def _requirements(self) -> Iterator[Requirement]:
        yield positive(self.sigma, "sigma")

    def _score(self, x: sp.Expr) -> sp.Expr:
        return (sp.log(x) - self.mu) / (self.sigma * sp.sqrt(2))

    def _moment(self, n: sp.Expr) -> sp.Expr:
        return sp.exp(n * self.mu + (n * self.sigma) ** 2 / 2)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return _from_zero(x, 1, lambda: sp.erfc(self._score(x)) / 2)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return _from_zero(x, 0, lambda: sp.erfc(-self._score(x), evaluate=sp.log(x) == self.mu) / 2)

    def _pdf(self, x: sp.Expr) -> sp.Expr:
        return _from_zero(x, 0, lambda: sp.exp(-(self._score(x) ** 2)) / (x * self.sigma * sp.sqrt(2 * sp.pi)))

    def _quantile(self, p: sp.Expr) -> sp.Expr:
        return sp.exp(self.mu + self.sigma * sp.sqrt(2) * sp.erfinv(2 * p - 1))

    def _abscissa(self) -> sp.Expr:
        return sp.S.Zero


def _from_zero(x: sp.Expr, at_zero: int, formula: Callable[[], sp.Expr]) -> sp.Expr:
    """A formula in log(x), with its limit at 0."""
    return sp.S(at_zero) if x == 0 else sp.Piecewise((formula(), x > 0), (at_zero, True))
