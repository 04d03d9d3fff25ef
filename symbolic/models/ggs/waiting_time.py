"""An admitted customer's stationary wait."""

from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.errors import PrecisionError, shown
from symqueue.symbolic.core.measure import density_from_tail
from symqueue.symbolic.laws import Deterministic
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.laws.measures import Cdf, Moment, Pmf
from symqueue.symbolic.models.ggs import embedded
from symqueue.symbolic.models.ggs.birth_death import BirthDeath
from symqueue.symbolic.models.ggs.count_formulas import neat
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability, admission_rate
from symqueue.symbolic.models.ggs.routes import Route, has_discrete_wait, has_infinite_moment, may_lack_decay_rate
from symqueue.symbolic.models.ggs.variants import Variant, is_memoryless
from symqueue.symbolic.transforms.rational import RationalTransform
from symqueue.symbolic.transforms.transform import Kind
from symqueue.symbolic.transforms.transform_law import TransformLaw

MAX_PLACES_IN_A_TRANSFORM = 500
MAX_SOURCES_IN_A_TRANSFORM = 50


class Wait(Quantity):
    _attribute = "waiting_time"
    _letter = "W"

    def __new__(cls, queue: Any) -> Any:
        if queue._same_as:
            return queue._same_as.waiting_time
        if queue._route is Route.NO_WAIT or queue._never_waits:
            return Deterministic(0)
        if queue._route is Variant.ONE_SERVER and queue._most_customers.is_Integer:
            return OneServerWait._build(queue)
        return (WaitingTime if queue._is_plain else LimitedWait)._build(queue)

    @property
    def _delay(self) -> sp.Expr:
        return DelayProbability(self.model)


class WaitingTime(Wait):
    """That of the plain queue. With exponential service, whoever must wait does so for an exponential time."""

    @property
    def _has_exponential_tail(self) -> bool:
        return self.model._route in (Route.MMS, Route.GIMS)

    @property
    def _rate(self) -> sp.Expr:
        return DecayRate(self.model)

    @property
    def _discrete(self) -> bool:
        return has_discrete_wait(self.model)

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if has_infinite_moment(self.model, n):
            return sp.oo
        return sp.factorial(n) * self._delay / self._rate**n if self._has_exponential_tail else None

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        if x == 0:
            return self._delay
        return self._delay * sp.exp(-self._rate * x) if self._has_exponential_tail else None

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        return self._rate * self._sf(x) if self._has_exponential_tail else None

    def _quantile(self, p: sp.Expr) -> sp.Expr | None:
        if not self._has_exponential_tail:
            return None
        return sp.Piecewise((0, 1 - p >= self._delay), (sp.log(self._delay / (1 - p)) / self._rate, True))

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        return 1 - self._delay * theta / (self._rate + theta) if self._has_exponential_tail else None

    def _converges(self, theta: sp.Expr) -> Boolean:
        return theta >= 0 if may_lack_decay_rate(self.model) else theta > -self._rate

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        return None if self.model._route is Route.NONE else (sp.S.Zero, sp.oo)


class LimitedWait(Wait):
    """With finite room, impatience or a finite population."""

    @property
    def _admitted(self) -> BirthDeath | None:
        process = self.model._birth_death
        return process.admitted if process and process.is_written_out else None

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if n == 1:  # Little's law
            return neat(Moment(self.model.number_in_queue, 1) / admission_rate(self.model))
        return found.wait_moment(int(n)) if n.is_Integer and (found := self._admitted) else None

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        if x == 0:
            return self._delay
        return found.wait_tail(x) if (found := self._admitted) else None

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        if not (found := self._admitted):
            return None
        return found.wait_density(x) if found.patience == 0 else density_from_tail(found.wait_tail, x)

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        return found.wait_transform(theta) if (found := self._admitted) else None

    def _converges(self, theta: sp.Expr) -> Boolean:
        queue = self.model
        if queue._most_customers is sp.oo or queue._patience_rate is None:
            return theta >= 0
        if is_memoryless(queue.service):
            return theta > -queue.servers / queue._mean_service - queue._patience_rate
        return queue.service._converges(theta)

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        queue = self.model
        patience = (sp.S.Zero, sp.oo) if queue.patience is None else queue.patience._support()
        has_room = (queue._most_customers - queue.servers).is_extended_positive
        if not (patience and has_room and queue.service._phases_within_limit()):
            return None
        return sp.S.Zero, patience[1]


class OneServerWait(LimitedWait, TransformLaw):
    """That of M/G/1/K: the rest of the service under way, and the whole services of those ahead."""

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        queue, top = self.model, int(self.model._most_customers)
        most = MAX_PLACES_IN_A_TRANSFORM if queue.population is sp.oo else MAX_SOURCES_IN_A_TRANSFORM
        if top > most:
            raise PrecisionError(
                f"beyond its mean, the wait's law is limited to {most} customers, got {top} in {shown(queue, 160)}"
            )
        found, rates = queue.number_found, [queue._arrival_rate(n) for n in range(top)]
        total = embedded.wait_transform([Pmf(found, n) for n in range(top)], rates, kind(queue.service, point), point)
        return total / Cdf(found, top - 1)

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if n == 1:
            return super()._moment(n)
        if n.is_Integer and Moment(self.model.service, n) is sp.oo:
            return sp.oo
        return TransformLaw._moment(self, n) if self._is_short else None

    @property
    def _is_short(self) -> bool:
        return not isinstance(Pmf(self.model.number_found, 0), Pmf)

    def _rational_at(self, x: sp.Expr) -> RationalTransform | None:
        return super()._rational_at(x) if self._is_short else None

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        return 1 - self._delay if x == 0 else TransformLaw._cdf(self, x)

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        return self._delay if x == 0 else TransformLaw._sf(self, x)

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        return TransformLaw._pdf(self, x)

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        closed = TransformLaw._lst(self, theta) if self._is_short else None
        return None if closed is None or closed.has(sp.zoo, sp.nan) else closed

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        ends = self.model.service._support()
        return None if ends is None else (sp.S.Zero, (self.model._most_customers - 1) * ends[1])
