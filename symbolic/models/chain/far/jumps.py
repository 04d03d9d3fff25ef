"""The moves of a chain as they are throughout one cell."""

from functools import lru_cache
from typing import NamedTuple, TypeAlias

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.models.chain.far.cells import Case, Cell, Unsettled
from symqueue.symbolic.models.chain.move import Move
from symqueue.symbolic.models.chain.steps import Stepper, sign_of, split_rate
from symqueue.symbolic.models.chain.variables import variables_in

State: TypeAlias = tuple[int, ...]


class Jump(NamedTuple):
    """A move that happens, at a positive rate. From the corner of its cell, it leads to the state `corner`."""

    move: Move
    rate: sp.Expr
    """In the variables that the cell does not fix."""
    corner: State
    slopes: tuple[State, ...]
    """For each direction of the cell, what one stride there adds to the new state."""
    ends: bool
    """Whether it leaves the states that count, as at the end of a passage time."""

    @property
    def is_reset(self) -> bool:
        """Whether it leads to one state from all."""
        return not any(map(any, self.slopes))

    def is_shift(self, cell: Cell) -> bool:
        """Whether it changes each state of its cell by the same amounts."""
        along = zip(cell.directions, self.slopes, strict=True)
        return all(slope[row] == cell.strides[row] == sum(slope) for row, slope in along)


class Faulty(NamedTuple):
    """A move that makes no sense in a cell."""

    complaint: str


class Jumper:
    """One move, with the tests that it needs."""

    def __init__(self, stepper: Stepper, move: Move, within: Boolean) -> None:
        self._move, self._variables = move, stepper.variables
        self._changes = {stepper.variables.index(variable): new for variable, new in move.changes.items()}
        factor, shape = split_rate(move.rate, stepper.variables)
        self._tests = [move.when if sign_of(factor) else sp.false]
        for row, new in self._changes.items():
            self._tests.append(sp.Ge(new, stepper.lows[row], evaluate=False))
            if row not in stepper.endless:
                self._tests.append(sp.Le(new, stepper.highs[row], evaluate=False))
        has_symbols = shape.free_symbols != variables_in(shape)  # such a rate counts as positive
        self._sign = sp.S.One if has_symbols else sp.sign(shape, evaluate=False) if shape != 1 else shape
        self._stays_within = within.xreplace(move.changes)

    def in_case(self, case: Case) -> Jump | Faulty | None:
        if not all(map(case.plain, self._tests)):
            return None
        cell, directions = case.cell, case.cell.directions
        corner = list(cell.corner)
        slopes = [[stride * (row == along) for row, stride in enumerate(cell.strides)] for along in directions]
        unmoved, is_linear = (corner.copy(), [slope.copy() for slope in slopes]), True
        for row, new in self._changes.items():
            if (line := _line(case.plain(new), case.places(new))) is None:
                is_linear = False
                continue
            corner[row] = line[0]
            for along, slope in zip(directions, slopes, strict=True):
                slope[row] = line[1].get(self._variables[along], 0)
        if is_linear and (corner, slopes) == unmoved:
            return None
        rate = case.plain(self._move.rate)
        if _is_undefined(rate):
            return self._faulty("has a rate that is not a finite real number")
        sign = int(case.plain(self._sign)) if rate != 0 else 0
        if sign <= 0:
            return self._faulty("has a negative rate") if sign else None
        if not is_linear:
            return self._faulty("gives values that are not whole, or not linear and rising in the old ones")
        return Jump(self._move, rate, tuple(corner), tuple(map(tuple, slopes)), not case.plain(self._stays_within))

    def _faulty(self, complaint: str) -> Faulty:
        return Faulty(f"{shown(self._move, 120)} {complaint}")


@lru_cache(maxsize=4096)
def _is_undefined(rate: sp.Expr) -> bool:
    return rate.has(sp.nan, sp.zoo)


@lru_cache(maxsize=20_000)
def _line(new: sp.Expr, places: tuple[tuple[sp.Symbol, int, int], ...]) -> tuple[int, dict[sp.Symbol, int]] | None:
    """The value at the corner, and what a stride in each variable adds."""
    if new.free_symbols != variables_in(new):
        raise Unsettled(f"the states cannot be listed without a whole number for {shown(new)}")
    shifted = sp.expand(new.xreplace({variable: first + stride * variable for variable, first, stride in places}))
    parts = dict(shifted.as_coefficients_dict())
    first = sp.S(parts.pop(sp.S.One, 0))
    is_line = all(part.is_Symbol and sp.S(slope).is_Integer and slope > 0 for part, slope in parts.items())
    return (int(first), {part: int(slope) for part, slope in parts.items()}) if is_line and first.is_Integer else None
