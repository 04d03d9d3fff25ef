"""What to say for a queue that no exact method covers."""

from typing import NoReturn

import sympy as sp

from symqueue.numeric.evaluator.balls import Number
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.symbolic.core.errors import NoMethodError, shown
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Pgf, Pmf, Sf
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import Count
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability, LossProbability
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.sojourn_time import Sojourn
from symqueue.symbolic.models.ggs.variants import Variant
from symqueue.symbolic.models.ggs.waiting_time import Wait


def _nearest(queue: GIGs) -> str:
    if traffic_of(queue).route is Route.NONE:
        return "GI/G/1, GI/D/s, GI/M/s, D/PH/s and PH/PH/s; use approximate_wait() or simulate"
    if queue.servers is sp.oo:
        return "M/G/inf, and for the mean number in the system of GI/G/inf; use simulate"
    if queue.patience is not None:
        return "M/M/s+G, M/G/1+D, and with finite room for GI/M/s/K+M and PH/PH/s/K+M; use simulate"
    if queue.population is not sp.oo:
        return "G/M/s/K/N, M/G/1/K/N, M/PH/s/K/N and G/G/s/s/N; use simulate"
    return "M/G/s/s, M/G/1/K, GI/M/s/K and PH/PH/s/K; use simulate, or an Erlang or other phase-type law"


def _refuse(queue: GIGs, *arguments: Number) -> NoReturn:
    for law in (queue.interarrival, queue.service):
        Structure(law).phases()  # one with too many phases says so itself
    raise NoMethodError(f"there is no exact method for {shown(queue, 160)}, only for {_nearest(queue)}")


for _node in (DelayProbability, LossProbability, DecayRate):
    solves_on(_node, Route.NONE, Variant.NONE)(_refuse)
for _law in (Wait, Sojourn, Count):
    for _node in (Moment, Sf, Cdf, Pdf, Pmf, Lst, Pgf):
        solves_on(_node, Route.NONE, Variant.NONE, of=_law)(_refuse)
