"""Hold the two sides of a statement against each other at one point, in ball arithmetic."""

from enum import Enum, auto
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, fmpq
from sympy.core.function import AppliedUndef
from sympy.functions.special.bessel import BesselBase
from sympy.logic.boolalg import Boolean

from symqueue.derivations.checking.signs import ALLOWED_SIGNS
from symqueue.derivations.checking.singularities import parts_with_poles
from symqueue.derivations.checking.statement import Statement
from symqueue.numeric.evaluator.balls import Number, Undecided, accuracy, as_ball, is_infinite, sign
from symqueue.numeric.evaluator.points import Point, as_substitution, vanishes_at
from symqueue.numeric.evaluator.precision import GUARD_BITS, bits_for, working
from symqueue.numeric.evaluator.program import Program, compiled
from symqueue.symbolic.core.calculus.closed_forms import CLOSABLE, has_endless_range
from symqueue.symbolic.core.conditions import merged
from symqueue.symbolic.core.errors import NoMethodError, SymqueueError, UndefinedError
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.core.symbols import can_stand_for, declared_conditions

_SLOW_FAR_OUT = (
    Measure,
    sp.lowergamma,
    sp.uppergamma,
    sp.expint,
    sp.hyper,
    sp.polylog,
    sp.zeta,
    sp.polygamma,
    BesselBase,
)


class Outcome(Enum):
    HOLDS = auto()
    AGREES = auto()
    """The sides cannot be told apart at these digits."""
    FAILS = auto()
    UNDEFINED = auto()
    """A side has no value here, or none that can be ordered."""
    UNKNOWN = auto()


class Comparison(NamedTuple):
    outcome: Outcome
    lhs: Number = None
    rhs: Number = None
    gap: Number = None
    is_estimated: bool = False
    obstacle: str = ""
    is_singular: bool = False


class Comparer:
    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self._conditions = merged(*map(declared_conditions, statement.symbols), statement.conditions)
        # SymPy cancels what the sides share, so a tiny difference is not drowned by large equal terms.
        self._gap = statement.gap
        self._program = Program(sp.Tuple(statement.lhs, statement.rhs, *([] if self._gap.has(sp.nan) else [self._gap])))
        self.has_solver = statement.everything.has(Measure)
        self.is_cheap = not statement.everything.has(*CLOSABLE)
        self.may_stall = statement.everything.has(*_SLOW_FAR_OUT) or has_endless_range(statement.everything)
        """Whether a far point may take minutes inside FLINT, where no time limit reaches."""
        self.is_lenient = False
        """Whether a condition counts as met if it is about a measure or a function that has no method."""

    def allows(self, point: Point) -> bool:
        if not all(can_stand_for(symbol, point[symbol]) for symbol in self.statement.symbols):
            return False
        with working(128):
            return all(self._meets(condition, point) for condition in self._conditions)

    def _meets(self, condition: Boolean, point: Point) -> bool:
        try:
            return bool(compiled(condition)(point))
        except NoMethodError:
            return self.is_lenient and condition.has(Measure, AppliedUndef)
        except (SymqueueError, Undecided, ZeroDivisionError):
            return False

    def compare(self, point: Point, digits: int) -> Comparison:
        result = self._by_formulas(point, digits)
        is_irrational = not all(isinstance(value, fmpq) for value in point.values())
        if result.is_singular and (self.statement.sources or is_irrational):
            result = self._by_substitution(point, digits) or result
        if result.outcome is Outcome.FAILS and not all(_has_value(part, point) for part in self.statement.cancelled):
            return Comparison(Outcome.UNDEFINED, obstacle="a part of the text has no value")
        return result

    def _by_substitution(self, point: Point, digits: int) -> Comparison | None:
        """A model gives the value where its closed form reads 0/0, and algebra sees that x - √2 is 0 at √2."""
        # A case that does not apply here may have a pole, and a term of a sum has no value of its own.
        sources = self.statement.side_sources
        in_cases = {part for cases in sources.atoms(sp.Piecewise) for part in parts_with_poles(cases)}
        parts = (
            part for part in parts_with_poles(sources) if part not in in_cases and part.free_symbols <= point.keys()
        )
        if not all(_has_value(part, point) for part in parts):
            return None
        try:
            there = self.statement.asked_at(as_substitution(point))
            return None if there is None or there.symbols else Comparer(there)._by_formulas({}, digits)
        except SymqueueError:
            return None

    def _by_formulas(self, point: Point, digits: int) -> Comparison:
        bits = bits_for(digits)
        for factor in (1, 2, 4, 8):
            try:
                with working(factor * (bits + GUARD_BITS)) as attempt:
                    lhs, rhs, *gap = self._program(point)
                    difference = gap[0] if gap else lhs - rhs
                    outcome = self._judge(point, lhs, rhs, difference, bits, is_last=factor == 8)
            except Undecided:
                continue
            except (UndefinedError, ZeroDivisionError) as error:
                return Comparison(Outcome.UNDEFINED, obstacle=str(error), is_singular=True)
            except (SymqueueError, ArithmeticError, ValueError) as error:  # far points can overflow a solver's floats
                return Comparison(Outcome.UNKNOWN, obstacle=str(error))
            if outcome is Outcome.UNDEFINED:
                return Comparison(outcome, obstacle="a side is not real")
            if outcome is not None:
                return Comparison(outcome, lhs, rhs, difference, bool(attempt.estimates))
        return Comparison(
            Outcome.UNKNOWN, obstacle="the sides are undefined, or lose too many digits", is_singular=True
        )

    def _judge(self, point: Point, lhs: Number, rhs: Number, gap: Number, bits: int, is_last: bool) -> Outcome | None:
        """None if more precision may tell more."""
        relation = self.statement.relation
        if not all(is_infinite(side) or as_ball(side).is_finite() for side in (lhs, rhs)):
            return None
        if relation != "==" and any(isinstance(side, acb) and not side.imag.contains(0) for side in (lhs, rhs)):
            return Outcome.UNDEFINED
        if is_infinite(lhs) or is_infinite(rhs):
            return _by_sign(relation, 0 if lhs == rhs else sign(lhs) if is_infinite(lhs) else -sign(rhs))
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


def _has_value(part: sp.Expr, point: Point) -> bool:
    try:
        with working(256):
            value = compiled(part)(point)
    except (SymqueueError, Undecided, ZeroDivisionError):
        return False
    return is_infinite(value) or as_ball(value).is_finite()
