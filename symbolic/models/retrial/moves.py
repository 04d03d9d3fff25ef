"""The retrial queue as a `MarkovChain`: the number of busy servers, and the number in each orbit."""

from functools import lru_cache
from typing import Any

import sympy as sp

from symqueue.symbolic.core.errors import PrecisionError, shown
from symqueue.symbolic.models.chain import MarkovChain, Move

_MOST_ORBITS = 20


def orbits_of(queue: Any) -> int:
    """Where nobody gives up, all share one orbit."""
    if queue.max_retrials is sp.oo:
        return 1
    if queue.max_retrials > _MOST_ORBITS:
        raise PrecisionError(
            f"this measure of {shown(queue, 160)} needs its Markov chain, and max_retrials is past that chain's limit "
            f"of {_MOST_ORBITS}; estimate it with simulate"
        )
    return int(queue.max_retrials)


@lru_cache(maxsize=16)
def retrial_chain(queue: Any) -> MarkovChain:
    """For a queue without symbols, and with at least one retrial."""
    busy, orbits = sp.Symbol("busy"), sp.symbols(f"n1:{orbits_of(queue) + 1}")
    is_full, first = sp.Eq(busy, queue.servers), orbits[0]
    moves = [
        Move(queue.arrival_rate, {busy: busy + 1}),
        Move(queue.arrival_rate, {first: first + 1}, when=is_full),
        Move(queue.service_rate * busy, {busy: busy - 1}),
    ]
    for number, n in enumerate(orbits, 1):
        moves.append(Move(queue.retrial_rate * n, {n: n - 1, busy: busy + 1}))
        if queue.max_retrials is not sp.oo:
            onwards = {later: later + 1 for later in orbits[number : number + 1]}
            moves.append(Move(queue.retrial_rate * n, {n: n - 1, **onwards}, when=is_full))
    return MarkovChain({busy: [0, queue.servers], **{n: [0, sp.oo] for n in orbits}}, moves)
