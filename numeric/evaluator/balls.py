"""The numbers of the evaluator: exact rationals for as long as possible, then real or complex balls."""

from typing import Any, TypeAlias

import mpmath
import sympy as sp
from flint import acb, arb, fmpq, fmpz
from mpmath import libmp

from symqueue.numeric.evaluator.precision import GUARD_BITS
from symqueue.symbolic.core.errors import UndefinedError

Real: TypeAlias = fmpq | arb
Number: TypeAlias = fmpq | arb | acb

EXACT = 2**62
"""The accuracy, in bits, of a number with no error."""


class Undecided(Exception):
    """A comparison, or an isolation of roots, needs more precision. The evaluator then tries again with more."""


def from_rational(number: sp.Rational) -> fmpq:
    return fmpq(int(number.p), int(number.q))


def to_rational(number: fmpq | arb) -> sp.Rational:
    """A rational, or a ball's midpoint, exactly."""
    exact = number if isinstance(number, fmpq) else number.mid().fmpq()
    return sp.Rational(int(exact.p), int(exact.q))


def to_mpf(number: arb) -> mpmath.mpf:
    """A ball's midpoint, exactly. mpmath's own precision plays no part."""
    if not number.is_finite():
        return mpmath.inf if number > 0 else mpmath.ninf
    mantissa, exponent = number.mid().man_exp()
    whole = int(mantissa)  # odd, as mpmath wants it
    return mpmath.mp.make_mpf((int(whole < 0), libmp.MPZ(abs(whole)), int(exponent), whole.bit_length()))


def to_mpmath(value: Number, bits: int) -> mpmath.mpf | mpmath.mpc:
    if isinstance(value, acb):
        return mpmath.mp.make_mpc((to_mpmath(value.real, bits)._mpf_, to_mpmath(value.imag, bits)._mpf_))
    if isinstance(value, fmpq):
        return mpmath.mp.make_mpf(libmp.from_rational(int(value.p), int(value.q), max(bits + GUARD_BITS, 53), "n"))
    return to_mpf(value)


def as_ball(number: Any) -> arb | acb:
    return number if isinstance(number, arb | acb) else arb(number)


def as_real(number: Number, name: str = "the argument") -> Real:
    """A number that must be real."""
    if not isinstance(number, acb):
        return number
    if number.imag.is_zero():
        return number.real
    if number.imag.contains(0):
        raise Undecided(f"whether {name} is real")
    raise UndefinedError(f"{name} must be real, got {number.str(6, radius=False)}")


def as_integer(number: Number) -> int | None:
    """The number as an int, if it is exactly one."""
    if isinstance(number, fmpq):
        return int(number.p) if number.q == 1 else None
    if isinstance(number, arb) and number.is_integer() and abs(number) < 2**64:
        return int(number.unique_fmpz())
    return None


def floor(number: Real) -> int:
    if isinstance(number, arb) and not abs(number) < fmpz(2) ** 100_000:
        raise Undecided("the whole part of a huge number")
    whole = number.floor() if isinstance(number, fmpq) else number.floor().unique_fmpz()
    if whole is None:
        raise Undecided("the whole part of a number at or very near an integer")
    return int(whole)


def sign(number: Real) -> int:
    """-1, 0 or 1, if the precision decides it."""
    if number > 0 or number < 0:
        return 1 if number > 0 else -1
    if number == 0:  # not `is_zero()`, which python-flint 0.9 gets wrong for fmpq
        return 0
    raise Undecided("a comparison of two numbers that are equal or very close")


def is_infinite(number: Number) -> bool:
    return isinstance(number, arb) and number.is_exact() and not number.is_finite() and not number.is_nan()


def accuracy(number: Number) -> int:
    """The correct leading bits: at most 0 if the ball holds 0 without being 0, or holds everything."""
    if isinstance(number, fmpq):
        return EXACT
    if number.is_finite():
        return min(number.rel_accuracy_bits(), EXACT)
    return EXACT if is_infinite(number) else -EXACT


def widened(number: Number, error: Any) -> arb | acb:
    """`number`, give or take at most `error`."""
    margin = arb(0, abs(as_ball(error)).upper())
    return number + (acb(margin, margin) if isinstance(number, acb) else margin)
