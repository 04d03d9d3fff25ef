"""Laws that arrivals give rise to."""

from collections.abc import Iterator
from typing import Any, Self

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement, stable
from symqueue.symbolic.laws import Exponential
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.transforms.arguments import law_of, number_or_law, positive_mean, whole_valued
from symqueue.symbolic.transforms.combinations import RandomSum, Support, is_always_zero
from symqueue.symbolic.transforms.series import Series, series_of
from symqueue.symbolic.transforms.time import Time, as_time
from symqueue.symbolic.transforms.transform import Generating, Kind
from symqueue.symbolic.transforms.transform_law import SMALL, TransformLaw


def offered_load(time: Time, service: Distribution, batch: sp.Basic) -> sp.Expr:
    return time.rate * Moment(law_of(batch), 1) * Moment(service, 1)


def stable_queue(time: Time, service: Distribution, batch: sp.Basic, name: str) -> Iterator[Requirement]:
    yield from whole_valued(batch, "batch", lowest=1)
    yield from time._duration(service, "service", lowest=1)
    yield from positive_mean(service, "service")
    yield stable(offered_load(time, service, batch), name)


class ArrivalsDuring(TransformLaw):
    """The number of customers who arrive, in batches, during a `period` that is independent of them.

    `time` is a `ContinuousTime`, a `SlottedTime`, or just the arrival rate in continuous time.
    """

    _lattice = True
    _keywords = ("batch",)

    def __new__(cls, time: Any, period: Any, batch: Any = 1) -> Self:
        return cls._build(as_time(time), as_law(period, "period"), number_or_law(batch, "batch"))

    def _requirements(self) -> Iterator[Requirement]:
        time, period, batch = self.args
        yield from whole_valued(batch, "batch", lowest=1)
        yield from time._duration(period, "period")

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        time, period, batch = self.args
        return time._kind(period, time._counting(Generating(law_of(batch), point)))

    def _support(self) -> Support:
        time, period, batch = self.args
        if is_always_zero(period):
            return sp.S.Zero, sp.S.Zero
        if time._kind is not Generating:
            return sp.S.Zero, sp.oo
        ends = RandomSum(period, law_of(batch))._support()
        return ends if ends is None or time.rate == 1 else (sp.S.Zero, ends[1])


class BusyPeriod(TransformLaw):
    """The busy period that one customer starts. Its transform β solves β = S*(θ + λ - λ X(β)), or β = S(z A(β)).

    `time` is a `ContinuousTime`, a `SlottedTime`, or just the arrival rate in continuous time.
    """

    _keywords = ("batch",)

    def __new__(cls, time: Any, service: Any, batch: Any = 1) -> Self:
        return cls._build(as_time(time), as_law(service, "service"), number_or_law(batch, "batch"))

    def _requirements(self) -> Iterator[Requirement]:
        time, service, batch = self.args
        return stable_queue(time, service, batch, "a busy period")

    @property
    def _lattice(self) -> bool:
        return self.args[0]._kind is Generating

    @property
    def _discrete(self) -> bool:
        return self._lattice or self.args[1]._discrete

    def _equation(self, point: sp.Expr, root: sp.Expr) -> sp.Expr:
        """The right-hand side of the equation that the transform solves, at its smallest root."""
        time, service, batch = self.args
        return time._kind(service, time._with_arrivals(point, Generating(law_of(batch), root)))

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        return self._equation(point, kind(self, point))

    def _expansion(self) -> Series:
        def coefficient(n: int) -> sp.Expr:
            # Each coefficient stands on both sides, on the right with the factor ρ.
            earlier = sp.Add(*(term * SMALL**k for k in range(n) for term in series.terms(k)))
            rest = series_of(self._equation(self._kind.gap(SMALL), earlier), SMALL).terms(n)
            return sp.Add(*(term / (1 - offered_load(*self.args)) for term in rest))

        series = Series(lambda n: coefficient(n) if n else sp.S.One)
        return series

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        time, service, batch = self.args
        if self._lattice:
            return Distribution._lst(self, theta)
        if not isinstance(service, Exponential) or batch != 1:
            return None
        total = time.rate + service.rate + theta
        return 2 * service.rate / (total + sp.sqrt(total**2 - 4 * time.rate * service.rate))

    def _pgf(self, z: sp.Expr) -> sp.Expr | None:
        return None if z != 0 else sp.S.Zero if self._lattice else super()._pgf(z)

    def _support(self) -> Support:
        ends = self.args[1]._support()
        return None if ends is None else (ends[0], sp.oo)


def takacs_equation(busy: BusyPeriod, point: sp.Expr, root: sp.Expr) -> sp.Expr:
    """What equals `root`, where that is the busy period's transform at the point."""
    return busy._equation(point, root)
