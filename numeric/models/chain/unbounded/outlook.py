"""How far a chain can get in a given time. That rules out an explosion, and bounds what it does after leaving a cut."""

from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb
from sympy.logic.boolalg import Boolean

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.methods.m_matrices import largest
from symqueue.numeric.models.chain.networks import network_of
from symqueue.numeric.models.chain.unbounded.drift import change_of
from symqueue.numeric.models.chain.unbounded.growth import Growth, growth_of
from symqueue.numeric.models.chain.unbounded.lyapunov import Lyapunov, lyapunov
from symqueue.numeric.models.chain.unbounded.widening import cut_space, first_sides
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.symbolic.models.chain.far.cells import Cell
from symqueue.symbolic.models.chain.far.field import FarField, far_field
from symqueue.symbolic.models.chain.far.jumps import Jump
from symqueue.symbolic.models.chain.states import StateSpace
from symqueue.symbolic.models.chain.tabulating import Integers

_MOST_BITS = 2**20
"""The precision must make up for the size of a bound, so a larger one is of no use."""


class Climb(NamedTuple):
    """The level rises by at most `longest` at a jump, and by at most `speed` + `gain` level in a unit of time."""

    longest: int
    speed: arb
    gain: arb


def fastest_rate(space: StateSpace) -> arb:
    """A bound on the total rate out of any state."""
    return len(space.transitions) * largest([arb(0), *map(arb, network_of(space).rates())])


def rate_line(field: FarField, cell: Cell, jump: Jump) -> tuple[Real, Real] | None:
    """A and B such that the rate is at most A + B level."""
    if (line := change_of(field, cell, jump).rate.line()) is not None:
        return line
    with suppress(NoMethodError):
        bound = growth_of(jump.rate, field.stepper, (cell,))
        return (bound.factor, bound.factor) if bound.degree <= 1 and bound.rate == 0 else None
    return None


class Outlook:
    def __init__(self, chain: MarkovChain, within: Boolean) -> None:
        self._chain, self.field = chain, far_field(chain, within)
        self._climb = self._bound_on_climbing()
        if self._climb is None and self._returning is None:
            raise NoMethodError(
                "the chain may be explosive, with endlessly many moves in a finite time: it rises faster than in "
                "proportion to its variables, and no proof was found that it is drawn back"
            )

    def mean_after(self, growth: Growth, exits: Integers, time: Real) -> arb:
        """A bound on the mean of a function with this growth, at any time up to this after one of these states."""
        if (growth.degree == 0 and growth.rate == 0) or not exits.size:
            return growth.factor
        bounds = [self._by_climbing(growth, int(self._levels(exits).max()), arb(time))]
        if not bounds[0] < 2**64 and (self._climb is None or self._climb.gain > 0 or growth.rate > 0):
            with suppress(NoMethodError):
                bounds.append(self._by_returning(growth, exits, arb(time)))
        if not min(bounds) < arb(2) ** _MOST_BITS:
            raise NoMethodError(
                "the function grows too fast for a bound on its mean at this time, which may be infinite"
            )
        return min(bounds)

    def _levels(self, states: Integers) -> Integers:
        stepper = self.field.stepper
        return (states - np.array(stepper.lows)[:, None])[stepper.endless].sum(axis=0)

    def _by_climbing(self, growth: Growth, level: int, time: arb) -> arb:
        if self._climb is None or (growth.rate > 0 and self._climb.gain > 0):
            return arb("inf")
        longest, speed, gain = self._climb
        if growth.rate > 0:
            rate = growth.rate + (growth.degree + 1) / (1 + level + speed * time)
            climbed = speed * time * (rate * longest).expm1() / longest
            return (growth.under(rate) * (rate * level + climbed).exp()).upper()
        # With this shift, the k-norm u of the shifted level has u' <= 8/7 (speed + gain u), by Jensen's inequality.
        order, time = int(growth.degree.ceil()), time * 8 / 7
        norm = (level + 8 * order * longest + speed * time) * (gain * time).exp()
        return (growth.factor * norm**order).upper()

    def _by_returning(self, growth: Growth, exits: Integers, time: arb) -> arb:
        """V rises only in the centre, and no faster than its rates times the values that its jumps lead to."""
        if self._returning is None or not self._returning.is_strict:
            return arb("inf")
        function = self._returning.outgrowing(growth.rate)
        centre = _around_the_centre(function)
        top = function.heights(np.concatenate([exits, centre.states, centre.outside], axis=1)).max()
        theta, _ = function.exponent(growth, top)
        most = arb(theta * top).exp() * (1 + fastest_rate(centre) * time)
        return (growth.under(theta * min(function.height.weights)) * most).upper()

    @cached_property
    def _returning(self) -> Lyapunov | None:
        function = lyapunov(self._chain, self.field.within)
        return function if function is not None and function.rises else None

    def _bound_on_climbing(self) -> Climb | None:
        field, longest, speed, gain = self.field, 1, arb(0), arb(0)
        if (listed := field.listed) is not None and len(listed.sources):
            levels = np.append(self._levels(listed.states), 0)[listed.targets]
            levels[listed.targets == listed.size] = self._levels(listed.outside)
            rises, network = levels - self._levels(listed.states)[listed.sources], network_of(listed)
            rates, longest = network.rates(), max(int(rises.max()), 1)
            upwards = (arb(rates[kind]) for kind in np.unique(network.kinds[rises > 0]))
            speed = longest * int(np.bincount(listed.sources, rises > 0).max()) * largest([arb(0), *upwards])
        for cell, cases in field.cells.items():
            for jumps in cases:
                constant, slope = arb(0), arb(0)
                for jump in jumps:
                    change = change_of(field, cell, jump)
                    if any(sum(steps) > 0 for steps in change.slopes):
                        return None
                    if (rise := sum(change.at_corner)) > 0:
                        if (line := rate_line(field, cell, jump)) is None:
                            return None
                        longest, constant, slope = max(longest, rise), constant + rise * line[0], slope + rise * line[1]
                speed, gain = largest([speed, constant]), largest([gain, slope])
        return Climb(longest, speed, gain)


@lru_cache(maxsize=2)
def _around_the_centre(function: Lyapunov) -> StateSpace:
    return cut_space(function.field, first_sides(function.field, function.reach, with_start=False), function.in_centre)


outlook = lru_cache(maxsize=8)(Outlook)
