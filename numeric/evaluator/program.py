"""Compile an expression into steps of ball arithmetic, which run at whatever precision is current."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from flint import acb, ctx, fmpq
from sympy.logic.boolalg import BooleanAtom

from symqueue.numeric.evaluator import elementary, polynomial_roots
from symqueue.numeric.evaluator.balls import (
    Number,
    Real,
    as_real,
    from_rational,
    is_infinite,
    sign,
    to_rational,
)
from symqueue.numeric.evaluator.compounds import compound
from symqueue.numeric.evaluator.curves import OnGrid
from symqueue.numeric.evaluator.points import Point, as_substitution
from symqueue.numeric.evaluator.precision import estimated, proof_is_required, working
from symqueue.numeric.evaluator.registry import no_solver, try_solvers
from symqueue.numeric.evaluator.walk import Step, walk
from symqueue.symbolic.core.conditioned import answered, conditions_of, without_conditions
from symqueue.symbolic.core.conditions import confirmed
from symqueue.symbolic.core.constant import Constant
from symqueue.symbolic.core.errors import InputError, UndefinedError, shown
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.core.parametric import needs_of
from symqueue.symbolic.core.question import Question

_SPECIAL_POINTS = (fmpq(0), fmpq(1))


class Program:
    """An expression or a condition. Each distinct part is computed once; a part with no symbol, once per precision."""

    def __init__(self, expression: sp.Basic) -> None:
        self._varies = [True]  # slot 0 holds the point
        self._fixed_steps: list[tuple[int, Callable[..., Any], tuple[int, ...]]] = []
        self._varying_steps: list[tuple[int, Callable[..., Any], tuple[int, ...]]] = []
        self._fixed_values: dict[tuple[int, bool], tuple[list[Any], list[str]]] = {}
        self._result = walk(without_conditions(expression), self._rule, {})

    def __call__(self, point: Point | None = None) -> Any:
        values = self._start()
        values[0] = point
        read = values.__getitem__
        for slot, step, inputs in self._varying_steps:
            values[slot] = step(*map(read, inputs))
        return values[self._result]

    def _start(self) -> list[Any]:
        key = ctx.prec, proof_is_required()
        if key not in self._fixed_values:
            values: list[Any] = [None] * len(self._varies)
            with working(ctx.prec) as attempt:
                for slot, step, inputs in self._fixed_steps:
                    values[slot] = step(*[values[i] for i in inputs])
            if len(self._fixed_values) > 16:
                self._fixed_values.clear()
            self._fixed_values[key] = values, attempt.estimates
        values, estimates = self._fixed_values[key]
        for part in estimates:
            estimated(part)
        return values.copy()

    def _rule(self, node: sp.Basic) -> Step[int]:
        """The value of a node is the slot that will hold it."""
        step, operands = step_for(node)
        if operands is not None:
            return partial(self._added, step), operands
        return partial(self._added, step, 0) if node.free_symbols else partial(self._added, partial(step, {})), ()

    def _added(self, step: Callable[..., Any], *inputs: int) -> int:
        varies = any(self._varies[i] for i in inputs)
        self._varies.append(varies)
        slot = len(self._varies) - 1
        (self._varying_steps if varies else self._fixed_steps).append((slot, step, inputs))
        return slot


def step_for(node: sp.Basic) -> tuple[Callable[..., Any], tuple[sp.Basic, ...] | None]:
    """A function and the expressions that it is applied to; None if it takes the whole point instead."""
    if node.is_Rational:
        return partial(fmpq, int(node.p), int(node.q)), ()
    if node.is_Symbol:
        return partial(_look_up, node), None
    if isinstance(node, BooleanAtom):
        return partial(bool, node), ()
    if not node.args and node in elementary.CONSTANTS:
        return elementary.CONSTANTS[node], ()
    if node is sp.nan or node is sp.zoo:
        raise UndefinedError("division by zero" if node is sp.zoo else "the expression is undefined, as 0/0 is")
    if isinstance(node, Constant):
        return lambda value: value, (node.content,)
    if function := elementary.FUNCTIONS.get(node.__class__):  # the `type` of a result is a subclass
        return function, node.args
    if isinstance(node, Measure):
        if node.subject.free_symbols:
            return partial(_substituted, node, node.free_symbols), None
        solve, arguments = partial(measure, node.__class__, node.subject), node.args[1:]
        is_curve = arguments and not arguments[0].is_Rational and all(part.is_Rational for part in arguments[1:])
        return OnGrid(node.__class__, node.subject, solve) if is_curve else solve, arguments
    if isinstance(node, Question | sp.Derivative) and node.has(Question):
        return partial(_asked, node), None
    if isinstance(node, sp.hyper):
        return partial(elementary.hypergeometric, len(node.ap)), (*node.ap, *node.bq, node.argument)
    if isinstance(node, sp.CRootOf):
        return partial(polynomial_roots.indexed_root, node), ()
    return compound(node, compiled), None


def value_of(expression: sp.Expr) -> Number:
    """An expression with no symbols, at the current precision. Solvers read their parameters through this."""
    return from_rational(expression) if expression.is_Rational else compiled(expression)()


def real_of(expression: sp.Expr) -> Real:
    value = value_of(expression)
    return as_real(value, shown(expression)) if isinstance(value, acb) else value


compiled = lru_cache(maxsize=256)(Program)


def measure(node: type[Measure], subject: Any, *arguments: Number) -> Number:
    """A measure of a concrete subject at numbers or balls, by its solver."""
    if not subject._is_concrete:
        raise InputError(f"{shown(subject)} rests on an abstract law; put a concrete one in its place with subs")
    require(needs_of(subject), {})
    if node.below_zero is not None:
        arguments = (as_real(arguments[0], "x"), *arguments[1:])
        if is_infinite(arguments[0]):
            return value_of(node(subject, sign(arguments[0]) * sp.oo, *map(to_rational, arguments[1:])))
        if not arguments[0] > 0 and sign(arguments[0]) < 0:
            return fmpq(node.below_zero)
    if arguments and arguments[0] in _SPECIAL_POINTS and all(isinstance(argument, fmpq) for argument in arguments):
        closed = node.closed_form(subject, *map(to_rational, arguments))
        if closed is not None:
            return value_of(sp.S(closed))
    value = try_solvers(node, subject, *arguments)
    if value is NotImplemented:
        raise no_solver(node, subject)
    return fmpq(value) if isinstance(value, int) else value


def require(conditions: tuple[sp.Basic, ...], point: Point) -> None:
    """Refuse a point that breaks a condition."""
    for condition in conditions:
        try:
            holds = compiled(condition)(point)
        except UndefinedError:
            holds = False
        if not holds:
            values = ", ".join(
                f"{symbol} = {shown(point[symbol])}" for symbol in sorted(condition.free_symbols, key=str)
            )
            raise InputError(
                f"the condition {shown(condition, 160)} does not hold" + (f" for {values}" if values else "")
            )


def _asked(question: Question | sp.Derivative, point: Point) -> Number:
    """The model's own answer at a point, which has a value also where its general formula reads 0/0."""
    fixed = question.free_symbols - set(getattr(question, "variables", ()))  # a derivative needs a formula
    answer = answered(substituted(question, as_substitution({symbol: point[symbol] for symbol in fixed})))
    require(tuple(part for part in confirmed(conditions_of(answer)) if part.free_symbols <= point.keys()), point)
    return compiled(without_conditions(answer))(point)


def _look_up(symbol: sp.Symbol, point: Point) -> Number:
    value = point[symbol]
    return value if isinstance(value, fmpq) or not isinstance(value, sp.Expr) else value_of(value)


def _substituted(node: sp.Basic, symbols: set[sp.Symbol], point: Point) -> Any:
    return compiled(substituted(node, as_substitution({symbol: point[symbol] for symbol in symbols})))()
