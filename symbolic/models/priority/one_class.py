"""One class of a priority queue, and the measures that it offers."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement, stable
from symqueue.symbolic.core.constant import decided
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Moment, Sf
from symqueue.symbolic.models.priority.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.priority.times import FirstWait, SojournTime, WaitingTime
from symqueue.symbolic.models.standard import StandardQueue


class PriorityClass(StandardQueue):
    """The customers of one class, as `PriorityQueue.of_class` gives them. The numbers count this class alone.

    An interrupted customer counts as waiting, so `waiting_time` is the sojourn less the service.
    """

    _quantities = NumberInSystem, NumberInQueue, NumberFound, WaitingTime, SojournTime

    def __new__(cls, queue: Parametric, k: sp.Integer) -> Self:
        return cls._build(queue, k)

    @property
    def arrival_rate(self) -> sp.Expr:
        """The rate of this class's arrivals."""
        return self._queue.arrival_rates[self._above]

    @property
    def service(self) -> Distribution:
        """The law of a service time in this class."""
        return self._queue.services[self._above]

    @property
    def load(self) -> sp.Expr:
        """λ E[S] of this class alone: the share of the time that it is served."""
        return self._result(self.arrival_rate * Moment(self.service, 1))

    @property
    def wait_until_first_service(self) -> Distribution:
        """The time until a customer's service first begins. Without preemption this is `waiting_time`."""
        return FirstWait(self) if self._queue.preemptive else self.waiting_time

    def loss_probability(self) -> sp.Expr:
        """The share of this class's arrivals that are never served, which is 0."""
        return self._result(sp.S.Zero)

    def throughput(self) -> sp.Expr:
        """The rate at which services of this class end."""
        return self._result(self.arrival_rate)

    def utilization(self) -> sp.Expr:
        """The share of the time that the server serves this class."""
        return self.load

    def _requirements(self) -> Iterator[Requirement]:
        k, loads = self._above + 1, self._queue._loads
        yield stable(loads[k], f"class {k}, with all classes above it," if self._above else "class 1")
        if self._keeping_up > k:
            # Which of the lower classes keep up changes the formulas, so symbols must not leave it open.
            yield Requirement(loads[self._keeping_up] <= 1, "the lower classes must keep up, or be given as numbers")

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self._queue)}.of_class({self.args[1]})"

    def _latex(self, printer: Any) -> str:
        return rf"{printer._print(self._queue)},\ \text{{class }} {self.args[1]}"

    @property
    def _queue(self) -> Any:
        return self.args[0]

    @property
    def _above(self) -> int:
        """The number of higher classes."""
        return int(self.args[1]) - 1

    @cached_property
    def _keeping_up(self) -> int:
        """The number of classes that this one may wait for, and that are not known to fall behind."""
        if self._queue.preemptive:
            return self._above + 1
        loads = self._queue._loads
        return next((k - 1 for k, load in enumerate(loads) if decided(load > 1) is sp.true), len(loads) - 1)

    @cached_property
    def _is_ever_free(self) -> bool:
        return self._queue.preemptive or self._keeping_up == len(self._queue.services)

    @property
    def _free(self) -> sp.Expr:
        """The probability that an arrival can begin its service at once."""
        return 1 - self._queue._loads[self._keeping_up] if self._is_ever_free else sp.S.Zero

    @cached_property
    def _in_the_way(self) -> list[tuple[sp.Expr, Distribution]]:
        """The lower classes whose service must be waited out, each with the rate at which its services begin."""
        queue, last = self._queue, self._keeping_up
        lower = [(queue.arrival_rates[j], queue.services[j]) for j in range(self._above + 1, last)]
        if self._is_ever_free or queue._loads[last] == 1:
            return lower
        # The first class that falls behind fills all the time that is left, and those below it are never served.
        return [*lower, ((1 - queue._loads[last]) / Moment(queue.services[last], 1), queue.services[last])]

    def _leaves_finiteness_open(self, order: sp.Expr) -> bool:
        """Whether a moment is infinite only if some lower class is ever served, and that is not known.

        A bare `oo` could not carry that condition.
        """
        queue, met = self._queue, range(self._above + 1 + len(self._in_the_way))
        first = next((j for j in met if Moment(queue.services[j], order + 1) is sp.oo), 0)
        return first > self._above + 1 and decided(queue._loads[first] < 1) is not sp.true

    @property
    def _interruption_rate(self) -> sp.Expr:
        """That of the arrivals who hold up a service of this class."""
        queue = self._queue
        higher = range(self._above if queue.preemptive else 0)
        return sp.Add(*(queue.arrival_rates[i] * Sf(queue.services[i], 0) for i in higher))

    def _overtaken(self, theta: sp.Expr) -> sp.Expr:
        """η(θ): where to take the transform of some work, for the time until it and all higher arrivals are done."""
        return self._queue._with_busy_periods(self._above, theta)
