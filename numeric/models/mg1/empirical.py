"""H and the wait in M/G/1 with measured service times, which have too many kinks for an inversion.

Values with few decimals lie on a lattice, and give any number of digits. Others are spread over as fine a lattice as
the digits need, up to a limit.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from math import log2, log10

from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real, accuracy, floor, sign, widened
from symqueue.numeric.evaluator.precision import GUARD_BITS, goal_bits, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.methods.roots import crossing
from symqueue.numeric.models.mg1.lattice import Atoms, OffLattice, OnLattice, taylor_terms
from symqueue.numeric.transforms.pieces import horizon_for
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.core.errors import PrecisionError, shown
from symqueue.symbolic.laws.empirical import MOST_WRITTEN_OUT, Empirical, data_of
from symqueue.symbolic.laws.measures import Moment, Quantile, Sf
from symqueue.symbolic.models.mg1 import MG1
from symqueue.symbolic.models.mg1.model import load_of
from symqueue.symbolic.models.mg1.renewal import Renewal
from symqueue.symbolic.models.mg1.waiting_time import WaitingTime

CELLS = tuple(2**k for k in range(10, 18))
MOST_WORK = 10**9
"""Cells × bits × products."""

_MOST_BITS = 40_000
_SPARE_BITS = 7  # so that the digits that a refusal names can be had

Table = OnLattice | OffLattice


@lru_cache(maxsize=16)
def _atoms(queue: MG1, horizon: fmpq) -> Atoms:
    return Atoms.exactly(data_of(queue.service), horizon)


def _bits(queue: MG1, horizon: fmpq, step: fmpq, order: int) -> int:
    """Fixed point loses bits to the sums over the cells, and to the growth of H."""
    growth = 0 if real_of(load_of(queue)) <= 1 else float(arb(real_of(queue.arrival_rate) * horizon).min(2**40))
    return goal_bits() + GUARD_BITS + (2 + order) * (horizon / step).ceil().bit_length() + int(1.5 * growth)


def _is_affordable(queue: MG1, horizon: fmpq, step: fmpq, order: int) -> bool:
    bits = _bits(queue, horizon, step, order)
    size = float(arb(real_of(queue.arrival_rate) * step * _atoms(queue, horizon).variation).min(2**40))
    return max(size, bits) < _MOST_BITS and horizon / step * bits * (taylor_terms(size, bits) + order) < MOST_WORK


@lru_cache(maxsize=6)  # each may take many megabytes
def _table(queue: MG1, horizon: fmpq, step: fmpq, bits: int) -> Table:
    atoms = _atoms(queue, horizon)
    with working(bits + GUARD_BITS):
        rate = real_of(queue.arrival_rate)
        if step == atoms.step:
            return OnLattice(atoms, rate, horizon, bits)
        return OffLattice(atoms, step, rate, horizon, bits)


def _to_the_bits(goal: int, queue: MG1, horizon: fmpq, order: int, read: Callable[[Table], arb]) -> arb:
    """What `read` finds in the cheapest table that is good enough. A coarse one tells how good the finer will be."""
    atoms = _atoms(queue, horizon)

    def on(step: fmpq) -> arb:
        return read(_table(queue, horizon, step, _bits(queue, horizon, step, order)))

    def fineness(step: fmpq) -> float:
        crowding = max(atoms.crowding(step), fmpq(1, atoms.total))
        return (3 - order) * log2(float(horizon / step)) - log2(float(crowding))

    has_lattice = _is_affordable(queue, horizon, atoms.step, order)
    steps = [horizon / cells for cells in CELLS if order < 2 and _is_affordable(queue, horizon, horizon / cells, order)]
    steps = [step for step in steps if not has_lattice or step > 2 * atoms.step]
    within_reach = 0.0
    while steps:
        step = steps.pop(0)
        value = on(step)
        within_reach = accuracy(value) if value.is_finite() else 0
        if within_reach >= goal:
            return value
        if within_reach <= 0:
            steps = steps[2:] or steps[-1:]
        elif steps:
            offset = within_reach - fineness(step)
            within_reach = offset + fineness(steps[-1])
            steps = [finer for finer in steps if within_reach >= goal and offset + fineness(finer) >= goal]
    if has_lattice:
        return on(atoms.step)
    if len(data_of(queue.service).ticks) <= MOST_WRITTEN_OUT:
        return NotImplemented  # an inversion may serve
    raise _refusal(queue, horizon, max(int((within_reach - _SPARE_BITS) * log10(2)), 0))


def _refusal(queue: MG1, horizon: fmpq, digits: int) -> PrecisionError:
    offer = f"only {digits} digits can be had here: ask for those" if digits else "no digit can be had here"
    mean = real_of(Moment(queue.service, 1))
    units = [fmpq(10) ** (floor(arb(mean).log_base(10).mid()) - places) for places in range(6, 0, -1)]
    unit = next((unit for unit in units if _is_affordable(queue, horizon, unit, 0)), None)
    remedy = "" if unit is None else f"; for more, round the values to multiples of {float(unit):g}"
    return PrecisionError(f"with the service times {shown(queue.service)}, {offer}{remedy}")


def _height(queue: MG1, x: Real, order: int, table: Table) -> arb:
    if order or isinstance(x, fmpq):
        return table(x, order)
    # A ball may straddle a kink, but 0 <= H' <= νH.
    return widened(table(x.mid().fmpq(), 0), x.rad() * table.bound * real_of(queue.arrival_rate))


def _tail(queue: MG1, x: Real, table: Table) -> arb:
    return 1 - real_of(1 - load_of(queue)) * _height(queue, x, 0, table)


def _level(height: Real, horizon: fmpq, table: Table) -> arb:
    """Where H reaches a height, which it does before the horizon."""
    if table.bound.is_finite():
        x = crossing(lambda x: (table(x, 0) - height).mid(), fmpq(0), horizon).mid().fmpq()
        margin = (table(x, 0) - height).rad() * 1.25 / table(x, 1).mid() + x / 2 ** (goal_bits() + 4)
        while 0 < margin < x:
            low, high = (x - margin).mid().fmpq(), min((x + margin).mid().fmpq(), horizon)
            if table(low, 0) < height and (high == horizon or table(high, 0) > height):
                return arb(low).union(arb(high))
            margin *= 2
    return arb(0, horizon)


@solves(Renewal, MG1, first=True)
def _renewal(queue: MG1, x: Real, order: fmpq) -> Real:
    if not isinstance(queue.service, Empirical) or not x > 0:
        return NotImplemented
    n = order_of(order)
    return _to_the_bits(goal_bits(), queue, horizon_for(x), n, partial(_height, queue, x, n))


@solves(Sf, WaitingTime, first=True)
def _wait_tail(wait: WaitingTime, x: Real) -> Real:
    if not isinstance(wait.model.service, Empirical) or not x > 0:
        return NotImplemented
    return _to_the_bits(goal_bits(), wait.model, horizon_for(x), 0, partial(_tail, wait.model, x))


@solves(Quantile, WaitingTime, first=True)
def _wait_quantile(wait: WaitingTime, p: Real) -> Real:
    queue = wait.model
    if not isinstance(queue.service, Empirical):
        return NotImplemented
    load = real_of(load_of(queue))
    if sign(1 - p) <= 0 or sign(p + load - 1) <= 0:
        return NotImplemented
    height = p / (1 - load)

    def is_past(x: fmpq) -> bool:
        excess = _to_the_bits(2, queue, x, 0, lambda table: table(x, 0) - height)
        if excess is NotImplemented:
            raise _refusal(queue, x, 0)
        return sign(excess) > 0

    # The first guess takes the tail to be exponential.
    horizon = horizon_for(real_of(Moment(wait, 1)) / load * arb(load / (1 - p)).log() * fmpq(9, 8))
    while is_past(horizon / 2):
        horizon /= 2
    while not is_past(horizon):
        horizon = horizon_for(horizon * fmpq(5, 4))
    return _to_the_bits(goal_bits(), queue, horizon, 0, partial(_level, height, horizon))
