"""The stationary law of the chain with one server, cut at N customers in orbit, with a proved error.

An idle state is entered only from the busy state with the same orbits, so the chain is watched while the server is
busy. The unknowns are the flows through the states. Double precision proposes corrections to them, and the imbalance
that is left is kept in integers, so rounding can slow the solver down but cannot mislead it.

Let x be the weights that result, Q the generator of the uncut chain, π its law, and f the rate of i-th retrials. If h
solves Poisson's equation Qh = πf - f, then (x1) πf - xf = (xQ) h. Each customer adds at most the C of `sensitivity.py`
to h, and xQ is the imbalance and the arrivals that the cut turns away. So the error is at most C (N |imbalance| +
|those|).

`occupation` would need no such C, but its residuals take a big integer for each move, where these take a few for each
state; and it solves twice more, for its bounds. The two are as fast for K = 2, and this one is 8 times as fast
for K = 3, and over 40 times for K = 4.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import arb
from numpy.typing import NDArray

from symqueue.numeric.evaluator.balls import widened
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.m_matrices import largest
from symqueue.numeric.models.retrial.sensitivity import extra_failures
from symqueue.numeric.models.retrial.states import OrbitStates, orbit_states
from symqueue.numeric.models.retrial.sweeps import Sweeps
from symqueue.numeric.models.retrial.truncation import BITS_PER_ROUND, Truncation

BigIntegers = NDArray[Any]
Mantissas = NDArray[np.int64]

_CHUNK = 20_000  # states at a time, to bound the memory for big integers
_SPARE_BITS = 48  # rounding each of millions of flows, round after round, must not show


class _Flows(NamedTuple):
    """What is kept of the flows through the states."""

    sums: BigIntegers  # their `_level_sums`
    at_cut: int  # the sum of their sizes with N in orbit
    imbalance: arb  # a bound on the sum of its sizes


def blocked_probabilities(
    arrival_rate: sp.Expr, retrial_rate: sp.Expr, orbits: int, plan: Truncation, bits: float
) -> list[arb]:
    """P(the first n attempts all fail) for n = 1, ..., K + 1, with time in mean services."""
    goal = math.ceil(bits + plan.lost_bits) + 2
    with working(goal + 2 * _SPARE_BITS):
        load, speed = arb(real_of(arrival_rate)), arb(real_of(retrial_rate))
        # One level more than there is, so that the states at the cut need no special case.
        attempts = [load + level * speed for level in range(plan.cut + 2)]
        stays = [1 / (rate + level * speed / rate) for level, rate in enumerate(attempts)]
        # The chances of the next move: an arrival; a given customer's failure; a given customer's success.
        chances = [
            [load * stay for stay in stays],
            [arb(0), *(speed * stay for stay in stays[1:])],
            [arb(0), *(speed * stay / rate for stay, rate in zip(stays[1:], attempts[1:], strict=True))],
        ]
        flows = _refine(orbit_states(orbits, plan.cut), plan, chances, goal)

        busy, *in_orbit = (sum(flow * stay for flow, stay in zip(row, stays, strict=False)) for row in flows.sums)
        misplaced = plan.cut * flows.imbalance + flows.at_cut * chances[0][plan.cut]
        error = extra_failures(load, speed, orbits, plan.cut) * misplaced
        all_fail = [widened(speed * mean, error.upper()) / (load * busy) for mean in in_orbit]
        odds = load * all_fail[-1]  # of being lost against being served
        return [*(load * chance / (1 + odds) for chance in (1, *all_fail[:-1])), 1 / (1 + 1 / odds)]


def _refine(states: OrbitStates, plan: Truncation, chances: list[list[arb]], goal: int) -> _Flows:
    """Flows whose relative imbalance is below 2^-goal, unless the refinement stalls."""
    point = goal + _SPARE_BITS
    sweeps = Sweeps(states, plan, np.array([[float(each) for each in row] for row in chances]))
    fixed = np.array([[_to_fixed(each, point) for each in row] for row in chances], dtype=object)
    # A state has at most 2N + 2 moves, and the chance of each is rounded.
    doubt = (2 * plan.cut + 2) * (largest(each.rad() for row in chances for each in row) + arb(2) ** -point)
    orbits, is_at_cut = states.counts.shape[1], states.level == plan.cut
    sums, imbalance = np.zeros((orbits + 1, plan.cut + 1), dtype=object), np.zeros(states.size, dtype=object)
    at_cut, rounding = np.zeros(is_at_cut.sum(), dtype=object), arb(0)
    width = 62 - (plan.cut + orbits).bit_length()  # so that a state's inflows add up within 64 bits
    rough, scale, reached = sweeps.guess, point, 0
    while True:
        correction = sweeps.solve(rough, _tolerance(goal - reached))
        if not np.abs(correction).max() < 2.0**width:
            return _Flows(sums, 0, arb("inf"))
        exponent = min(width - math.frexp(np.abs(correction).max())[1], scale)
        mantissas, shift = np.rint(np.ldexp(correction, exponent)).astype(np.int64), scale - exponent
        if shift > point:
            return _Flows(sums, 0, arb("inf"))
        sums += _level_sums(states, mantissas, plan.cut) << shift
        at_cut += mantissas[is_at_cut].astype(object) << shift
        _add_imbalance(imbalance, states, mantissas, fixed, point, shift)
        rounding += states.size * (1 + doubt * (int(np.abs(mantissas).max()) << shift))

        size, total = np.abs(imbalance).sum() + states.size, abs(sums[0].sum())
        before, reached = reached, total.bit_length() - size.bit_length() - 1
        if reached >= goal or reached <= before:
            return _Flows(sums, np.abs(at_cut).sum(), size + rounding)
        scale = size.bit_length()
        dropped = max(scale - 100, 0)
        rough = np.ldexp((imbalance >> dropped).astype(float), dropped - scale)


def _tolerance(missing_bits: int) -> float:
    """Split what is missing into equal rounds, each within the reach of double precision."""
    rounds = math.ceil(missing_bits / BITS_PER_ROUND)
    return 2.0 ** -(missing_bits / rounds + 4)


def _add_imbalance(
    imbalance: BigIntegers, states: OrbitStates, flows: Mantissas, chances: BigIntegers, point: int, shift: int
) -> None:
    """Add each state's inflow less its outflow, for flows in units of 2^shift and chances in units of 2^-point."""
    arrive, fail, succeed = chances
    outflow = np.full(len(arrive), 1 << point, dtype=object)
    outflow[-2] -= arrive[-2]  # an arrival at the cut is turned away, and changes nothing
    padded = np.append(flows, 0)
    for start in range(0, states.size, _CHUNK):
        rows = slice(start, start + _CHUNK)
        level, movers = states.level[rows], states.counts[rows] + 1
        ageing = padded[states.before_ageing[rows]] * movers[:, :-1]
        exits = padded[states.before_exit[rows]] * movers
        imbalance[rows] += (
            arrive[level - 1] * padded[states.before_arrival[rows]]
            + fail[level] * ageing.sum(axis=1)
            + fail[level + 1] * exits[:, -1]
            + succeed[level + 1] * exits.sum(axis=1)
            - outflow[level] * flows[rows]
        ) >> (point - shift)


def _level_sums(states: OrbitStates, flows: Mantissas, cut: int) -> BigIntegers:
    """For each number in orbit, the sum of the flows, and then their sums weighted by each n_i."""
    high, low = np.zeros((2, states.counts.shape[1] + 1, cut + 1), dtype=np.int64)
    for sums, half in zip((high, low), np.divmod(flows, 1 << 30), strict=True):  # whole flows would overflow
        for row, weights in zip(sums, (1, *states.counts.T), strict=True):
            np.add.at(row, states.level, half * weights)
    return (high.astype(object) << 30) + low.astype(object)


def _to_fixed(number: arb, point: int) -> int:
    return int((number.mid() * arb(2) ** point).mid().floor().unique_fmpz())
