"""Raise the precision until a ball is as narrow as was asked, or say why it will not be."""

import time
from collections.abc import Callable
from typing import NamedTuple

from flint import acb, fmpq

from symqueue.numeric.evaluator.balls import Number, Undecided, accuracy, as_ball
from symqueue.numeric.evaluator.precision import GUARD_BITS, working
from symqueue.symbolic.core.errors import PrecisionError, UndefinedError

MAX_EXTRA_BITS = 40_000
_SECONDS_WORTH_DOUBLING = 5


class Result(NamedTuple):
    """A number that holds the value, and the parts whose error is only estimated."""

    value: Number
    estimates: tuple[str, ...]


def refine(
    compute: Callable[[], Number],
    bits: int,
    *,
    must_prove: bool = False,
    is_exactly_zero: Callable[[], bool] = lambda: False,
) -> Result:
    """`compute()` with `bits` correct leading bits. A ball around 0 is never taken for 0; only algebra can say so."""
    precision, blind_rounds = bits + GUARD_BITS, 0
    while True:
        started, obstacle = time.process_time() if blind_rounds else 0.0, ""
        with working(precision, must_prove=must_prove) as attempt:
            try:
                value = compute()
            except Undecided as doubt:
                value, obstacle = acb("nan"), f"cannot decide {doubt}"
            except ZeroDivisionError:
                raise UndefinedError("division by zero") from None
            if isinstance(value, acb):
                value = _without_noise(value, bits)
            reached = min(accuracy(value.real), accuracy(value.imag)) if isinstance(value, acb) else accuracy(value)
            if reached >= bits:
                return Result(value, tuple(dict.fromkeys(attempt.estimates)))
            obstacle = obstacle or _obstacle(value, reached)
        if reached > 0:
            extra = bits - reached + GUARD_BITS // 2 + (precision - bits - GUARD_BITS) // 2
        else:
            extra, blind_rounds = precision, blind_rounds + 1
            if blind_rounds == 2 and as_ball(value).is_finite() and is_exactly_zero():
                return Result(fmpq(0), ())
        is_hopeless = reached <= 0 and blind_rounds >= 2 and time.process_time() - started > _SECONDS_WORTH_DOUBLING
        if is_hopeless or precision + extra > 4 * bits + MAX_EXTRA_BITS:
            raise PrecisionError(f"{obstacle}, even with {precision * 1000 // 3322} working digits")
        precision += extra


def _without_noise(value: acb, bits: int) -> Number:
    """Drop the part of a complex ball that holds 0 and is negligible; its width goes to the other part."""
    if value.imag.contains(0) and accuracy(value.real + value.imag) >= bits:
        return value.real + value.imag
    if value.real.contains(0) and accuracy(value.real + value.imag) >= bits:
        return acb(0, value.real + value.imag)
    return value


def _obstacle(value: Number, reached: int) -> str:
    ball = as_ball(value)
    if not ball.is_finite():
        return "the expression is undefined here, too near a point where it is, or too large"
    if reached <= 0:
        return f"the value cannot be told from 0 (its size is below {abs(ball).upper().str(2, radius=False)})"
    return f"only {reached * 1000 // 3322} digits can be had"
