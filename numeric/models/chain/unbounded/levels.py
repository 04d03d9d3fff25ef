"""A chain whose rates become constant in its one unbounded variable, and the exact sign of its drift there."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat
from sympy.logic.boolalg import Boolean

from symqueue.numeric.evaluator.balls import Undecided, sign
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.reduction import matrix
from symqueue.numeric.models.chain.unbounded.escape import reaches
from symqueue.symbolic.core.algebra import is_zero
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.symbolic.models.chain.far.cells import Cell
from symqueue.symbolic.models.chain.far.field import FarField, far_field
from symqueue.symbolic.models.chain.far.phases import (
    drift_equations,
    has_levels,
    is_even,
    lasting_classes,
    restarts,
    step,
)
from symqueue.symbolic.models.chain.tabulating import Integers

_MOST_CELLS = 400
_MOST_CELLS_BY_SYMPY = 12


@lru_cache(maxsize=8)
def levels_of(chain: MarkovChain, within: Boolean) -> "Levels | None":
    if not has_levels(chain):
        return None
    field = far_field(chain, within)
    return Levels(field) if is_even(field) and 0 < len(field.cells) <= _MOST_CELLS else None


class Levels:
    """Far out, the cells are the states of a finite chain, which moves the level as it goes."""

    def __init__(self, field: FarField) -> None:
        self.field, self.row = field, field.stepper.endless[0]
        period = field.periods[self.row]
        longest = max((abs(step(field, cell, jump)) for cell, jump in field.jumps() if not restarts(jump)), default=1)
        self.block = period * max(-(-longest // period), 1)
        """So many levels together make the chain a quasi-birth-death process."""
        self.phases = len(field.cells) * self.block // period

    @cached_property
    def top(self) -> int:
        """The block below this level is like all that follow, and only its states and theirs lead beyond it."""
        field = self.field
        entries = [jump.corner[self.row] for _, jump in field.jumps() if jump.is_reset and not jump.ends]
        entries += [] if field.listed is None else field.listed.outside[self.row].tolist()
        return max(field.thresholds[self.row], max(entries, default=0) + 1) + self.block

    @property
    def is_stable(self) -> bool:
        return all(drift < 0 for _, drift in self._drifts)

    @property
    def comes_back(self) -> bool:
        """Whether it is sure to come below the top, though its mean time for that may be infinite."""
        return all(drift < 0 or (drift == 0 and self.field.winding(cells, self.row)) for cells, drift in self._drifts)

    @cached_property
    def outward_drift(self) -> int | None:
        """1 or 0, if the chain can get to far levels where its mean drift is positive, or is 0."""
        return next((drift for _, drift in self._outward()), None)

    @property
    def stays_null(self) -> bool:
        """Whether it gets to far levels with a mean drift of 0, and does not leave their phases for good."""
        return any(drift == 0 and cells[0] in self.field.closed_cells for cells, drift in self._outward())

    def _outward(self) -> Iterator[tuple[list[Cell], int]]:
        for cells, drift in sorted(self._drifts, key=lambda pair: -pair[1]):
            if drift >= 0 and self.field.winding(cells, self.row) and reaches(self.field, self._is_far_in(cells)):
                yield cells, drift

    def _is_far_in(self, cells: list[Cell]) -> Callable[[Integers], bool]:
        """Beyond the reach of the boundary for any round among the cells, so that it can go on from there."""
        nodes = self.field.nodes_of(np.array([cell.corner for cell in cells]).T)
        far = self.top + len(cells) * self.block
        return lambda states: bool(np.isin(self.field.nodes_of(states[:, states[self.row] >= far]), nodes).any())

    @cached_property
    def _drifts(self) -> list[tuple[list[Cell], int]]:
        """The closed classes of the cells, each with the sign of its mean drift."""
        return [(cells, self._sign_of_drift(cells)) for cells in lasting_classes(self.field)]

    def _sign_of_drift(self, cells: list[Cell]) -> int:
        for bits in (256, 4096):
            with working(bits):
                rows, speeds = self._equations(cells, real_of, fmpq(0))
                system, first = matrix(rows), [[int(at == 0)] for at in range(len(cells))]
                options = {} if isinstance(system, fmpq_mat) else {"nonstop": True}
                shares = system.solve(type(system)(first), **options).entries()
                try:
                    return sign(sum(share * speed for share, speed in zip(shares, speeds, strict=True)))
                except Undecided:
                    continue
        if len(cells) <= _MOST_CELLS_BY_SYMPY:
            # By Cramer's rule, the drift is 0 just where this determinant is.
            rows, speeds = self._equations(cells, sp.S, sp.S.Zero)
            if is_zero(sp.Matrix([speeds, *rows[1:]]).det(method="berkowitz")):
                return 0
        raise PrecisionError("the mean drift of the chain cannot be told from 0, so it may be null recurrent")

    def _equations(
        self, cells: list[Cell], value: Callable[[sp.Expr], Any], zero: Any
    ) -> tuple[list[list[Any]], list[Any]]:
        """For the shares of time in these cells, with their sum in the first row; and how fast each moves the level."""
        rows, speeds = drift_equations(self.field, cells, value, zero)
        return [[zero + 1] * len(cells), *rows[1:]], speeds
