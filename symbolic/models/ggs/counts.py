"""The numbers of customers: in the system and in the queue at an arbitrary time, and as an arrival finds them."""

from typing import Any

import sympy as sp

from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.laws.measures import Cdf, Moment, Pmf, Sf


class Count(Quantity):
    _lattice = True

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        return None


class NumberInSystem(Count):
    _attribute = "number_in_system"
    _letter = "L"

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        queue = self.model
        return Moment(queue.sojourn_time, 1) / queue._mean_gap if n == 1 and queue._is_plain else None


class NumberInQueue(Count):
    """Those beyond the first s of the number in the system."""

    _attribute = "number_in_queue"
    _letter = "L^{q}"

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        queue = self.model
        return Moment(queue.waiting_time, 1) / queue._mean_gap if n == 1 and queue._is_plain else None

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        if n == 0:
            return self._cdf(n)
        return Pmf(self.model.number_in_system, self.model.servers + n) if n.is_positive else None

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return Cdf(self.model.number_in_system, self.model.servers + x)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return Sf(self.model.number_in_system, self.model.servers + x)


class NumberFound(Count):
    _attribute = "number_found"
    _letter = "L^{a}"

    def __new__(cls, queue: Any) -> Any:
        return queue.number_in_system if queue._sees_time_averages else cls._build(queue)
