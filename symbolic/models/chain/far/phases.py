"""With one unbounded variable and constant rates, the cells are the phases of a finite chain that moves the level."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from symqueue.symbolic.models.chain.far.cells import Cell
from symqueue.symbolic.models.chain.far.field import FarField
from symqueue.symbolic.models.chain.far.jumps import Jump
from symqueue.symbolic.models.chain.states.graphs import closed_classes
from symqueue.symbolic.models.chain.variables import variables_in


def has_levels(chain: Any) -> bool:
    return [high for _, high in chain.bounds.values()].count(sp.oo) == 1


def restarts(jump: Jump) -> bool:
    """Whether it leaves the far levels at once, as a catastrophe does."""
    return jump.ends or jump.is_reset


def is_even(field: FarField) -> bool:
    """Whether the moves are the same on all far levels."""
    return all(not variables_in(jump.rate) and (restarts(jump) or jump.is_shift(cell)) for cell, jump in field.jumps())


def step(field: FarField, cell: Cell, jump: Jump) -> int:
    """What a jump that does not restart adds to the unbounded variable."""
    (row,) = field.thresholds
    return jump.corner[row] - cell.corner[row]


def lasting_classes(field: FarField) -> list[list[Cell]]:
    """The closed classes of the phases. Those that lead to a restart are in none."""
    cells, count = list(field.cells), len(field.cells)
    numbers = {cell: at for at, cell in enumerate(cells)}
    edges = [(numbers[cell], count if restarts(jump) else numbers[_next(field, jump)]) for cell, jump in field.jumps()]
    sources, targets = np.array(edges, dtype=np.int64).reshape(-1, 2).T
    labels = closed_classes(sources, targets, count)
    return [[cells[at] for at in np.flatnonzero(labels == label)] for label in sorted(set(labels) - {-1})]


def drift_equations(
    field: FarField, cells: list[Cell], value: Callable[[sp.Expr], Any], zero: Any
) -> tuple[list[list[Any]], list[Any]]:
    """The balance of the shares of time in the phases of a closed class, and how fast each moves the level.

    `value` turns a rate into the kind of number that the caller works with.
    """
    numbers = {cell: at for at, cell in enumerate(cells)}
    rows, speeds = [[zero] * len(cells) for _ in cells], [zero] * len(cells)
    for cell, jump in field.jumps():
        if (old := numbers.get(cell)) is not None:
            rate, new = value(jump.rate), numbers[_next(field, jump)]
            speeds[old] = speeds[old] + rate * step(field, cell, jump)
            if new != old:
                rows[new][old] = rows[new][old] - rate
                rows[old][old] = rows[old][old] + rate
    return rows, speeds


def _next(field: FarField, jump: Jump) -> Cell:
    return next(target for target in field.targets(jump) if target.directions)
