"""The time in the system in M/G/1: the wait, and then an independent service."""

from collections.abc import Iterator

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditions import Requirement, stable
from symqueue.symbolic.laws.measures import Cdf
from symqueue.symbolic.transforms.combinations import Support
from symqueue.symbolic.transforms.quantities import QueueTime
from symqueue.symbolic.transforms.transform import Kind, Laplace


class SojournTime(QueueTime):
    _attribute = "sojourn_time"
    _letter = "T"

    def _requirements(self) -> Iterator[Requirement]:
        yield stable(self.model._load, "the sojourn time")

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        rate, service = self.model.arrival_rate, Laplace(self.model.service, point)
        return (1 - self.model._load) * point * service / (point - rate + rate * service)

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        queue, ends = self.model, self._support()
        if ends is not None and x == ends[0]:
            return (1 - queue._load) * Cdf(queue.service, x)
        return super()._cdf(x)

    def _mass_at_zero(self) -> sp.Expr:
        return (1 - self.model._load) * Cdf(self.model.service, 0)

    def _converges(self, theta: sp.Expr) -> Boolean:
        return self.model.waiting_time._converges(theta)

    def _light_tail(self) -> Boolean:
        return self.model.service._light_tail()

    def _support(self) -> Support:
        ends = self.model.service._support()
        return None if ends is None else (ends[0], sp.oo)
