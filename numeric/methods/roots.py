"""The point where a rising function crosses 0, proved by its signs on both sides."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real, Undecided, as_ball
from symqueue.numeric.evaluator.precision import goal_bits
from symqueue.symbolic.core.errors import PrecisionError

ODD_FACTOR = fmpq(1009, 1013)
"""Keeps a point off the roots, poles and removable singularities that lie at round numbers."""

_MOST_OCTAVES = 2**14


class Sample(NamedTuple):
    x: fmpq
    value: arb


def odd_point_near(size: Real) -> fmpq:
    return (arb(size) * ODD_FACTOR).mid().fmpq()


def positive_crossing(function: Callable[[fmpq], Real], start: fmpq) -> arb:
    """The crossing of a function that is negative just above 0 and positive far out. `start` is a guess of its size."""
    near, octaves = _decided(function, start), 1
    below = near.value < 0
    while octaves <= _MOST_OCTAVES:
        far = _decided(function, near.x * fmpq(2) ** (octaves if below else -octaves))
        if (far.value < 0) != below:
            return crossing(function, min(near.x, far.x), max(near.x, far.x), [near, far])
        # Going up, small steps keep a costly solver from being asked about a needlessly far point.
        near, octaves = far, (1 if below and far.x < 4096 * start else 2 * octaves)
    raise PrecisionError("no change of sign was found between 1e-9000 and 1e9000")


def _decided(function: Callable[[fmpq], Real], x: fmpq) -> Sample:
    for nudge in (1, fmpq(127, 128)):  # x itself may be the crossing
        value = function(x * nudge)
        if value < 0 or value >= 0:
            return Sample(x * nudge, as_ball(value).mid())
    raise Undecided("on which side of a root a point lies")


def crossing(function: Callable[[fmpq], Real], low: fmpq, high: fmpq, known: Sequence[Sample] = ()) -> arb:
    """A ball around the least x in (low, high] with function(x) >= 0, where 0 <= low. The function may jump.

    Secant steps guess, and only proved signs move the bracket, so a bad guess costs time but never a digit.
    """
    tolerance = fmpq(1, 2 ** (goal_bits() + 8))
    recent = list(known)
    steps: list[fmpq] = []
    while high - low > tolerance * high:
        x = _secant(recent) if high < 4 * low else None
        is_converging = x is not None and (len(steps) < 2 or abs(x - recent[-1].x) < steps[-2] / 2)
        if x is None or not is_converging or not low < x < high:
            x = _short((arb(low) * high).sqrt() if low and high >= 4 * low else arb(low + high) / 2)
        elif abs(x - recent[-1].x) < tolerance * x / 4:
            x = _short(arb(x) * (1 + tolerance / 4 if recent[-1].value < 0 else 1 - tolerance / 4))
        value = as_ball(function(x))
        if not (value < 0 or value >= 0):
            return _around(function, x, low, high, tolerance)
        low, high = (x, high) if value < 0 else (low, x)
        steps.append(abs(x - recent[-1].x) if recent else high - low)
        recent = [*recent[-1:], Sample(x, value.mid())]
    return arb(low).union(arb(high))


def _around(function: Callable[[fmpq], Real], x: fmpq, low: fmpq, high: fmpq, margin: fmpq) -> arb:
    """The narrowest bracket that can be proved around a point where the sign is not."""
    while margin < 1:
        left, right = max(low, x * (1 - margin)), min(high, x * (1 + margin))
        if (left == low or function(left) < 0) and (right == high or function(right) >= 0):
            return arb(left).union(arb(right))
        is_near_the_goal = margin < fmpq(2) ** (16 - goal_bits())
        margin = min(margin * 2**8, fmpq(1)) if is_near_the_goal else _short(arb(margin).sqrt() * 2)
    return arb(low).union(arb(high))


def _secant(recent: list[Sample]) -> fmpq | None:
    if len(recent) < 2:
        return None
    (x0, y0), (x1, y1) = recent
    guess = x1 - y1 * (x1 - x0) / (y1 - y0)
    return _short(guess) if guess.is_finite() else None


def _short(number: arb) -> fmpq:
    return number.mid().fmpq()
