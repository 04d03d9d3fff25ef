"""An expression together with the conditions under which it holds, ready for any point and any precision."""

from collections.abc import Iterable
from decimal import Decimal
from math import isfinite
from typing import Any

import sympy as sp
from flint import fmpq

from symqueue.numeric.evaluator.balls import Number, from_rational
from symqueue.numeric.evaluator.points import Point, as_substitution, vanishes_at
from symqueue.numeric.evaluator.program import Program, compiled, require
from symqueue.numeric.evaluator.refine import Result, refine
from symqueue.symbolic.core.conditioned import answered, conditions_of, source_of, without_conditions
from symqueue.symbolic.core.conditions import Conditions, confirmed, merged
from symqueue.symbolic.core.constant import is_unreal
from symqueue.symbolic.core.errors import InputError, PrecisionError, UndefinedError, shown
from symqueue.symbolic.core.exact import exact, warn_of_rounding, without_floats
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.core.question import Question
from symqueue.symbolic.core.symbols import as_conditions, conditions_or_zero, unified

_NO_SYMBOLS = sp.Tuple()


class Formula:
    def __init__(self, expression: Any, symbols: Iterable[sp.Symbol] = (), assume: Any = ()) -> None:
        if assume == () and symbols == () and _is_plain(expression):
            self.expression, self.symbols, self._source = without_conditions(expression), _NO_SYMBOLS, None
            self.conditions: Conditions = ()
            self._demanded: Conditions = ()
        else:
            self._read(expression, symbols, assume)
        self._program = Program(self.expression)

    def _read(self, expression: Any, symbols: Iterable[sp.Symbol], assume: Any) -> None:
        given, symbols = exact(without_conditions(expression), "the expression"), map(without_conditions, symbols)
        warn_of_rounding(expression)
        assumed = sp.Tuple(*map(without_conditions, as_conditions(assume)))
        conditions = confirmed(merged(conditions_of(expression), assumed))
        source = source_of(expression)
        source = without_floats(source) if isinstance(source, sp.Expr) and source.has(Question) else given
        self.expression, self.symbols, conditions, assumed, source = unified(
            given, sp.Tuple(*symbols), sp.Tuple(*conditions), assumed, source
        )
        self._source = source if source.has(Question) and source.free_symbols <= set(self.symbols) else None
        unbound = sorted(map(str, self.expression.free_symbols - set(self.symbols)))
        if unbound:
            raise InputError(f"the expression has no number without a value for {shown(', '.join(unbound))[1:-1]}")
        checkable = (condition for condition in conditions if condition.free_symbols <= set(self.symbols))
        declared = merged(*map(conditions_or_zero, self.symbols))
        self.conditions = merged(checkable, declared)
        self._demanded = merged(assumed, declared)

    def point(self, values: Iterable[Any]) -> Point:
        """The symbols' values, made exact."""
        point = {}
        for symbol, given in zip(self.symbols.args, values, strict=True):
            if isinstance(given, float) and isfinite(given):  # the common case, without SymPy
                point[symbol] = fmpq(*Decimal(float.__repr__(given)).as_integer_ratio())
                continue
            value = exact(given[()] if getattr(given, "ndim", None) == 0 else given, symbol.name)
            if value.free_symbols:
                raise InputError(f"{symbol} must be a number, got {shown(value)}")
            point[symbol] = from_rational(value) if value.is_Rational else value
        return point

    def ball(self, point: Point) -> Number:
        """The value at the current precision."""
        require(self._conditions_at(point), point)
        return self._program(point)

    def result(self, point: Point, bits: int, *, must_prove: bool = False) -> Result:
        """The value with `bits` correct leading bits. Where a closed form reads 0/0, the model is asked again."""
        conditions = self._conditions_at(point)

        def refined(expression: sp.Expr, program: Program) -> Result:
            def compute() -> Number:
                require(conditions, point)
                return program(point)

            return refine(compute, bits, must_prove=must_prove, is_exactly_zero=lambda: vanishes_at(expression, point))

        try:
            return refined(self.expression, self._program)
        except PrecisionError as error:
            # At an irrational point 0/0 shows only as a ball that never narrows.
            may_be_singular = isinstance(error, UndefinedError) or not self.expression.has(Measure)
            if self._source is None or not may_be_singular:
                raise
        return refined(self._source, compiled(self._source))

    def _conditions_at(self, point: Point) -> Conditions:
        """A transform's condition is written for real arguments. For others its law is asked whether it converges."""
        unreal = {symbol for symbol, value in point.items() if not isinstance(value, fmpq) and is_unreal(value)}
        if not unreal or self._source is None:
            return self.conditions
        questions = [part for part in self._source.atoms(Question) if part.free_symbols & unreal]
        questions = [part for part in questions if part.free_symbols <= point.keys()]
        written = merged(*(conditions_of(answered(question)) for question in questions))
        asked = (conditions_of(answered(substituted(question, as_substitution(point)))) for question in questions)
        replaced = {part for part in written if part.free_symbols & unreal and part not in self._demanded}
        kept = [part for part in self.conditions if part not in replaced]
        if isinstance(self._source, Question):  # no formula of the user's has relied on a declared sign
            by_real_part = {_at_least_0(symbol): _at_least_0(sp.re(symbol, evaluate=False)) for symbol in unreal}
            kept = [by_real_part.get(part, part) for part in kept]
        return merged(kept, *asked)


def _is_plain(expression: Any) -> bool:
    """Whether it is a rational, or one measure at rationals. Those are common, and have nothing to check or rename."""
    return isinstance(expression, sp.Rational) or (
        isinstance(expression, Measure)
        and all(argument.is_Rational for argument in expression.args[1:])
        and not (expression.subject.free_symbols or conditions_of(expression))
        and source_of(expression) is without_conditions(expression)
    )


def _at_least_0(value: sp.Expr) -> sp.Ge:
    return sp.Ge(value, 0, evaluate=False)
