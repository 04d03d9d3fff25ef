"""The stationary workload, from section 1 of Bae and Kim.

It is 0 with probability 1/(1 + ρH(k)). Otherwise it is the wait of a served customer plus a residual service time,
because each level is crossed as often upwards as downwards.
"""

from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.laws.measures import Moment, Sf
from symqueue.symbolic.models.impatient.integrals import Admitted, Overflow
from symqueue.symbolic.models.mg1.renewal import Renewal


def on_both_sides(queue: Any, x: sp.Expr, below: Callable[[], sp.Expr], above: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """One formula below the patience, and from there on another, of the distance from it."""
    is_below = x < queue.patience
    if is_below is sp.true:
        return below()
    beyond = above(x - queue.patience)
    return beyond if is_below is sp.false else sp.Piecewise((below(), is_below), (beyond, True))


def tail_below_patience(queue: Any, x: sp.Expr) -> sp.Expr:
    """P(V > x)."""
    load = queue._patient._load
    if x == 0:
        return queue._busy
    if (load < 1) is not sp.true:
        return 1 - queue._idle * Renewal(queue._patient, x)
    # The same, by the tails of the patient queue's wait, which keep their digits however small they are.
    return queue._idle * (Sf(queue._patient.waiting_time, x) - load * Overflow(queue, 0)) / (1 - load)


class Workload(Quantity):
    _attribute = "workload"
    _letter = "V"

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        queue = self.model
        return on_both_sides(
            queue, x, lambda: queue._idle * Renewal(queue._patient, x), lambda y: 1 - queue._idle * Overflow(queue, y)
        )

    def _sf(self, x: sp.Expr) -> sp.Expr:
        queue = self.model
        return on_both_sides(
            queue, x, lambda: tail_below_patience(queue, x), lambda y: queue._idle * Overflow(queue, y)
        )

    def _pdf(self, x: sp.Expr) -> sp.Expr:
        queue = self.model
        return on_both_sides(
            queue,
            x,
            lambda: queue._idle * Renewal(queue._patient, x, 1),
            lambda y: -queue._idle * Overflow(queue, y, 1),
        )

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if not n.is_Integer:
            return None
        queue = self.model
        residual = [Moment(queue.service, j + 1) / (j + 1) for j in range(n + 1)]
        if sp.oo in residual:
            return sp.oo
        terms = (sp.binomial(n, j) * residual[n - j] * (-1) ** j * Admitted(queue, 0, j) for j in range(n + 1))
        return queue._idle * queue.arrival_rate * sp.Add(*terms)

    def _lst(self, theta: sp.Expr) -> sp.Expr:
        queue = self.model
        return queue._idle * (1 + queue.arrival_rate * queue.service._tail_transform(theta) * Admitted(queue, theta))

    def _converges(self, theta: sp.Expr) -> Boolean:
        return self.model.service._converges(theta)

    def _light_tail(self) -> Boolean:
        return self.model.service._light_tail()

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        support = self.model.service._support()
        return None if support is None else (sp.S.Zero, self.model.patience + support[1])
