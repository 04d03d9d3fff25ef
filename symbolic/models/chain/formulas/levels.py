"""A chain with one endless variable and a few phases, whose moves are the same on all high levels."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symqueue.symbolic.core.errors import NoMethodError, PrecisionError
from symqueue.symbolic.models.chain.cells import Cell
from symqueue.symbolic.models.chain.far_field import far_field
from symqueue.symbolic.models.chain.formulas.elimination import Row, solve
from symqueue.symbolic.models.chain.formulas.listed import rates_of, require_numbers
from symqueue.symbolic.models.chain.formulas.ring import Ring
from symqueue.symbolic.models.chain.formulas.signs import Signs
from symqueue.symbolic.models.chain.graphs import closed_classes
from symqueue.symbolic.models.chain.jumps import Jump
from symqueue.symbolic.models.chain.variables import variables_in

MAX_PHASES = 12
MAX_LOW_STATES = 60
MAX_JUMP = 20

Phase = tuple[int, ...]
"""The state at level 0."""


class Place(NamedTuple):
    level: int
    phase: Phase


class Exit(NamedTuple):
    """From a low state the level is the new one. From the tail it is the change, unless the move `resets` it."""

    rate: sp.Expr
    level: int
    phase: Phase
    resets: bool = False

    @property
    def landings(self) -> list[Place]:
        """The low states to which a move of the tail may lead."""
        return [Place(level, self.phase) for level in ([self.level] if self.resets else range(self.level, 0))]


def has_levels(chain: Any) -> bool:
    return [high for _, high in chain.bounds.values()].count(sp.oo) == 1


class Levels:
    """The `tail` is the far field, from level 0 up; a level is one period of it. The `low` states lie below.

    Both may hold more than the chain can reach. Such states come out with the probability 0.
    """

    def __init__(self, chain: Any) -> None:
        require_numbers(chain)
        self._variables, field = list(chain.bounds), far_field(chain)
        (self._row,) = field.thresholds
        if resets := [jump.corner[self._row] for _, jump in field.jumps() if jump.is_reset]:
            field = far_field(chain, sp.true, max(resets) + 1 - field.stepper.lows[self._row])
        if len(field.cells) > MAX_PHASES or field.listed_size > MAX_LOW_STATES:
            raise PrecisionError(
                f"a formula is found for at most {MAX_PHASES} phases, and {MAX_LOW_STATES} states below the level at "
                f"which the rates settle; this chain has {len(field.cells)} and {field.listed_size}; use evaluate"
            )
        self._first, self._period = field.thresholds[self._row], field.periods[self._row]
        self.tail = {cell.corner: [self._exit(cell, jump) for jump in jumps] for cell, (jumps,) in field.cells.items()}
        self.low: dict[Place, list[Exit]] = {}
        if (space := field.listed) is not None:
            places, outside = (list(map(self._place, states.T.tolist())) for states in (space.states, space.outside))
            self.low, beyond = {place: [] for place in places}, iter(outside)
            for source, target, rate in rates_of(space):
                self.low[places[source]].append(Exit(rate, *(places[target] if target < space.size else next(beyond))))
        ways = [way for row in (*self.low.values(), *self.tail.values()) for way in row]
        if any(way.level > MAX_JUMP for way in ways):
            raise PrecisionError(f"a formula is found for jumps up of at most {MAX_JUMP} levels; use evaluate")
        self.rates, self.signs = list(dict.fromkeys(way.rate for way in ways)), Signs.of_rates(chain.moves)
        for rate in self.rates:
            self.signs.require_rate(rate)

    def state(self, level: sp.Expr | int, phase: Phase) -> dict[sp.Symbol, sp.Expr]:
        state = dict(zip(self._variables, map(sp.Integer, phase), strict=True))
        state[self._variables[self._row]] += self._period * level
        return state

    @cached_property
    def drift(self) -> sp.Expr:
        """The mean speed of the level, far up; or -1 if every phase leads to a reset. Below 0, the chain is stable."""
        if not (phases := self._lasting_phases()):
            return sp.S.NegativeOne
        ring, last = Ring(self.rates), len(phases) - 1
        rates = ring.made_whole(self.rates)
        rows: list[Row] = [dict.fromkeys(range(last + 1), 0 * ring.one) for _ in phases]
        for old, phase in enumerate(phases):
            for way in self.tail[phase]:
                rows[old][old] += rates[way.rate]
                rows[phases.index(way.phase)][old] -= rates[way.rate]
        right = [-row.pop(last) for row in rows]
        others, own = solve(rows[:last], right[:last], ring.one)
        speeds = [sum(way.level * rates[way.rate] for way in self.tail[phase]) for phase in phases]
        moved = sum(weight * speed for weight, speed in zip([*others, own], speeds, strict=True))
        return ring.quotient(moved, (sum(others) + own) * ring.common_denominator(self.rates))

    def _lasting_phases(self) -> list[Phase]:
        """The closed class of the phases, far up."""
        phases = list(self.tail)
        edges = [
            (old, len(phases) if way.resets else phases.index(way.phase))
            for old, ways in enumerate(self.tail.values())
            for way in ways
        ]
        sources, targets = np.array(edges, dtype=np.int64).reshape(-1, 2).T
        labels = closed_classes(sources, targets, len(phases))
        lasting = [phase for phase, label in zip(phases, labels, strict=True) if label >= 0]
        is_still = lasting and not any(way.level for phase in lasting for way in self.tail[phase])
        if is_still or len(set(labels[labels >= 0])) > 1:
            raise NoMethodError("no formula is known where the phases of the high levels fall apart, or stop the level")
        return lasting

    def _place(self, state: list[int] | tuple[int, ...]) -> Place:
        level, phase = (state[self._row] - self._first) // self._period, list(state)
        phase[self._row] -= level * self._period
        return Place(level, tuple(phase))

    def _exit(self, cell: Cell, jump: Jump) -> Exit:
        if variables_in(jump.rate) or not (jump.is_reset or jump.is_shift(cell)):
            raise NoMethodError(
                f"no formula is known, since the moves keep changing with {self._variables[self._row]}; use evaluate"
            )
        return Exit(jump.rate, *self._place(jump.corner), jump.is_reset)
