"""The counts of PH/PH/s+M with endless room, as functions of the state of its chain."""

from functools import partial

import sympy as sp

from symqueue.numeric.evaluator.balls import Number
from symqueue.numeric.evaluator.program import measure, real_of
from symqueue.numeric.laws.atoms import TERMS
from symqueue.numeric.models.ggs.masses import ZERO
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.models.ggs.variants.phase_chain import exits_of, phase_chain
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Cdf, Moment, Pgf, Pmf, Sf
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.ggs.model import phases_of, traffic_of
from symqueue.symbolic.models.ggs.variants import Variant


def _at_any_time(node: type[Measure], with_served: bool, queue: GIGs, *arguments: Number) -> Number:
    chain = phase_chain(queue)
    _, waiting, *busy = chain.bounds
    return measure(node, chain.stationary(waiting + (sum(busy) if with_served else 0)), *arguments)


def _found(node: type[Measure], queue: GIGs, *arguments: Number) -> Number:
    """Each measure is a mean of some f(N). For f - f(0), a phase's part is the mean with N put to 0 in all others."""
    chain = phase_chain(queue)
    phase, *counts = chain.bounds
    total = at_zero = TERMS[node](ZERO, *arguments)
    for i, rate in exits_of(phases_of(queue)[0]):
        within = chain.stationary(sp.Piecewise((sum(counts), sp.Eq(phase, i)), (0, True)))
        total += real_of(rate * traffic_of(queue).mean_gap) * (measure(node, within, *arguments) - at_zero)
    return total


for _node in (Pmf, Cdf, Sf, Moment, Pgf):
    solves_on(_node, Variant.IMPATIENT_PHASES, of=NumberInSystem)(partial(_at_any_time, _node, True))
    solves_on(_node, Variant.IMPATIENT_PHASES, of=NumberInQueue)(partial(_at_any_time, _node, False))
    solves_on(_node, Variant.IMPATIENT_PHASES, of=NumberFound)(partial(_found, _node))
