"""The unevaluated node that stands for a measure with no closed form."""

from collections.abc import Callable
from typing import Any, ClassVar

import sympy as sp

from symqueue.symbolic.core.conditioned import all_conditions, carry, is_asked_by_sympy, without_conditions
from symqueue.symbolic.core.exact import exact
from symqueue.symbolic.core.exact_values import asking_for_formulas
from symqueue.symbolic.core.parametric import latex_text

_NEGATIVE = sp.Dummy(negative=True)


class Measure(sp.Expr):
    """`Measure(subject, *arguments)`, where the subject is a law or a model.

    Building one gives the closed form where there is one. So a node turns into a formula as soon as a substitution
    allows it. The nodes that are left have solvers in `symqueue.numeric`.
    """

    is_commutative = True

    _method: ClassVar[str]
    """The subject's method that returns this node. Text prints as that call."""

    below_zero: ClassVar[int | None] = None
    """The value at a negative point, for a function that is constant there. Solvers then see no such point."""

    def __new__(cls, subject: sp.Basic, *arguments: Any) -> sp.Expr:
        values = tuple(without_conditions(exact(argument)) for argument in arguments)
        inherited = map(all_conditions, arguments)
        closed = cls.closed_form(subject, *values)
        if closed is None:
            return carry(sp.Expr.__new__(cls, subject, *values), *inherited)
        closed = sp.sympify(closed, strict=True)
        is_one_sided = cls._fails_below_zero(without_conditions(closed), subject, values)
        return carry(closed, *inherited, [values[0] >= 0] if is_one_sided else [])

    @classmethod
    def _fails_below_zero(cls, closed: sp.Expr, subject: sp.Basic, values: tuple[sp.Expr, ...]) -> bool:
        """Most closed forms are written for x >= 0, while a node knows what lies below 0."""
        if cls.below_zero is None or not values[0].free_symbols or values[0].is_extended_negative is not None:
            return False
        may_hold = values[0].is_Symbol and not subject.has(values[0]) and closed.has(Measure, sp.Piecewise)
        return not may_hold or closed.xreplace({values[0]: _NEGATIVE}) != cls.below_zero

    @classmethod
    def closed_form(cls, subject: Any, *arguments: Any) -> sp.Expr | None:
        return None

    @classmethod
    def held(cls, subject: sp.Basic, *arguments: Any) -> sp.Expr:
        """The node itself, with all its arguments, even where there is a closed form. Any rebuilding releases it."""
        return sp.Expr.__new__(cls, subject, *map(exact, arguments))

    @property
    def subject(self) -> Any:
        return self.args[0]

    def doit(self, **hints: Any) -> sp.Expr:
        """The exact value or the formula of a chain's measure, with its conditions; or an error that says why not."""
        if not hasattr(self.subject, "_solved"):
            return super().doit(**hints)
        if is_asked_by_sympy():  # `simplify` would drop the conditions
            return self
        node = self.func(self.subject, *(argument.doit(**hints) for argument in self.args[1:]))
        if not isinstance(node, Measure):
            return node
        value, conditions = self.subject._solved(without_conditions(node))
        if not (self.free_symbols or conditions):
            return value
        return carry(value, all_conditions(node), conditions, source=asking_for_formulas(self))

    def _in_other_measures(self) -> sp.Expr | None:
        """The same value through other nodes, for proofs. Solvers keep this node, which is the more accurate."""
        return None

    def _slope(self) -> sp.Expr | None:
        """The derivative in the first argument after the subject, if it is known."""
        return None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        if len(self.args) < 2 or any(other.has(symbol) for other in (self.subject, *self.args[2:])):
            return None
        slope = self._slope()
        return None if slope is None else slope * self.args[1].diff(symbol)

    def _sympystr(self, printer: Any) -> str:
        arguments = ", ".join(map(printer._print, self.args[1:]))
        return f"{printer._print(self.subject)}.{self._method}({arguments})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = self._latex_body(printer)
        return body if exp is None else f"{{{body}}}^{{{exp}}}"

    def _latex_body(self, printer: Any) -> str:
        arguments = ", ".join(map(printer._print, self.args[1:]))
        name = rf"{latex_text(self._method)}_{{{printer._print(self.subject)}}}"
        return rf"{name}\left({arguments}\right)" if arguments else name


class Differentiable(Measure):
    """`Node(subject, point, order=0)`: a function of one variable, or its derivative of that order."""

    def __new__(cls, subject: sp.Basic, point: Any, order: Any = 0) -> sp.Expr:
        return super().__new__(cls, subject, point, order)

    def _slope(self) -> sp.Expr:
        subject, point, order = self.args
        return self.func(subject, point, order + 1)

    def _primes(self, printer: Any, latex: bool = False) -> str:
        order = self.args[2]
        if order.is_Integer and order <= 3:
            return "'" * int(order)
        return f"^{{({printer._print(order)})}}" if latex else f"^({printer._print(order)})"

    def _sympystr(self, printer: Any) -> str:
        subject, point, _ = map(printer._print, self.args)
        return f"{subject}.{self._method}{self._primes(printer)}({point})"

    def _latex_name(self, printer: Any) -> str:
        return rf"{latex_text(self._method)}_{{{printer._print(self.subject)}}}"

    def _latex_body(self, printer: Any) -> str:
        primes = self._primes(printer, latex=True)
        name = self._latex_name(printer)
        return (f"{{{name}}}{primes}" if primes else name) + rf"\left({printer._print(self.args[1])}\right)"


def derivative_at(formula: Callable[[sp.Expr], sp.Expr | None], point: sp.Expr, order: sp.Expr) -> sp.Expr | None:
    """The derivative of a closed form, or None if there is no closed form or it is singular at the point."""
    if order == 0:
        return formula(point)
    variable = sp.Dummy(positive=True)
    closed = without_conditions(formula(variable)) if order.is_Integer else None
    if closed is None:
        return None
    value = closed.diff(variable, order).subs(variable, point)
    return None if value.has(sp.nan, sp.zoo, sp.Derivative) else value


def density_from_tail(tail: Callable[[sp.Expr], sp.Expr | None], point: sp.Expr) -> sp.Expr | None:
    slope = derivative_at(tail, point, sp.S.One)
    return None if slope is None else -slope
