"""H, δ, the wait, the sojourn and the overshoot for phase-type service (α, T), at any load, with proved errors."""

from typing import Any, NamedTuple

import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real, sign
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.laws.phase_type import (
    Representation,
    representation,
    solve_as_phase_type,
    solve_by_projection,
)
from symqueue.numeric.methods.chains import Chain
from symqueue.numeric.methods.projections import Projection
from symqueue.numeric.methods.roots import odd_point_near, positive_crossing
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.models.mg1 import MG1
from symqueue.symbolic.models.mg1.model import load_of
from symqueue.symbolic.models.mg1.overshoot import Overshoot
from symqueue.symbolic.models.mg1.renewal import DecayRate, Renewal
from symqueue.symbolic.models.mg1.sojourn_time import SojournTime
from symqueue.symbolic.models.mg1.waiting_time import WaitingTime


class Ladder(NamedTuple):
    rate: Real
    initial: list[Real]
    service: Chain
    growth: Chain
    """Q = T + ν 1 α, with one more column of ν that integrates: (α, 1) exp(growth x) = (α exp(Qx), H(x))."""


@per_precision
def ladder_of(queue: MG1) -> Ladder | None:
    found = representation(queue.service)
    if found is None:
        return None
    (initial, service), rate = found, real_of(queue.arrival_rate)
    entries = dict(service.entries)
    for j, probability in enumerate([*initial, fmpq(1)]):
        for i in range(0 if probability == 0 else service.size):
            entries[i, j] = entries.get((i, j), 0) + rate * probability
    return Ladder(rate, list(initial), service, Chain(service.size + 1, entries))


@per_precision
def _renewal(queue: MG1, order: fmpq) -> Projection | None:
    ladder = ladder_of(queue)
    if ladder is None:
        return None
    last = [fmpq(0)] * ladder.service.size + [fmpq(1)]
    return Projection([*ladder.initial, fmpq(1)], ladder.growth, ladder.growth.applied(last, order_of(order)))


@solves(DecayRate, MG1)
@per_precision
def _decay_rate(queue: MG1) -> Any:
    ladder = ladder_of(queue)
    if ladder is None:
        return NotImplemented
    direction = sign(real_of(1 - load_of(queue)))

    def excess(size: fmpq) -> Real:
        times = ladder.service.resolvent(ladder.initial, arb(-direction * size))
        # A negative entry shows that the integral diverges, so this lies beyond the root.
        return fmpq(1) if any(time < 0 for time in times) else direction * (1 - 1 / (ladder.rate * sum(times)))

    # An odd start keeps the search off the poles, which lie at round numbers.
    return direction * positive_crossing(excess, odd_point_near(ladder.rate))


@per_precision
def _wait(wait: WaitingTime) -> Representation | None:
    """A geometric number of residual services, one after another."""
    ladder = ladder_of(wait.model)
    if ladder is None:
        return None
    start = [ladder.rate * time for time in ladder.service.resolvent(ladder.initial, fmpq(0))]
    entries = dict(ladder.service.entries)
    for i, exit_rate in enumerate(ladder.service.exits):
        for j, probability in enumerate(() if exit_rate == 0 else start):
            entries[i, j] = entries.get((i, j), 0) + exit_rate * probability
    return start, Chain(ladder.service.size, entries)


@per_precision
def _sojourn(sojourn: SojournTime) -> Representation | None:
    """The wait's phases, and then those of the customer's own service."""
    ladder, wait = ladder_of(sojourn.model), _wait(sojourn.model.waiting_time)
    if ladder is None or wait is None:
        return None
    (start, waiting), size, idle = wait, ladder.service.size, real_of(1 - load_of(sojourn.model))
    entries = dict(waiting.entries) | {(size + i, size + j): rate for (i, j), rate in ladder.service.entries.items()}
    for i, exit_rate in enumerate(ladder.service.exits):
        for j, probability in enumerate(() if exit_rate == 0 else ladder.initial):
            entries[i, size + j] = exit_rate * idle * probability
    return [*start, *(idle * probability for probability in ladder.initial)], Chain(2 * size, entries)


@per_precision
def _overshoot(overshoot: Overshoot) -> Representation | None:
    ladder = ladder_of(overshoot.model)
    if ladder is None:
        return None
    rate, initial, service, growth = ladder
    if overshoot.level is sp.oo:
        weights = service.resolvent(service.resolvent(initial, fmpq(0)), -real_of(DecayRate(overshoot.model)))
        total = sum(weights)
        return [weight / total for weight in weights], service
    *row, height = growth.evolve([*initial, fmpq(1)], real_of(overshoot.level))
    below = service.resolvent([height * start - entry for start, entry in zip(initial, row, strict=True)], fmpq(0))
    scale = height / sum(row)
    return [scale * entry - rate * time for entry, time in zip(row, below, strict=True)], service


solve_by_projection(Renewal, (MG1,), _renewal)
solve_as_phase_type(WaitingTime, representation=_wait)
solve_as_phase_type(SojournTime, representation=_sojourn)
solve_as_phase_type(Overshoot, representation=_overshoot)
