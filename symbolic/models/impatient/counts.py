"""The numbers of customers. Those who will give up count until they do.

All have the same patience, so they leave the line in their order of arrival, served or not. The number in the line
is then that of the arrivals during one wait. The server is busy whenever anyone waits.
"""

import sympy as sp

from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.laws import Poisson
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pgf, Pmf, Sf, from_factorial_moments
from symqueue.symbolic.models.impatient.integrals import Admitted
from symqueue.symbolic.models.impatient.times import StandardMeasure

_MOST_MASSES_ADDED = 8


class _Count(StandardMeasure):
    _lattice = True

    def _radius(self) -> sp.Expr:
        return sp.oo


class NumberInQueue(_Count):
    _attribute = "number_in_queue"
    _letter = "Q"

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        queue, rate = self.model, self.model.arrival_rate
        if queue.patience == 0:
            return sp.Piecewise((1, sp.Eq(n, 0)), (0, True))
        if self._is_numeric and n.is_number:
            return None
        served = rate**n / sp.factorial(n) * (-1) ** n * Admitted(queue, rate, n)
        return queue._idle * served + queue._loss * Pmf(Poisson(rate * queue.patience), n)

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        if self.model.patience == 0:
            return sp.Piecewise((1, x < 0), (0, True))
        if self._is_numeric or not (x.is_Integer and x < _MOST_MASSES_ADDED):
            return None
        return 1 - sp.Add(*(Pmf(self, n) for n in range(x + 1)))

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if not n.is_Integer:
            return None
        rate, wait = self.model.arrival_rate, self.model.waiting_time
        return from_factorial_moments(n, lambda j: rate**j * Moment(wait, j))

    def _pgf(self, z: sp.Expr) -> sp.Expr:
        return Lst(self.model.waiting_time, self.model.arrival_rate * (1 - z))

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.Zero, sp.Piecewise((0, sp.Eq(self.model.patience, 0)), (sp.oo, True))


class NumberInSystem(_Count):
    """One more than the number in the line, unless the server is idle."""

    _attribute = "number_in_system"
    _letter = "N"

    def _pmf(self, n: sp.Expr) -> sp.Expr:
        idle, line = self.model._idle, self.model.number_in_queue
        later = without_conditions(Pmf(line, n - 1))  # n - 1 >= 0 is no condition on n
        return sp.Piecewise((idle, sp.Eq(n, 0)), (Pmf(line, 0) - idle, sp.Eq(n, 1)), (later, True))

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return sp.Piecewise((self.model._idle, x < 1), (Cdf(self.model.number_in_queue, x - 1), True))

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return sp.Piecewise((self.model._busy, x < 1), (Sf(self.model.number_in_queue, x - 1), True))

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if not n.is_Integer:
            return None
        line = self.model.number_in_queue
        return self.model._busy + sp.Add(*(sp.binomial(n, j) * Moment(line, j) for j in range(1, n + 1)))

    def _pgf(self, z: sp.Expr) -> sp.Expr:
        return z * Pgf(self.model.number_in_queue, z) + (1 - z) * self.model._idle

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.Zero, self.model.number_in_queue._support()[1] + 1


class NumberFound(NumberInSystem):
    """Poisson arrivals see time averages."""

    _attribute = "number_found"
    _letter = "N^{a}"
