"""The model, and the measures that it offers for all customers together."""

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import Any, Self

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement, positive, stable
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import listed, reals, whole
from symqueue.symbolic.laws import Mixture
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.measures import Moment, Sf
from symqueue.symbolic.models.mg1.model import plain_load
from symqueue.symbolic.models.priority import totals
from symqueue.symbolic.models.priority.one_class import PriorityClass
from symqueue.symbolic.models.standard import StandardQueue
from symqueue.symbolic.transforms import BusyPeriod
from symqueue.symbolic.transforms.arguments import positive_mean
from symqueue.symbolic.transforms.transform import Laplace


class PriorityQueue(StandardQueue):
    """One server, and classes of Poisson arrivals. Class 1 goes first, and within a class the earliest arrival.

    With `preemptive=True`, an arrival interrupts the service of a lower class, which later resumes where it stopped.
    The measures here are of all customers together, and need a load below 1; `of_class` gives those of one class.
    An interrupted customer counts as waiting.
    """

    _quantities = (
        totals.NumberInSystem,
        totals.NumberInQueue,
        totals.NumberFound,
        totals.WaitingTime,
        totals.SojournTime,
    )
    _keywords = ("preemptive",)

    def __new__(cls, arrival_rates: Any, services: Any, preemptive: Any = False) -> Self:
        rates = reals(arrival_rates, "arrival_rates")
        laws = sp.Tuple(*(as_law(law, "each entry of services") for law in listed(services, "services")))
        if len(rates) != len(laws):
            raise InputError(f"arrival_rates and services must be equally long, got {len(rates)} and {len(laws)}")
        if not (isinstance(preemptive, bool) or preemptive is sp.true or preemptive is sp.false):
            raise InputError(f"preemptive must be True or False, got {shown(preemptive)}")
        return cls._build(rates, laws, sp.S(preemptive))

    @property
    def arrival_rates(self) -> sp.Tuple:
        """The rate of each class, the highest priority first."""
        return self.args[0]

    @property
    def services(self) -> sp.Tuple:
        """The law of a service time in each class."""
        return self.args[1]

    @property
    def preemptive(self) -> bool:
        """Whether a higher class interrupts a service."""
        return bool(self.args[2])

    @property
    def load(self) -> sp.Expr:
        """ρ = Σ λ E[S], over all classes."""
        return self._result(self._loads[-1])

    def of_class(self, k: Any) -> PriorityClass:
        """Class k, counted from 1. It has a steady state if the load of classes 1 to k is below 1."""
        return PriorityClass(self, sp.Integer(whole(k, "the class k", 1, len(self.services))))

    @property
    def wait_until_first_service(self) -> Distribution:
        """The time until the service of a customer of any class first begins."""
        return totals.FirstWait(self) if self.preemptive else self.waiting_time

    def delay_probability(self) -> sp.Expr:
        """The probability that a customer of any class spends time in the queue."""
        need = self._stability()
        self._result(sp.S.One, need)
        return self._result(Sf(self.waiting_time, 0) if self.preemptive else self._loads[-1], need)

    def loss_probability(self) -> sp.Expr:
        """The share of arrivals that are never served, which is 0."""
        return self._result(sp.S.Zero, self._stability())

    def throughput(self) -> sp.Expr:
        """The rate at which services end."""
        return self._result(sp.Add(*self.arrival_rates), self._stability())

    def utilization(self) -> sp.Expr:
        """The share of the time that the server serves."""
        return self._result(self._loads[-1], self._stability())

    def _requirements(self) -> Iterator[Requirement]:
        for k, (rate, service) in enumerate(zip(self.arrival_rates, self.services, strict=True), 1):
            yield positive(rate, f"the arrival rate of class {k}")
            yield from positive_mean(service, f"the service of class {k}")

    def _stability(self) -> Requirement:
        return stable(self._loads[-1], "a measure of all classes together, unlike one of_class(k),")

    @cached_property
    def _loads(self) -> list[sp.Expr]:
        """That of the first k classes, from k = 0 on."""
        own = (rate * Moment(service, 1) for rate, service in zip(self.arrival_rates, self.services, strict=True))
        return [plain_load(load) for load in accumulate(own, initial=sp.S.Zero)]

    @cached_property
    def _classes(self) -> list[PriorityClass]:
        return [self.of_class(k + 1) for k in range(len(self.services))]

    def _with_busy_periods(self, count: int, theta: sp.Expr) -> sp.Expr:
        """Where to take a period's transform, if each arrival of the first `count` classes adds a busy period to it."""
        if not count:
            return theta
        total = sp.Add(*self.arrival_rates[:count])
        rates: dict[Distribution, sp.Expr] = {}
        for rate, service in zip(self.arrival_rates[:count], self.services[:count], strict=True):
            rates[service] = rates.get(service, sp.S.Zero) + rate
        pooled = self.services[0] if len(rates) == 1 else Mixture([rate / total for rate in rates.values()], [*rates])
        return theta + total - total * Laplace(BusyPeriod(total, pooled), theta)
