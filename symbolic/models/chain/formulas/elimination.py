"""Linear equations over whole numbers or polynomials, without fractions: Bareiss's elimination, for sparse rows.

There is no search for pivots. The equations are those of a chain that can leave every set of these states, so each
principal minor is a sum of products of rates, and is not 0.
"""

from collections.abc import Sequence

from flint import fmpz, fmpz_mat

from symqueue.symbolic.core.errors import NoMethodError, PrecisionError
from symqueue.symbolic.models.chain.formulas.ring import Element

MAX_WORK = 8 * 10**9
"""Roughly in products of machine words: some five seconds."""

_WORK_OF_A_CALL = 300
_WORK_OF_A_TERM = 3
_MOST_DENSE_WORK = 2 * 10**10
_NARROW_BAND = 12

Row = dict[int, Element]


def solve(rows: Sequence[Row], right: Sequence[Element], one: Element) -> tuple[list[Element], Element]:
    """The x with Σ rows[i][j] x[j] = right[i], as numerators over one denominator."""
    size = len(rows)
    widths = sorted(max(abs(i - j) for j in row) for i, row in enumerate(rows))
    if isinstance(one, fmpz) and widths and widths[-1] > _NARROW_BAND:
        bits = max(row[i].bit_length() for i, row in enumerate(rows))
        if size**3 * bits <= _MOST_DENSE_WORK:
            return _dense(rows, right)
        if widths[size // 2] > _NARROW_BAND:
            raise _too_large(size)
    upper = _triangular([{**row, size: value} for row, value in zip(rows, right, strict=True)], one)
    determinant, values = upper[-1][size - 1] if upper else one, [one] * size
    for k in reversed(range(size)):
        known = sum(entry * values[j] for j, entry in upper[k].items() if k < j < size)
        values[k] = (determinant * upper[k][size] - known) / upper[k][k]
    return values, determinant


def _triangular(rows: list[Row], one: Element) -> list[Row]:
    """A row that a step leaves alone is not scaled. It keeps the pivot by which its next step must divide."""
    size, divisors, last, work = len(rows), [one] * len(rows), one, 0
    users: list[set[int]] = [set() for _ in range(size + 1)]
    for i, row in enumerate(rows):
        for j in row:
            users[j].add(i)
    for k in range(size):
        if divisors[k] is not last:
            rows[k] = {j: entry * last / divisors[k] for j, entry in rows[k].items()}
        pivot_row, later = rows[k], [i for i in users[k] if i > k]
        if (last := pivot_row[k]) == 0:
            raise NoMethodError("the rates cannot all be positive, or the chain is caught in some of its states")
        products, each = (3 * len(later) + 2) * len(pivot_row), _work_of_product(last)
        work += products * (_WORK_OF_A_CALL + each)
        # The entries grow with each step, while the rows shrink only near the end.
        if work + products * each * size / (k + 1) * (size - k) / 3 > MAX_WORK:
            raise _too_large(size)
        for i in later:
            row, factor = rows[i], rows[i].pop(k)
            for j in row.keys() | pivot_row.keys() - {k}:
                entry = last * row[j] if j in row else 0
                row[j] = (entry - factor * pivot_row[j] if j in pivot_row else entry) / divisors[i]
                users[j].add(i)
            divisors[i] = last
    return rows


def _too_large(size: int) -> PrecisionError:
    return PrecisionError(
        f"the exact solution of these {size} equations is too large to find; lower the bounds, put numbers for "
        "symbols, or use evaluate"
    )


def _work_of_product(element: Element) -> int:
    if isinstance(element, fmpz):
        return int(_WORK_OF_A_TERM * (element.bit_length() / 64) ** 1.6)
    words = 1 + max(c.bit_length() for c in element.coeffs()) // 62
    return _WORK_OF_A_TERM * len(element) ** 2 * words**2


def _dense(rows: Sequence[Row], right: Sequence[Element]) -> tuple[list[Element], Element]:
    matrix = fmpz_mat(len(rows), len(rows))
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j] = entry
    numerators, denominator = matrix.solve(fmpz_mat(len(rows), 1, list(right))).numer_denom()
    return numerators.entries(), denominator
