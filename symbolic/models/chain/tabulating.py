"""The exact values of a function or a condition in many states at once.

Rational arithmetic runs over arrays. Anything else goes through SymPy, once for each distinct argument.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from math import prod
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import sympy as sp
from flint import fmpq
from numpy.typing import NDArray
from sympy.logic.boolalg import BooleanAtom

from symqueue.symbolic.core.constant import Constant, decided
from symqueue.symbolic.core.errors import PrecisionError, UndefinedError, shown
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.measure import Measure

MAX_VALUES_BY_SYMPY = 100_000

Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Objects: TypeAlias = NDArray[Any]

_MOST_POWER = 10_000


class Tabulated(NamedTuple):
    """State i has the value `values[index[i]]`: a bool, an int, an `fmpq`, or else a SymPy object (`nan` for none)."""

    values: Objects
    index: Integers  # type: ignore[assignment]

    def where(self, test: Callable[[Any], bool]) -> Mask:
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.index]

    def among(self, chosen: Mask | Integers) -> Self:
        """For some of the states, without the values that only the others have."""
        used, index = _compressed(self.index[chosen], len(self.values))
        return type(self)(self.values[used], index)

    def distinct(self) -> Self:
        """The same, with each value listed once."""
        places: dict[Any, int] = {}
        index = np.array([places.setdefault(value, len(places)) for value in self.values], dtype=np.int64)
        return type(self)(objects(list(places)), index[self.index])


def objects(values: Sequence[Any]) -> Objects:
    return np.fromiter(values, object, len(values))


def as_sympy(value: Any) -> sp.Basic:
    return sp.Rational(int(value.p), int(value.q)) if isinstance(value, fmpq) else sp.S(value)


def sealed(expression: Any) -> Any:
    """With its measures as plain numbers. One of a chain has state variables inside, which must not be given values."""
    measures = {measure: Constant(measure) for measure in expression.atoms(Measure) if not measure.free_symbols}
    return expression.xreplace(measures)


def codes_of(states: Integers, lows: Sequence[int], sides: Sequence[int]) -> Integers:
    """One whole number for each state in a box, in the order of a dictionary."""
    codes = np.zeros(states.shape[1], dtype=np.int64 if prod(sides) < 2**62 else object)
    for row, low, side in zip(states, lows, sides, strict=True):
        codes = codes * side + (row - low)
    return codes


def box_around(states: Integers) -> tuple[list[int], list[int]]:
    """The least value of each variable, and the length of its range."""
    lows, highs = states.min(axis=1).tolist(), states.max(axis=1).tolist()
    return lows, [high - low + 1 for low, high in zip(lows, highs, strict=True)]


class Index:
    """Finds states among the columns of an array, of which there is at least one."""

    def __init__(self, states: Integers) -> None:
        self._lows, self._sides = box_around(states)
        codes = codes_of(states, self._lows, self._sides)
        self._order = np.argsort(codes, kind="stable")
        self._codes = codes[self._order]

    def of(self, states: Integers) -> Integers:
        """The column of each state. The number of columns stands for none."""
        corner, count = np.array(self._lows)[:, None], len(self._codes)
        is_in_box = ((states >= corner) & (states < corner + np.array(self._sides)[:, None])).all(axis=0)
        wanted = np.where(is_in_box, codes_of(states, self._lows, self._sides), -1)
        found = np.minimum(np.searchsorted(self._codes, wanted), count - 1)
        return np.where(self._codes[found] == wanted, self._order[found], count)

    def has(self, states: Integers) -> Mask:
        return self.of(states) < len(self._codes)


def tabulate(expression: sp.Basic, variables: Sequence[sp.Symbol], states: Integers) -> Tabulated:
    """`states` has a row for each variable and a column for each state."""
    count, symbols, expression = states.shape[1], expression.free_symbols, sealed(expression)
    rows = [row for row, variable in enumerate(variables) if variable in symbols]
    if not count:
        return Tabulated(objects([]), np.zeros(0, dtype=np.int64))
    if not rows:
        return Tabulated(objects([_plain(expression)]), np.zeros(count, dtype=np.int64))
    used = states[rows]
    lows, sides = box_around(used)
    distinct, index = _compressed(codes_of(used, lows, sides), prod(sides))
    examples = np.empty(len(distinct), dtype=np.int64)
    examples[index] = np.arange(count)
    columns = {variables[row]: states[row, examples].astype(object) for row in rows}
    return Tabulated(_values(expression, columns, len(distinct)), index)


def _compressed(codes: Integers, limit: int) -> tuple[Integers, Integers]:
    """The distinct codes, which are below `limit`, and the place of each code among them."""
    if limit > 4 * len(codes) + 1000:
        return np.unique(codes, return_inverse=True)
    is_used = np.zeros(limit, dtype=bool)
    is_used[codes] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[codes]


class _NotRational(Exception):
    """These points, or all, need SymPy."""

    def __init__(self, points: Mask | bool = True) -> None:
        self.points = points


def _values(expression: sp.Basic, columns: Mapping[sp.Symbol, Objects], count: int) -> Objects:
    try:
        return _over_arrays(expression, columns, count).astype(object)
    except _NotRational as trouble:
        hard = np.broadcast_to(trouble.points, count)
    if hard.sum() > MAX_VALUES_BY_SYMPY:
        raise PrecisionError(
            f"{shown(expression)} is not rational, and its {hard.sum()} different values are past the limit of "
            f"{MAX_VALUES_BY_SYMPY}"
        )
    values = np.empty(count, dtype=object)
    for at in np.flatnonzero(hard):
        values[at] = at_point(expression, {variable: sp.Integer(row[at]) for variable, row in columns.items()})
    if not hard.all():
        others = {variable: row[~hard] for variable, row in columns.items()}
        values[~hard] = _values(expression, others, count - int(hard.sum()))
    return values


def at_point(expression: sp.Basic, point: Mapping[sp.Symbol, sp.Integer]) -> Any:
    try:
        return _plain(substituted(expression, point))
    except UndefinedError:
        return sp.nan


def _plain(value: sp.Basic) -> Any:
    if value.is_Rational:
        return int(value) if value.is_Integer else fmpq(value.p, value.q)
    if value.has(sp.nan, sp.zoo):
        return sp.nan
    value = value if isinstance(value, sp.Expr) else decided(value)
    return bool(value) if isinstance(value, BooleanAtom) else value


def _each(function: Callable[..., Any], arguments: int = 1) -> Callable[..., Objects]:
    return np.frompyfunc(function, arguments, 1)


def _nonzero(divisor: Objects) -> Objects:
    if (is_zero := divisor == 0).any():
        raise _NotRational(is_zero)
    return divisor


def _power(base: Objects, exponent: Objects) -> Objects:
    is_hard = ((exponent < 0) & (base == 0)) | (abs(exponent) > _MOST_POWER) | (_floor(exponent) != exponent)
    if is_hard.any():
        raise _NotRational(is_hard)
    return _each(lambda b, e: b**e if e >= 0 else fmpq(b) ** e, 2)(base, _floor(exponent))


_floor = _each(lambda value: value if isinstance(value, int) else int(value.floor()))

RELATIONS: dict[type, Callable[..., Any]] = {
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
}
_FOLDS: dict[type, Callable[..., Objects]] = {
    sp.Add: operator.add,
    sp.Mul: operator.mul,
    sp.Min: np.minimum,
    sp.Max: np.maximum,
    sp.And: operator.and_,
    sp.Or: operator.or_,
    sp.Xor: operator.xor,
}
_FUNCTIONS: dict[type, Callable[..., Objects]] = {
    sp.Pow: _power,
    sp.Abs: abs,
    sp.floor: _floor,
    sp.ceiling: lambda value: -_floor(-value),
    sp.Mod: lambda top, bottom: top - bottom * _floor(top * fmpq(1) / _nonzero(bottom)),
    **RELATIONS,
    sp.Not: operator.invert,
    sp.ITE: np.where,
}


def _over_arrays(node: sp.Basic, columns: Mapping[sp.Symbol, Objects], count: int) -> Objects:
    if node in columns:
        return columns[node]
    if node.is_Rational or isinstance(node, BooleanAtom):
        return np.full(count, _plain(node), dtype=object if node.is_Rational else bool)
    if isinstance(node, sp.Piecewise) and node.args[-1].cond is sp.true:
        parts = [[_over_arrays(part, columns, count) for part in branch] for branch in node.args]
        return reduce(lambda rest, branch: np.where(branch[1], branch[0], rest), parts[-2::-1], parts[-1][0])
    if node.func not in _FOLDS and node.func not in _FUNCTIONS:
        raise _NotRational
    operands = [_over_arrays(argument, columns, count) for argument in node.args]
    return reduce(_FOLDS[node.func], operands) if node.func in _FOLDS else _FUNCTIONS[node.func](*operands)
