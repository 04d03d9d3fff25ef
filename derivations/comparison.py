"""Hold the two sides of a statement against each other at one point, in ball arithmetic."""

from enum import Enum, auto
from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from symqueue.derivations.signs import ALLOWED_SIGNS
from symqueue.derivations.statement import Statement
from symqueue.numeric.balls import Number, Undecided, accuracy, as_ball, is_infinite, sign
from symqueue.numeric.precision import GUARD_BITS, bits_for, working
from symqueue.numeric.program import Point, Program, require, vanishes_at
from symqueue.symbolic.conditions import merged
from symqueue.symbolic.errors import SymqueueError
from symqueue.symbolic.measure import Measure
from symqueue.symbolic.symbols import declared_conditions


class Outcome(Enum):
    HOLDS = auto()
    AGREES = auto()
    """The sides cannot be told apart at these digits."""
    FAILS = auto()
    UNKNOWN = auto()


class Comparison(NamedTuple):
    outcome: Outcome
    lhs: Number = None
    rhs: Number = None
    gap: Number = None
    is_estimated: bool = False
    obstacle: str = ""


class Comparer:
    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self._conditions = merged(*map(declared_conditions, statement.symbols), statement.conditions)
        # SymPy cancels what the sides share, so a tiny difference is not drowned by large equal terms.
        self._gap = statement.gap
        self._program = Program(sp.Tuple(statement.lhs, statement.rhs, *([] if self._gap.has(sp.nan) else [self._gap])))
        self.is_cheap = not statement.everything.has(Measure, sp.Integral, sp.Sum, sp.Product)

    def allows(self, point: Point) -> bool:
        try:
            with working(128):
                require(self._conditions, point)
        except (SymqueueError, Undecided, ZeroDivisionError):
            return False
        return True

    def compare(self, point: Point, digits: int) -> Comparison:
        bits = bits_for(digits)
        result = Comparison(Outcome.UNKNOWN, obstacle="the sides are undefined, or lose too many digits")
        for factor in (1, 2, 4, 8):
            try:
                with working(factor * (bits + GUARD_BITS)) as attempt:
                    lhs, rhs, *gap = self._program(point)
                    difference = gap[0] if gap else lhs - rhs
                    outcome = self._judge(point, lhs, rhs, difference, bits, is_last=factor == 8)
            except Undecided:
                continue
            except (SymqueueError, ZeroDivisionError) as error:
                return Comparison(Outcome.UNKNOWN, obstacle=str(error))
            if outcome is not None:
                return Comparison(outcome, lhs, rhs, difference, bool(attempt.estimates))
        return result

    def _judge(self, point: Point, lhs: Number, rhs: Number, gap: Number, bits: int, is_last: bool) -> Outcome | None:
        """None if more precision may tell more."""
        relation = self.statement.relation
        if not all(is_infinite(side) or as_ball(side).is_finite() for side in (lhs, rhs)):
            return None
        if is_infinite(lhs) or is_infinite(rhs):
            return _by_sign(relation, 0 if lhs == rhs else sign(lhs) if is_infinite(lhs) else -sign(rhs))
        if relation != "==" and any(isinstance(side, acb) and not side.imag.contains(0) for side in (lhs, rhs)):
            return Outcome.UNKNOWN
        if gap == 0:
            return _by_sign(relation, 0)
        if isinstance(gap, acb) and relation != "==":
            gap = gap.real
        if not as_ball(gap).contains(0):
            # The values are shown, so they need a few right digits of their own.
            if min(accuracy(side) for side in (lhs, rhs, gap)) < 24 and not is_last and self.is_cheap:
                return None
            return Outcome.FAILS if relation == "==" else _by_sign(relation, sign(gap))
        size = max(abs(as_ball(side)).lower() for side in (lhs, rhs))
        # Where both sides seem to be 0 there is no scale, and only a radius that keeps shrinking counts.
        tolerance = size * arb(2) ** -bits if size > 0 else arb(2) ** (-4 * bits) if is_last else arb(0)
        if not abs(gap).upper() <= tolerance:
            return None
        return Outcome.FAILS if relation in ("<", ">") and vanishes_at(self._gap, point) else Outcome.AGREES


def _by_sign(relation: str, gap_sign: int) -> Outcome:
    return Outcome.HOLDS if gap_sign in ALLOWED_SIGNS[relation] else Outcome.FAILS
