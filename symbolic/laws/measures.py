"""The measures that every law has. Each asks the law's hook for a closed form, and stays a node without one."""

from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import fmpz
from sympy.functions.combinatorial.numbers import stirling

from symqueue.symbolic.core.measure import Differentiable, Measure, derivative_at


class Moment(Measure):
    """`Moment(law, n)` is E[X^n]."""

    _method = "moment"
    is_extended_nonnegative = True

    @classmethod
    def closed_form(cls, law: Any, *arguments: Any) -> sp.Expr | None:
        (order,) = arguments
        return sp.S.One if order == 0 else law._moment(order)

    def _eval_is_positive(self) -> bool | None:
        return True if self.subject._abstract else None

    def _sympystr(self, printer: Any) -> str:
        law, order = map(printer._print, self.args)
        if self.subject._abstract:
            return f"E[{law}]" if order == "1" else f"E[{law}^{order}]"
        return f"{law}.mean()" if order == "1" else f"{law}.moment({order})"

    def _latex_body(self, printer: Any) -> str:
        law, order = map(printer._print, self.args)
        return rf"\mathrm{{E}}\left[{law if order == '1' else f'{{{law}}}^{{{order}}}'}\right]"


def from_factorial_moments(n: sp.Expr | int, of_order: Callable[[int], sp.Expr]) -> sp.Expr:
    """E[X^n], for a whole n >= 1. SymPy's own Stirling numbers take seconds at the orders that moments may have."""
    return sp.Add(*(int(fmpz.stirling_s2(int(n), k)) * of_order(k) for k in range(1, int(n) + 1)))


class FactorialMoment(Measure):
    """`FactorialMoment(law, n)` is E[X(X-1)...(X-n+1)]. It stays a node only for an abstract discrete law."""

    is_nonnegative = True

    @classmethod
    def closed_form(cls, law: Any, *arguments: Any) -> sp.Expr | None:
        (order,) = arguments
        if not order.is_Integer or (law._abstract and law._lattice and order > 1):
            return None
        return sp.Add(*(stirling(order, k, kind=1, signed=True) * Moment(law, k) for k in range(order + 1)))

    def _product(self, printer: Any) -> str:
        law, order = printer._print(self.subject), self.args[1]
        if not order.is_Integer:
            return f"{law}({law}-1)...({law}-{printer._print(order)}+1)"
        return law + "".join(f"({law}-{k})" for k in range(1, order))

    def _sympystr(self, printer: Any) -> str:
        return f"E[{self._product(printer)}]"

    def _latex_body(self, printer: Any) -> str:
        return rf"\mathrm{{E}}\left[{self._product(printer)}\right]"


class _Probability(Measure):
    is_nonnegative = True
    _relation: tuple[str, str]

    def _sympystr(self, printer: Any) -> str:
        if not self.subject._abstract:
            return super()._sympystr(printer)
        law, point = map(printer._print, self.args)
        return f"P({law} {self._relation[0]} {point})"

    def _latex_body(self, printer: Any) -> str:
        law, point = map(printer._print, self.args)
        return rf"\Pr\left({law} {self._relation[1]} {point}\right)"


class Cdf(_Probability):
    """`Cdf(law, x)` is P(X <= x)."""

    _method = "cdf"
    below_zero = 0
    _relation = ("<=", r"\le")

    @classmethod
    def closed_form(cls, law: Any, *arguments: Any) -> sp.Expr | None:
        (x,) = arguments
        if x.is_extended_negative or x is sp.oo:
            return law._chance_finite() if x is sp.oo else sp.S.Zero
        return law._cdf(x)

    def _slope(self) -> sp.Expr | None:
        return None if self.subject._discrete else Pdf(*self.args)


class Sf(_Probability):
    """`Sf(law, x)` is P(X > x)."""

    _method = "sf"
    below_zero = 1
    _relation = (">", ">")

    @classmethod
    def closed_form(cls, law: Any, *arguments: Any) -> sp.Expr | None:
        (x,) = arguments
        if x.is_extended_negative or x is sp.oo:
            return 1 - law._chance_finite() if x is sp.oo else sp.S.One
        return law._sf(x)

    def _in_other_measures(self) -> sp.Expr | None:
        below = Cdf(*self.args)
        is_valid = self.args[1].is_nonnegative or isinstance(below, Cdf)
        return 1 - below if is_valid and not below.has(self) else None

    def _slope(self) -> sp.Expr | None:
        return None if self.subject._discrete else -Pdf(*self.args)


class Pmf(_Probability):
    """`Pmf(law, n)` is P(X = n)."""

    _method = "pmf"
    below_zero = 0
    _relation = ("=", "=")

    @classmethod
    def closed_form(cls, law: Any, *arguments: Any) -> sp.Expr | None:
        (n,) = arguments
        if n.is_extended_negative or n is sp.oo or (law._lattice and n.is_integer is False):
            return sp.S.Zero
        return law._pmf(n)


class _LawFunction(Differentiable):
    _letters: str
    """How it prints for an abstract law, whose name goes between the braces."""

    def _sympystr(self, printer: Any) -> str:
        if not self.subject._abstract:
            return super()._sympystr(printer)
        law, point, _ = map(printer._print, self.args)
        return f"{self._letters.format(law)}{self._primes(printer)}({point})"


class Pdf(_LawFunction):
    """`Pdf(law, x, order=0)` is the density of the law's continuous part; at 0, its limit from the right."""

    _method = "pdf"
    _letters = "f_{}"
    below_zero = 0
    is_extended_real = True

    @classmethod
    def closed_form(cls, law: Any, *arguments: Any) -> sp.Expr | None:
        x, order = arguments
        return sp.S.Zero if x.is_extended_negative or x is sp.oo else derivative_at(law._pdf, x, order)

    def _latex_name(self, printer: Any) -> str:
        return f"f_{{{printer._print(self.subject)}}}"


class Quantile(Measure):
    """`Quantile(law, p)` is the least x with P(X <= x) >= p."""

    _method = "quantile"
    is_extended_nonnegative = True

    @classmethod
    def closed_form(cls, law: Any, *arguments: Any) -> sp.Expr | None:
        (p,) = arguments
        if p in (0, 1):
            support = law._support()
            return None if support is None else support[int(p)]
        return law._quantile(p)

    def _latex_body(self, printer: Any) -> str:
        law, p = map(printer._print, self.args)
        return rf"F^{{-1}}_{{{law}}}\left({p}\right)"


class Lst(_LawFunction):
    """`Lst(law, θ, order=0)` is E[exp(-θX)], continued analytically; `law.lst` adds the range of convergence."""

    _method = "lst"
    _letters = "{}*"

    @classmethod
    def closed_form(cls, law: Any, *arguments: Any) -> sp.Expr | None:
        theta, order = arguments
        if theta == 0:
            return law._chance_finite() if order == 0 else (-1) ** order * Moment(law, order)
        return derivative_at(law._lst, theta, order)

    def _latex_name(self, printer: Any) -> str:
        return f"{{{printer._print(self.subject)}}}^{{*}}"


class Pgf(_LawFunction):
    """`Pgf(law, z, order=0)` is E[z^X], continued analytically; `law.pgf` adds the range of convergence."""

    _method = "pgf"
    _letters = "{}"

    @classmethod
    def closed_form(cls, law: Any, *arguments: Any) -> sp.Expr | None:
        z, order = arguments
        return FactorialMoment(law, order) if z == 1 else derivative_at(law._pgf, z, order)

    def _latex_name(self, printer: Any) -> str:
        law = printer._print(self.subject)
        return law if self.subject._abstract else f"G_{{{law}}}"
