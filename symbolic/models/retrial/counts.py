"""The numbers of customers. The orbit is the queue.

With one server and endless retrials, the number in the system is negative binomial (Falin and Templeton, "Retrial
Queues"), and the number in orbit differs from it by the factor 1 + ρ - ρz in the generating function.
"""

from typing import Any

import sympy as sp

from symqueue.symbolic.core.growth import built_or_held
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.laws.measures import from_factorial_moments

_MOST_MASSES_ADDED = 8
_MOST_FACTORS = 30


class Count(Quantity):
    """Without retrials it is that of Erlang's loss system."""

    _lattice = True

    def __new__(cls, queue: Any) -> Any:
        return getattr(queue._loss_system, cls._attribute) if queue.max_retrials == 0 else cls._build(queue)

    def _mean(self) -> sp.Expr:
        raise NotImplementedError

    def _factorial_moment(self, k: int) -> sp.Expr:
        raise NotImplementedError

    @property
    def _shape(self) -> sp.Expr:
        return self.model.arrival_rate / self.model.retrial_rate + 1

    def _negative_binomial_pgf(self, z: sp.Expr) -> sp.Expr:
        load = self.model._load
        return built_or_held(sp.Pow, (1 - load) / (1 - load * z), self._shape)

    def _negative_binomial_mass(self, n: sp.Expr) -> sp.Expr:
        is_far = n.is_number and n > _MOST_FACTORS
        ways = built_or_held(sp.rf, self._shape, n) / built_or_held(sp.factorial, n)
        if is_far and self._shape.free_symbols:
            ways = sp.gamma(self._shape + n) / (sp.gamma(self._shape) * built_or_held(sp.factorial, n))
        return self._negative_binomial_pgf(sp.S.Zero) * built_or_held(sp.Pow, self.model._load, n) * ways

    def _negative_binomial_moment(self, k: int) -> sp.Expr:
        """The k-th factorial one."""
        load = self.model._load
        return sp.rf(self._shape, k) * (load / (1 - load)) ** k

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if n == 1:
            return self._mean()
        if not (self.model._is_classical and n.is_Integer):
            return None
        return from_factorial_moments(n, self._factorial_moment)

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        if not (self.model._is_classical and x.is_Rational and x < _MOST_MASSES_ADDED):
            return None
        return sp.Add(*(self._pmf(sp.Integer(n)) for n in range(int(x) + 1)))

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        below = self._cdf(x)
        return None if below is None else 1 - below

    def _radius(self) -> sp.Expr | None:
        """With a finite K, the orbit is smaller than a Poisson count."""
        queue = self.model
        return 1 / queue._load if queue.max_retrials is sp.oo else sp.oo if queue.max_retrials.is_number else None

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        return (sp.S.Zero, sp.oo) if self.model.max_retrials.is_extended_positive else None


class NumberInSystem(Count):
    _attribute = "number_in_system"
    _letter = "N"

    def _mean(self) -> sp.Expr:
        return self.model.arrival_rate * self.model.mean_sojourn_time()

    def _factorial_moment(self, k: int) -> sp.Expr:
        return self._negative_binomial_moment(k)

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        return self._negative_binomial_mass(n) if self.model._is_classical else None

    def _pgf(self, z: sp.Expr) -> sp.Expr | None:
        return self._negative_binomial_pgf(z) if self.model._is_classical else None


class NumberFound(NumberInSystem):
    """Poisson arrivals see time averages."""

    _attribute = "number_found"
    _letter = "N^{a}"


class NumberInQueue(Count):
    _attribute = "number_in_queue"
    _letter = "Q"

    def _mean(self) -> sp.Expr:
        return self.model.mean_orbit()

    def _factorial_moment(self, k: int) -> sp.Expr:
        return self._negative_binomial_moment(k) - k * self.model._load * self._negative_binomial_moment(k - 1)

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        if not self.model._is_classical:
            return None
        return self._negative_binomial_mass(n) * (self.model._load + (self._shape - 1) / (self._shape - 1 + n))

    def _pgf(self, z: sp.Expr) -> sp.Expr | None:
        load = self.model._load
        return (1 + load - load * z) * self._negative_binomial_pgf(z) if self.model._is_classical else None
