"""Iterative refinement: corrections in doubles, residuals in exact integers.

Errors are counted in units of the last place.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from symqueue.numeric.methods.floats import Fixed, Floats, ShortFloats, Stalled, total_size

_LEAST_GAIN_BITS = 8
_MOST_STEPS_IN_PYTHON = 2000
_LIMB_BITS = 16
_MOST_LIMBS = 16


class Sparse:
    """A fixed-point matrix, given for each column as {row: value}."""

    def __init__(self, columns: list[dict[int, int]]) -> None:
        columns = [column or {0: 0} for column in columns]  # `reduceat` cannot sum an empty slice
        lengths = np.array([0, *map(len, columns)])
        self._starts = lengths.cumsum()
        self._rows = np.array([row for column in columns for row in column])
        self._columns = np.arange(len(columns)).repeat(lengths[1:])
        self._values = np.array([value for column in columns for value in column.values()], dtype=object)

    def after(self, left: Fixed) -> Fixed:
        """left @ self, whose scale is the product of the two scales."""
        return np.add.reduceat(left[..., self._rows] * self._values, self._starts[:-1], axis=-1)

    def block(self, rows: range, columns: range, convert: Callable[[Fixed], NDArray[Any]] = np.asarray) -> NDArray[Any]:
        """A dense block, with its values converted."""
        part = slice(self._starts[columns.start], self._starts[columns.stop])
        row, values = self._rows[part] - rows.start, convert(self._values[part])
        row[(row < 0) | (row > len(rows))] = len(rows)  # a spare row takes what lies outside
        dense = np.zeros((len(rows) + 1, len(columns)), dtype=values.dtype)
        dense[row, self._columns[part] - columns.start] = values
        return dense[:-1]


def product(left: Fixed, right: Fixed) -> Fixed:
    """The exact product of two dense integer matrices, with an inner size below 2^15."""
    if len(left) * right.size <= _MOST_STEPS_IN_PYTHON:
        return left @ right
    lengths = [max(map(int.bit_length, matrix.flat)) // _LIMB_BITS + 1 for matrix in (left, right)]
    if max(lengths) <= _MOST_LIMBS:
        return _product_of_limbs(_limbs(left, lengths[0]), _limbs(right, lengths[1]))
    result = fmpz_mat(left.tolist()) * fmpz_mat(right.tolist())
    return np.array(list(map(int, result.entries())), dtype=object).reshape(len(left), -1)


def _limbs(matrix: Fixed, length: int) -> Floats:
    """The digits in base 2^16, lowest first, along a new middle axis. The highest holds the sign."""
    packed = b"".join([entry.to_bytes(2 * length, "little", signed=True) for entry in matrix.flat])
    digits = np.frombuffer(packed, "<u2").reshape(len(matrix), -1, length).swapaxes(1, 2)
    limbs = digits.astype(float, order="C")
    limbs[:, -1] = digits[:, -1].astype(np.int16)
    return limbs


def _product_of_limbs(left: Floats, right: Floats) -> Fixed:
    """Doubles are exact here: each sum has fewer than 2^21 terms, and each term is below 2^32."""
    (rows, count, inner), (_, length, columns) = left.shape, right.shape
    sums = np.zeros((rows, count + length + 1, columns))
    for i in range(count):
        sums[:, i : i + length] += (left[:, i].copy() @ right.reshape(inner, -1)).reshape(rows, length, columns)
    digits = sums.swapaxes(0, 1).astype(np.int64, order="C")
    for low, high in pairwise(digits):
        high += low >> _LIMB_BITS
    packed = np.moveaxis(digits, 0, -1).astype("<u2", order="C").view(f"V{2 * len(digits)}").ravel().tolist()
    entries = [int.from_bytes(entry, "little", signed=True) for entry in packed]
    return np.array(entries, dtype=object).reshape(rows, columns)


class Refined(NamedTuple):
    solution: Fixed
    bound: int
    """No entry of the residual of this very solution is as large."""


def refine(
    guess: Floats,
    residual: Callable[[Fixed], Fixed],
    correct: Callable[[Floats], Floats],
    floats: ShortFloats,
    *,
    bits: int,
    goal: int,
) -> Refined:
    """Improve `guess` until its residual is below 2**-goal. The solution has `bits` places, and no negative entry.

    `correct` maps a residual to about the step that cancels it. The bound does not rest on it.
    """
    previous, solution = bits + math.log2(total_size(guess) or 1), floats.fixed(guess, bits)
    while True:
        solution = np.maximum(solution, 0)
        defect = residual(solution)
        exponent = max(map(int.bit_length, defect.flat))
        if exponent <= bits - goal:
            return Refined(solution, 1 << exponent)
        step = correct(floats.of(defect, exponent))
        length = exponent + math.log2(total_size(step) or math.inf)
        if previous - length < _LEAST_GAIN_BITS:
            raise Stalled
        solution, previous = solution + floats.fixed(step, exponent), length
