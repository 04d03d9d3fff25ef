"""The times of an arrival who finds the workload V. Up to the patience k it waits V; else it waits k, and leaves."""

from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.laws.measures import Lst, Moment
from symqueue.symbolic.models.impatient.integrals import Admitted, Overflow
from symqueue.symbolic.models.impatient.workload import on_both_sides, tail_below_patience
from symqueue.symbolic.models.mg1.renewal import Renewal


class StandardMeasure(Quantity):
    """With endless patience it is that of M/G/1."""

    def __new__(cls, queue: Any) -> Any:
        return getattr(queue._patient, cls._attribute) if queue.patience is sp.oo else cls._build(queue)


class WaitingTime(StandardMeasure):
    _attribute = "waiting_time"
    _letter = "W"

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        queue = self.model
        return on_both_sides(queue, x, lambda: queue._idle * Renewal(queue._patient, x), lambda _: sp.S.One)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return on_both_sides(self.model, x, lambda: tail_below_patience(self.model, x), lambda _: sp.S.Zero)

    def _pdf(self, x: sp.Expr) -> sp.Expr:
        queue = self.model
        return on_both_sides(queue, x, lambda: queue._idle * Renewal(queue._patient, x, 1), lambda _: sp.S.Zero)

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        queue = self.model
        return (
            queue._idle * (-1) ** n * Admitted(queue, 0, n) + queue._loss * queue.patience**n if n.is_Integer else None
        )

    def _lst(self, theta: sp.Expr) -> sp.Expr:
        queue = self.model
        return queue._idle * Admitted(queue, theta) + queue._loss * sp.exp(-theta * queue.patience)

    def _converges(self, theta: sp.Expr) -> Boolean:
        return sp.true

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.Zero, self.model.patience


class SojournTime(StandardMeasure):
    """A served arrival whose V + S passes x lifts the workload across x, and the density of V tells how often."""

    _attribute = "sojourn_time"
    _letter = "T"

    def _lifted(self, x: sp.Expr, order: int = 0) -> sp.Expr:
        """P(V <= x < V + S) below the patience, or a derivative of it."""
        queue = self.model
        return queue._idle * Renewal(queue._patient, x, order + 1) / queue.arrival_rate

    def _tail_beyond(self, y: sp.Expr, order: int = 0) -> sp.Expr:
        queue = self.model
        return -queue._idle * Overflow(queue, y, order + 1) / queue.arrival_rate

    def _unless_too_short(self, x: sp.Expr, value: int, formula: sp.Expr) -> sp.Expr:
        """Below the shortest service the formulas cancel exactly, which no ball can show."""
        ends = self.model.service._support()
        return formula if ends is None or ends[0] == 0 else sp.Piecewise((value, x < ends[0]), (formula, True))

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        queue = self.model

        def below() -> sp.Expr:
            return self._unless_too_short(x, 0, queue._idle * Renewal(queue._patient, x) - self._lifted(x))

        return on_both_sides(queue, x, below, lambda y: 1 - self._tail_beyond(y))

    def _sf(self, x: sp.Expr) -> sp.Expr:
        def below() -> sp.Expr:
            return self._unless_too_short(x, 1, tail_below_patience(self.model, x) + self._lifted(x))

        return on_both_sides(self.model, x, below, self._tail_beyond)

    def _pdf(self, x: sp.Expr) -> sp.Expr:
        def below() -> sp.Expr:
            return self._unless_too_short(x, 0, self.model.arrival_rate * self._lifted(x) - self._lifted(x, 1))

        return on_both_sides(self.model, x, below, lambda y: -self._tail_beyond(y, 1))

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        queue = self.model
        if not n.is_Integer:
            return None
        if Moment(queue.service, n) is sp.oo:
            return sp.oo
        terms = (
            sp.binomial(n, j) * Moment(queue.service, n - j) * (-1) ** j * Admitted(queue, 0, j) for j in range(n + 1)
        )
        return queue._idle * sp.Add(*terms) + queue._loss * queue.patience**n

    def _lst(self, theta: sp.Expr) -> sp.Expr:
        queue = self.model
        served = queue._idle * Admitted(queue, theta) * Lst(queue.service, theta)
        return served + queue._loss * sp.exp(-theta * queue.patience)

    def _converges(self, theta: sp.Expr) -> Boolean:
        return self.model.service._converges(theta)

    def _light_tail(self) -> Boolean:
        return self.model.service._light_tail()

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        ends, patience = self.model.service._support(), self.model.patience
        return None if ends is None else (sp.Min(ends[0], patience), patience + ends[1])
