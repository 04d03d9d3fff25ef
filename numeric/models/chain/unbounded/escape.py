"""Whether a chain really gets so far out that its drift keeps it there. The cells alone only say that it may."""

from collections.abc import Callable

from symqueue.numeric.models.chain.unbounded.lyapunov import Lyapunov
from symqueue.numeric.models.chain.unbounded.widening import enlarged, first_sides, space_from_start
from symqueue.symbolic.models.chain.far.field import FarField
from symqueue.symbolic.models.chain.states import TooLarge
from symqueue.symbolic.models.chain.tabulating import Integers

_MOST_STATES = 200_000


def reaches(field: FarField, is_found: Callable[[Integers], bool]) -> bool:
    """Whether the test holds for the states that the chain reaches within some cut of a modest size."""
    sides = first_sides(field)
    for _ in range(24):
        try:
            space = space_from_start(field, sides)
        except TooLarge:
            return False
        if is_found(space.states):
            return True
        if space.size > _MOST_STATES or not space.outside.size:
            break
        sides = enlarged(sides)
    return False


def stays_away(function: Lyapunov) -> bool:
    """Whether the chain reaches a state from which its mean time to the centre is infinite.

    That is so below the height of the centre, if the height falls with the level. With a strict drift the chain may
    never come back. Otherwise the mean number of its jumps across each lower height stays above a constant; and where
    their rates are at most linear in the height, the times for those add up as the harmonic series does.
    """
    if function.rises or not (function.is_strict or function.spreads_slowly):
        return False
    return reaches(function.field, lambda states: function.heights(states).min() < function.lowest_in_centre)


def never_settles(function: Lyapunov) -> bool:
    """For a chain that `stays_away` without a strict drift: whether it does not end in a stable class all the same.

    It may do so beyond the centre, if the height can rest; or where the variables that the height weighs stay small.
    """
    field = function.field
    weighed = [row for row, weight in zip(field.stepper.endless, function.height.weights, strict=True) if weight]
    return function.never_rests and any(cell.strides[row] for cell in field.closed_cells for row in weighed)
