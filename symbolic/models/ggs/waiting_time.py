"""The stationary wait in GI/G/s. With exponential service, whoever must wait does so for an exponential time."""

from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.laws import Deterministic
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability
from symqueue.symbolic.models.ggs.routes import Route


class WaitingTime(Quantity):
    _attribute = "waiting_time"
    _letter = "W"

    def __new__(cls, queue: Any) -> Any:
        if queue._route is Route.MG1:
            return queue._as_mg1.waiting_time
        return Deterministic(0) if queue._route is Route.NO_WAIT else cls._build(queue)

    @property
    def _has_exponential_tail(self) -> bool:
        return self.model._route in (Route.MMS, Route.GIMS)

    @property
    def _is_unknown(self) -> bool:
        return self.model._route is Route.NONE or not self.model._is_plain

    @property
    def _delay(self) -> sp.Expr:
        return DelayProbability(self.model)

    @property
    def _rate(self) -> sp.Expr:
        return DecayRate(self.model)

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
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
        return theta >= 0 if self._is_unknown else theta > -self._rate

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        return None if self._is_unknown else (sp.S.Zero, sp.oo)
