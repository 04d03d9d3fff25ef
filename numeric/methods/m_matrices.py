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
from symqueue.numeric.methods.dense import DenseSystem

_WEIGHT_BITS = 12


class MMatrix(NamedTuple):
    """Stands for `unit` times a matrix that is known to have no positive entry off its diagonal."""

    system: DenseSystem
    error: arb
    """A bound on the row sums of the absolute difference between that matrix and the system's."""
    rough_norm: arb
    """The largest entry of p."""
    shortfall: arb
    """How far the system's matrix times p may be from 1."""
    has_positive_weights: bool
    bits: int
    unit: fmpq

    @classmethod
    def near(cls, matrix: arb_mat, error: arb) -> Self:
        system, ones = DenseSystem(matrix), arb_mat([[1]] * matrix.nrows())
        weights = system.approximate(ones, _WEIGHT_BITS)
        entries, shortfall = weights.entries(), largest((matrix * weights - ones).entries())
        return cls(system, error, largest(entries), shortfall, all(p > 0 for p in entries), ctx.prec, fmpq(1))

    def scaled(self, factor: fmpq) -> Self:
        """The matrix times a positive number."""
        return self._replace(unit=self.unit * factor)

    def norm(self) -> arb:
        """A bound on the row sums of the inverse. Without a proof that this is an M-matrix, there is none."""
        least = 1 - self.shortfall - self.error * self.rough_norm
        if not (least > 0 and self.has_positive_weights):
            raise Undecided("whether a nearly singular matrix has an inverse")
        return (self.rough_norm / (least * self.unit)).upper()

    def solve(self, column: Sequence[arb]) -> list[arb]:
        with working(self.bits):
            right = arb_mat(len(column), 1, column)
            solved = self.system.approximate(right, self.bits)
            defect = largest((right - self.system.matrix * solved).entries()) + self.error * largest(solved.entries())
            margin = arb(0, (defect * self.norm()).upper())
            return [entry + margin for entry in (solved / arb(self.unit)).entries()]

    def balls(self) -> arb_mat:
        """Balls around its entries."""
        size = self.system.matrix.nrows()
        return (self.system.matrix + arb_mat(size, size, [arb(0, self.error.upper())] * size**2)) * arb(self.unit)


def largest(balls: Iterable[arb]) -> arb:
    """A bound on their absolute values. Unlike `max`, it does not pass over a NaN."""
    return reduce(arb.max, map(arb.abs_upper, balls))
