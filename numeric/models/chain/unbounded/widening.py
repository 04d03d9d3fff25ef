"""The shape of a cut, and how it grows until the error is small enough."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import inf, prod
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import arb, ctx

from symqueue.numeric.evaluator.balls import Number, Real, as_ball
from symqueue.numeric.evaluator.precision import goal_bits
from symqueue.numeric.methods.network import Grouping, Masses
from symqueue.symbolic.models.chain.far.field import FarField
from symqueue.symbolic.models.chain.states import MAX_STATES, StateSpace, TooLarge, among
from symqueue.symbolic.models.chain.tabulating import Integers, Mask

Sides: TypeAlias = tuple[int, ...]
"""A cut has the states whose unbounded variables, each from its least and over its side, add up to at most 1."""

_SMALL_BITS = 24
"""A value down to 2^-24 gets its relative accuracy at once. For a smaller one, the evaluator raises the precision."""

_MOST_GROWTH = 4


def too_large() -> TooLarge:
    return TooLarge(
        f"the chain is too large: a cut with so small an error needs more states than the limit of "
        f"{MAX_STATES}; ask for fewer digits, or estimate with simulate"
    )


def first_sides(field: FarField, reach: Sides | None = None, with_start: bool = True) -> Sides:
    """A cut that holds the listed states and all within the reach, with room to spare."""
    rows, states = field.stepper.endless, field.nodes[:, : field.listed_size]
    states = np.append(states, field.stepper.start, axis=1) if with_start else states
    levels = (states - np.array(field.stepper.lows)[:, None])[rows]
    extents = levels.max(axis=1, initial=0) + 1
    sides = np.maximum(extents * (levels / extents[:, None]).sum(axis=0).max(initial=0), reach or 0)
    return tuple(int(1.125 * side) + 1 + max(16 // len(rows) ** 2, 1) for side in sides)


def enlarged(sides: Sides) -> Sides:
    return tuple(int(side * _MOST_GROWTH ** (1 / len(sides))) + 1 for side in sides)


def cut_space(field: FarField, sides: Sides, is_seed: Callable[[Integers], Mask]) -> StateSpace:
    """The states of a cut to which its seeds lead."""
    stepper = field.stepper
    bounded = [row for row in range(len(stepper.variables)) if row not in stepper.endless]
    phases = np.unique(field.nodes[bounded], axis=1) if bounded else np.zeros((0, 1), dtype=np.int64)
    states, room = np.zeros((len(stepper.variables), phases.shape[1]), dtype=np.int64), np.ones(phases.shape[1])
    states[bounded] = phases
    for row, side in zip(stepper.endless, sides, strict=True):
        is_endless = field.nodes[row].max() >= field.thresholds[row]
        counts = np.minimum(
            np.floor(room * side + 1e-9), inf if is_endless else field.thresholds[row] - stepper.lows[row]
        )
        if (counts + 1).sum() > 2 * MAX_STATES:
            raise too_large()
        counts = np.maximum(counts, 0).astype(np.int64) + 1
        levels = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        states, room = np.repeat(states, counts, axis=1), np.repeat(room, counts) - levels / side
        states[row] = stepper.lows[row] + levels
    states = states[:, field.nodes_of(states) < field.nodes.shape[1]]
    states = states[:, stepper.holds(field.within, states)]
    if states.shape[1] > MAX_STATES:
        raise too_large()
    states = states[:, np.lexsort(states[::-1])]
    return among(stepper, states, states[:, is_seed(states)])


@lru_cache(maxsize=2)
def space_from_start(field: FarField, sides: Sides) -> StateSpace:
    return cut_space(field, sides, lambda states: (states == field.stepper.start).all(axis=0))


def centred_space(field: FarField, sides: Sides, in_centre: Callable[[Integers], Mask]) -> StateSpace:
    return cut_space(field, sides, lambda states: in_centre(states) | (states == field.stepper.start).all(axis=0))


def ways_out(field: FarField, space: StateSpace) -> tuple[Integers, Integers]:
    """The transitions that escape from a cut, as against those that end a passage, and the states that they lead to."""
    escapes = field.stepper.holds(field.within, space.outside)
    return np.flatnonzero(space.targets == space.size)[escapes], space.outside[:, escapes]


def proportions(space: StateSpace, times: Masses) -> list[int]:
    """For each unbounded variable, the level at which its tail is as small as those of the others are at theirs."""
    stepper, tails = space.stepper, []
    for row in stepper.endless if len(stepper.endless) > 1 else ():
        levels = space.states[row] - stepper.lows[row]
        masses = Grouping(levels, int(levels.max()) + 1).sums(times.entries)
        tails.append([arb(tail).mid() for tail in np.cumsum(masses[::-1])[::-1]])
    small = max((tail[3 * len(tail) // 4] for tail in tails if len(tail) > 4), default=0)
    return [1 + sum(mass > small for mass in tail) for tail in tails]


def bits_lacking(value: Number, error: Real) -> float:
    """By how many bits the error that a cut makes must still fall."""
    if error == 0:
        return -inf
    size = (as_ball(value).abs_lower() if as_ball(value).is_finite() else arb(0)).max(arb(2) ** -_SMALL_BITS)
    return float((arb(error).upper() / size).log_base(2)) + goal_bits() + 4 if arb(error).is_finite() else inf


def bits_to_spare(lost: int) -> int:
    """A precision at which rounding is not taken for the error of a cut. Steps of 32 let questions share a solution."""
    return max(ctx.prec, -(-(goal_bits() + lost + _SMALL_BITS + 8) // 32) * 32)


class Trial(NamedTuple):
    """What one cut gives."""

    value: Number
    lacking: float
    size: int
    proportions: Sequence[int] = ()
    """For the sides of the next cut."""


class Widening:
    """Keeps the last cut, which often serves the next question too."""

    def __init__(self, sides: Sides) -> None:
        self._sides = sides

    def until_enough(self, attempt: Callable[[Sides], Trial]) -> Number:
        sides, count, paces = self._sides, len(self._sides), list[float]()
        old_scale, old_lacking = 0.0, inf
        while (trial := attempt(sides)).lacking > 0:
            scale, is_falling = prod(sides) ** (1 / count), trial.lacking + 2 < old_lacking < inf
            paces.append(pace := (old_lacking - trial.lacking) / (scale - old_scale) if is_falling else 0)
            wanted = 1 + (1.04 * trial.lacking + 2) / (pace * scale) if pace else inf
            if _is_hopeless(trial.size, trial.size * wanted**count, paces):
                raise too_large()
            most = min(_MOST_GROWTH if pace or count > 1 else 2, max(0.95 * MAX_STATES / trial.size, 1.1))
            sides = _grown(sides, min(max(wanted, 1.03), most ** (1 / count)), trial.proportions)
            old_scale, old_lacking = scale, trial.lacking
        self._sides = sides
        return trial.value


@lru_cache(maxsize=8)
def widening_from_start(field: FarField, purpose: str) -> Widening:
    """Questions with different purposes need cuts of very different sizes."""
    return Widening(first_sides(field))


def _is_hopeless(size: int, forecast: float, paces: list[float]) -> bool:
    """A pace is the gain in bits for each level. Where it is rising, a forecast from a small cut is far too high."""
    if not paces[-1]:
        return size > MAX_STATES / 20 and paces[-3:] == [0, 0, 0]
    is_steady = len(paces) > 1 and paces[-1] <= 1.1 * paces[-2]
    doubt = 1.5 if is_steady else max(MAX_STATES / 4 / size, 1) ** 1.5
    return size > 5000 and forecast > doubt * MAX_STATES


def _grown(sides: Sides, growth: float, proportions: Sequence[int]) -> Sides:
    """With a volume that has grown so much in each direction. No side shrinks."""
    old, shape = np.array(sides, dtype=float), np.array(proportions or sides, dtype=float)
    new = old * growth
    for _ in range(20):
        new = np.maximum(old, shape * (new / shape).min() * growth / np.exp(np.log(new / old).mean()))
    return tuple(int(side) + 1 for side in new)
