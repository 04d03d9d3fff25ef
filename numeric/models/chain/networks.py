"""From the states of a chain to the networks that the linear solvers take."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import fmpq

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.network import Grouping, Masses, Network
from symqueue.numeric.methods.occupation import occupation, rough_occupation
from symqueue.symbolic.models.chain.states import StateSpace
from symqueue.symbolic.models.chain.tabulating import Integers, Mask, box_around, codes_of

_LIKELY_ENOUGH = 2**12


def real_value(value: int | fmpq | sp.Expr) -> Real:
    """An entry of a table, at the current precision."""
    return fmpq(value) if isinstance(value, int | fmpq) else real_of(value)


@lru_cache(maxsize=4)
def network_of(space: StateSpace) -> Network:
    offsets = np.cumsum([0, *(len(move.shape.values) for move in space.transitions)])
    kinds = np.concatenate([move.shape.index + at for move, at in zip(space.transitions, offsets, strict=False)])

    def rates() -> Sequence[Real]:
        moves = [(real_of(move.factor), move.shape.values) for move in space.transitions]
        return [factor * real_value(value) for factor, values in moves for value in values]

    return Network(space.size, space.sources, space.targets, kinds, rates, _thickness(space.states))


def _thickness(states: Integers) -> float:
    if len(states) <= 2:
        return 1
    plane = states[np.argsort(box_around(states)[1])[-2:]]
    return states.shape[1] / len(np.unique(codes_of(plane, *box_around(plane))))


def restricted(network: Network, kept: Mask) -> Network:
    """The network of some states, numbered anew. The others are outside."""
    if kept.all():
        return network
    size, edges = int(kept.sum()), kept[network.sources]
    numbers = np.append(np.where(kept, np.cumsum(kept) - 1, size), size)
    sources, targets = numbers[network.sources[edges]], numbers[network.targets[edges]]
    return replace(network, size=size, sources=sources, targets=targets, kinds=network.kinds[edges])


def until_return(network: Network, state: int) -> Network:
    """The network that is left on the next entry into a state."""
    return replace(network, targets=np.where(network.targets == state, network.size, network.targets))


def cycle_of(network: Network, guess: int) -> tuple[Network, int]:
    """`until_return` to a likely state, and that state. Returns to a rare one would take too long for doubles."""
    cycle = until_return(network, guess)
    for _ in range(2):
        times = rough_occupation(cycle, guess)
        if times is None or times.max() <= _LIKELY_ENOUGH * times[guess]:
            break
        guess = int(times.argmax())
        cycle = until_return(network, guess)
    return cycle, guess


@lru_cache(maxsize=2)
def _recurrent_cycle(space: StateSpace) -> tuple[Network, int]:
    recurrent = space.recurrent()
    guess = int(recurrent[: space.start].sum()) if recurrent[space.start] else 0
    return cycle_of(restricted(network_of(space), recurrent), guess)


@per_precision
def stationary_masses(space: StateSpace) -> Masses:
    """In proportion to the stationary law: the time in each state between two visits to one of them."""
    recurrent = space.recurrent()
    entries = np.zeros(space.size, dtype=object)
    if recurrent.sum() == 1:
        entries[recurrent] = 1
        return Masses(entries, fmpq(0), fmpq(1))
    masses = occupation(*_recurrent_cycle(space))
    entries[recurrent] = masses.entries
    return masses._replace(entries=entries)


def chances_of_ends(space: StateSpace) -> dict[int, Real]:
    """The chance of ending up in each closed class, by its label. The start must lie in none."""
    network, classes = network_of(space), space.closed_classes
    is_passing = classes < 0
    numbers = np.cumsum(is_passing) - 1
    times = occupation(restricted(network, is_passing), int(numbers[space.start]))
    edges = np.flatnonzero(is_passing[network.sources] & ~is_passing[network.targets])
    ways, index = np.unique([classes[network.targets[edges]], network.kinds[edges]], axis=1, return_inverse=True)
    # As in `Network.flow`, no state counts twice in one of these sums.
    before = times._replace(entries=times.entries[numbers[network.sources[edges]]])
    rates, chances = network.rates(), dict[int, Real]()
    for (label, kind), time in zip(ways.T.tolist(), before.totals(Grouping(index.ravel(), ways.shape[1])), strict=True):
        chances[label] = chances.get(label, fmpq(0)) + time * rates[kind]
    return chances
