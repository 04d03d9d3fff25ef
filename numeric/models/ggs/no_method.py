"""What to say for a queue that no exact method covers."""

from typing import Any, NoReturn

import sympy as sp

from symqueue.numeric.evaluator.balls import Number
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.symbolic.core.errors import NoMethodError, shown
from symqueue.symbolic.laws import Erlang, Exponential
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Pgf, Pmf, Sf
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import Count
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability, LossProbability
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route, is_deterministic
from symqueue.symbolic.models.ggs.sojourn_time import Sojourn
from symqueue.symbolic.models.ggs.variants import Variant
from symqueue.symbolic.models.ggs.waiting_time import Wait

_NONE = Route.NONE, Variant.NONE


def _kinds_solved(queue: GIGs) -> str:
    if traffic_of(queue).route is Route.NONE:
        return "GI/G/1, GI/D/s, GI/M/s, D/PH/s and PH/PH/s; use approximate_wait() or simulate"
    if queue.servers is sp.oo:
        return "M/G/inf, and for the mean number in the system of GI/G/inf; use simulate"
    if queue.patience is not None:
        return "M/M/s+G, M/G/1+D, and with or without a capacity for GI/M/s+M and PH/PH/s+M; use simulate"
    if queue.population is not sp.oo:
        return "G/M/s/K/N, M/G/1/K/N, M/PH/s/K/N and G/G/s/s/N; use simulate"
    return "M/G/s/s, M/G/1/K, GI/M/s/K and PH/PH/s/K; use simulate, or an Erlang or other phase-type law"


def _nearest(queue: GIGs) -> str:
    """The least change to this queue after which it can be solved, if there is a simple one."""
    arrivals, service, servers = queue.interarrival, queue.service, queue.servers
    stages = [Erlang(2, mean=law.mean()) if is_deterministic(law) else law for law in (arrivals, service)]
    changes: list[tuple[str, dict[str, Any]]] = []
    if queue.capacity is not sp.oo and (queue.patience is not None or queue.load < 1):
        changes.append(("without the capacity", {"capacity": sp.oo}))
    changes += [
        ("with exponential patience", {"patience": queue.patience and Exponential(1)}),
        ("with an Erlang law of many stages for each constant time", {"interarrival": stages[0], "service": stages[1]}),
    ]
    own = {name: getattr(queue, name) for name in ("interarrival", "service", "capacity", "patience", "population")}
    solved = [
        words for words, change in changes if traffic_of(GIGs(servers=servers, **own | change)).route not in _NONE
    ]
    return f". The nearest with a method is this queue {', or '.join(solved)}" if solved else ""


def _refuse_the_times(queue: GIGs, *arguments: Number) -> NoReturn:
    raise NoMethodError(
        f"there is no exact method for the times of {shown(queue, 160)} beyond their means; give it a capacity that "
        "is seldom reached, or use simulate"
    )


def _refuse(queue: GIGs, *arguments: Number) -> NoReturn:
    for law in (queue.interarrival, queue.service):
        Structure(law).phases()  # one with too many phases says so itself
    advice = _kinds_solved(queue) + _nearest(queue)
    raise NoMethodError(f"there is no exact method for {shown(queue, 160)}, only for {advice}")


for _node in (DelayProbability, LossProbability, DecayRate):
    solves_on(_node, *_NONE)(_refuse)
for _law in (Wait, Sojourn, Count):
    for _node in (Moment, Sf, Cdf, Pdf, Pmf, Lst, Pgf):
        solves_on(_node, *_NONE, of=_law)(_refuse)
for _law in (Wait, Sojourn):
    for _node in (Moment, Sf, Cdf, Pdf, Lst):
        solves_on(_node, Variant.IMPATIENT_PHASES, of=_law)(_refuse_the_times)
