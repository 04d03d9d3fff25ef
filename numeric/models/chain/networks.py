"""From the states of a chain to the networks that the linear solvers take."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import fmpq
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.network import Masses, Network
from symqueue.numeric.methods.occupation import occupation, rough_occupation
from symqueue.symbolic.models.chain import MarkovChain, Move
from symqueue.symbolic.models.chain.cells import Unsettled
from symqueue.symbolic.models.chain.far_field import far_field
from symqueue.symbolic.models.chain.states import StateSpace, TooLarge, explore
from symqueue.symbolic.models.chain.tabulating import Integers, Mask, box_around, codes_of
from symqueue.symbolic.models.chain.variables import variables_in

_LIKELY_ENOUGH = 2**12
_NEAR = 10_000


def real_value(value: int | fmpq | sp.Expr) -> Real:
    """An entry of a table, at the current precision."""
    return fmpq(value) if isinstance(value, int | fmpq) else real_of(value)


@lru_cache(maxsize=4)
def finite_space(chain: MarkovChain, within: Boolean = sp.true) -> StateSpace | None:
    """The states that can be reached while a condition holds, or None if no end of them was found."""
    endless = [variable for variable, (_, high) in chain.bounds.items() if high is sp.oo]
    if not endless:
        return explore(chain, within)
    if any(_never_stops(move, endless, within) for move in chain.moves):
        return None
    horizon = _horizon(chain, within)
    try:
        if len(endless) == 1 and horizon > _NEAR and _may_be_endless(chain, within):
            return None
        space = explore(chain, sp.And(within, *(variable <= horizon for variable in endless)))
    except TooLarge:
        return None
    return None if space.stepper.holds(within, space.outside).any() else space


def _may_be_endless(chain: MarkovChain, within: Boolean) -> bool:
    with suppress(Unsettled):
        field = far_field(chain, within)
        (row,) = field.stepper.endless
        return any(jump.corner[row] > cell.corner[row] and not jump.ends for cell, jump in field.jumps())
    return False


def _never_stops(move: Move, endless: list[sp.Symbol], within: Boolean) -> bool:
    """Whether this move alone leads to endlessly many states, as plain arrivals do."""
    rises = all(old in endless and (new - old).is_Integer and new - old > 0 for old, new in move.changes.items())
    is_free = move.when is sp.true and not within.has(*move.changes)
    return rises and is_free and not variables_in(move.rate) and bool(move.rate.is_positive)


def _horizon(chain: MarkovChain, within: Boolean) -> int:
    """A value past which no condition or rate seems to stop a variable."""
    parts = [part for part in sp.Tuple(within, *chain.moves).atoms(Relational, sp.Add) if variables_in(part)]
    parts = [part for part in parts if part.is_Relational or any(number < 0 for number in part.atoms(sp.Rational))]
    numbers = [number for part in parts for number in part.atoms(sp.Rational) if number]
    sizes = [max(abs(number), 1 / abs(number)) for number in numbers]
    return int(2 * max(sizes, default=0)) + max(map(abs, chain.start.values())) + 8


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
