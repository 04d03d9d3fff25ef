"""The numbers of customers that follow from the times at which each of them comes and goes."""

from dataclasses import dataclass

import numpy as np

from symqueue.symbolic.laws.distribution import Quantity


def present_at(times: np.ndarray, arrivals: np.ndarray, departures: np.ndarray) -> np.ndarray:
    """How many have come and not gone at each of the times. `arrivals` are in rising order, `departures` in any."""
    return np.searchsorted(arrivals, times, "right") - np.searchsorted(np.sort(departures), times, "right")


def arbitrary_times(begin: float, end: float, size: int, generator: np.random.Generator) -> np.ndarray:
    """Times that are independent of the queue, in rising order."""
    return np.sort(generator.uniform(begin, end, size))


def found_by_arrivals(arrivals: np.ndarray, departures: np.ndarray) -> np.ndarray:
    """The earlier customers whom each one finds. One who leaves at that very time is gone."""
    stays = departures > arrivals
    return np.cumsum(stays) - stays - np.searchsorted(np.sort(departures[stays]), arrivals, "right")


@dataclass(frozen=True)
class Visits:
    """Each customer of a run from an empty queue, in the order of arrival, with the time in the queue and in all."""

    arrival: np.ndarray
    wait: np.ndarray
    sojourn: np.ndarray

    def observed(self, law: Quantity, size: int, generator: np.random.Generator) -> np.ndarray:
        """`size` values of one of the standard measures, from the last `size` customers; the others fill the queue."""
        name = law._attribute
        stay = self.wait if name in ("waiting_time", "number_in_queue") else self.sojourn
        if name in ("waiting_time", "sojourn_time"):
            return stay[-size:]
        if name == "number_found":
            return found_by_arrivals(self.arrival, self.arrival + stay)[-size:]
        times = arbitrary_times(self.arrival[-size], self.arrival[-1], size, generator)
        return present_at(times, self.arrival, self.arrival + stay)
