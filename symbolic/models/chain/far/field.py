"""What a chain does where its unbounded variables are large.

Each of them has a threshold and a period. The states below all the thresholds are listed. The others lie in finitely
many cells, in which each variable is either fixed, or beyond its threshold with a fixed remainder; and throughout a
cell the chain has the same jumps. Only what the start may lead to is kept. That includes every state that can be
reached, and may include some that cannot, since a cell is kept as a whole.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import product
from math import gcd, lcm
from typing import Any

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.models.chain.far.cells import (
    MAX_STRETCHES,
    Case,
    Cell,
    LongerPeriod,
    Unsettled,
    cases,
    checked_period,
    stretches,
)
from symqueue.symbolic.models.chain.far.jumps import Faulty, Jump, Jumper, State
from symqueue.symbolic.models.chain.states import MAX_STATES, StateSpace, TooLarge, explore_from
from symqueue.symbolic.models.chain.states.graphs import closed_classes, reached
from symqueue.symbolic.models.chain.steps import Stepper
from symqueue.symbolic.models.chain.tabulating import Index, Integers, Mask

MAX_CELLS = 5000

_MOST_HIDDEN_PERIOD = 64
_PROBE = 100_000


class _Further(Exception):
    """These rows need higher thresholds."""

    def __init__(self, thresholds: dict[int, int], fault: str) -> None:
        self.thresholds, self.fault = thresholds, fault


@lru_cache(maxsize=16)
def far_field(chain: Any, within: Boolean = sp.true, depth: int = 1) -> "FarField":
    """For the chain while `within` holds, with thresholds at least `depth` above the lower bounds.

    Rates may hold symbols. This raises `Unsettled` where the moves take no simple form.
    """
    stepper = Stepper(chain)
    thresholds = {row: stepper.lows[row] + depth for row in stepper.endless}
    periods = dict.fromkeys(stepper.endless, 1)
    for _ in range(MAX_STRETCHES):
        try:
            field = FarField(stepper, within, thresholds, periods)
        except LongerPeriod as need:
            for variable, factor in need.factors.items():
                row = stepper.variables.index(variable)
                periods[row] = checked_period(periods[row] * factor)
        except _Further as need:
            thresholds |= need.thresholds
            _require_near(stepper, need)
        except Unsettled:
            _look_for_faults(stepper, within, {row: thresholds[row] + 2 * periods[row] + 8 for row in periods})
            raise
        else:
            # A chain that moves in steps of 2 keeps its parity, though no Mod says so.
            hidden = {row: field.winding(field.cells, row) for row in periods}
            longer = {row: lcm(periods[row], g) for row, g in hidden.items() if periods[row] < g <= _MOST_HIDDEN_PERIOD}
            if not longer:
                return field
            periods |= longer
    raise Unsettled(f"the moves of the chain change their form more than {MAX_STRETCHES} times")


def _require_near(stepper: Stepper, need: _Further) -> None:
    for row, threshold in need.thresholds.items():
        if threshold - stepper.lows[row] > MAX_STATES:
            raise TooLarge(
                f"the moves change their form as far out as {stepper.variables[row]} = {threshold}, past the limit of "
                f"{MAX_STATES} states" + (f"; there, {need.fault}" if need.fault else "")
            )


def _look_for_faults(stepper: Stepper, within: Boolean, ends: dict[int, int]) -> None:
    """A fault in a state that can be reached is the plainer cause to name."""
    with suppress(TooLarge):
        ends = {row: max(end, int(stepper.start[row, 0]) + 8) for row, end in ends.items()}
        explore_from(stepper, stepper.start, within, _PROBE, ends)


class FarField:
    """Its nodes are numbered: first the listed states, then the cells."""

    def __init__(self, stepper: Stepper, within: Boolean, thresholds: dict[int, int], periods: dict[int, int]) -> None:
        self.stepper, self.within, self.thresholds, self.periods = stepper, within, dict(thresholds), dict(periods)
        self.listed: StateSpace | None = None
        """The states below all the thresholds."""
        self.cells: dict[Cell, list[list[Jump]]] = {}
        """The jumps in each case of each cell. With one unbounded variable, a cell has one case."""
        self._jumpers = [Jumper(stepper, move, within) for move in stepper.moves]
        self._close()

    def cell_of(self, state: Iterable[int]) -> Cell:
        """A listed state is a cell with no direction."""
        corner = tuple(self._folded(row, value) for row, value in enumerate(state))
        is_far = [value >= self.thresholds.get(row, value + 1) for row, value in enumerate(corner)]
        return Cell(corner, tuple(self.periods[row] if far else 0 for row, far in enumerate(is_far)))

    def targets(self, jump: Jump) -> frozenset[Cell]:
        """The cells and the listed states to which a jump may lead."""
        options = []
        for row, first in enumerate(jump.corner):
            step = gcd(*(slope[row] for slope in jump.slopes))
            if step and row not in self.thresholds:
                raise Unsettled(f"{shown(jump.move, 120)} sets a bounded variable from unbounded ones")
            end = max(first, self.thresholds[row]) + step * self.periods[row] if step else first + 1
            options.append({self._folded(row, value) for value in range(first, end, step or 1)})
        return frozenset(() if jump.ends else map(self.cell_of, product(*options)))

    def jumps(self) -> Iterator[tuple[Cell, Jump]]:
        return ((cell, jump) for cell, all_cases in self.cells.items() for case in all_cases for jump in case)

    @cached_property
    def nodes(self) -> Integers:
        """The corner of each, as a column."""
        corners = self._columns(cell.corner for cell in self.cells)
        return corners if self.listed is None else np.concatenate([self.listed.states, corners], axis=1)

    @property
    def listed_size(self) -> int:
        return 0 if self.listed is None else self.listed.size

    def nodes_of(self, states: Integers) -> Integers:
        """The node of each state. The number of nodes stands for none."""
        folded = states.copy()
        for row, threshold in self.thresholds.items():
            folded[row] = np.minimum(states[row], threshold + (states[row] - threshold) % self.periods[row])
        return self._index.of(folded)

    def following(self, node: int) -> Mask:
        """The nodes to which this one may lead. A last entry is for the states where `within` fails."""
        return reached(*self._edges, self.nodes.shape[1], [node])

    @cached_property
    def may_end(self) -> Mask:
        """The nodes that may lead to a state where `within` fails."""
        sources, targets = self._edges
        return reached(targets, sources, self.nodes.shape[1], [self.nodes.shape[1]])

    @cached_property
    def closed_cells(self) -> list[Cell]:
        """Those that the chain may return to from all that they lead to."""
        return self.cells_among(closed_classes(*self._edges, self.nodes.shape[1]) >= 0)

    def cells_among(self, nodes: Mask) -> list[Cell]:
        return [cell for cell, is_kept in zip(self.cells, nodes[self.listed_size :], strict=False) if is_kept]

    def vanishes(self, function: sp.Expr, cells: Iterable[Cell]) -> bool:
        """Whether the function is known to be 0 throughout these cells."""
        try:
            return all(formula == 0 for cell in cells for _, _, formula in stretches(self.stepper, cell, function))
        except Unsettled:
            return False

    def winding(self, cells: Iterable[Cell], row: int) -> int:
        """The greatest common divisor of what rounds among these cells add to a variable, while that is large."""
        steps: dict[Cell, list[tuple[Cell, int]]] = {cell: [] for cell in cells if cell.strides[row]}
        for cell, jump in self.jumps():
            if cell in steps and jump.is_shift(cell):
                for target in self.targets(jump) & steps.keys():
                    steps[cell].append((target, jump.corner[row] - cell.corner[row]))
                    steps[target].append((cell, cell.corner[row] - jump.corner[row]))
        heights, divisor = dict[Cell, int](), 0
        for first in steps:
            found = [] if first in heights else [first]
            heights.setdefault(first, 0)
            for cell in found:
                for other, step in steps[cell]:
                    found += [] if other in heights else [other]
                    divisor = gcd(divisor, heights.setdefault(other, heights[cell] + step) - heights[cell] - step)
        return divisor

    def _folded(self, row: int, value: int) -> int:
        threshold = self.thresholds.get(row, value + 1)
        return value if value < threshold else threshold + (value - threshold) % self.periods[row]

    def _columns(self, states: Iterable[State]) -> Integers:
        return np.array(list(states), dtype=np.int64).reshape(-1, len(self.stepper.variables)).T

    def _close(self) -> None:
        pending, seeds = {self.cell_of(self.stepper.start[:, 0].tolist())}, set[State]()
        while pending:
            while pending:
                cell = pending.pop()
                if not cell.directions:
                    seeds.add(cell.corner)
                elif cell not in self.cells:
                    self.cells[cell] = self._cases(cell)
                    pending.update(*(self.targets(jump) for case in self.cells[cell] for jump in case))
            entries = self._counting(self._columns(sorted(seeds)))
            if entries.size and (self.listed is None or not Index(self.listed.states).has(entries).all()):
                self.listed = explore_from(self.stepper, entries, self.within, ends=self.thresholds)
                pending.update(map(self.cell_of, self._counting(self.listed.outside).T.tolist()))

    def _counting(self, states: Integers) -> Integers:
        return states[:, self.stepper.holds(self.within, states)]

    def _cases(self, cell: Cell) -> list[list[Jump]]:
        def outcomes(case: Case) -> list[Jump | Faulty | None] | None:
            return [jumper.in_case(case) for jumper in self._jumpers] if case.plain(self.within) else None

        if len(self.cells) >= MAX_CELLS:
            raise TooLarge(f"the chain is too large: far from its start it has more than {MAX_CELLS} kinds of state")
        settled = cell
        for _ in range(MAX_STRETCHES):
            found, lengths = cases(self.stepper, settled, outcomes)
            if not lengths:
                break
            for variable, steps in lengths.items():
                settled = settled.moved(self.stepper.variables.index(variable), steps)
        else:
            raise Unsettled(f"the moves of the chain change their form more than {MAX_STRETCHES} times")
        faults = [outcome.complaint for case in found for outcome in case or () if isinstance(outcome, Faulty)]
        if settled != cell:
            moved = {row: settled.corner[row] for row in cell.directions if settled.corner[row] > cell.corner[row]}
            raise _Further(moved, faults[0] if faults else "")
        if faults:
            raise Unsettled(f"{faults[0]} in states such as {self.stepper.named(cell.corner)}")
        return [[jump for jump in case if isinstance(jump, Jump)] for case in found if case is not None]

    @cached_property
    def _index(self) -> Index:
        return Index(self.nodes)

    @cached_property
    def _edges(self) -> tuple[Integers, Integers]:
        numbers, count = {cell: self.listed_size + at for at, cell in enumerate(self.cells)}, self.nodes.shape[1]
        onwards = [(numbers[cell], target.corner) for cell, jump in self.jumps() for target in self.targets(jump)]
        endings = [numbers[cell] for cell, jump in self.jumps() if jump.ends]
        sources = np.array([*(source for source, _ in onwards), *endings], dtype=np.int64)
        targets = np.append(self.nodes_of(self._columns(state for _, state in onwards)), np.full(len(endings), count))
        if self.listed is None:
            return sources, targets
        ends, outside = self.listed.targets.copy(), self.listed.outside
        ends[ends == self.listed.size] = np.where(
            self.stepper.holds(self.within, outside), self.nodes_of(outside), count
        )
        return np.append(self.listed.sources, sources), np.append(ends, targets)
