"""The numbers of customers in M/G/1, by Pollaczek and Khinchine's generating function."""

from collections.abc import Iterator
from typing import ClassVar

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement, stable
from symqueue.symbolic.laws import Deterministic, Exponential
from symqueue.symbolic.transforms.quantities import QueueCount
from symqueue.symbolic.transforms.transform import Kind, Laplace

_MOST_TERMS_WRITTEN_OUT = 12


class _Count(QueueCount):
    _has_the_served: ClassVar[bool] = True
    """Whether the customer in service counts."""

    def _requirements(self) -> Iterator[Requirement]:
        yield stable(self.model._load, f"the {self._attribute.replace('_', ' ')}")

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        queue = self.model
        in_a_service = Laplace(queue.service, queue.arrival_rate - queue.arrival_rate * point)
        waiting = (1 - queue._load) * (1 - point) / (in_a_service - point)
        return waiting * in_a_service if self._has_the_served else waiting

    def _radius(self) -> sp.Expr | None:
        """With symbols, the plain condition |z| <= 1 serves proofs better."""
        return 1 / self.model._load if self._is_numeric and isinstance(self.model.service, Exponential) else None

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        if n == 0 and self._has_the_served:
            return 1 - self.model._load
        if not self._has_erlangs_formula(n):
            return super()._pmf(n)
        return (1 - self.model._load) * (self._erlangs_sum(n) - (self._erlangs_sum(n - 1) if n else 0))

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        return (1 - self.model._load) * self._erlangs_sum(x) if self._has_erlangs_formula(x) else super()._cdf(x)

    def _has_erlangs_formula(self, n: sp.Expr) -> bool:
        """Its terms alternate, so it is for symbols only."""
        is_short = bool(n.is_Integer and n <= _MOST_TERMS_WRITTEN_OUT)
        return is_short and isinstance(self.model.service, Deterministic) and not self._is_numeric

    def _erlangs_sum(self, n: sp.Expr) -> sp.Expr:
        """P(X <= n)/(1 - ρ) in M/D/1."""
        most, load = int(n) + (not self._has_the_served), self.model._load
        return sp.Add(*(sp.exp(k * load) * (-k * load) ** (most - k) / sp.factorial(most - k) for k in range(most + 1)))


class NumberInSystem(_Count):
    _attribute = "number_in_system"
    _letter = "N"


class NumberFound(_Count):
    """Poisson arrivals see time averages."""

    _attribute = "number_found"
    _letter = "N^{a}"


class NumberInQueue(_Count):
    _attribute = "number_in_queue"
    _letter = "Q"
    _has_the_served = False
