"""H, the wait and the sojourn in M/G/1 with measured service times, which have too many kinks for an inversion.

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
from symqueue.symbolic.laws.measures import Cdf, Moment, Quantile, Sf
from symqueue.symbolic.models.mg1 import MG1
from symqueue.symbolic.models.mg1.model import load_of
from symqueue.symbolic.models.mg1.renewal import DecayRate, Renewal
from symqueue.symbolic.models.mg1.sojourn_time import SojournTime
from symqueue.symbolic.models.mg1.waiting_time import WaitingTime

CELLS = tuple(2**k for k in range(10, 18))
MOST_WORK = 10**9
"""Cells × bits × products."""

_MOST_BITS = 40_000
_DOUBT_BITS = 10
_SPARE_BITS = 7  # so that the digits that a refusal names can be had

Table = OnLattice | OffLattice
Time = WaitingTime | SojournTime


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
            if within_reach >= goal:
                steps = [finer for finer in steps if offset + fineness(finer) >= goal]
            else:  # the forecast errs on the low side, most of all in heavy traffic
                steps = steps[2:] if within_reach > goal - _DOUBT_BITS else []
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
    remedy = "" if unit is None else f"; values rounded to multiples of {float(unit):g} give more"
    return PrecisionError(f"with the service times {shown(queue.service)}, {offer}{remedy}")


def _height(queue: MG1, order: int, table: Table, x: Real) -> arb:
    if order or isinstance(x, fmpq):
        return table(x, order)
    # A ball may straddle a kink, but 0 <= H' <= νH.
    return widened(table(x.mid().fmpq(), 0), x.rad() * table.bound * real_of(queue.arrival_rate))


def _order(time: Time) -> int:
    """The derivative of H that its distribution function needs."""
    return int(isinstance(time, SojournTime))


def _cdf(time: Time, table: Table, x: Real) -> arb:
    """(1 - ρ)H for the wait, and (1 - ρ) H * G for the sojourn."""
    queue = time.model
    height = _height(queue, 0, table, x)
    if _order(time):
        height -= table(x, 1) / real_of(queue.arrival_rate)
    return real_of(1 - load_of(queue)) * height


def _level(time: Time, p: Real, horizon: fmpq, table: Table) -> arb:
    """Where the distribution function reaches p, which it does before the horizon."""
    cdf = partial(_cdf, time, table)
    if table.bound.is_finite():
        x = crossing(lambda x: (cdf(x) - p).mid(), fmpq(0), horizon).mid().fmpq()
        slope = real_of(1 - load_of(time.model)) * table(x, 1).mid()
        margin = (cdf(x) - p).rad() * 1.25 / slope + x / 2 ** (goal_bits() + 4)
        while 0 < margin < x:
            low, high = (x - margin).mid().fmpq(), min((x + margin).mid().fmpq(), horizon)
            if cdf(low) < p and (high == horizon or cdf(high) > p):
                return arb(low).union(arb(high))
            margin *= 2
    return arb(0, horizon)


@solves(Renewal, MG1, first=True)
def _renewal(queue: MG1, x: Real, order: fmpq) -> Real:
    if not isinstance(queue.service, Empirical) or not x > 0:
        return NotImplemented
    n, idle = order_of(order), real_of(1 - load_of(queue))
    if n == 0 and idle > 0 and x > goal_bits() * real_of(Moment(WaitingTime(queue), 1)) / 2:
        tail = arb(-real_of(DecayRate(queue)) * x).exp()  # Kingman's bound
        if tail < arb(2) ** -(goal_bits() + 2):
            return widened(arb(1), tail) / idle
    return _to_the_bits(goal_bits(), queue, horizon_for(x), n, lambda table: _height(queue, n, table, x))


def _probability(is_tail: bool, time: Time, x: Real) -> Real:
    if not isinstance(time.model.service, Empirical) or not x > 0:
        return NotImplemented
    if _order(time) and x < real_of(data_of(time.model.service).value(0)):
        return fmpq(int(is_tail))

    def read(table: Table) -> arb:
        return 1 - _cdf(time, table, x) if is_tail else _cdf(time, table, x)

    return _to_the_bits(goal_bits(), time.model, horizon_for(x), _order(time), read)


solves(Cdf, SojournTime, first=True)(partial(_probability, False))
solves(Sf, WaitingTime, SojournTime, first=True)(partial(_probability, True))


@solves(Quantile, WaitingTime, SojournTime, first=True)
def _quantile(time: Time, p: Real) -> Real:
    queue = time.model
    if not isinstance(queue.service, Empirical):
        return NotImplemented
    least = data_of(queue.service).value(0) * _order(time)
    if sign(p) <= 0 or sign(1 - p) <= 0:
        return NotImplemented
    later = 1 - real_of((1 - load_of(queue)) * (Cdf(queue.service, least) if _order(time) else 1))
    if sign(p + later - 1) <= 0:
        return real_of(least)

    def is_past(x: fmpq) -> bool:
        excess = _to_the_bits(2, queue, x, _order(time), lambda table: _cdf(time, table, x) - p)
        if excess is NotImplemented:
            raise _refusal(queue, x, 0)
        return sign(excess) > 0

    # The first guess takes the tail to be exponential.
    horizon = horizon_for(real_of(Moment(time, 1)) / later * arb(later / (1 - p)).log() * fmpq(9, 8))
    while is_past(horizon / 2):
        horizon /= 2
    while not is_past(horizon):
        horizon = horizon_for(horizon * fmpq(5, 4))
    return _to_the_bits(goal_bits(), queue, horizon, _order(time), partial(_level, time, p, horizon))
