"""First passage times, where endlessly many states come before the passage."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import acb, arb, fmpq
from sympy.logic.boolalg import Boolean

from symqueue.numeric.evaluator.balls import Number, Real, Undecided, is_infinite, sign, widened
from symqueue.numeric.evaluator.precision import goal_bits, working
from symqueue.numeric.methods.network import Network
from symqueue.numeric.models.chain.networks import network_of
from symqueue.numeric.models.chain.passage import Passage
from symqueue.numeric.models.chain.unbounded.escape import reaches, stays_away
from symqueue.numeric.models.chain.unbounded.growth import Growth, growth_of
from symqueue.numeric.models.chain.unbounded.levels import levels_of
from symqueue.numeric.models.chain.unbounded.lyapunov import lyapunov, on_the_edge
from symqueue.numeric.models.chain.unbounded.matrix_geometric import matrix_geometric
from symqueue.numeric.models.chain.unbounded.outlook import fastest_rate, outlook, rate_line
from symqueue.numeric.models.chain.unbounded.passage_moments import passage_moment
from symqueue.numeric.models.chain.unbounded.ties import give_up_on_a_tie
from symqueue.numeric.models.chain.unbounded.transient import too_small
from symqueue.numeric.models.chain.unbounded.widening import (
    Sides,
    Trial,
    bits_lacking,
    bits_to_spare,
    centred_space,
    enlarged,
    first_sides,
    space_from_start,
    ways_out,
    widening_from_start,
)
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.symbolic.models.chain.far.field import FarField, far_field
from symqueue.symbolic.models.chain.states.graphs import reached
from symqueue.symbolic.models.chain.tabulating import Integers, Mask

_WIDENINGS_TO_END = 4


def _leaving_by(network: Network, edges: Integers) -> Network:
    """All other ways out lead to a trap."""
    targets = network.targets.copy()
    targets[edges] = network.size + 1
    return replace(network, size=network.size + 1, targets=targets)


class _Race:
    """Within a cut, the passage and the escape from the cut, whichever comes first."""

    def __init__(self, field: FarField, sides: Sides) -> None:
        self.space = space = space_from_start(field, sides)
        network, (escapes, exits) = network_of(space), ways_out(field, space)
        endings = np.setdiff1d(np.flatnonzero(space.targets == space.size), escapes)
        matters = field.may_end[field.nodes_of(exits)]
        self.exits = exits[:, matters]
        self.ending = Passage(_leaving_by(network, endings), space.start)
        self.escape = Passage(_leaving_by(network, escapes[matters]), space.start)


_race = lru_cache(maxsize=2)(_Race)


class EndlessPassage:
    def __init__(self, chain: MarkovChain, within: Boolean) -> None:
        self._chain, self._within, self._field = chain, within, far_field(chain, within)
        self._may_end = self._field.may_end[self._field.nodes_of(self._field.stepper.start)[0]]

    def cdf(self, time: Real) -> Real:
        return self._raced("time", lambda race: (race.ending.cdf(time), race.escape.cdf(time)), time)

    def sf(self, time: Real) -> Real:
        if not self._may_end:
            return fmpq(1)
        return self._raced("time", lambda race: (race.ending.sf(time), race.escape.cdf(time)), time)

    def pdf(self, time: Real, order: Real) -> Real:
        if order != 0:
            raise NoMethodError(
                "a derivative of the density is computed only where the states before it are finitely many"
            )

        def parts(race: _Race) -> tuple[Number, Real]:
            rate = outlook(self._chain, self._within).mean_after(self._rate_of_ending, race.exits, time)
            with working(bits_to_spare(int(float((rate + 1).log_base(2))) - 8)):
                return race.ending.pdf(time, order), race.escape.cdf(time) * rate

        return self._raced("time", parts, time)

    def lst(self, theta: Number, order: Real) -> Number:
        real, power = theta.real if isinstance(theta, acb) else theta, order_of(order)
        if sign(real) <= 0:
            raise NoMethodError("with endlessly many states, the transform is computed only for a positive real part")

        def parts(race: _Race) -> tuple[Number, Real]:
            # T^k exp(-θT/8) is at most (3k/θ)^k, and Jensen's inequality serves for the other 7/8.
            with working(bits_to_spare(goal_bits() // 7 if power else 0)):
                escape = arb(race.escape.lst(real, fmpq(0)))
                if power:
                    ends = (end ** (arb(7) / 8) if end > 0 else end for end in (escape.abs_lower(), escape.abs_upper()))
                    escape = arb.union(*ends) * (3 * power / real) ** power
                return race.ending.lst(theta, order), escape

        return self._raced("transform", parts)

    def quantile(self, p: Real) -> Any:
        if p == 0 and self._may_end:
            return fmpq(0)
        try:
            return arb("inf") if sign(p - self.reaching()) >= 0 else NotImplemented
        except Undecided:
            give_up_on_a_tie(self._chain, p, "the chance that the passage happens")
            raise

    def reaching(self) -> Real:
        if not self._may_end:
            return fmpq(0)
        if solution := matrix_geometric(levels_of(self._chain, self._within)):
            return Passage(*solution.passage).reaching()
        if self._is_sure:
            return fmpq(1)
        function = lyapunov(self._chain, self._within)
        if (function is None or not function.is_strict) and self._field.may_end.all():
            raise NoMethodError(
                "no proof was found either that the chain comes back from far out, or that it drifts away"
            )

        def parts(race: _Race) -> tuple[Number, Real]:
            with working(bits_to_spare(0)):
                ending, escape = race.ending.reaching(), race.escape.reaching()
            if not race.exits.size or function is None or function.rises or not function.is_strict:
                return ending, escape
            # V is a supermartingale until the centre or the end is reached.
            fall = function.heights(race.exits).max() - function.lowest_in_centre
            return ending, escape * arb(function.steepest * min(fall, fmpq(0))).exp()

        return self._raced("ever", parts)

    def moment(self, order: Real) -> Real:
        power, levels = order_of(order), levels_of(self._chain, self._within)
        if solution := matrix_geometric(levels):
            mean = solution.mean_passage()
            if power == 1 or is_infinite(mean):
                return mean
            solution.require_room_for_a_cut()
        elif self._may_stick or (levels is not None and levels.outward_drift is not None):
            return arb("inf")
        function = lyapunov(self._chain, self._within)
        if function is not None and stays_away(function):
            return arb("inf")
        if function is None or not (function.rises and function.is_strict) or function.slowness.degree > 0:
            raise NoMethodError(
                "this moment may be infinite: no proof was found that the chain comes back at a geometric rate"
            )
        return passage_moment(function, power)

    def _raced(self, purpose: str, parts: Callable[[_Race], tuple[Number, Real]], time: Real | None = None) -> Number:
        """`parts` gives what comes of the runs that end within a cut, and a bound on what comes of the others."""

        def trial(sides: Sides) -> Trial:
            race = _race(self._field, sides)
            is_timed = time is not None and race.exits.size
            if is_timed and (short := too_small(race.space, race.escape.evolution(False), race.escape, time, fmpq(1))):
                return short
            value, error = parts(race)
            lacking = bits_lacking(value, arb(error).abs_lower())
            return Trial(value if error == 0 else widened(value, error), lacking, race.space.size)

        if not self._may_end:
            return fmpq(0)
        outlook(self._chain, self._within)  # refuses a chain that may explode
        return widening_from_start(self._field, purpose).until_enough(trial)

    @cached_property
    def _rate_of_ending(self) -> Growth:
        field = self._field
        bound = Growth(arb(0) if field.listed is None else fastest_rate(field.listed))
        for cell, jump in field.jumps():
            if jump.ends and (line := rate_line(field, cell, jump)):
                bound = bound.plus(Growth(arb(sum(line)), fmpq(int(line[1] > 0))))
            elif jump.ends:
                bound = bound.plus(growth_of(jump.rate, field.stepper, (cell,)))
        return bound

    @cached_property
    def _may_stick(self) -> bool:
        """Whether the chain reaches a state from which the passage is impossible."""
        field = self._field
        if (space_from_start(field, first_sides(field)).closed_classes >= 0).any():
            return True
        is_hopeless = ~field.may_end
        return bool(is_hopeless.any()) and reaches(field, lambda states: any(is_hopeless[field.nodes_of(states)]))

    @cached_property
    def _is_sure(self) -> bool:
        """Whether the chain is sure to come back to finitely many states, all of which lead to the passage."""
        levels = levels_of(self._chain, self._within)
        if levels is not None and levels.comes_back:
            reach = (levels.top - self._field.stepper.lows[levels.row],)
            return _all_end(self._field, reach, lambda states: states[levels.row] < levels.top)
        function = lyapunov(self._chain, self._within)
        if function is not None and not function.is_strict:
            function = on_the_edge(function.field, 1)
        if function is None or not function.comes_back:
            return False
        return _all_end(function.field, function.reach, function.in_centre)


def _all_end(field: FarField, reach: Sides, in_centre: Callable[[Integers], Mask]) -> bool:
    sides = first_sides(field, reach)
    for _ in range(_WIDENINGS_TO_END if field.may_end.all() else 0):
        space = centred_space(field, sides, in_centre)
        kept = np.delete(np.arange(len(space.sources)), ways_out(field, space)[0])
        ends = reached(space.targets[kept], space.sources[kept], space.size, [space.size])[:-1]
        if ends[in_centre(space.states)].all():
            return True
        sides = enlarged(sides)
    return False
