"""The stationary state of PH/PH/s, in balls.

`busy_levels` and `boundary` each solve their part in doubles, refine it, and prove its error from an exact residual.
Those errors are absolute, so the work is repeated with more places where the probability of delay is small.
"""

from contextlib import suppress
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real, Undecided, accuracy
from symqueue.numeric.evaluator.precision import goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.chains import Chain, chain_of
from symqueue.numeric.methods.floats import Fixed, LongFloats, ShortFloats, Stalled
from symqueue.numeric.methods.m_matrices import MMatrix
from symqueue.numeric.models.ggs.phases.boundary import solve_boundary
from symqueue.numeric.models.ggs.phases.busy_levels import solve_busy_levels
from symqueue.numeric.models.ggs.phases.chain import FixedLaw, ServerChain
from symqueue.numeric.models.ggs.phases.size import Size
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import phases_of, traffic_of

_MARGIN_BITS = 8


class Solution(NamedTuple):
    """P(W > x) = entering exp(Tx) delayed. Rows and columns are indexed by the state of the s busy servers."""

    entering: list[arb]
    """The share of the arrivals that take the last free server."""
    delayed: list[arb]
    """The mean number that must wait from then on, until a server is free again."""
    waiting: MMatrix
    """-T."""
    found: list[arb]
    """The share of the arrivals that find 0, ..., s - 1 customers."""
    times: list[arb]
    """The time that is spent with so many, for each arrival."""

    def weigh(self, column: list[arb]) -> arb:
        return sum(map(mul, self.entering, column))


def _octave(number: Real) -> int:
    """About log2 of a positive number."""
    if accuracy(number) < 8:
        raise Undecided("the size of a rate, or of 1 - rho")
    mantissa, exponent = arb(number).mid().man_exp()
    return int(exponent) + mantissa.bit_length()


def _in_fixed_point(initial: list[Real], chain: Chain, unit: fmpq, bits: int) -> FixedLaw:
    """The law with its rates as multiples of `unit`."""
    errors = []

    def fixed(number: Real, scale: fmpq) -> int:
        errors.append(1)
        if isinstance(number, arb):
            if not number.is_finite():
                raise Undecided("the rates of the queue")
            errors.append(int((number.rad().fmpq() * scale).ceil()))
            number = number.mid().fmpq()
        return max(int((number * scale).floor()), 0)

    one = fmpq(1 << bits)
    moves = [(i, j, fixed(rate, one / unit)) for (i, j), rate in chain.entries.items() if i != j]
    exits = [fixed(rate, one / unit) for rate in chain.exits]
    chances = [fixed(chance, one) for chance in initial]
    return FixedLaw(chances, moves, exits, sum(errors))


@per_precision
def stationary(queue: GIGs) -> Solution:
    """The solution, with the probability of delay to the relative accuracy that is aimed at."""
    phases = phases_of(queue)
    size = Size.of(phases[0].size, phases[1].size, int(queue.servers))
    goal = goal_bits() + _MARGIN_BITS + size.total.bit_length() - 2 * _octave(real_of(1 - traffic_of(queue).load))
    while True:
        solution = _to_absolute_goal(queue, phases, size, goal)
        reached = accuracy(solution.weigh(solution.delayed))
        if reached >= goal_bits():
            return solution
        goal += goal_bits() - reached + _MARGIN_BITS if reached > 0 else goal


def _to_absolute_goal(queue: GIGs, phases: list[Phases], size: Size, goal: int) -> Solution:
    laws, servers = [chain_of(law) for law in phases], int(queue.servers)
    octaves = [[_octave(-chain.entries[i, i]) for i in range(chain.size)] for _, chain in laws]
    spread = max(map(max, octaves)) - min(map(min, octaves))
    size.require_little_work(goal, spread)
    unit, likeliest = (
        fmpq(2) ** max(octaves[1]),
        min(int(float(servers * real_of(traffic_of(queue).load))), servers - 1),
    )
    is_rational = all(entry.is_Rational for law in phases for entry in (*law.initial, *law.generator.values()))

    def attempt(floats: type[ShortFloats], bits: int) -> Solution:
        with working(bits + 16), np.errstate(all="ignore"):
            arrival, service = (
                _in_fixed_point(*law, unit, bits) for law in (laws if is_rational else map(chain_of, phases))
            )
            return _solve(ServerChain(arrival, service, servers, bits, floats()), likeliest, goal, unit)

    with suppress(Stalled):
        return attempt(ShortFloats, goal + 48 + 2 * spread)
    if size.is_small:
        with suppress(Stalled):
            return attempt(LongFloats, goal + 400 + 4 * spread)
    raise PrecisionError(
        f"the time scales within this queue's laws lie too far apart for its {size.total} states; use simulate"
    )


def _solve(chain: ServerChain, likeliest_level: int, goal: int, unit: fmpq) -> Solution:
    busy = solve_busy_levels(chain, goal)
    mass, error = solve_boundary(chain, busy, likeliest_level, goal)
    bits, starts = chain.bits, [level.start for level in chain.levels]
    flow = chain.start.after(mass @ chain.exits >> bits) >> bits
    flow_error = error * chain.fastest_arrival + arb((chain.slack, -bits)) * (1 + arb((mass.sum(), -bits)))
    entering, delayed = _balls(flow[starts[-1] :], bits, flow_error), busy.waiting.solve(busy.joining)
    found = _balls(np.add.reduceat(flow, starts[1:]), bits, flow_error)
    times = _balls(np.add.reduceat(mass.sum(axis=1), starts[:-1]), bits, error)
    total = sum(found) + sum(map(mul, entering, delayed))
    return Solution(
        [entry / total for entry in entering],
        delayed,
        busy.waiting.scaled(unit),
        [entry / total for entry in found],
        [entry / (total * unit) for entry in times],
    )


def _balls(values: Fixed, bits: int, error: arb) -> list[arb]:
    margin = arb(0, error.upper())
    return [arb((value, -bits)) + margin for value in values]
