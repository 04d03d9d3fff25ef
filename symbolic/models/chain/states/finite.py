"""Whether a chain reaches only finitely many states, though its bounds may allow more."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.models.chain.far.cells import Unsettled
from symqueue.symbolic.models.chain.far.field import far_field
from symqueue.symbolic.models.chain.move import Move
from symqueue.symbolic.models.chain.states.space import MAX_STATES, StateSpace, TooLarge, explore
from symqueue.symbolic.models.chain.variables import variables_in

_NEAR = 10_000


@lru_cache(maxsize=4)
def finite_space(chain: Any, within: Boolean = sp.true, limit: int = MAX_STATES) -> StateSpace | None:
    """The states that can be reached while a condition holds, or None if no end of them was found.

    Rates may hold symbols, which count as positive.
    """
    endless = [variable for variable, (_, high) in chain.bounds.items() if high is sp.oo]
    if not endless:
        return explore(chain, within, limit)
    if any(_never_stops(move, endless, within) for move in chain.moves):
        return None
    horizon = _horizon(chain, within)
    try:
        if len(endless) == 1 and min(horizon, limit) > _NEAR and _may_be_endless(chain, within):
            return None
        space = explore(chain, sp.And(within, *(variable <= horizon for variable in endless)), limit)
    except TooLarge:
        return None
    return None if space.stepper.holds(within, space.outside).any() else space


def _may_be_endless(chain: Any, within: Boolean) -> bool:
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


def _horizon(chain: Any, within: Boolean) -> int:
    """A value past which no condition or rate seems to stop a variable."""
    parts = [part for part in sp.Tuple(within, *chain.moves).atoms(Relational, sp.Add) if variables_in(part)]
    parts = [part for part in parts if part.is_Relational or any(number < 0 for number in part.atoms(sp.Rational))]
    parts += sp.Tuple(*(new for move in chain.moves for new in move.changes.values())).atoms(sp.Min, sp.Max)
    parts += sp.Tuple(*chain.moves).atoms(sp.KroneckerDelta)
    numbers = [number for part in parts for number in part.atoms(sp.Rational) if number]
    sizes = [max(abs(number), 1 / abs(number)) for number in numbers]
    return int(2 * max(sizes, default=0)) + max(map(abs, chain.start.values())) + 8
