"""The law of an unbounded chain at a given time, from a cut. The mass that escapes from it bounds the error."""

from math import inf

import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball, widened
from symqueue.numeric.evaluator.precision import goal_bits, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.laws.atoms import Atoms, common_value
from symqueue.numeric.methods.m_matrices import largest
from symqueue.numeric.methods.uniformisation import Evolution
from symqueue.numeric.models.chain.networks import network_of, real_value
from symqueue.numeric.models.chain.passage import Passage
from symqueue.numeric.models.chain.state_laws import evolution_of, groups_of
from symqueue.numeric.models.chain.unbounded.growth import Growth
from symqueue.numeric.models.chain.unbounded.outlook import Outlook
from symqueue.numeric.models.chain.unbounded.terms import Term
from symqueue.numeric.models.chain.unbounded.widening import (
    Sides,
    Trial,
    bits_lacking,
    bits_to_spare,
    first_sides,
    space_from_start,
    widening_from_start,
)
from symqueue.symbolic.models.chain.states import StateSpace

_SECONDS_WORTH_A_LOOK = 0.05


def too_small(space: StateSpace, evolution: Evolution, escape: Passage, time: Real, weight: Real) -> Trial | None:
    """A failed trial, if the chance to escape from this cut in time, times the weight, is sure to be too large.

    That chance is at least E[exp(-θT)] - exp(-θt). Over a long time, the transform costs far less than the evolution.
    """
    if not len(space.sources) or not time > 0 or evolution.seconds(time) < _SECONDS_WORTH_A_LOOK:
        return None
    weight = 256 * (1 + arb(weight))  # so that a cut that passes here seldom fails after the real work
    theta = ((arb(2) ** (goal_bits() + 12) * weight).log() / time).upper().fmpq()
    with working(bits_to_spare(int(float(weight.log_base(2))))):
        chance = arb(escape.lst(theta, fmpq(0))).abs_lower()
    lacking = bits_lacking(fmpq(1), chance * weight)
    return Trial(arb.nan(), lacking, space.size) if lacking > 0 else None


def transient_mean(outlook: Outlook, time: sp.Expr, term: Term) -> Number:
    field, cells = outlook.field, list(outlook.field.cells)
    if time == 0:
        space = space_from_start(field, first_sides(field))
        values, index = space.tabulate(term.function)
        return term.at(real_value(values[index[space.start]]))
    listed = term.on_listed(field)
    growth = term.growth(field, cells).either(Growth(largest([arb(0), *map(as_ball, listed)])))

    def trial(sides: Sides) -> Trial:
        space = space_from_start(field, sides)
        values = list(map(real_value, groups_of(space, term.function, False)[0]))
        terms = list(map(term.at, values))
        if (common := common_value(terms + listed)) is not None and term.is_always(common, field, cells):
            return Trial(common, -inf, space.size)
        bound = outlook.mean_after(growth, space.outside, real_of(time))
        bits = bits_to_spare(int(float((bound + 1).log_base(2))) - 8)
        with working(bits):
            evolution = evolution_of(space, term.function)
        escape = Passage(network_of(space), space.start)
        if space.outside.size and (short := too_small(space, evolution, escape, real_of(time), bound)):
            return short
        with working(bits):
            *chances, escaped = map(arb, evolution.at(real_of(time)))
        inside = Atoms(values, chances).weighted(terms)
        return Trial(widened(inside, escaped * bound), bits_lacking(inside, escaped.abs_lower() * bound), space.size)

    return widening_from_start(field, "time").until_enough(trial)
