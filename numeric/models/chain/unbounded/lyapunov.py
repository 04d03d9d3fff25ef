"""Functions whose drift is proved in all states beyond a centre, and what they show.

A height L is linear, up to bounded offsets, and V = exp(θL) outgrows every polynomial however small θ is. If L rises
with the level and QV < 0, the chain comes back to the centre, and all that it does meanwhile is bounded. If L falls
with the level, the chain drifts away. Where only QL <= 0 holds, the chain may be on the edge between the two.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import factorial

import numpy as np
from flint import arb, fmpq
from sympy.logic.boolalg import Boolean

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.models.chain.unbounded.drift import Change, Drift, drifts
from symqueue.numeric.models.chain.unbounded.growth import ONE, Growth
from symqueue.numeric.models.chain.unbounded.programme import Height, proposed
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.symbolic.models.chain.far.cells import Cell, Unsettled
from symqueue.symbolic.models.chain.far.field import FarField, far_field
from symqueue.symbolic.models.chain.states import MAX_STATES, TooLarge
from symqueue.symbolic.models.chain.steps import Stepper
from symqueue.symbolic.models.chain.tabulating import Integers, Mask, Objects

_MOST_CELLS_TO_DEEPEN = 1000
_MOST_DEPTH = 128
_HALVINGS = 80
_SMALL_EXPONENTS = [fmpq(1, 2**power) for power in range(0, _HALVINGS, 4)]


@dataclass(frozen=True, eq=False)
class Lyapunov:
    """The centre has the listed states of the field, and those whose variables over their `reach` add up to below 1."""

    field: FarField
    reach: tuple[int, ...]
    height: Height

    @property
    def rises(self) -> bool:
        return min(self.height.weights) > 0

    def in_centre(self, states: Integers) -> Mask:
        shares = (self._levels(states) / np.array(self.reach)[:, None]).sum(axis=0)
        return (shares < 1 + 1e-9) | (self.field.nodes_of(states) < self.field.listed_size)

    def heights(self, states: Integers) -> Objects:
        """An upper bound on L in each of these states."""
        weighted = np.array(self.height.weights, dtype=object) @ self._levels(states).astype(object)
        return weighted + max(self.height.offsets.values(), default=0)

    @cached_property
    def lowest_in_centre(self) -> fmpq:
        """A bound on L there, if it falls with the level."""
        stepper, weights = self.field.stepper, self.height.weights
        listed = self.height.along(tuple(self.field.thresholds[row] - stepper.lows[row] for row in stepper.endless))
        return min(listed, *(weight * (far + 1) for weight, far in zip(weights, self.reach, strict=True)))

    @cached_property
    def slowness(self) -> Growth:
        """Rates may fade as the level grows, and the drift with them, but no faster than 1 over this."""
        bound = ONE
        for drift in self._drifts if self._fades else ():
            bound = bound.either(drift.slowness)
        return bound

    def decay(self, theta: fmpq) -> arb | None:
        """A δ > 0 with QV <= -δ V/`slowness` beyond the centre, if one is proved."""
        with working(128):
            return _decay(self, theta, self._fades)

    @cached_property
    def _fades(self) -> bool:
        if all(drift.slowness.degree == 0 for drift in self._drifts):
            return False
        with working(128):
            return all(_decay(self, theta, False) is None for theta in _SMALL_EXPONENTS)

    def exponent(self, growth: Growth, top: fmpq) -> tuple[fmpq, arb]:
        """A θ for which V outgrows this and is not needlessly large up to the height `top`, and its δ."""
        least = growth.rate / min(self.height.weights)
        slack = fmpq(2) ** -int(((top + 1) / (growth.degree + 1)).ceil()).bit_length()
        for halvings in range(_HALVINGS):
            if (decay := self.decay(theta := least + slack / 2**halvings)) is not None:
                return theta, decay
        raise NoMethodError("the function grows exponentially, and the tail of the chain is not proved to fall faster")

    def excursion(self, growth: Growth, exits: Integers) -> arb:
        """A bound on the mean integral of a function with this growth, from any of these states to the centre."""
        growth, top = growth.times(self.slowness), self.heights(exits).max()
        theta, decay = self.exponent(growth, top)
        return (growth.under(theta * min(self.height.weights)) * arb(theta * top).exp() / decay).upper()

    def outgrowing(self, rate: fmpq) -> "Lyapunov":
        """The same height, with a centre so large that V may grow faster than exp(`rate` level), if there is one."""
        return _outgrowing(self, rate) if rate > 0 else self

    @cached_property
    def is_strict(self) -> bool:
        """Whether QV < 0 for some θ."""
        return any(self.decay(theta) is not None for theta in _SMALL_EXPONENTS)

    @cached_property
    def never_rises(self) -> bool:
        """Whether QL <= 0."""
        return _least_fall(self, lambda rise: rise, True) is not None

    @cached_property
    def comes_back(self) -> bool:
        """Whether the chain is sure to reach the centre. L then converges, so it must be able to fall everywhere."""
        return self.rises and (self.is_strict or (self.never_rises and self.never_rests))

    @cached_property
    def never_rests(self) -> bool:
        """Whether every state beyond the centre leads to the centre, or to a jump at which L falls."""
        level = self._drifts
        while level:
            cells = {drift.cell for drift in level}
            still = [drift for drift in level if not any(self._leaves(drift, c, cells) for c in drift.changes)]
            if len(still) == len(level):
                return False
            level = still
        return True

    def _leaves(self, drift: Drift, change: Change, cells: set[Cell]) -> bool:
        return (self.height.rise(drift.cell, change) or 0) < 0 or not change.targets & cells

    @cached_property
    def steepest(self) -> fmpq:
        """Nearly the largest θ with QV < 0, for a strict function."""
        low = next(theta for power in range(_HALVINGS + 9) if self.decay(theta := fmpq(256, 2**power)) is not None)
        step = low
        for _ in range(8):
            step /= 2
            low += step if self.decay(low + step) is not None else 0
        return low

    @cached_property
    def spreads_slowly(self) -> bool:
        """Whether L changes by bounded steps, and falls at rates that are at most linear in L."""
        height, pairs = self.height, [(drift.cell, change) for drift in self._drifts for change in drift.changes]
        is_bounded = all(height.along(slope) == 0 for _, change in pairs for slope in change.slopes)
        return is_bounded and all(self._is_slow(cell, change) for cell, change in pairs)

    def _is_slow(self, cell: Cell, change: Change) -> bool:
        """A variable of weight 0 may grow while L stands still, and must not speed up its fall."""
        height, high, line = self.height, change.rate.high, change.rate.line()
        if high is None or line is None:
            return False
        landing = min((height.offsets.get(target, fmpq(0)) for target in change.targets), default=fmpq(0))
        if line[1] == 0 or height.along(change.at_corner) + landing >= height.offsets[cell]:
            return True
        weights = zip(self.field.stepper.endless, height.weights, strict=True)
        return all(weight != 0 or high.degrees()[row] <= 0 for row, weight in weights)

    @cached_property
    def _drifts(self) -> list[Drift]:
        return drifts(self.field, self.reach)

    def _levels(self, states: Integers) -> Integers:
        stepper = self.field.stepper
        return (states - np.array(stepper.lows)[:, None])[stepper.endless]


@lru_cache(maxsize=256)
def _decay(function: Lyapunov, theta: fmpq, fades: bool) -> arb | None:
    fall = _least_fall(function, lru_cache(None)(lambda rise: arb(theta * rise).expm1()), fades)
    return fall if fall is not None and fall > 0 else None


def _least_fall(function: Lyapunov, effect: Callable[[fmpq], Real], fades: bool) -> arb | None:
    """A lower bound on minus the sum of the rates times the effects of their rises, unless that may be negative.

    For a drift that `fades`, the bound is on that sum times the common divisor of the rates.
    """
    least = arb(2) ** 60
    for cell, changes, rows, _ in function._drifts:
        rises: list[fmpq] = []
        for change in changes:
            rise = function.height.rise(cell, change)
            if rise is None or (rise > 0 and change.rate.high is None):
                return None
            rises.append(rise)
        for lows, highs, unit, divisor in rows:
            terms = zip(rises, lows, highs, strict=True)
            fall = -sum((effect(rise) * (high if rise > 0 else low) for rise, low, high in terms), fmpq(0))
            if not fall >= 0:
                return None
            if scale := unit if fades else divisor:
                least = min(least, arb(fall / scale).lower())
    return least


@lru_cache(maxsize=8)
def _outgrowing(function: Lyapunov, rate: fmpq) -> Lyapunov:
    wider, theta = function, rate * fmpq(1025, 1024) / min(function.height.weights)
    while wider.decay(theta) is None:
        if max(wider.reach) > _widest(function.field.stepper):
            return function
        wider = replace(wider, reach=tuple(2 * far for far in wider.reach))
    return wider


@lru_cache(maxsize=8)
def lyapunov(chain: MarkovChain, within: Boolean) -> Lyapunov | None:
    """One that is strict, in either direction; or else one whose height never rises; or none."""
    stepper, depth, field = Stepper(chain), 1, None
    has_several = len(stepper.endless) > 1
    while True:
        try:
            field = far_field(chain, within, depth)
        except (Unsettled, TooLarge) as obstacle:
            # A comparison such as a + b < 10 leaves cases open that a greater depth rules out.
            may_help = has_several and isinstance(obstacle, Unsettled)
            if field is None and (not may_help or depth >= 32 or 2 * depth > _deepest(stepper)):
                raise
            if field is not None:
                break
        else:
            if found := _search(field, 1, 1) or _search(field, -1, 1):
                return found
            if not has_several or len(field.cells) * 2 ** (len(stepper.endless) - 1) > 3 * _MOST_CELLS_TO_DEEPEN:
                break
        if (depth := 2 * depth) > _deepest(stepper) and field is not None:
            break
    return on_the_edge(field, -1) or on_the_edge(field, 1)


def on_the_edge(field: FarField, sign: int) -> Lyapunov | None:
    """A height with weights of this sign and with QL <= 0."""
    return _search(field, sign, 0)


def _widest(stepper: Stepper) -> int:
    """A reach whose centre takes a fair part of the states that a cut may have."""
    count = len(stepper.endless)
    return int((MAX_STATES / 4 * factorial(count)) ** (1 / count))


def _deepest(stepper: Stepper) -> int:
    return min(_widest(stepper) // len(stepper.endless), _MOST_DEPTH)


def _search(field: FarField, sign: int, margin: int) -> Lyapunov | None:
    """With a centre that is not much larger than it must be."""
    endless = field.stepper.endless

    def propose(reach: tuple[int, ...]) -> Height | None:
        return proposed(drifts(field, reach), endless, sign, margin)

    reach = (1,) * len(endless)
    if not field.cells:
        return Lyapunov(field, reach, Height((fmpq(1),) * len(endless), {}))
    height = propose(reach)
    if height is None or not _is_proved(Lyapunov(field, reach, height), margin):
        reach = (_widest(field.stepper),) * len(endless)
        if all(jump.is_shift(cell) and jump.rate.is_number for cell, jump in field.jumps()) or propose(reach) is None:
            return None
        for rows in [range(len(endless)), *([row] for row in range(len(endless)) if len(endless) > 1)]:
            reach = _narrowed(reach, list(rows), lambda trial: propose(trial) is not None)
        reach = tuple(far + far // 8 + 1 for far in reach)  # at the very edge, the drift is next to nothing
        height = propose(reach)
    found = None if height is None else Lyapunov(field, reach, height)
    return found if found is not None and _is_proved(found, margin) else None


def _is_proved(function: Lyapunov, margin: int) -> bool:
    return function.is_strict if margin else function.never_rises


def _narrowed(reach: tuple[int, ...], rows: list[int], serves: Callable[[tuple[int, ...]], bool]) -> tuple[int, ...]:
    low, high = 1, reach[rows[0]]
    while high > 1.15 * low + 1:
        middle = max(int((low * high) ** 0.5), low + 1)
        if serves(trial := tuple(middle if row in rows else far for row, far in enumerate(reach))):
            reach, high = trial, middle
        else:
            low = middle
    return reach
