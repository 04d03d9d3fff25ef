"""The model, and the measures that it offers."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement, nonnegative, stable
from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.impatient.busy_period import ImpatientBusyPeriod
from symqueue.symbolic.models.impatient.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.impatient.integrals import Overflow
from symqueue.symbolic.models.impatient.times import SojournTime, WaitingTime
from symqueue.symbolic.models.impatient.workload import Workload
from symqueue.symbolic.models.mg1 import MG1
from symqueue.symbolic.models.mg1.renewal import Renewal
from symqueue.symbolic.models.standard import StandardQueue


class ImpatientQueue(StandardQueue):
    """An M/G/1 queue in which a customer leaves unserved if service has not begun after a fixed `patience`.

    It is stable at any load. With `patience=oo` it is the plain M/G/1 queue, and needs a load below 1.

    Every arrival counts as admitted, and those who will give up count among the customers until they do. So the wait
    has atoms at 0 and at the patience.
    """

    _quantities = NumberInSystem, NumberInQueue, NumberFound, WaitingTime, SojournTime
    _keywords = ("patience",)

    def __new__(cls, arrival_rate: Any, service: Distribution, patience: Any) -> Self:
        return cls._build(
            real(arrival_rate, "arrival_rate"), as_law(service, "service"), real(patience, "patience", infinite=True)
        )

    @property
    def arrival_rate(self) -> sp.Expr:
        """ν, the rate of the Poisson arrivals."""
        return self.args[0]

    @property
    def service(self) -> Distribution:
        """The law of a service time S."""
        return self.args[1]

    @property
    def patience(self) -> sp.Expr:
        """k, the longest that a customer waits."""
        return self.args[2]

    @property
    def load(self) -> sp.Expr:
        """The offered load ρ = ν E[S]."""
        return self._result(self._patient._load)

    @property
    def workload(self) -> Distribution:
        """The stationary work ahead of a new arrival, counting only customers who will be served."""
        return self._patient.waiting_time if self.patience is sp.oo else Workload(self)

    @property
    def busy_period(self) -> Distribution:
        """An unbroken spell of work, with mean E[S] H(k). It has moments and a transform."""
        return ImpatientBusyPeriod(self)

    def loss_probability(self) -> sp.Expr:
        """The fraction of customers who leave unserved: those who find a workload above the patience."""
        return self._result(sp.S.Zero if self.patience is sp.oo else self._loss)

    def throughput(self) -> sp.Expr:
        """The rate at which services end."""
        return self._result(self.arrival_rate * (1 if self.patience is sp.oo else self._height * self._idle))

    def utilization(self) -> sp.Expr:
        """The share of the time that the server serves."""
        return self._result(self._patient._load if self.patience is sp.oo else self._busy)

    @cached_property
    def _patient(self) -> MG1:
        """The same queue with no customer leaving."""
        return MG1(self.arrival_rate, self.service)

    @cached_property
    def _height(self) -> sp.Expr:
        """H(k), the mean number served in a busy period."""
        return 1 / (1 - self._patient._load) if self.patience is sp.oo else Renewal(self._patient, self.patience)

    @cached_property
    def _idle(self) -> sp.Expr:
        return 1 / (1 + self._patient._load * self._height)

    @property
    def _busy(self) -> sp.Expr:
        return self._patient._load * self._height * self._idle

    @property
    def _loss(self) -> sp.Expr:
        return self._idle * Overflow(self, 0)

    def _requirements(self) -> Iterator[Requirement]:
        yield from self._patient._requirements()
        yield nonnegative(self.patience, "patience")
        complaint = f"the service time must have a finite mean, unlike {shown(self.service)}"
        yield Requirement(Moment(self.service, 1) is not sp.oo, complaint)
        if self.patience is sp.oo:
            yield stable(self._patient._load, "endless patience")


def patient_queue(model: ImpatientQueue) -> MG1:
    return model._patient
