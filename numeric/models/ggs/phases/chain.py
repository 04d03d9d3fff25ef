"""The Markov chain of PH/PH/s, with the busy servers counted by phase."""

from typing import NamedTuple

import numpy as np
from flint import arb

from symqueue.numeric.evaluator.balls import Undecided
from symqueue.numeric.methods.fixed_point import Sparse
from symqueue.numeric.methods.floats import Fixed, Floats, ShortFloats
from symqueue.numeric.models.ggs.phases.size import server_states


class FixedLaw(NamedTuple):
    """A phase-type law in fixed point: where it starts, how it moves, and where it ends."""

    initial: list[int]
    moves: list[tuple[int, int, int]]
    exits: list[int]
    error: int
    """At least the sum of the errors of all those numbers."""


class ServerChain:
    """The transitions of the arrival phase, and of the servers with 0 to s of them busy.

    The states of the servers are numbered level by level; `levels[j]` holds those with j busy.
    """

    work: Sparse
    """Changes of phase, and departures, among the levels below s."""
    start: Sparse
    """An arrival takes a free server."""
    busy: Sparse
    """Changes of phase within level s."""
    down: Sparse
    """Departures from level s to level s - 1. As in the next, states are numbered within their levels."""
    last_start: Sparse
    """The last free server is taken."""

    def __init__(self, arrival: FixedLaw, service: FixedLaw, servers: int, bits: int, floats: ShortFloats) -> None:
        self.servers, self.bits, self.floats = servers, bits, floats
        self.initial, self.exits = np.array(arrival.initial, dtype=object), np.array(arrival.exits, dtype=object)
        columns = [{i: -rate} for i, rate in enumerate(arrival.exits)]
        for i, j, rate in arrival.moves:
            columns[j][i] = rate
            columns[i][i] -= rate
        self.arrival = Sparse(columns)
        self.rough_arrival = self.arrival.block(range(len(columns)), range(len(columns)), self.rough)
        places = [(servers + 1) ** phase for phase in range(len(service.exits))]
        index: dict[int, int] = {}
        self.levels = []
        for level in server_states(places, servers):
            self.levels.append(range(len(index), len(index) + len(level)))
            index.update(zip(level, self.levels[-1], strict=True))
        self._add_transitions(service, places, index)
        self.fastest_arrival = (max(arrival.exits) + arrival.error) * arb((1, -bits))
        self.slack = self._slack(arrival.error + service.error, arrival.exits)

    def _slack(self, error: int, exits: list[int]) -> int:
        """A bound on what rounding changes in a row sum of any matrix or residual here, for a factor of norm up to 2.

        With ε the error of the laws and ν at least s + 1 + any exit rate of the arrivals, a block of the servers or of
        the arrival phase is off by at most 2sε, and the product of an exit rate and two initial rows by at most 4νε.
        A residual has four blocks, each with at most two factors. It is cut to the last place in at most three steps,
        each of which adds at most one unit for each state.
        """
        if error >> (self.bits - 2):
            raise Undecided("the rates of the queue")
        rate = self.servers + 3 + (max(exits) >> self.bits)
        return 64 * rate * (error + self.levels[-1].stop * len(exits))

    def rough(self, values: Fixed) -> Floats:
        return self.floats.of(values, self.bits)

    def _add_transitions(self, service: FixedLaw, places: list[int], index: dict[int, int]) -> None:
        starts = [(place, chance) for place, chance in zip(places, service.initial, strict=True) if chance]
        steps = [(place, -place, rate) for place, rate in zip(places, service.exits, strict=True) if rate]
        steps += [(places[i], places[j] - places[i], rate) for i, j, rate in service.moves]
        base, last, full = self.servers + 1, self.levels[-2].start, self.levels[-1].start
        work: list[dict[int, int]] = [{} for _ in index]
        start: list[dict[int, int]] = [{} for _ in index]
        down: list[dict[int, int]] = [{} for _ in self.levels[-2]]
        for code, state in index.items():
            leaving = 0
            for place, step, rate in steps:
                if flow := code // place % base * rate:
                    leaving += flow
                    target = index[code + step]
                    if target < full <= state:
                        down[target - last][state - full] = flow
                    else:
                        work[target][state] = flow
            work[state][state] = -leaving
            for new, chance in starts if state < full else ():
                start[index[code + new]][state] = chance
        self.work, self.start, self.down = Sparse(work[:full]), Sparse(start), Sparse(down)
        self.busy, self.last_start = _from_row(full, work[full:]), _from_row(last, start[full:])


def _from_row(first: int, columns: list[dict[int, int]]) -> Sparse:
    return Sparse([{row - first: value for row, value in column.items()} for column in columns])
