"""The law of an unbounded chain at a given time, from a cut. The mass that escapes from it bounds the error."""

from math import inf

import sympy as sp
from flint import arb

from symqueue.numeric.evaluator.balls import Number, as_ball, widened
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.m_matrices import largest
from symqueue.numeric.models.chain.atoms import Atoms, common_value
from symqueue.numeric.models.chain.networks import real_value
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
        with working(bits_to_spare(int(float((bound + 1).log_base(2))) - 8)):
            *chances, escaped = map(arb, evolution_of(space, term.function).at(real_of(time)))
        inside = Atoms(values, chances).weighted(terms)
        return Trial(widened(inside, escaped * bound), bits_lacking(inside, escaped.abs_lower() * bound), space.size)

    return widening_from_start(field, "time").until_enough(trial)
