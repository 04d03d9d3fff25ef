"""The rough arithmetic that finds corrections: arrays of doubles or, where those gain no digits, of Arb numbers.

A fixed-point array holds Python integers, each of which stands for itself over 2**bits.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx
from numpy.typing import NDArray

Fixed = NDArray[Any]
Floats = NDArray[Any]

_LARGEST_EXPONENT = 1000
_as_integers: Callable[[Floats], Any] = np.frompyfunc(int, 1, 1)


class Stalled(Exception):
    """The rough arithmetic is too rough for this system."""


class ShortFloats:
    """Doubles."""

    bits = 53

    def of(self, values: Fixed, bits: int) -> Floats:
        """The values over 2**bits."""
        return np.ldexp(values.astype(float), -bits) if bits < 900 else (values / (1 << bits)).astype(float)

    def fixed(self, values: Floats, bits: int) -> Fixed:
        """The values times 2**bits, as integers."""
        kept = min(bits, _LARGEST_EXPONENT - math.frexp(total_size(values))[1])
        whole: Fixed = _as_integers(np.ldexp(values, kept))
        return whole if kept == bits else whole << (bits - kept)

    def inverse(self, matrix: Floats) -> Floats:
        try:
            return np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            raise Stalled from None


class LongFloats(ShortFloats):
    """Midpoints of balls at the current precision."""

    def __init__(self) -> None:
        self.bits = min(ctx.prec // 2, 900)

    def of(self, values: Fixed, bits: int) -> Floats:
        return values * arb((1, -bits))

    def fixed(self, values: Floats, bits: int) -> Fixed:
        return np.frompyfunc(lambda value: int((arb(value).mid().fmpq() * (1 << bits)).round()), 1, 1)(values)

    def inverse(self, matrix: Floats) -> Floats:
        identity = arb_mat(len(matrix), len(matrix), 1)
        return np.array(arb_mat(matrix.tolist()).solve(identity, nonstop=True, algorithm="approx").tolist())


def total_size(values: Floats) -> float:
    """The sum of the absolute values."""
    total = float(np.abs(values.astype(float, copy=False)).sum())
    if not math.isfinite(total):
        raise Stalled
    return total


def kron(left: Floats, right: Floats) -> Floats:
    """The Kronecker product of two matrices, without the overhead of `numpy.kron`."""
    return (left[:, None, :, None] * right[None, :, None, :]).reshape(len(left) * len(right), -1)
