"""PH/PH/s/K+M as a `MarkovChain`: the arrivals' phase, the number who wait, and the busy servers in each phase."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import comb

import sympy as sp

from symqueue.symbolic.core.errors import PrecisionError, shown
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.models.chain import MarkovChain, Move
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import phases_of, room_of

MAX_STATES = 200_000
MAX_MOVES = 3000


def _starts(phases: Phases) -> list[tuple[int, sp.Expr]]:
    return [(i, chance) for i, chance in enumerate(phases.initial) if chance != 0]


def _steps(phases: Phases) -> list[tuple[int, int, sp.Expr]]:
    return [(i, j, rate) for (i, j), rate in phases.generator.items() if i != j]


def exits_of(phases: Phases) -> list[tuple[int, sp.Expr]]:
    rates = [sp.S.Zero] * phases.size
    for (i, _), rate in phases.generator.items():
        rates[i] -= rate
    return [(i, rate) for i, rate in enumerate(rates) if not rate.is_zero]


def waiting_room(queue: GIGs) -> int:
    """For a finite queue."""
    return max(int(room_of(queue).most_customers - queue.servers), 0)


@lru_cache(maxsize=4)
def phase_chain(queue: GIGs) -> MarkovChain:
    """With endless room, the limit counts the states in which nobody waits."""
    (arrival, service), servers = phases_of(queue), int(queue.servers)
    is_endless = room_of(queue).most_customers is sp.oo
    room = 0 if is_endless else waiting_room(queue)
    states = arrival.size * (comb(servers + service.size, servers) + room * comb(servers + service.size - 1, servers))
    moves = len(_starts(service)) * (len(exits_of(arrival)) * len(_starts(arrival)) + len(exits_of(service)))
    moves += len(_steps(arrival)) + len(_steps(service))
    if states > MAX_STATES or moves > MAX_MOVES:
        raise PrecisionError(
            f"the chain of {shown(queue, 160)} has {shown(states, 20)} states and {moves} kinds of move; "
            f"the limits are {MAX_STATES} and {MAX_MOVES}"
        )
    phase, waiting, *busy = sp.symbols(f"phase waiting busy:{service.size}", integer=True)
    bounds = {phase: [0, arrival.size - 1], waiting: [0, sp.oo if is_endless else room]}
    bounds |= {count: [0, servers] for count in busy}
    moving = [*_arrivals(queue, phase, waiting, busy), *_departures(queue, waiting, busy)]
    return MarkovChain(bounds, moving, {phase: _starts(arrival)[0][0]})


def _arrivals(queue: GIGs, phase: sp.Symbol, waiting: sp.Symbol, busy: list[sp.Symbol]) -> Iterator[Move]:
    (arrival, service), serving = phases_of(queue), sp.Add(*busy)
    sources = 1 if queue.population is sp.oo else queue.population - serving - waiting
    for i, j, rate in _steps(arrival):
        yield Move(rate, {phase: j}, sp.Eq(phase, i))
    for (i, rate), (j, chance) in product(exits_of(arrival), _starts(arrival)):
        is_due, is_full = sp.Eq(phase, i), sp.Eq(serving, queue.servers)
        for k, share in _starts(service):
            yield Move(sources * rate * chance * share, {phase: j, busy[k]: busy[k] + 1}, is_due & ~is_full)
        yield Move(sources * rate * chance, {phase: j, waiting: waiting + 1}, is_due & is_full)
        if i != j and queue.capacity is not sp.oo:  # a lost arrival starts the next interarrival time too
            yield Move(rate * chance, {phase: j}, is_due & is_full & sp.Eq(waiting, waiting_room(queue)))


def _departures(queue: GIGs, waiting: sp.Symbol, busy: list[sp.Symbol]) -> Iterator[Move]:
    service, patience = phases_of(queue)[1], room_of(queue).patience_rate
    for i, j, rate in _steps(service):
        yield Move(busy[i] * rate, {busy[i]: busy[i] - 1, busy[j]: busy[j] + 1})
    for i, rate in exits_of(service):
        yield Move(busy[i] * rate, {busy[i]: busy[i] - 1}, sp.Eq(waiting, 0))
        for j, chance in _starts(service):
            changes = {} if i == j else {busy[i]: busy[i] - 1, busy[j]: busy[j] + 1}
            yield Move(busy[i] * rate * chance, {waiting: waiting - 1} | changes)
    if patience != 0:
        yield Move(waiting * patience, {waiting: waiting - 1})
