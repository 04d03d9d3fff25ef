"""The probabilities of a law on the whole numbers, as the coefficients of its generating function."""

from contextlib import suppress
from functools import lru_cache

import sympy as sp
from flint import ctx, fmpq

from symqueue.numeric.evaluator.balls import Real, accuracy, floor, sign
from symqueue.numeric.evaluator.precision import per_precision, working
from symqueue.numeric.transforms.delayed import TooMuchWork
from symqueue.numeric.transforms.laurent import Laurent, NoExpansion
from symqueue.numeric.transforms.nodes import VARIABLE, HugePower, Integrated
from symqueue.numeric.transforms.series_algebras import Taylor
from symqueue.numeric.transforms.unfolding import Unfolded

MOST_TERMS = 100_000
_MOST_BITS = 400_000_000  # of one series
_PILOT = 64
SPARE_TERMS = 4  # a formula may divide by a power of z
_MOST_EXACT_TERMS = 2048
_LARGEST_EXACT_POWER = 1000  # the digits of each coefficient grow with it


def probability(pgf: sp.Expr, reading: str, x: Real) -> Real:
    """`reading` is "pmf", "cdf" or "sf"."""
    n = floor(x)
    if reading == "pmf" and sign(x - n):
        return fmpq(0)
    if n > MOST_TERMS:
        raise TooMuchWork
    length = _rounded_up(n + SPARE_TERMS)
    # Exact values tell a probability of 0 from a tiny one, and decide a quantile at a tie.
    if n < _PILOT - SPARE_TERMS and (exact := _exact_series(pgf, reading, length)) is not None:
        return exact[n]
    with working(ctx.prec + _bits_lost(pgf, reading, length)):
        if ctx.prec * length > _MOST_BITS:
            raise TooMuchWork
        value = _series(pgf, reading, length)[n]
    if value.contains(0) and not value.is_zero() and length <= _MOST_EXACT_TERMS:
        return value if (exact := _exact_series(pgf, reading, length)) is None else exact[n]
    return value


def _rounded_up(length: int) -> int:
    """One of eight lengths in each octave, so that neighbours share their series."""
    step = max(16, 1 << max(length.bit_length() - 4, 0))
    return -(-length // step) * step


def _bits_lost(pgf: sp.Expr, reading: str, length: int) -> int:
    """The error is absolute, so a far term loses the bits by which it has fallen. A short series shows the pace."""
    if length <= _PILOT or pgf.has(Integrated):
        return 0
    with working(4 * _PILOT + ctx.prec):
        pilot, bits = _series(pgf, reading, _PILOT), ctx.prec
        near, far = (
            max(0, bits - min(accuracy(pilot[k]) for k in range(end - 8, end))) for end in (_PILOT // 2, _PILOT - 4)
        )
    if far > 2 * bits:
        return 0
    pace = max(far - near, 0) / (_PILOT // 2 - 4)
    return int(far + 1.05 * pace * (length - _PILOT)) // 32 * 32 + 32


def _formula(pgf: sp.Expr, reading: str) -> Unfolded:
    return Unfolded(pgf if reading == "pmf" else (1 - pgf if reading == "sf" else pgf) / (1 - VARIABLE))


@per_precision
def _series(pgf: sp.Expr, reading: str, length: int) -> Laurent:
    return Taylor(length).of(_formula(pgf, reading))


@lru_cache(maxsize=16)
def _exact_series(pgf: sp.Expr, reading: str, length: int) -> Laurent | None:
    formula = _formula(pgf, reading)
    # A positive power is left, since only exact values show where a polynomial ends.
    is_huge = any(power.exp.is_Integer and power.exp < -_LARGEST_EXACT_POWER for power in pgf.atoms(sp.Pow))
    if not is_huge and not pgf.has(Integrated, HugePower):
        with suppress(NoExpansion):
            return Taylor(length, exact=True).of(formula)
    return None
