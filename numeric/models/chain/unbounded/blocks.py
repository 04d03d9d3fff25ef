"""The far levels of a chain, taken in blocks as a quasi-birth-death process."""

from collections import defaultdict

import numpy as np
import sympy as sp
from flint import arb_mat, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods import reduction
from symqueue.numeric.methods.reduction import Matrix, closure, joined, product
from symqueue.numeric.models.chain.unbounded.levels import Levels
from symqueue.symbolic.models.chain.far.cells import Cell
from symqueue.symbolic.models.chain.far.jumps import State
from symqueue.symbolic.models.chain.far.phases import restarts
from symqueue.symbolic.models.chain.tabulating import Mask

_MOST_EXACT_PHASES = 8
_SPARE_BITS = 64, 256, 1024
_DOWN, _LOCAL, _UP, _RESTART = _KINDS = -1, 0, 1, 2


class Blocks:
    """The phases are the states of the last block below the top."""

    def __init__(self, levels: Levels, top: int, phases: list[State]) -> None:
        field, row, numbers = levels.field, levels.row, {state: at for at, state in enumerate(phases)}
        strides = tuple(levels.block * (at == row) for at in range(len(phases[0])))
        self.cells = [Cell(state, strides).moved(row, 1) for state in phases]
        """The states of each phase in all the blocks beyond the top."""
        self.restarts: dict[State | None, int] = {}
        """The states to which far ones lead at once, numbered. None stands for the end of a passage."""
        self._entries: dict[int, list[tuple[int, int, sp.Expr]]] = defaultdict(list)
        for phase, state in enumerate(phases):
            cell = field.cell_of(state)
            for jump in field.cells[cell][0]:
                if restarts(jump):
                    kind, column = (
                        _RESTART,
                        self.restarts.setdefault(None if jump.ends else jump.corner, len(self.restarts)),
                    )
                else:
                    new = list(jump.corner)
                    kind, offset = divmod(new[row] + state[row] - cell.corner[row] - top + levels.block, levels.block)
                    new[row] = top - levels.block + offset
                    column = numbers[tuple(new)]
                self._entries[kind].append((phase, column, jump.rate))

        down, local, up, restart = map(self._pattern, _KINDS)
        self._landings = np.flatnonzero(down.any(axis=0))
        self.pattern = reduction.pattern_of_ratio(up, local, down)
        """That of R."""
        to_restarts = joined(joined(self.pattern, closure(self.pattern)), restart)
        self.returns = np.append(joined(self.pattern, down), to_restarts, axis=1)
        """Where an excursion beyond the top may lead from each phase: to the phases, and then to the restarts."""

    def solve(self) -> tuple[Matrix, list[list[Real]]]:
        """R, and the rates of the `returns`."""
        wanted = ctx.prec
        landing = int(self._landings[0]) if len(self._landings) == 1 and not self.restarts else None
        as_matrix = reduction.matrix if len(self.cells) <= _MOST_EXACT_PHASES else arb_mat
        for spare in _SPARE_BITS:
            with working(wanted + spare):
                down, local, up, restart = tables = list(map(self._rates, _KINDS))
                for phase, row in enumerate(local):
                    row[phase] -= sum(sum(table[phase]) for table in tables)
                ratio = reduction.ratio(as_matrix(up), as_matrix(local), as_matrix(down), self.pattern, landing)
                rows = product(ratio, as_matrix(down)).tolist()
                if self.restarts:
                    more = product(ratio, product(reduction.all_powers(ratio, self.pattern), as_matrix(restart)))
                    rows = [row + others for row, others in zip(rows, more.tolist(), strict=True)]
            if reduction.least_accuracy(ratio) >= wanted:
                break
        return ratio, rows

    def _width(self, kind: int) -> int:
        return len(self.restarts if kind == _RESTART else self.cells)

    def _pattern(self, kind: int) -> Mask:
        pattern = np.zeros((len(self.cells), self._width(kind)), dtype=bool)
        for row, column, _ in self._entries[kind]:
            pattern[row, column] = True
        return pattern

    def _rates(self, kind: int) -> list[list[Real]]:
        rows = [[fmpq(0)] * self._width(kind) for _ in self.cells]
        for row, column, rate in self._entries[kind]:
            rows[row][column] += real_of(rate)
        return rows
