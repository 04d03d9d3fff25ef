"""The matrix-geometric solution of a stable chain whose rates become constant.

The mean times in each block of levels beyond the top are those in the block before, times R. Seen only while it is
below the top, the chain is finite, and R gives the rates at which it comes back. The solver of finite chains does the
rest.
"""

from functools import cached_property, lru_cache

import numpy as np
import sympy as sp
from flint import arb, arb_mat, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real
from symqueue.numeric.evaluator.precision import per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods import reduction
from symqueue.numeric.methods.network import Grouping, Masses, Network
from symqueue.numeric.methods.occupation import occupation
from symqueue.numeric.methods.reduction import Diverges, Matrix, Powers, closure, joined, product
from symqueue.numeric.models.chain.networks import cycle_of, network_of, real_value, restricted
from symqueue.numeric.models.chain.state_laws import grouped
from symqueue.numeric.models.chain.unbounded.far_sums import far_sum
from symqueue.numeric.models.chain.unbounded.levels import Levels, restarts
from symqueue.numeric.models.chain.unbounded.terms import Term
from symqueue.numeric.models.chain.unbounded.widening import cut_space, ways_out
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.chain.cells import Cell
from symqueue.symbolic.models.chain.graphs import closed_classes, first_of_each, reached
from symqueue.symbolic.models.chain.tabulating import Index, Integers, Mask, Objects

MAX_PHASES = 150

_MOST_EXACT_PHASES = 8
_FURTHEST_START = 20_000
_SPARE_BITS = 64, 256, 1024


class _Block:
    """Rates from the phases of a block."""

    def __init__(self, rows: int) -> None:
        self.pattern, self._entries = np.zeros((rows, rows), dtype=bool), list[tuple[int, int, sp.Expr]]()

    def add(self, row: int, column: int, rate: sp.Expr) -> None:
        self.pattern = np.pad(self.pattern, ((0, 0), (0, max(column + 1 - self.pattern.shape[1], 0))))
        self.pattern[row, column] = True
        self._entries.append((row, column, rate))

    def values(self) -> list[list[Real]]:
        rows = [[fmpq(0)] * self.pattern.shape[1] for _ in self.pattern]
        for row, column, rate in self._entries:
            rows[row][column] += real_of(rate)
        return rows


class MatrixGeometric:
    def __init__(self, levels: Levels) -> None:
        self._field, self._row, self._height = levels.field, levels.row, levels.block
        stepper = self._field.stepper
        first = int(stepper.start[self._row, 0])
        is_needed = self._field.within is not sp.true or first - stepper.lows[self._row] <= _FURTHEST_START
        self._top = max(levels.top, first + 1) if is_needed else levels.top
        sides = (self._top - 1 - stepper.lows[self._row],)
        self._space = cut_space(self._field, sides, lambda states: np.ones(states.shape[1], dtype=bool))
        self._last = np.flatnonzero(self._space.states[self._row] >= self._top - self._height)
        self._read_blocks()
        self._pattern = reduction.pattern_of_ratio(self._up.pattern, self._local.pattern, self._down.pattern)
        self._start = int(Index(self._space.states).of(stepper.start)[0])
        """The number of states, if the chain starts far beyond the top."""

    def _read_blocks(self) -> None:
        space, count = self._space, len(self._last)
        phases = {state: at for at, state in enumerate(map(tuple, space.states[:, self._last].T.tolist()))}
        self._down, self._local, self._up, self._restart = (_Block(count) for _ in range(4))
        self._restart_targets: dict[int, int] = {}
        index, self._cells = Index(space.states), list[Cell]()
        for state, phase in phases.items():
            cell, strides = (
                self._field.cell_of(state),
                tuple(self._height * (r == self._row) for r in range(len(state))),
            )
            self._cells.append(Cell(state, strides).moved(self._row, 1))
            for jump in self._field.cells[cell][0]:
                if restarts(jump):
                    target = space.size if jump.ends else int(index.of(np.array(jump.corner)[:, None])[0])
                    self._restart.add(
                        phase, self._restart_targets.setdefault(target, len(self._restart_targets)), jump.rate
                    )
                    continue
                new = list(jump.corner)
                new[self._row] += state[self._row] - cell.corner[self._row]
                blocks = (new[self._row] - self._top) // self._height + 1
                new[self._row] -= blocks * self._height
                (self._local, self._up, self._down)[blocks].add(phase, phases[tuple(new)], jump.rate)

    @cached_property
    def _returns(self) -> Mask:
        """From which phases an excursion leads to which: first those of the last block, then the restarts."""
        to_restarts = joined(joined(self._pattern, closure(self._pattern)), self._restart.pattern)
        to_last = joined(self._pattern, self._down.pattern)
        pattern = np.append(to_last, to_restarts[:, : len(self._restart_targets)], axis=1)
        return pattern & (self._last[:, None] != self._return_targets)

    @property
    def _return_targets(self) -> Integers:
        return np.array([*self._last, *self._restart_targets], dtype=np.int64)

    @cached_property
    def _network(self) -> Network:
        """The chain while it is below the top."""
        below, (rows, columns) = network_of(self._space), np.nonzero(self._returns)
        kept = np.delete(np.arange(len(below.sources)), ways_out(self._field, self._space)[0])
        kinds = sum(len(move.shape.values) for move in self._space.transitions)
        return Network(
            below.size,
            np.append(below.sources[kept], self._last[rows]),
            np.append(below.targets[kept], self._return_targets[columns]),
            np.append(below.kinds[kept], kinds + np.arange(len(rows))),
            lambda: [*below.rates(), *_solved(self)[1]],
            below.thickness,
        )

    def solve(self) -> tuple[Matrix, list[Real]]:
        """R, and the rates of the excursions."""
        wanted, landings = ctx.prec, np.flatnonzero(self._down.pattern.any(axis=0))
        landing = int(landings[0]) if len(landings) == 1 and not self._restart_targets else None
        for spare in _SPARE_BITS:
            with working(wanted + spare):
                blocks = [block.values() for block in (self._up, self._local, self._down, self._restart)]
                for phase, row in enumerate(blocks[1]):
                    row[phase] -= sum(sum(block[phase]) for block in blocks)
                is_small = len(self._last) <= _MOST_EXACT_PHASES
                up, local, down, restart = map(reduction.matrix if is_small else arb_mat, blocks)
                ratio = reduction.ratio(up, local, down, self._pattern, landing)
                rows = product(ratio, down).tolist()
                if self._restart_targets:
                    more = product(ratio, product(reduction.all_powers(ratio, self._pattern), restart)).tolist()
                    rows = [row + others for row, others in zip(rows, more, strict=True)]
            if reduction.least_accuracy(ratio) >= wanted:
                break
        return ratio, [rows[row][column] for row, column in np.argwhere(self._returns).tolist()]

    @cached_property
    def _reachable(self) -> Mask:
        network = self._network
        if self._start == network.size:
            return np.ones(network.size, dtype=bool)
        return reached(network.sources, network.targets, network.size, [self._start])[:-1]

    @cached_property
    def _recurrent(self) -> Mask:
        classes = np.where(
            self._reachable, closed_classes(self._network.sources, self._network.targets, self._space.size), -1
        )
        self._space.require_one_class(first_of_each(classes))
        return classes >= 0

    @cached_property
    def _cycle(self) -> tuple[Network, int]:
        return cycle_of(restricted(self._network, self._recurrent), 0)

    def stationary(self) -> tuple[Masses, Powers, Real]:
        """Masses in proportion to the stationary law below the top and beyond it, and their sum."""
        if self._recurrent.sum() == 1:
            return self._everywhere(Masses(np.ones(1, dtype=object), fmpq(0), fmpq(1)), self._recurrent)
        return self._everywhere(occupation(*self._cycle), self._recurrent)

    def groups(self, function: sp.Expr) -> tuple[Objects, Grouping]:
        return grouped(self._space, function, self._recurrent)

    def stationary_mean(self, term: Term) -> Number:
        (masses, powers, total), (values, groups) = _stationary(self), _groups(self, term.function)
        try:
            beyond = far_sum(powers, self._field.stepper, self._cells, term)
        except Diverges:
            return arb("inf")
        parts = zip(values, masses.totals(groups), strict=False)
        return (sum(term.at(real_value(value)) * part for value, part in parts) + beyond) / total

    @cached_property
    def passage(self) -> tuple[Network, int]:
        """The part of the network that the start leads to, and the start's number in it."""
        return restricted(self._network, self._reachable), int(self._reachable[: self._start].sum())

    def mean_passage(self) -> Real:
        network, start = self.passage
        if (closed_classes(network.sources, network.targets, network.size) >= 0).any():
            return arb("inf")
        return self._everywhere(occupation(network, start), self._reachable)[2]

    def _everywhere(self, times: Masses, among: Mask) -> tuple[Masses, Powers, Real]:
        entries = np.zeros(self._space.size + 1, dtype=object)
        entries[:-1][among] = times.entries
        masses, support, count = times._replace(entries=entries), among[self._last], len(self._last)
        last = times._replace(entries=entries[self._last]).totals(Grouping(np.arange(count), count))
        first = reduction.matrix([[mass if is_there else 0 for mass, is_there in zip(last, support, strict=True)]])
        ratio = _solved(self)[0]
        powers = Powers(product(first, ratio), joined(support, self._pattern), ratio, self._pattern)
        beyond = far_sum(powers, self._field.stepper, self._cells, Term(Moment, sp.S.One, (fmpq(1),)))
        return masses, powers, masses.total() + beyond


_solved = per_precision(MatrixGeometric.solve)
_stationary = per_precision(MatrixGeometric.stationary)
_groups = lru_cache(maxsize=8)(MatrixGeometric.groups)


@lru_cache(maxsize=4)
def matrix_geometric(levels: Levels | None) -> MatrixGeometric | None:
    return MatrixGeometric(levels) if levels and levels.phases <= MAX_PHASES and levels.is_stable else None
