"""The wait and the sojourn with exponential service, from the number that an arrival finds.

Whoever finds j others waiting moves up at the rate sμ + jθ, and gives up at the rate θ. So each measure is a mean, over
j, of a recurrence in j.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import factorial
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball, widened
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.models.ggs.masses import ZERO, Masses, MassesOf
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.solvers import order_of, refusing
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Sf
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import room_of, traffic_of
from symqueue.symbolic.models.ggs.sojourn_time import Sojourn
from symqueue.symbolic.models.ggs.variants import Variant
from symqueue.symbolic.models.ggs.waiting_time import LimitedWait

_MOST_EXTRA_BITS = 20_000


@dataclass(frozen=True)
class Stages:
    """The time until a customer leaves the queue or, `with_service`, the system."""

    queue: GIGs
    found: Masses
    with_service: bool

    @property
    def _admitted(self) -> list[Real]:
        capacity = self.queue.capacity
        return list(self.found.weights[: None if capacity is sp.oo else int(capacity)])

    def _rates(self) -> tuple[Real, Real, list[Real]]:
        """μ, θ, and the rates of moving up."""
        servers = int(self.queue.servers)
        service, patience = real_of(1 / traffic_of(self.queue).mean_service), real_of(room_of(self.queue).patience_rate)
        return service, patience, [servers * service + j * patience for j in range(len(self._admitted) - servers)]

    def _mean(self, column: list[Number], bound: Real) -> Number:
        """The column starts with a free server. `bound` is for the entries that an endless room adds to it."""
        weights, servers = self._admitted, int(self.queue.servers)
        rest = self.found.tail(len(self.found.weights))
        total = sum(weights[:servers], ZERO) * column[0]
        total += sum((weight * value for weight, value in zip(weights[servers:], column[1:], strict=True)), ZERO)
        return (total if rest == 0 else widened(total, rest * bound)) / (sum(weights, ZERO) + rest)

    def transform(self, point: Number, order: Real) -> Number:
        n, (service, patience, rates) = order_of(order), self._rates()
        if self.found.is_bound and as_ball(point).real < 0:
            raise NoExpansion("its transform is computed where the real part of the argument is not negative")
        series = [fmpq(int(k == 0)) for k in range(n + 1)]
        series = _over(series, service, ZERO, service + point) if self.with_service else series
        column = [series[n]]
        for rate in rates:
            series = _over(series, rate, patience, rate + patience + point)
            column.append(series[n])
        # Nobody stays for longer than a patience and a service.
        return factorial(n) * self._mean(column, (1 / patience + 1 / service) ** n if patience != 0 else ZERO)

    def moment(self, order: Real) -> Real:
        return (-1) ** order_of(order) * self.transform(ZERO, order)

    def sf(self, x: Real) -> Real:
        return self._mean(self._tails(x), fmpq(1))

    def cdf(self, x: Real) -> Real:
        return self._mean([1 - tail for tail in self._tails(x)], fmpq(1))

    def pdf(self, x: Real, order: Real) -> Real:
        n, (service, patience, rates), column = order_of(order) + 1, self._rates(), self._tails(x)
        for _ in range(n):  # the backward equations
            moves = zip(rates, pairwise(column), strict=True)
            column = [-service * column[0], *(rate * (ahead - own) - patience * own for rate, (ahead, own) in moves)]
        return -self._mean(column, (2 * (int(self.queue.servers) * service + (n + 1) * patience)) ** n)

    def _tails(self, x: Real) -> list[Real]:
        """P(X > x), for a free server and then for each j."""
        if x == 0:
            return [fmpq(int(self.with_service))] + [fmpq(1)] * len(self._rates()[2])
        with working(ctx.prec + (self._bits_lost() if self.with_service else 0)):
            return list(self._tails_beyond_zero(x))

    def _tails_beyond_zero(self, x: Real) -> Iterator[Real]:
        service, patience, rates = self._rates()
        span = arb(x) if patience == 0 else -arb(-patience * x).expm1() / patience
        moved = arb(-(int(self.queue.servers) * service + patience) * x).exp()  # has moved up j places, and still waits
        waiting, in_service = ZERO, arb(-service * x).exp() if self.with_service else ZERO
        is_one_more_stage = self.queue.servers == 1 and patience == 0
        yield in_service
        for j, rate in enumerate(rates):
            following = moved * rate * span / (j + 1)
            if self.with_service:
                in_service = (
                    following if is_one_more_stage else (in_service - moved) * rate / (rate + patience - service)
                )
            waiting, moved = waiting + moved, following
            yield waiting + in_service

    def _bits_lost(self) -> int:
        """By the subtractions in the recurrence for being in service."""
        service, patience, rates = self._rates()
        if self.queue.servers == 1 and patience == 0:
            return 0
        growth = arb(1)
        for rate in rates:
            growth *= rate / (rate + patience - service)
        return min(int(float(growth.max(arb(1)).log_base(2))), _MOST_EXTRA_BITS) if growth.is_finite() else 0


def _over(series: list[Number], factor: Real, constant: Real, divisor: Number) -> list[Number]:
    """(constant + factor series)/(divisor + t), as a series in t."""
    quotient, carried = [], constant
    for coefficient in series:
        quotient.append((factor * coefficient + carried) / as_ball(divisor))
        carried = -quotient[-1]
    return quotient


def solve_by_stages(variant: Variant, found: MassesOf) -> None:
    def solve(reading: Any, with_service: bool, queue: GIGs, *arguments: Number) -> Real | acb:
        return reading(Stages(queue, found(queue), with_service), *arguments)

    readings = {Sf: Stages.sf, Cdf: Stages.cdf, Pdf: Stages.pdf, Moment: Stages.moment, Lst: Stages.transform}
    for node, reading in readings.items():
        for law in (LimitedWait, Sojourn):
            solves_on(node, variant, of=law)(refusing(partial(solve, reading, law is Sojourn)))
