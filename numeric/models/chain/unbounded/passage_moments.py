"""The moments of a passage time, for a chain that is proved to come back at a geometric rate.

If the mean integral of V until the passage is at most C V from every state, then E[T^q] <= q! C^q V. Hölder's
inequality, with a large q, then bounds the part of a moment that comes from the runs that escape from a cut.
"""

from functools import lru_cache
from math import factorial, inf

import numpy as np
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real, widened
from symqueue.numeric.evaluator.precision import goal_bits, working
from symqueue.numeric.methods.cut import Cut
from symqueue.numeric.methods.occupation import occupation
from symqueue.numeric.models.chain.networks import network_of
from symqueue.numeric.models.chain.unbounded.growth import ONE
from symqueue.numeric.models.chain.unbounded.lyapunov import Lyapunov
from symqueue.numeric.models.chain.unbounded.widening import (
    Sides,
    Trial,
    Widening,
    bits_lacking,
    bits_to_spare,
    centred_space,
    first_sides,
    ways_out,
)
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.models.chain.states.graphs import reached
from symqueue.symbolic.models.chain.tabulating import Index


def passage_moment(function: Lyapunov, power: int) -> Real:
    return _widening(function).until_enough(lambda sides: moment_in_cut(function, sides, power))


@lru_cache(maxsize=4)
def _widening(function: Lyapunov) -> Widening:
    return Widening(first_sides(function.field, function.reach))


def moment_in_cut(function: Lyapunov, sides: Sides, power: int) -> Trial:
    field = function.field
    space = centred_space(field, sides, function.in_centre)
    network, start = network_of(space), int(Index(space.states).of(field.stepper.start)[0])
    if (is_stuck := space.closed_classes >= 0).any():
        if (is_stuck & reached(space.sources, space.targets, space.size, [start])[:-1]).any():
            return Trial(arb("inf"), -inf, space.size)
        raise NoMethodError(
            "this moment may be infinite: the chain may reach states from which the passage is impossible"
        )
    escapes, exits = ways_out(field, space)
    cut = Cut(network, start, escapes, function.in_centre(space.states))
    top = function.heights(np.append(space.states, exits, axis=1)).max()
    theta, decay = function.exponent(ONE, top)
    most, decay = arb(theta * top).exp(), decay / function.slowness.factor
    scale = 1 / decay + cut.after_escape(most, most / decay)
    if not scale.is_finite():
        return Trial(arb.nan(), inf, space.size)
    lost = power * int(float((scale * power * 4 * goal_bits() + 1).log_base(2)) + 1)
    order = power * (goal_bits() + lost)
    with working(bits_to_spare(lost + cut.bits_lost(fmpq(0), fmpq(1)))):
        inside = factorial(power) * (cut.times if power == 1 else occupation(network, start, power)).total()
        share = arb(power) / order
        error = cut.escape ** (1 - share) * (order * scale) ** power * most**share if len(escapes) else arb(0)
    return Trial(widened(inside, error), bits_lacking(inside, error), space.size)
