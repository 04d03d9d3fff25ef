"""Linear systems with an M-matrix that is known only approximately, with proved errors.

Let M have no positive entry off its diagonal. If some p > 0 has M p >= c > 0 in every entry, then M has an inverse with
no negative entry, and M^-1 1 <= p/c. So any x is within max|b - M x| p/c of the solution of M x = b. Both p and x come
from a solver that bounds nothing; only their residuals count.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple, Self

from flint import arb, arb_mat, ctx, fmpq

from symqueue.numeric.evaluator.balls import Undecided
from symqueue.numeric.evaluator.precision import working


class MMatrix(NamedTuple):
    """Stands for a matrix that is known to have no positive entry off its diagonal."""

    matrix: arb_mat
    error: arb
    """A bound on the row sums of the absolute difference between that matrix and this one."""
    weights: arb_mat
    """The column p."""
    bits: int

    @classmethod
    def near(cls, matrix: arb_mat, error: arb) -> Self:
        ones = arb_mat([[1]] * matrix.nrows())
        return cls(matrix, error, _rough_solution(matrix, ones), ctx.prec)

    @property
    def has_positive_weights(self) -> bool:
        return all(weight > 0 for weight in self.weights.entries())

    def norm(self) -> arb:
        """A bound on the row sums of the inverse. Without a proof that this is an M-matrix, there is none."""
        with working(self.bits):
            shortfall = largest((self.matrix * self.weights - arb_mat([[1]] * self.matrix.nrows())).entries())
            top = largest(self.weights.entries())
            least = 1 - shortfall - self.error * top
            if not (least > 0 and self.has_positive_weights):
                raise Undecided("whether a nearly singular matrix has an inverse")
            return (top / least).upper()

    def solve(self, column: Sequence[arb]) -> list[arb]:
        with working(self.bits):
            right = arb_mat(len(column), 1, column)
            solved = _rough_solution(self.matrix, right)
            entries = solved.entries()
            defect = largest((right - self.matrix * solved).entries()) + self.error * largest(entries)
            margin = arb(0, (defect * self.norm()).upper())
            return [entry + margin for entry in entries]

    def scaled(self, factor: fmpq) -> Self:
        """The matrix times a positive number."""
        weights = (self.weights / arb(factor)).mid()
        return self._replace(matrix=self.matrix * arb(factor), error=self.error * factor, weights=weights)

    def entries(self) -> dict[tuple[int, int], arb]:
        """Balls around the entries, by row and column."""
        size, margin = self.matrix.nrows(), arb(0, self.error.upper())
        return {divmod(at, size): entry + margin for at, entry in enumerate(self.matrix.entries())}


def largest(balls: Iterable[arb]) -> arb:
    """A bound on their absolute values. Unlike `max`, it does not pass over a NaN."""
    return reduce(arb.max, map(arb.abs_upper, balls))


def _rough_solution(matrix: arb_mat, right: arb_mat) -> arb_mat:
    return matrix.solve(right, nonstop=True, algorithm="approx").mid()
