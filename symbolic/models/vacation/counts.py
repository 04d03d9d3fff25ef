"""The numbers of customers in a queue whose server may stay idle while customers wait."""

import sympy as sp

from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.transforms import ArrivalsDuring, IndependentSum
from symqueue.symbolic.transforms.combinations import Support
from symqueue.symbolic.transforms.transform import Kind
from symqueue.symbolic.transforms.transform_law import TransformLaw


class Count(TransformLaw, Quantity):
    """A whole number that belongs to a queue."""

    _lattice = True


class NoVacationFactor(Count):
    _attribute = "no_vacation_factor"
    _letter = "Q^{0}"

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        return (1 - self.model._load) * (1 - point) / (kind(self.model._arrivals_in_service, point) - point)

    def _support(self) -> Support:
        return sp.S.Zero, sp.S.Zero if self.model._keeps_pace else sp.oo


class _SumOfCounts(Count):
    def _summands(self) -> IndependentSum:
        raise NotImplementedError

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        return self._summands()._formula(kind, point)

    def _support(self) -> Support:
        is_unbounded = self.model._can_be_empty and not self.model._keeps_pace
        return (sp.S.Zero, sp.oo) if is_unbounded else self._summands()._support()


class NumberInQueue(_SumOfCounts):
    _attribute = "number_in_queue"
    _letter = "Q"

    def _summands(self) -> IndependentSum:
        return IndependentSum(self.model.no_vacation_factor, self.model.idle_factor)


class NumberInSystem(_SumOfCounts):
    _attribute = "number_in_system"
    _letter = "C"

    def _summands(self) -> IndependentSum:
        return IndependentSum(self.model.number_in_queue, self.model._arrivals_in_service)


class NumberFound(NumberInSystem):
    """Poisson arrivals see time averages, and so do late arrivals in slots."""

    _attribute = "number_found"
    _letter = "C^{a}"


class NumberLeftInQueue(_SumOfCounts):
    _attribute = "number_left_in_queue"
    _letter = "Q^{d}"

    def _summands(self) -> IndependentSum:
        return IndependentSum(self.model.number_in_queue, self.model._ahead_in_batch)


class IdleFactor(Count):
    _attribute = "idle_factor"
    _letter = "Q^{I}"

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        queue = self.model
        return kind(ArrivalsDuring(queue._time, queue.residual_idle_period, queue.batch), point)

    def _support(self) -> Support:
        queue = self.model
        return ArrivalsDuring(queue._time, queue.residual_idle_period, queue.batch)._support()
