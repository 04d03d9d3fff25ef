"""Simulate the retrial queue at a cost for each customer that depends on neither K nor γ.

Time is in mean services, on three clocks: one runs while all servers are busy, one while the system is empty, and one
otherwise. On the first a customer's failed retrials are a Poisson process, so the moment when it gives up is drawn on
arrival, and the number of failures before a success is drawn afterwards.
"""

import math
from array import array
from typing import NamedTuple

import numpy as np

from symqueue.numeric.simulation.visits import Visits

_EVENTS_AT_A_TIME = 50_000


class Customers(NamedTuple):
    visits: Visits
    failures: np.ndarray
    """How many attempts fail for each; K + 1 for one who is lost."""


class _Diary:
    """The state, and what has happened: each list has rows of numbers, one after the other."""

    def __init__(self, load: float, speed: float, servers: int) -> None:
        self._rates = load, speed, servers
        self.clocks = 0.0, 0.0, 0.0
        self.orbit: list[tuple[float, int]] = []  # when each will give up, and its number
        self.serving: list[int] = []
        self.arrivals = array("d")  # the three clocks, and the patience: -1 for a customer who is served at once
        self.successes = array("d")  # the number, and the first two clocks
        self.departures = array("d")  # the same

    def follow(self, gaps: list[float], uniforms: list[float], patiences: list[float]) -> None:
        (load, speed, servers), (full, free, empty) = self._rates, self.clocks
        orbit, serving, number, fastest = self.orbit, self.serving, len(self.arrivals) // 4, load + servers
        arrivals: list[float] = []
        successes: list[float] = []
        departures: list[float] = []
        for gap, uniform, patience in zip(gaps, uniforms, patiences, strict=True):
            busy = len(serving)
            if busy == servers:
                full += gap / fastest
                event = uniform * fastest - servers
                if event < 0.0:
                    departures += serving.pop(math.floor(event)), full, free
                else:
                    arrivals += full, free, empty, patience
                    orbit.append((full + patience, number))
                    number += 1
                continue
            retrying = speed * len(orbit)
            rate = busy + retrying + load
            if busy or orbit:
                free += gap / rate
            else:
                empty += gap / rate
            event = uniform * rate - busy
            if event < 0.0:
                departures += serving.pop(math.floor(event)), full, free
            elif event >= retrying:
                arrivals += full, free, empty, -1.0
                serving.append(number)
                number += 1
            else:
                place = math.floor(event / speed) % len(orbit)
                deadline, chosen = orbit[place]
                orbit[place] = orbit[-1]
                orbit.pop()
                if deadline > full:  # those who have given up are dropped when they are drawn
                    serving.append(chosen)
                    successes += chosen, full, free
        self.arrivals.fromlist(arrivals)
        self.successes.fromlist(successes)
        self.departures.fromlist(departures)
        self.clocks, self.orbit = (full, free, empty), [waiting for waiting in orbit if waiting[0] > full]

    def has_seen_off(self, customers: int) -> bool:
        present = [*self.serving, *(number for _, number in self.orbit)]
        return len(self.arrivals) >= 4 * customers and min(present, default=customers) >= customers


def simulated_customers(
    load: float, speed: float, limit: float, servers: int, customers: int, generator: np.random.Generator
) -> Customers:
    """From an empty system on. `load` is the arrival rate, and `speed` the retrial rate."""
    diary, events = _Diary(load, speed, servers), min(_EVENTS_AT_A_TIME, customers)
    while not diary.has_seen_off(customers):
        patience = generator.standard_gamma(limit, events) / speed if limit < math.inf else np.full(events, math.inf)
        diary.follow(
            generator.standard_exponential(events).tolist(), generator.random(events).tolist(), patience.tolist()
        )
    full, free, empty, patience = np.reshape(diary.arrivals, (-1, 4))[:customers].T
    failures, waits = np.where(patience < 0, 0, limit + 1.0), np.zeros(customers)
    departures = np.reshape(diary.departures, (-1, 3))

    retried, ends_full, ends_free = _of_the_first(customers, np.reshape(diary.successes, (-1, 3)))
    failing = ends_full - full[retried]
    waits[retried] = failing + (ends_free - free[retried])
    if limit == math.inf:
        failures[retried] = 1 + generator.poisson(speed * failing)
    elif retried.size:
        # Given the K-th event of a Poisson process, the others lie uniformly before it.
        failures[retried] = 1 + generator.binomial(int(limit) - 1, np.minimum(failing / patience[retried], 1))

    # The second clock stands while all servers are busy, so it reads the same at the departure that ends that stretch.
    lost = np.flatnonzero((failures > limit) & (patience > 0))
    ending = np.searchsorted(departures[:, 1], full[lost] + patience[lost])
    waits[lost] = patience[lost] + np.maximum(np.append(departures[:, 2], diary.clocks[1])[ending] - free[lost], 0)

    served, ends_full, ends_free = _of_the_first(customers, departures)
    sojourns = waits.copy()
    sojourns[served] = (ends_full - full[served]) + (ends_free - free[served])
    return Customers(Visits(full + free + empty, waits, sojourns), failures)


def _of_the_first(customers: int, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    numbers, full, free = rows[rows[:, 0] < customers].T
    return numbers.astype(int), full, free
