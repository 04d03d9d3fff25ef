"""The equations of a network in double precision. Nothing here is trusted: it only proposes corrections."""

from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, tril, triu
from scipy.sparse.linalg import LinearOperator, bicgstab, gmres, splu

from symqueue.numeric.methods.floats import Stalled
from symqueue.numeric.methods.network import Network

Doubles: TypeAlias = NDArray[np.float64]

_TOLERANCE = 1e-11
_MOST_ITERATIONS = 2000


class RoughInverse(Protocol):
    def left(self, row: Doubles) -> Doubles:
        """row A^-1."""

    def right(self, column: Doubles) -> Doubles:
        """A^-1 column."""


def matrix_of(network: Network, rates: Doubles, extra: float = 0.0) -> csc_array:
    """The transpose of A, whose columns are dominated by their diagonal even after rounding, so no pivot is 0."""
    size, inner, states = network.size, network.targets < network.size, np.arange(network.size)
    diagonal = np.bincount(network.sources, rates, size) * (1 + 2.0**-51) + extra
    rows, columns = (
        np.concatenate([ends[inner], states], dtype=np.int32) for ends in (network.targets, network.sources)
    )
    return csc_array((np.concatenate([-rates[inner], diagonal]), (rows, columns)), shape=(size, size))


def factored(matrix: csc_array, order: str = "MMD_AT_PLUS_A") -> Any:
    try:
        return splu(matrix, permc_spec=order, diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:  # singular to working precision
        raise Stalled from None


class Factors:
    """Sparse LU, for chains that are at most about flat."""

    def __init__(self, matrix: csc_array) -> None:
        self._factors = factored(matrix)
        self.fill: int = self._factors.nnz

    def left(self, row: Doubles) -> Doubles:
        return self._factors.solve(row)

    def right(self, column: Doubles) -> Doubles:
        return self._factors.solve(column, "T")


class Sweeps:
    """A Krylov method over Gauss-Seidel sweeps in both directions, for chains whose factors would fill the memory."""

    def __init__(self, matrix: csc_array) -> None:
        self._matrix, self._diagonal = matrix, matrix.diagonal()
        self._forwards, self._backwards = (factored(part(matrix, format="csc"), "NATURAL") for part in (tril, triu))

    def left(self, row: Doubles) -> Doubles:
        def sweep(defect: Doubles) -> Doubles:
            return self._backwards.solve(self._forwards.solve(defect) * self._diagonal)

        return _iterated(self._matrix, sweep, row)

    def right(self, column: Doubles) -> Doubles:
        def sweep(defect: Doubles) -> Doubles:
            return self._forwards.solve(self._backwards.solve(defect, "T") * self._diagonal, "T")

        return _iterated(self._matrix.T, sweep, column, tolerance=1e-3 / len(column) ** 0.5)


def _iterated(matrix: Any, sweep: Any, given: Doubles, tolerance: float = _TOLERANCE) -> Doubles:
    # BiCGSTAB breaks down if it starts from a single state, so it starts from a sweep of all.
    sweeps, scale = LinearOperator(matrix.shape, sweep, dtype=float), np.linalg.norm(given)
    first = sweep(given / scale + 1 / len(given))
    solution, _ = bicgstab(matrix, given / scale, x0=first, rtol=tolerance, maxiter=_MOST_ITERATIONS, M=sweeps)
    if not np.linalg.norm(given / scale - matrix @ solution) <= tolerance**0.5:
        solution, _ = gmres(
            matrix, given / scale, rtol=tolerance, restart=40, maxiter=_MOST_ITERATIONS // 100, M=sweeps
        )
    return solution * scale
