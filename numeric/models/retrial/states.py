"""The orbit states (n_1, ..., n_K) with at most N customers, and their neighbours.

A state is found from its running totals p_j = n_1 + ... + n_j: its rank is the sum of
C(p_j + j - 1, j). A failed retrial from orbit j lowers p_j by one, a successful one lowers
p_j, ..., p_K, and an arrival raises them all. So only arrivals raise the sum of the totals,
and with the states sorted by that sum, all other moves form a triangular matrix.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import comb

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int32]


@dataclass(frozen=True)
class OrbitStates:
    """Arrays with one row a state. A neighbour that does not exist has the index `size`."""

    counts: Integers  # n_i, one column an orbit
    level: Integers  # n_1 + ... + n_K
    before_arrival: Integers  # n - e_1
    before_exit: Integers  # n + e_i, for each orbit
    before_ageing: Integers  # n + e_i - e_(i+1), for each orbit but the last
    layers: list[slice]  # runs of states, each fed only by earlier runs and by arrivals

    @property
    def size(self) -> int:
        return len(self.level)


def orbit_states(orbits: int, cut: int) -> OrbitStates:
    """List every way to put at most `cut` customers into the orbits."""
    totals = running_totals(orbits, cut)
    size = totals.shape[1]
    depth = totals.sum(axis=0)
    rank = np.argsort(-depth, kind="stable")
    totals = totals[:, rank]
    position = np.full(size + 1, size, dtype=np.int32)
    position[rank] = np.arange(size)

    def locate(ranks: NDArray[np.int64], exists: NDArray[np.bool_]) -> Integers:
        return position[np.where(exists, ranks, size)]

    counts = np.diff(totals, axis=0, prepend=np.int32(0))
    has_room = totals[-1] < cut
    before_exit = np.empty((size, orbits), dtype=np.int32)
    before_ageing = np.empty((size, orbits - 1), dtype=np.int32)
    raised, lowered = rank.copy(), rank.copy()
    for j in reversed(range(orbits)):
        steps = np.array([comb(total + j, j) for total in range(cut + 1)])
        step = steps[totals[j]]
        raised += step
        lowered -= steps[totals[j] - 1]
        before_exit[:, j] = locate(raised, has_room)
        if j < orbits - 1:
            before_ageing[:, j] = locate(rank + step, counts[j + 1] > 0)
    edges = [0, *(np.flatnonzero(np.diff(depth[rank])) + 1).tolist(), size]
    return OrbitStates(
        counts=np.ascontiguousarray(counts.T),
        level=totals[-1].copy(),
        before_arrival=locate(lowered, counts[0] > 0),
        before_exit=before_exit,
        before_ageing=before_ageing,
        layers=[slice(start, stop) for start, stop in pairwise(edges)],
    )


def running_totals(orbits: int, cut: int) -> Integers:
    """All p_1 <= ... <= p_K <= cut, one column a state, in the order of their ranks."""
    totals = np.empty((orbits, comb(cut + orbits, orbits)), dtype=np.int32)
    rest = np.arange(totals.shape[1])
    for j in reversed(range(orbits)):
        starts = np.array([comb(total + j, j + 1) for total in range(cut + 1)])
        totals[j] = np.searchsorted(starts, rest, side="right") - 1
        rest -= starts[totals[j]]
    return totals
