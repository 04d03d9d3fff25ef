"""Follow the customers of GI/G/s from an empty queue, by the times at which the servers come free."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from heapq import heappop, heappush, heapreplace
from itertools import islice, repeat
from math import inf, lcm

import numpy as np
import sympy as sp

from symqueue.numeric.simulation.mg1 import single_server_waits
from symqueue.numeric.simulation.runs import double, draw
from symqueue.symbolic.core.errors import PrecisionError, shown
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import traffic_of

MAX_ARRIVALS = 50_000_000

_CHUNK = 2**14
_PILOT_ARRIVALS = 2**20
_WARM_UP_PER_PLACE = 20
_ROUNDING = 2.0**-42
_MOST_TICKS = 10**7


class Fate(IntEnum):
    SERVED = 0
    GAVE_UP = 1
    BLOCKED = 2


class Clock:
    """Time in ticks that make the laws' atoms whole numbers, where they can. Events that tie then do so exactly."""

    def __init__(self, laws: list[Distribution]) -> None:
        parts = (part for law in laws for _, part in Structure(law).components)
        atoms = [atom for part in parts for atom in Structure(part).atoms or [sp.S(int(Structure(part).is_lattice))]]
        first, *others = [atom for atom in atoms if atom != 0] or [sp.S.One]
        count = lcm(*(int(ratio.q) for atom in others if (ratio := atom / first).is_Rational))
        self._has_ties = bool(others) and count <= _MOST_TICKS
        self._top, self._bottom = map(double, (first / count if self._has_ties else sp.S.One).as_numer_denom())

    def draw(self, law: Distribution, size: int, generator: np.random.Generator) -> np.ndarray:
        ticks = draw(law, size, generator) * self._bottom / self._top
        return (
            np.where(abs(ticks - ticks.round()) < _ROUNDING * ticks, ticks.round(), ticks) if self._has_ties else ticks
        )

    def stream(self, law: Distribution, generator: np.random.Generator) -> Iterator[float]:
        while True:
            yield from self.draw(law, _CHUNK, generator).tolist()

    def times(self, ticks: np.ndarray) -> np.ndarray:
        return ticks * self._top / self._bottom


@dataclass(frozen=True)
class Customers:
    """In the order of arrival, and in ticks of the clock. One who is blocked stays for no time."""

    clock: Clock
    arrival: np.ndarray
    wait: np.ndarray
    sojourn: np.ndarray
    fate: np.ndarray


def follow(queue: GIGs, size: int, generator: np.random.Generator, *, counts_the_blocked: bool = True) -> Customers:
    """A run that ends with `size` customers, after those who let the queue fill."""
    clock = Clock([law for law in (queue.interarrival, queue.service, queue.patience) if law is not None])
    warm_up = size // 10 + _WARM_UP_PER_PLACE * _places_to_fill(queue)
    if size + warm_up > MAX_ARRIVALS:
        raise PrecisionError(f"{shown(queue, 160)} takes more than {MAX_ARRIVALS} arrivals to fill, which is the limit")
    if queue.capacity is sp.oo and queue.population is sp.oo and queue.patience is None:
        return _all_served(queue, clock, size + int(warm_up), generator)
    return _one_by_one(queue, clock, size + int(warm_up), generator, counts_the_blocked)


def _places_to_fill(queue: GIGs) -> float:
    traffic, servers = traffic_of(queue), double(queue.servers)
    offered = double(traffic.mean_service / traffic.mean_gap)
    if queue.population is not sp.oo:
        return double(queue.population)
    if offered < servers:
        return servers if servers < inf else offered
    patient = inf if queue.patience is None else double(queue.patience.quantile(sp.Rational(9, 10)) / traffic.mean_gap)
    return min(double(queue.capacity), servers + patient)


def _all_served(queue: GIGs, clock: Clock, count: int, generator: np.random.Generator) -> Customers:
    gaps, services = (clock.draw(law, count, generator) for law in (queue.interarrival, queue.service))
    arrivals = np.cumsum(gaps)
    if queue.servers is sp.oo:
        waits = np.zeros(count)
    elif queue.servers == 1 and not (
        Structure(queue.interarrival).is_discrete and Structure(queue.service).is_discrete
    ):
        waits, arrivals = single_server_waits(services, gaps), np.concatenate(([0.0], arrivals[:-1]))
    else:
        waits = _many_server_waits(services, gaps, int(queue.servers))
    return Customers(clock, arrivals, waits, waits + services, np.full(count, Fate.SERVED, dtype=np.int8))


def _many_server_waits(services: np.ndarray, gaps: np.ndarray, servers: int) -> np.ndarray:
    """Kiefer and Wolfowitz's recursion. The time restarts with each chunk, to keep its digits."""
    waits, free = np.empty(len(gaps)), [0.0] * servers
    for begin in range(0, len(gaps), _CHUNK):
        part = slice(begin, begin + _CHUNK)
        arrivals, earliest = np.cumsum(gaps[part], dtype=float), []
        for arrival, service in zip(arrivals.tolist(), services[part].tolist(), strict=True):
            earliest.append(heapreplace(free, (arrival if arrival > free[0] else free[0]) + service))
        late = np.array(earliest) - arrivals
        # With atoms in both laws a server can come free just as a customer arrives, which is no delay.
        waits[part] = np.where(late > _ROUNDING * arrivals[-1], late, 0.0)
        free = (np.array(free) - arrivals[-1]).tolist()
    return waits


def _one_by_one(
    queue: GIGs, clock: Clock, count: int, generator: np.random.Generator, counts_the_blocked: bool
) -> Customers:
    """Nobody overtakes, so a customer's fate is known on arrival."""
    gaps, services = (clock.stream(law, generator) for law in (queue.interarrival, queue.service))
    patiences = repeat(inf) if queue.patience is None else clock.stream(queue.patience, generator)
    capacity, is_closed = double(queue.capacity), queue.population is not sp.oo
    calls = sorted(islice(gaps, int(queue.population) if is_closed else 1))
    free, leaving = [0.0] * int(min(double(queue.servers), count)), list[float]()
    records, counted = array("d"), 0
    while counted < count:
        now, wait, stay, fate = calls[0], 0.0, 0.0, Fate.BLOCKED
        while leaving and leaving[0] <= now:
            heappop(leaving)
        if len(leaving) < capacity:
            wait, patience = max(free[0] - now, 0.0), next(patiences)
            if wait > patience:
                wait, stay, fate = patience, patience, Fate.GAVE_UP
            else:
                stay, fate = wait + next(services), Fate.SERVED
                heapreplace(free, now + stay)
            heappush(leaving, now + stay)
        heapreplace(calls, now + (stay if is_closed else 0.0) + next(gaps))
        records.extend((now, wait, stay, fate))
        if counts_the_blocked or fate is not Fate.BLOCKED:
            counted += 1
        elif (arrivals := len(records) // 4) > _PILOT_ARRIVALS and arrivals * count > MAX_ARRIVALS * counted:
            raise PrecisionError(f"so few are admitted that {count} of them need over {MAX_ARRIVALS} arrivals")
    return Customers(clock, *np.frombuffer(records).reshape(-1, 4).T)
