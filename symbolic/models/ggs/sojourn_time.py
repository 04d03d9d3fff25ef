"""An admitted customer's time in the system."""

from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.algebra import is_zero
from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.measure import Measure, density_from_tail
from symqueue.symbolic.laws import Exponential
from symqueue.symbolic.laws.distribution import Distribution, Quantity
from symqueue.symbolic.laws.measures import Cdf, Moment
from symqueue.symbolic.models.ggs.count_formulas import neat
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability, LossProbability, blocking
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.variants import is_memoryless
from symqueue.symbolic.transforms.transform import Kind
from symqueue.symbolic.transforms.transform_law import TransformLaw


class Sojourn(Quantity):
    _attribute = "sojourn_time"
    _letter = "T"

    def __new__(cls, queue: Any) -> Any:
        if queue._same_as:
            return queue._same_as.sojourn_time
        if queue._never_waits or queue._route is Route.NO_WAIT:
            return queue.service
        return (SojournTime if queue.patience is None else ImpatientSojourn)._build(queue)

    def _converges(self, theta: sp.Expr) -> Boolean:
        return sp.And(self.model.waiting_time._converges(theta), self.model.service._converges(theta))


class SojournTime(Sojourn, TransformLaw):
    """The wait, and then a service that is independent of it."""

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        return kind(self.model.waiting_time, point) * kind(self.model.service, point)

    @property
    def _has_exponential_parts(self) -> bool:
        """Whether this is GI/M/s, where whoever must wait does so for an exponential time."""
        return self.model._is_plain and is_memoryless(self.model.service)

    @property
    def _as_exponential(self) -> Distribution | None:
        """That of GI/M/1."""
        if not (self._has_exponential_parts and self.model.servers == 1):
            return None
        return Exponential(without_conditions(DecayRate(self.model)))

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if n == 1:
            return neat(Moment(self.model.waiting_time, 1) + self.model._mean_service)
        return law._moment(n) if (law := self._as_exponential) else super()._moment(n)

    def _closed_tail(self, x: sp.Expr) -> sp.Expr | None:
        queue = self.model
        if law := self._as_exponential:
            return law._sf(x)
        if not self._has_exponential_parts:
            process = queue._birth_death
            return process.admitted.sojourn_tail(x) if process and process.is_written_out else None
        rate, speed = without_conditions(DecayRate(queue)), 1 / queue._mean_service
        if rate.has(Measure):  # it may equal the speed unseen
            return None
        served = sp.exp(-speed * x)
        late = x * served if is_zero(rate - speed) else (sp.exp(-rate * x) - served) / (speed - rate)
        return served + DelayProbability(queue) * speed * late

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        tail = self._closed_tail(x)
        if tail is None and (below := super()._cdf(x)) is not None:
            return 1 - below
        return tail

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        tail = self._sf(x)
        return None if tail is None else 1 - tail

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        density = density_from_tail(self._closed_tail, x)
        return super()._pdf(x) if density is None else density

    def _quantile(self, p: sp.Expr) -> sp.Expr | None:
        return law._quantile(p) if (law := self._as_exponential) else None

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        return law._lst(theta) if (law := self._as_exponential) else super()._lst(theta)

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        waits, services = self.model.waiting_time._support(), self.model.service._support()
        return None if waits is None or services is None else (waits[0] + services[0], waits[1] + services[1])


class ImpatientSojourn(Sojourn):
    """The wait, and then a service unless the customer gave up."""

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        queue = self.model
        if n != 1:
            return None
        served = (1 - LossProbability(queue)) / (1 - blocking(queue))
        return neat(Moment(queue.waiting_time, 1) + served * queue._mean_service)

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        """Where nobody leaves at once, the solvers' terms cancel exactly at 0, which no ball can show."""
        laws = self.model.service, self.model.patience
        return sp.S.Zero if x == 0 and all(Cdf(law, 0) == 0 for law in laws) else None

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        return (sp.S.Zero, sp.oo) if self.model.service._phases_within_limit() else None
