"""A chain with one endless variable and a few phases, whose moves are the same on all high levels."""

from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp

from symqueue.symbolic.core.errors import NoMethodError, PrecisionError
from symqueue.symbolic.models.chain.far.field import far_field
from symqueue.symbolic.models.chain.far.jumps import Jump
from symqueue.symbolic.models.chain.far.phases import drift_equations, is_even, lasting_classes, step
from symqueue.symbolic.models.chain.formulas.elimination import solve
from symqueue.symbolic.models.chain.formulas.listed import rates_of, require_numbers
from symqueue.symbolic.models.chain.formulas.ring import Ring
from symqueue.symbolic.models.chain.formulas.signs import Signs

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
        if not is_even(field):
            raise NoMethodError(
                f"no formula is known, since the moves keep changing with {self._variables[self._row]}; use evaluate"
            )
        self._field = field
        self._first, self._period = field.thresholds[self._row], field.periods[self._row]
        self.tail = {cell.corner: [self._exit(jump) for jump in jumps] for cell, (jumps,) in field.cells.items()}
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
        """The mean speed far up, or -1 if every phase leads to a reset. Below 0, the chain is stable."""
        field = self._field
        if not (classes := lasting_classes(field)):
            return sp.S.NegativeOne
        cells, *other_classes = classes
        if other_classes or not any(step(field, cell, jump) for cell, jump in field.jumps() if cell in cells):
            raise NoMethodError("no formula is known where the phases of the high levels fall apart, or stop the level")
        ring, last = Ring(self.rates), len(cells) - 1
        rows, speeds = drift_equations(field, cells, ring.made_whole(self.rates).__getitem__, 0 * ring.one)
        system = [dict(enumerate(row[:last])) for row in rows[:last]]
        others, own = solve(system, [-row[last] for row in rows[:last]], ring.one)
        moved = sum(weight * speed for weight, speed in zip([*others, own], speeds, strict=True))
        return ring.quotient(moved, (sum(others) + own) * ring.common_denominator(self.rates))

    def _place(self, state: list[int] | tuple[int, ...]) -> Place:
        level, phase = (state[self._row] - self._first) // self._period, list(state)
        phase[self._row] -= level * self._period
        return Place(level, tuple(phase))

    def _exit(self, jump: Jump) -> Exit:
        return Exit(jump.rate, *self._place(jump.corner), jump.is_reset)
