"""The times of a customer. Every arrival counts, and the time in orbit is the wait, however it ends."""

from functools import cache
from typing import Any

import sympy as sp

from symqueue.symbolic.core.algebra import tidy
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.laws.measures import Moment

_HIGHEST_MOMENT_WRITTEN_OUT = 4

_LOAD, _SPEED = sp.Dummy("rho"), sp.Dummy("g")


class Time(Quantity):
    def _giving_up_at_once(self) -> sp.Expr:
        """The density of that at 0, where a first retrial is sure to fail."""
        queue = self.model
        return sp.Piecewise((queue.retrial_rate * queue.busy_probability(), sp.Eq(queue.max_retrials, 1)), (0, True))

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        return (sp.S.Zero, sp.oo) if self.model.max_retrials.is_extended_positive else None


class WaitingTime(Time):
    _attribute = "waiting_time"
    _letter = "W"

    def __new__(cls, queue: Any) -> Any:
        return queue._loss_system.waiting_time if queue.max_retrials == 0 else cls._build(queue)

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        return self.model.delay_probability() if x == 0 else None

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        return self._giving_up_at_once() if x == 0 else None

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        queue = self.model
        if n == 1:
            return queue.mean_retrials() / queue.retrial_rate
        if not (queue._is_classical and n.is_Integer and n <= _HIGHEST_MOMENT_WRITTEN_OUT):
            return None
        rates = {_LOAD: queue._load, _SPEED: queue.retrial_rate / queue.service_rate}
        return tidy(_classical_moment(int(n)).xreplace(rates) / queue.service_rate**n)


class SojournTime(Time):
    """Without retrials it is a service, or 0 for a customer who is lost."""

    _attribute = "sojourn_time"
    _letter = "T"

    @property
    def _served(self) -> sp.Expr:
        return 1 - self.model.loss_probability()

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        queue = self.model
        if queue.max_retrials == 0:
            return self._served * sp.exp(-queue.service_rate * x)
        return sp.S.One if x == 0 and queue.max_retrials.is_extended_positive else None

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        rate = self.model.service_rate
        if x == 0:
            return rate * (1 - self.model.busy_probability()) + self._giving_up_at_once()
        return self._served * rate * sp.exp(-rate * x) if self.model.max_retrials == 0 else None

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        queue = self.model
        return 1 - self._served * theta / (queue.service_rate + theta) if queue.max_retrials == 0 else None

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.Zero, sp.oo

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        queue, rate = self.model, self.model.service_rate
        if n == 1:
            return queue.mean_sojourn_time()
        if queue.max_retrials == 0:
            return self._served * sp.factorial(n) / rate**n
        if not (queue._is_classical and n.is_Integer and n <= _HIGHEST_MOMENT_WRITTEN_OUT):
            return None
        return sp.Add(*(sp.ff(n, k) / rate**k * Moment(queue.waiting_time, n - k) for k in range(n + 1)))


@cache
def _classical_moment(order: int) -> sp.Expr:
    """Of the wait, for one server and endless retrials, with time in mean services.

    With n others in orbit, the k-th moment of what is left of a wait is a polynomial of degree k in n, for a busy and
    for an idle server. Conditioning on the next event gives equations that are triangular in their coefficients.
    """
    field, load, g = sp.field([_LOAD, _SPEED], sp.QQ)
    ring, n = sp.ring([sp.Dummy()], field.to_domain())
    busy, idle = ring.one, ring.one
    for k in range(1, order + 1):
        busy_before, idle_before, busy = k * busy, k * idle, ring.zero
        for degree in range(k, -2, -1):
            idle = busy - busy_before - (busy.compose(n, n + 1) - busy) * load
            if degree >= 0:
                gap = idle_before + busy * load + n * busy.compose(n, n - 1) * g - ((n + 1) * g + load) * idle
                busy += n**degree * (gap.coeff(n**degree) / (g * (1 + degree * (1 - load))))
    # An arrival who finds the server busy finds a negative binomial orbit. Newton's series meets its binomial moments.
    mean, binomial_moment = field.zero, field.one
    for k in range(order + 1):
        mean += busy.coeff(1) * binomial_moment
        busy = busy.compose(n, n + 1) - busy
        binomial_moment *= (load / g + 1 + k) * load / ((1 - load) * (k + 1))
    return (load * mean).as_expr()
