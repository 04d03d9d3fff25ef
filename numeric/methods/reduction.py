"""The matrix R of a quasi-birth-death process, with up + R local + R² down = 0, and sums of its powers.

Logarithmic reduction (Latouche and Ramaswami) gives the chances G of first coming down a level as G = G' + T G^k, where
G' and T are computed in balls. No row of a power of G sums to more than 1, so the row sums of T bound the error. Which
entries are 0 follows from the pattern of the rates, and those are exact.
"""

from collections.abc import Sequence
from math import comb
from typing import Any, TypeAlias

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpq_mat

from symqueue.numeric.evaluator.balls import Number, Undecided, accuracy
from symqueue.numeric.evaluator.progress import long_work
from symqueue.numeric.methods.m_matrices import largest
from symqueue.numeric.methods.network import Mask

Matrix: TypeAlias = fmpq_mat | arb_mat | acb_mat


class Diverges(Exception):
    """A sum of powers is infinite."""


def matrix(rows: Sequence[Sequence[Any]]) -> Matrix:
    """Exact, if all its entries are."""
    kinds = {type(entry) for row in rows for entry in row}
    return (acb_mat if acb in kinds else arb_mat if arb in kinds else fmpq_mat)(rows)


def product(first: Matrix, second: Matrix) -> Matrix:
    kind = _common_kind(first, second)
    return kind(first) * kind(second)


def _common_kind(first: Matrix, second: Matrix) -> type[Matrix]:
    return next(kind for kind in (acb_mat, arb_mat, fmpq_mat) if kind in (type(first), type(second)))


def joined(first: Mask, second: Mask) -> Mask:
    """The pattern of a product."""
    return first.astype(float) @ second.astype(float) > 0


def closure(pattern: Mask) -> Mask:
    """The pattern of the sum of all powers."""
    pattern = pattern | np.eye(len(pattern), dtype=bool)
    while ((wider := joined(pattern, pattern)) != pattern).any():
        pattern = wider
    return pattern


def pattern_of_ratio(up: Mask, local: Mask, down: Mask) -> Mask:
    pattern = up
    while ((wider := joined(up, closure(local | joined(pattern, down)))) != pattern).any():
        pattern = wider
    return pattern


def ratio(up: Matrix, local: Matrix, down: Matrix, pattern: Mask, landing: int | None) -> Matrix:
    """R, for a process that is sure to come down or to be stopped. It may be known to come down in one phase."""
    size = up.nrows()
    if landing is None:
        up, local, down = map(arb_mat, (up, local, down))
        passage = _passage(up, local, down)
    else:
        passage = fmpq_mat([[int(column == landing) for column in range(size)]] * size)
    staying = product(up, passage)
    kind = _common_kind(local, staying)
    return _masked(product(up, _inverse(-(kind(local) + kind(staying)))), pattern)


def _passage(up: arb_mat, local: arb_mat, down: arb_mat) -> arb_mat:
    size, leaving = up.nrows(), _inverse(-local)
    rise, fall, ones = leaving * up, leaving * down, arb_mat([[1]] * size)
    passage, rest, identity = fall, rise, arb_mat(size, size, 1)
    with long_work(f"reducing {size} phases") as say:
        for step in range(ctx.prec):
            missing, noise = largest((rest * ones).entries()), largest(map(arb.rad, (passage * ones).entries()))
            if not missing > noise.max(arb(2) ** -ctx.prec):
                break
            leaving = _inverse(identity - rise * fall - fall * rise)
            rise, fall = leaving * (rise * rise), leaving * (fall * fall)
            passage, rest = passage + rest * fall, rest * rise
            say(f"2^{step + 1} levels")
    return passage + arb_mat([[arb(0, largest((rest * ones).entries()))] * size] * size)


def _inverse(square: Matrix) -> Matrix:
    if isinstance(square, fmpq_mat):
        return square.inv()
    return square.solve(type(square)(arb_mat(square.nrows(), square.nrows(), 1)), nonstop=True)


def _masked(values: Matrix, pattern: Mask) -> Matrix:
    if pattern.all():
        return values
    entries = [entry if is_kept else 0 for entry, is_kept in zip(values.entries(), pattern.flat, strict=True)]
    return type(values)(values.nrows(), values.ncols(), entries)


def all_powers(square: Matrix, pattern: Mask, factor: Number | int = 1) -> Matrix:
    """The inverse of I - `factor` `square`."""
    scaled = matrix(
        [[(i == j) - factor * entry for j, entry in enumerate(row)] for i, row in enumerate(square.tolist())]
    )
    return _masked(_inverse(scaled), closure(pattern))


def least_accuracy(values: Matrix) -> int:
    return min(map(accuracy, values.entries()))


class Powers:
    """The rows `first` R^k, for a matrix R >= 0 whose powers die away."""

    def __init__(self, first: Matrix, support: Mask, square: Matrix, pattern: Mask) -> None:
        self._first, self._support = first, support
        self._squares, self._rounded, self._patterns = [square], [arb_mat(square)], [pattern]
        self._inverses: dict[Any, tuple[Matrix, Matrix]] = {}
        self._rows: dict[int, Matrix] = {}
        self._sums: dict[Any, list[Matrix]] = {}

    def at(self, power: int) -> Matrix:
        if power not in self._rows:
            self._rows[power] = self._times_power(self._first, power)
        return self._rows[power]

    def is_zero(self, power: int, step: int, column: int) -> bool:
        """Whether this column is 0 in all the rows `power` + t `step`."""
        return not self._leading_to(power, step, column)[column]

    def require_convergence(self, power: int, step: int, z: Number, column: int) -> None:
        """A sum of powers that converges has row sums of at least 1; and positive ones prove that it does."""
        if abs(z) <= 1:
            return
        try:
            inverse = all_powers(*self._stepping(step, self._leading_to(power, step, column)), abs(z))
        except ZeroDivisionError:
            raise Diverges from None
        totals = list(map(sum, inverse.tolist()))
        if any(total < 1 for total in totals):
            raise Diverges
        if not all(total > 0 for total in totals):
            raise Undecided("whether a mean is finite")

    def sums(self, power: int, step: int, z: Number, degree: int, column: int) -> list[Number]:
        """The sums over t >= 0 of t^j z^t times an entry of the row `power` + t `step`, for j up to the degree.

        Where they diverge, their formula still serves for a finite sum, as the difference of two.
        """
        kept = np.ones(len(self._support), bool) if abs(z) <= 1 else self._leading_to(power, step, column)
        if (key := (step, _key(z), kept.tobytes())) not in self._inverses:
            square, pattern = self._stepping(step, kept)
            scaled = matrix([[z * entry for entry in row] for row in square.tolist()])
            self._inverses[key] = scaled, all_powers(scaled, pattern)
        scaled, inverse = self._inverses[key]
        rows = self._sums.setdefault((power, key), [])
        while len(rows) <= degree:
            order = len(rows)
            lower = [row * comb(order, j) for j, row in enumerate(rows)]
            rows.append(product(product(sum(lower[1:], lower[0]), scaled) if rows else self.at(power), inverse))
        return [row[0, column] for row in rows[: degree + 1]]

    def _stepping(self, step: int, kept: Mask) -> tuple[Matrix, Mask]:
        """R^`step` among some phases, and its pattern."""
        pattern = self._pattern_times(np.diag(kept), step) & kept
        return _masked(self._times_power(matrix(np.eye(len(kept), dtype=int).tolist()), step), pattern), pattern

    def _leading_to(self, power: int, step: int, column: int) -> Mask:
        """The phases on the ways from the row `power` to this column."""
        ways = closure(self._pattern_times(np.eye(len(self._support), dtype=bool), step))
        return joined(self._pattern_times(self._support, power), ways) & ways[:, column]

    def _pattern_times(self, rows: Mask, power: int) -> Mask:
        for bit in range(power.bit_length()):
            if bit == len(self._patterns):
                self._patterns.append(joined(self._patterns[-1], self._patterns[-1]))
            rows = joined(rows, self._patterns[bit]) if power >> bit & 1 else rows
        return rows

    def _times_power(self, rows: Matrix, power: int) -> Matrix:
        squares = self._squares if power <= ctx.prec else self._rounded  # fractions grow with the power
        for bit in range(power.bit_length()):
            if bit == len(squares):
                squares.append(squares[-1] * squares[-1])
            rows = product(rows, squares[bit]) if power >> bit & 1 else rows
        return rows


def _key(z: Number) -> Any:
    if isinstance(z, acb):
        return _key(z.real), _key(z.imag)
    return z if isinstance(z, fmpq) else (z.mid().man_exp(), z.rad().man_exp())
