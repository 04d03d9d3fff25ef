"""Where each move of a chain leads from many states at once, and at what rate."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.constant import Constant, is_constant
from symqueue.symbolic.core.errors import InputError, NoMethodError, PrecisionError, shown
from symqueue.symbolic.models.chain.move import Move
from symqueue.symbolic.models.chain.tabulating import Integers, Mask, Tabulated, as_sympy, sealed, tabulate

MAX_VALUE = 2**60


class Steps(NamedTuple):
    """One move, in the states where it happens. Its rate there is `factor` times `shape`, and is positive."""

    sources: Integers
    """Columns of the states."""
    reached: Integers
    """The new states, a column for each source."""
    factor: sp.Expr
    shape: Tabulated


class Fault(NamedTuple):
    """States in which a move makes no sense. That matters only if the chain can reach one of them."""

    sources: Integers
    complaint: str


class Stepper:
    """A chain with numbers for its bounds. Symbols in its rates count as positive."""

    def __init__(self, chain: Any) -> None:
        self.variables: list[sp.Symbol] = list(chain.bounds)
        self.moves: Sequence[Move] = list(map(sealed, chain.moves))
        self.lows = [_whole(low) for low, _ in chain.bounds.values()]
        self.highs = [2 * MAX_VALUE if high is sp.oo else _whole(high) for _, high in chain.bounds.values()]
        self.endless = [row for row, (_, high) in enumerate(chain.bounds.values()) if high is sp.oo]
        self.endless_variables = frozenset(self.variables[row] for row in self.endless)
        self.start = np.array([[_whole(first)] for first in chain.start.values()], dtype=np.int64)
        self._rates = [split_rate(move.rate, self.variables) for move in self.moves]

    def steps(self, states: Integers) -> tuple[list[Steps], list[Fault]]:
        faults: list[Fault] = []
        return [
            self._of(move, *rate, states, faults) for move, rate in zip(self.moves, self._rates, strict=True)
        ], faults

    def holds(self, condition: Boolean, states: Integers) -> Mask:
        truths = tabulate(condition, self.variables, states)
        if (is_open := truths.where(lambda truth: not isinstance(truth, bool))).any():
            state = self.named(states[:, is_open.argmax()])
            raise InputError(f"the condition {shown(condition)} is neither true nor false in the state {state}")
        return truths.where(bool)

    def named(self, state: Iterable[int]) -> str:
        return ", ".join(f"{variable} = {value}" for variable, value in zip(self.variables, state, strict=True))

    def _of(self, move: Move, factor: sp.Expr, shape: sp.Expr, states: Integers, faults: list[Fault]) -> Steps:
        def without(is_faulty: Mask, complaint: str) -> Mask:
            if is_faulty.any():
                faults.append(Fault(sources[is_faulty], f"{shown(move, 120)} {complaint}"))
            return ~is_faulty

        sources = np.arange(states.shape[1] if sign_of(factor) else 0)
        if move.when is not sp.true:
            truths = tabulate(move.when, self.variables, states[:, sources])
            without(truths.where(lambda truth: not isinstance(truth, bool)), "has a condition that cannot be decided")
            sources = sources[truths.where(lambda truth: truth is True)]
        before = states[:, sources]
        reached, happens, is_whole = before.copy(), np.ones(len(sources), bool), np.ones(len(sources), bool)
        for variable, new in move.changes.items():
            row = self.variables.index(variable)
            reached[row], has_value = self._new_values(new, row, before)
            is_whole &= has_value
            happens &= ~has_value | ((self.lows[row] <= reached[row]) & (reached[row] <= self.highs[row]))
        happens &= (reached != before).any(axis=0) | ~is_whole
        sources, reached, is_whole = sources[happens], reached[:, happens], is_whole[happens]

        rates = tabulate(shape, self.variables, states[:, sources])
        signs = np.fromiter(map(sign_of, rates.values), float, len(rates.values))[rates.index]
        without(np.isnan(signs), "has a rate that is not a finite real number")
        without(signs < 0, "has a negative rate")
        happens = without((signs > 0) & ~is_whole, "gives a value that is not a whole number") & (signs > 0)
        happens &= without(happens & (reached.max(axis=0) > MAX_VALUE), "gives a value past the limit of 2^60")
        return Steps(sources[happens], reached[:, happens], factor, rates.among(happens))

    def _new_values(self, new: sp.Expr, row: int, states: Integers) -> tuple[Integers, Mask | np.bool_]:
        shift = new - self.variables[row]
        if shift.is_Integer and abs(shift) < MAX_VALUE:
            return states[row] + int(shift), np.True_
        table = tabulate(new, self.variables, states)
        clipped = [max(min(int(value), 2 * MAX_VALUE), -2 * MAX_VALUE) if _is_whole(value) else 0 for value in table[0]]
        return np.array(clipped, dtype=np.int64)[table.index], table.where(_is_whole)


def split_rate(rate: sp.Expr, variables: Sequence[sp.Symbol]) -> tuple[sp.Expr, sp.Expr]:
    """A factor that is not negative and is the same in all states, and the rest."""
    factor, shape = rate.as_independent(*variables, as_Add=False)
    if factor.free_symbols and factor.could_extract_minus_sign() and factor.is_Mul and shape != 1:
        return -factor, -shape
    return (factor, shape) if sign_of(factor) >= 0 else (-factor, -shape)


def _whole(value: sp.Expr) -> int:
    if not value.is_Integer:
        raise NoMethodError(f"the states cannot be listed without a whole number for {shown(value)}")
    if abs(value) > MAX_VALUE:
        raise PrecisionError(f"the value {shown(value)} of a variable is past the limit of 2^60; oo may serve")
    return int(value)


def _is_whole(value: Any) -> bool:
    return isinstance(value, int) or (isinstance(value, fmpq) and value.q == 1)


def sign_of(value: Any) -> float:
    """NaN where a rate has no sign."""
    if isinstance(value, int | fmpq):
        return (value > 0) - (value < 0)
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return np.nan
    if value.free_symbols:
        return -1 if value.is_negative else int(sp.expand_mul(value) != 0)
    number = Constant(value) if is_constant(value) and not value.is_Rational else as_sympy(value)
    if number.is_zero or number.is_positive or number.is_negative:
        return 0 if number.is_zero else 1 if number.is_positive else -1
    if number.is_real is False:
        return np.nan
    if (number > 0) is sp.true or bool(number > 0):  # a measure, which the evaluator compares
        return 1
    return -1 if bool(number < 0) else 0
