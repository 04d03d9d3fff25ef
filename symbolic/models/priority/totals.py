"""All classes together.

A time is a mixture over the classes. The numbers of the classes are not independent, so their sum comes from the
balance of the joint generating function, in which a higher class's variable is set to its busy period's transform.
That removes the unknowns of the higher classes, and leaves a recursion from the lowest class upwards.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.laws.distribution import Distribution, Quantity
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.laws.mixture import WeightedAverage
from symqueue.symbolic.transforms.combinations import Support
from symqueue.symbolic.transforms.quantities import QueueCount
from symqueue.symbolic.transforms.transform import Kind, Laplace

MAX_CLASSES_COUNTED = 6


class _OfAllClasses(Quantity):
    def _requirements(self) -> Iterator[Requirement]:
        yield self.model._stability()

    @property
    def _by_class(self) -> list[Distribution]:
        return [getattr(own, self._attribute) for own in self.model._classes]


class _Time(WeightedAverage, _OfAllClasses):
    @cached_property
    def _parts(self) -> list[tuple[sp.Expr, Distribution]]:
        rates = self.model.arrival_rates
        return [(rate / sp.Add(*rates), law) for rate, law in zip(rates, self._by_class, strict=True)]

    def _moment(self, n: sp.Expr) -> sp.Expr:
        return sp.oo if any(Moment(law, n) is sp.oo for law in self._by_class) else super()._moment(n)

    def _support(self) -> Support:
        ends = [support for law in self._by_class if (support := law._support()) is not None]
        return (sp.Min(*(low for low, _ in ends)), sp.oo) if len(ends) == len(self._parts) else None


class WaitingTime(_Time):
    _attribute = "waiting_time"
    _letter = "W"


class FirstWait(_Time):
    _attribute = "wait_until_first_service"
    _letter = "W^{1}"


class SojournTime(_Time):
    _attribute = "sojourn_time"
    _letter = "T"


class _Count(QueueCount, _OfAllClasses):
    _has_the_served: ClassVar[bool] = True
    """Whether the customer in service counts."""

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        queue = self.model
        if (count := len(queue.services)) > MAX_CLASSES_COUNTED:
            raise NoMethodError(
                f"the law of the total number is computed for up to {MAX_CLASSES_COUNTED} classes, got {count}; "
                "its mean, and the law in each class, have no such limit"
            )
        waiting = (_waiting_with_preemption if queue.preemptive else _waiting_without_preemption)(queue, point)
        return 1 - queue._loads[-1] + (point * waiting if self._has_the_served else waiting)

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if n != 1:
            return super()._moment(n)
        means = [Moment(law, 1) for law in self._by_class]
        return sp.oo if sp.oo in means else sp.Add(*means)


def _overtaken(queue: Any, above: int, z: sp.Expr) -> sp.Expr:
    """Where to take the transform of some work, for the lower arrivals until it and the higher ones are done."""
    rate = sp.Add(*queue.arrival_rates[above:])
    return queue._with_busy_periods(above, rate - rate * z) if rate != 0 else sp.S.Zero


def _waiting_without_preemption(queue: Any, z: sp.Expr) -> sp.Expr:
    """E[z^Q; the server is busy]. `starts` has a class's rate of services, times the pgf of the queue as one begins."""
    starts: list[tuple[sp.Expr, Distribution]] = []
    for above, service in reversed(list(enumerate(queue.services))):
        point = _overtaken(queue, above, z)
        lower = sp.Add(*(start * (z - Laplace(law, point)) for start, law in starts))
        starts.append((((1 - queue._loads[-1]) * point + lower) / (Laplace(service, point) - z), service))
    arrivals = _overtaken(queue, 0, z)
    return sp.Add(*(start * (1 - Laplace(law, arrivals)) for start, law in starts)) / arrivals


def _waiting_with_preemption(queue: Any, z: sp.Expr) -> sp.Expr:
    """The same. `lower_only` is E[z^N; nobody of this class or a higher one is there]."""
    waiting, lower_only = sp.S.Zero, 1 - queue._loads[-1]
    for above, service in reversed(list(enumerate(queue.services))):
        point = _overtaken(queue, above, z)
        completion = Laplace(service, point)
        served = (point - _overtaken(queue, above + 1, z)) * (1 - completion) / (point * (completion - z))
        waiting, lower_only = waiting + lower_only * served, lower_only * (1 + z * served)
    return waiting


class NumberInSystem(_Count):
    _attribute = "number_in_system"
    _letter = "N"


class NumberFound(_Count):
    _attribute = "number_found"
    _letter = "N^{a}"


class NumberInQueue(_Count):
    _attribute = "number_in_queue"
    _letter = "Q"
    _has_the_served = False
