"""Dense linear systems in balls."""

from flint import arb, arb_mat, ctx

_MOST_ROWS_ELIMINATED = 13
_MOST_BITS = 700


class DenseSystem:
    """A square matrix of balls. FLINT solves a small one, and one on which doubles gain little."""

    def __init__(self, matrix: arb_mat) -> None:
        self.matrix, self._inverse = matrix, None
        if matrix.nrows() > _MOST_ROWS_ELIMINATED and ctx.prec < _MOST_BITS:
            from symqueue.numeric.methods.dense_doubles import InverseInDoubles  # NumPy is slow to import

            inverse = InverseInDoubles(matrix)
            self._inverse = inverse if inverse.gains_enough else None

    def solve(self, column: arb_mat, bits: int) -> list[arb]:
        """Balls around the solution, which aim at so many bits of the largest. If it may be singular, they are NaN."""
        if self._inverse is None:
            return self.matrix.solve(column, nonstop=True, algorithm="precond").entries()
        return self._inverse.solve(column, bits)

    def approximate(self, column: arb_mat, bits: int) -> arb_mat:
        """A solution with no promise."""
        if self._inverse is None:
            return self.matrix.solve(column, nonstop=True, algorithm="approx").mid()
        return self._inverse.approximate(column, bits)
