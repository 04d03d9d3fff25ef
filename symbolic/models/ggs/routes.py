"""Which exact method, if any, covers a queue."""

from enum import Enum, auto
from typing import Any

import sympy as sp

from symqueue.symbolic.laws import Erlang, Gamma
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.models.mg1.two_exponentials import is_exponential

_MOST_STAGES = 100_000
_MOST_LADDER_PHASES = 200
_MOST_LADDER_ROOTS = 2000


class Route(Enum):
    MG1 = auto()
    MMS = auto()
    GIMS = auto()
    MDS = auto()
    PHASES = auto()
    EDS = auto()
    """Ek/D/s, whose wait is that of M/D/ks."""
    PHG1 = auto()
    """PH/G/1, and PH/D/s."""
    GPH1 = auto()
    GG1 = auto()
    """GI/G/1 and GI/D/s without phases."""
    DPHS = auto()
    """Phase-type service, and finitely many values of the interarrival time."""
    NO_WAIT = auto()
    NONE = auto()


def route_of(queue: Any) -> Route:
    laws = queue.interarrival, queue.service
    phases = [law._phases_within_limit() for law in laws]
    route = _by_memory(queue, *(found is not None and found.size == 1 for found in phases))
    if route is not Route.NONE:
        return route
    if None not in phases:
        return Route.PHASES
    if _nobody_waits(queue):
        return Route.NO_WAIT
    if queue.free_symbols or not queue._is_concrete:
        return Route.NONE
    # Recognising an exponential law in disguise takes algebra, so it comes last.
    route = _by_memory(queue, *map(is_exponential, laws))
    return _by_random_walk(queue, *phases) if route is Route.NONE else route


def is_deterministic(law: Distribution) -> bool:
    return len(law._atoms() or ()) == 1


def stages_of(queue: Any) -> sp.Expr:
    """The stages in s interarrival times, each of which is gamma, Erlang or else exponential."""
    law = queue.interarrival
    return queue.servers * (law.args[0] if isinstance(law, Erlang | Gamma) else 1)


def may_lack_decay_rate(queue: Any) -> bool:
    if queue._route in (Route.PHG1, Route.GG1):
        return queue.service._light_tail() is not sp.true
    return queue._route is Route.NONE


def has_discrete_wait(queue: Any) -> bool:
    return queue._route is Route.GG1 and queue.interarrival._discrete and queue.service._discrete


def has_infinite_moment(queue: Any, order: sp.Expr) -> bool:
    """With one server, the wait and the counts have one finite moment fewer than the service."""
    return queue._route in (Route.PHG1, Route.GG1) and Moment(queue.service, order + 1) is sp.oo


def _by_random_walk(queue: Any, arrival: Phases | None, service: Phases | None) -> Route:
    """With constant service, each server takes every s-th arrival, and so is a single server of its own."""
    if queue.servers != 1 and not is_deterministic(queue.service):
        has_chain = service is not None and queue.interarrival._atoms() is not None
        return Route.DPHS if has_chain else Route.NONE
    if is_deterministic(queue.service) and isinstance(queue.interarrival, Erlang | Gamma):
        stages = stages_of(queue)
        if stages.is_Integer and stages <= _MOST_STAGES:
            return Route.EDS
    for phases, route in ((arrival, Route.PHG1), (service, Route.GPH1)):
        if phases is not None and phases.size <= min(_MOST_LADDER_PHASES, _MOST_LADDER_ROOTS // queue.servers):
            return route
    return Route.GG1


def _by_memory(queue: Any, poisson_arrivals: bool, exponential_service: bool) -> Route:
    if poisson_arrivals and queue.servers == 1:
        return Route.MG1
    if exponential_service:
        return Route.MMS if poisson_arrivals else Route.GIMS
    return Route.MDS if poisson_arrivals and is_deterministic(queue.service) else Route.NONE


def _nobody_waits(queue: Any) -> bool:
    """Whether every service ends before the s-th next arrival."""
    if is_deterministic(queue.interarrival) and is_deterministic(queue.service):
        return not queue._needs  # a bare 0 could not carry the condition that the load is below 1
    gaps, services = queue.interarrival._support(), queue.service._support()
    return bool(gaps and services) and (services[1] <= queue.servers * gaps[0]) is sp.true
