"""The numbers of one class. Its customers leave in order, so each leaves behind those who came during its stay."""

import sympy as sp

from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.transforms.quantities import QueueCount
from symqueue.symbolic.transforms.transform import Kind, Laplace


class _Count(QueueCount):
    @property
    def _stay(self) -> Distribution:
        return self.model.sojourn_time

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        return Laplace(self._stay, self.model.arrival_rate - self.model.arrival_rate * point)

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if n != 1:
            return None if self.model._leaves_finiteness_open(n) else super()._moment(n)
        stay = Moment(self._stay, 1)
        return stay if stay is sp.oo else self.model.arrival_rate * stay


class NumberInSystem(_Count):
    _attribute = "number_in_system"
    _letter = "N"


class NumberFound(_Count):
    _attribute = "number_found"
    _letter = "N^{a}"


class NumberInQueue(_Count):
    _attribute = "number_in_queue"
    _letter = "Q"

    @property
    def _stay(self) -> Distribution:
        return self.model.waiting_time

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        own = self.model
        if not own._queue.preemptive:
            return super()._formula(kind, point)
        # The number in the system, less one while this class is served. Then the others are those who came during
        # the first wait of the one in service, and during the delay cycle of the part of its service that is done.
        arrivals = own.arrival_rate - own.arrival_rate * point
        overtaken = own._overtaken(arrivals)
        completion = Laplace(own.service, overtaken)
        return Laplace(own.wait_until_first_service, arrivals) * (completion + (1 - completion) * arrivals / overtaken)
