"""The times of one class. Each is a delay cycle: some work, and a busy period for each higher arrival during it."""

from typing import Any, ClassVar

import sympy as sp

from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment
from symqueue.symbolic.transforms.combinations import Support
from symqueue.symbolic.transforms.quantities import QueueTime
from symqueue.symbolic.transforms.transform import Kind, Laplace

Streams = list[tuple[sp.Expr, Distribution]]


def _work(streams: Streams, power: int) -> sp.Expr:
    """Σ λ E[S^power]."""
    return sp.Add(*(rate * Moment(service, power) for rate, service in streams))


def _first_wait_moment(own: Any, met: Streams, n: int) -> sp.Expr:
    """Cobham's mean, or the second moment. `met` are the classes whose service an arrival may have to wait out."""
    above, loads = own._above, own._queue._loads
    left_by_higher, left = 1 - loads[above], 1 - loads[above + 1]
    mean = _work(met, 2) / left_by_higher / left / 2
    if n == 1:
        return mean
    return (
        _work(met, 3) / left_by_higher**2 / left / 3
        + mean * _work(met[: above + 1], 2) / left_by_higher / left
        + mean * _work(met[:above], 2) / left_by_higher**2
    )


class _Time(QueueTime):
    """The wait until the first service, and then an independent rest."""

    _has_interruptions: ClassVar[bool] = True
    _has_service: ClassVar[bool] = False

    @property
    def _interrupting(self) -> int:
        """The number of classes whose interruptions count."""
        return self.model._above if self._has_interruptions and self.model._queue.preemptive else 0

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        own, overtaken = self.model, self.model._overtaken(point)
        # The work found is the wait in M/G/1 with this class and the higher ones, where a lower service is a vacation.
        lower = sp.Add(*(rate * (1 - Laplace(service, overtaken)) for rate, service in own._in_the_way))
        queueing = point - own.arrival_rate + own.arrival_rate * Laplace(own.service, overtaken)
        first = (own._free * overtaken + lower) / queueing
        rest = (overtaken - point if self._interrupting else 0) + (point if self._has_service else 0)
        return first if rest == 0 else first * Laplace(own.service, rest)

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        """The series gives the first two as well, but not in the textbooks' form."""
        if self.model._leaves_finiteness_open(n):
            return None
        if n not in (1, 2):
            return super()._moment(n)
        own, queue = self.model, self.model._queue
        met = [*zip(queue.arrival_rates[: own._above + 1], queue.services, strict=False), *own._in_the_way]
        if any(Moment(service, n + 1) is sp.oo for _, service in met):
            return sp.oo
        left = 1 - queue._loads[self._interrupting]
        stretch = (1 if self._has_service else 1 - left) / left
        first, rest = _first_wait_moment(own, met, 1), Moment(own.service, 1) * stretch
        if n == 1:
            return first + rest
        spread = Moment(own.service, 1) * _work(met[: self._interrupting], 2) / left**3
        return _first_wait_moment(own, met, 2) + 2 * first * rest + Moment(own.service, 2) * stretch**2 + spread


class FirstWait(_Time):
    _attribute = "wait_until_first_service"
    _letter = "W^{1}"
    _has_interruptions = False

    def _mass_at_zero(self) -> sp.Expr:
        return self.model._free


class WaitingTime(_Time):
    _attribute = "waiting_time"
    _letter = "W"

    def _mass_at_zero(self) -> sp.Expr:
        return self.model._free * Lst(self.model.service, self.model._interruption_rate)


class SojournTime(_Time):
    _attribute = "sojourn_time"
    _letter = "T"
    _has_service = True

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        own, ends = self.model, self._support()
        if ends is not None and x == ends[0]:
            return own._free * sp.exp(-own._interruption_rate * x) * Cdf(own.service, x)
        return super()._cdf(x)

    def _mass_at_zero(self) -> sp.Expr:
        return self.model._free * Cdf(self.model.service, 0)

    def _support(self) -> Support:
        ends = self.model.service._support()
        return None if ends is None else (ends[0], sp.oo)
