"""A dense linear system in balls, solved in doubles and refined, at the cost of a few products with a column.

For any matrix R with ‖I - R A‖ <= q < 1, A is nonsingular. Take any x, and d = |R| |b - A x|. Then x is within
d + ‖d‖ q/(1 - q) of the solution, entry by entry.
Here R is an inverse in doubles, and q is bounded by the standard model of their rounding.
"""

import math
from contextlib import suppress

import numpy as np
from flint import arb, arb_mat

from symqueue.numeric.methods.floats import ShortFloats, Stalled

_WIDEST_SCALE = 2.0**300
_LEAST_GAIN_BITS = 2
_BITS_WORTH_AN_ELIMINATION = 200  # it costs about as much as one step for each row
_UNDERFLOW = 2.0**-760


class InverseInDoubles:
    """R, for a square matrix of balls. It is of use only if it `gains_enough`."""

    def __init__(self, matrix: arb_mat) -> None:
        self.matrix, self._size, self._gain = matrix, matrix.nrows(), 0.0
        with suppress(Stalled), np.errstate(all="ignore"):
            self._invert()
        self.gains_enough = self._gain >= max(_LEAST_GAIN_BITS, _BITS_WORTH_AN_ELIMINATION / self._size)

    def solve(self, column: arb_mat, bits: int) -> list[arb]:
        solution = self.approximate(column, bits)
        residuals = [float(entry.abs_upper()) for entry in (column - self.matrix * solution).entries()]
        first = np.abs(self._inverse) @ (self._rows * residuals + _UNDERFLOW)
        errors = 2 * (first + 2.0**-self._gain * first.max())
        return [
            entry + arb(0, error) * scale
            for entry, error, scale in zip(solution.entries(), errors.tolist(), self._columns.tolist(), strict=True)
        ]

    def approximate(self, column: arb_mat, bits: int) -> arb_mat:
        solution, residual, first = arb_mat(self._size, 1), column, 0.0
        for _ in range(math.ceil(bits / self._gain)):
            step = self._inverse @ (self._rows * np.fromiter(map(float, residual.entries()), float))
            solution = (solution + arb_mat(self._size, 1, (step * self._columns).tolist())).mid()
            length = np.abs(step).max()
            first = first or length
            if not length > first * 2.0 ** (self._gain - bits):
                break
            residual = column - self.matrix * solution
        return solution

    def _invert(self) -> None:
        """Scale rows and columns by powers of 2, invert, and set the gain to -log2 q."""
        size = self._size
        rough = np.fromiter(map(float, self.matrix.entries()), float).reshape(size, size)
        self._rows = np.ldexp(1.0, -np.frexp(np.abs(rough).max(axis=1))[1])
        rough *= self._rows[:, None]
        self._columns = np.ldexp(1.0, -np.frexp(np.abs(rough).max(axis=0))[1])
        rough *= self._columns
        if not all(1 / _WIDEST_SCALE < min(part) <= max(part) < _WIDEST_SCALE for part in (self._rows, self._columns)):
            raise Stalled
        self._inverse = ShortFloats().inverse(rough)
        sums = (self.matrix * arb_mat(size, 1, self._columns.tolist())).entries()  # their radii hold those of a row
        radii = self._rows * [float(entry.rad()) for entry in sums]
        # No row of `rough` is small, so this also covers its own rounding and any underflow.
        rounding = (size + 4) * 2.0**-53 * np.abs(rough).sum(axis=1)
        doubt = np.abs(np.eye(size) - self._inverse @ rough).sum(axis=1) + np.abs(self._inverse) @ (rounding + radii)
        self._gain = -math.log2(2 * doubt.max()) if doubt.max() < 1 else 0.0
