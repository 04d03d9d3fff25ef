"""Laws that are mere names. `expression.subs(General("S"), Erlang(2, rate=mu))` makes them concrete."""

from typing import Any, Self

import sympy as sp
from sympy.core.symbol import Str

from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Cdf, FactorialMoment, from_factorial_moments


class _Named(Distribution):
    _abstract = True

    def __new__(cls, name: str | Str) -> Self:
        text = name.name if isinstance(name, Str) else name
        if not isinstance(text, str) or not text.isidentifier():
            raise InputError(f'the name of an abstract law must be a word in quotes, such as "S", got {shown(name)}')
        return cls._build(Str(text))

    def _cdf(self, x: sp.Expr) -> None:
        return None

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return 1 - Cdf(self, x)

    def _sympystr(self, printer: Any) -> str:
        return self.args[0].name

    def _latex(self, printer: Any) -> str:
        return printer._print(sp.Symbol(self.args[0].name))


class General(_Named):
    """Any law on [0, ∞) with a positive mean and finite moments. Its measures stay as E[S], E[S^2], S*(θ), ..."""


class GeneralDiscrete(_Named):
    """Any law on 0, 1, 2, ... with a positive mean and finite moments: X(z), E[X], E[X(X-1)], ..."""

    _lattice = True

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if not n.is_Integer or n == 1:
            return None
        return from_factorial_moments(n, lambda k: FactorialMoment(self, k))
