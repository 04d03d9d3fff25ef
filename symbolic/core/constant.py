"""Keep SymPy from deciding anything about a constant by its own low-precision numbers.

SymPy takes the sign, the whole part or the order of constants from a few bits of `evalf`, with no bound on the error.
So it holds acos(1 - 1e-30) for 0, and erf(20) for 1. Such a *delicate* constant is sealed in a `Constant` before SymPy
gets it as an argument. SymPy treats that like a symbol, whose assumptions come from ball arithmetic.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from importlib import import_module
from typing import Any, ClassVar, Protocol, cast

import sympy as sp
from sympy.core.expr import AtomicExpr
from sympy.core.function import Application, AppliedUndef
from sympy.core.relational import _eval_is_eq, _eval_is_ge
from sympy.printing.precedence import PRECEDENCE, precedence


class Judge(Protocol):
    """What ball arithmetic says of a constant. None means that it cannot tell."""

    def is_ill_conditioned(self, constant: sp.Expr) -> bool: ...
    def is_near_integer(self, constant: sp.Expr) -> bool: ...
    def are_close(self, first: sp.Expr, second: sp.Expr) -> bool: ...
    def fact(self, constant: sp.Expr, name: str) -> bool | None: ...
    def floor(self, constant: sp.Expr) -> sp.Expr | None: ...
    def as_float(self, constant: sp.Expr, bits: int) -> sp.Expr | None: ...


class _JudgeOnDemand:
    """A process that only unpickles a law has imported no other layer, so the package is loaded when it is needed."""

    def __get__(self, instance: object, owner: type) -> Judge:
        import_module("symqueue.public")
        return vars(Constant)["_judge"]


class Constant(AtomicExpr):
    """A number that SymPy may not look into. It prints as its `content`, and exact algebra sees through it."""

    is_commutative = True
    is_number = False  # SymPy decides by `evalf` only where this is true

    _judge: ClassVar[Judge] = cast(Judge, _JudgeOnDemand())
    """Set by the numeric layer."""

    content: sp.Expr

    def __new__(cls, content: sp.Expr) -> "Constant":
        self = AtomicExpr.__new__(cls)
        self.content = opened(content)
        return self

    def __getnewargs__(self) -> tuple[sp.Expr]:
        return (self.content,)

    def __getstate__(self) -> None:
        return None

    def _hashable_content(self) -> tuple[sp.Expr]:
        return (self.content,)

    def sort_key(self, order: Any = None) -> Any:
        return self.content.sort_key(order)

    def doit(self, **hints: Any) -> sp.Expr:
        return guarded(self.content.doit(**hints)) if self.content.has(sp.Sum, sp.Product, sp.Integral) else self

    def _fact(self, name: str) -> bool | None:
        return self._judge.fact(self.content, name)

    def _eval_is_finite(self) -> bool | None:
        return self._fact("finite")

    def _eval_is_extended_real(self) -> bool | None:
        return self._fact("real")

    def _eval_is_zero(self) -> bool | None:
        return self._fact("zero")

    def _eval_is_extended_positive(self) -> bool | None:
        return self._fact("positive")

    def _eval_is_extended_negative(self) -> bool | None:
        return self._fact("negative")

    def _eval_is_integer(self) -> bool | None:
        return self._fact("integer")

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return self._judge.as_float(self.content, prec)

    @property
    def precedence(self) -> int:
        """What may print as a quotient is bracketed like a sum, or 1/(1/c) would read 1/1/c."""
        is_quotient = self.content.is_Mul or (self.content.is_Pow and self.content.exp.could_extract_minus_sign())
        return PRECEDENCE["Add"] if is_quotient or self.content.is_Rational else precedence(self.content)

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.content)

    _sympyrepr = _sympystr

    def _latex(self, printer: Any) -> str:
        text = printer._print(self.content)
        is_bare = printer._print_level == 1 or (self.content.is_Function and not isinstance(self.content, sp.exp))
        return text if is_bare else rf"\left({text}\right)"

    def _bracketed(self, printer: Any) -> str:
        return f"({printer._print(self.content)})"

    _lambdacode = _bracketed


# This is how SymPy lets a class define its order. The narrow pairs go in first, or it warns of an ambiguity.
@_eval_is_ge.register(sp.Expr, Constant)
@_eval_is_ge.register(Constant, sp.Expr)
@_eval_is_ge.register(sp.AccumBounds, Constant)
@_eval_is_ge.register(Constant, sp.AccumBounds)
@_eval_is_ge.register(Constant, Constant)
def _is_at_least(left: sp.Expr, right: sp.Expr) -> bool | None:
    return _difference(left, right).is_extended_nonnegative if _are_comparable(left, right) else None


@_eval_is_eq.register(Constant, sp.Expr)
def _is_equal(left: sp.Expr, right: sp.Expr) -> bool | None:
    return _difference(left, right).is_zero if is_constant(left) and is_constant(right) else None


def _are_comparable(*sides: sp.Expr) -> bool:
    return all(is_constant(side) and Constant(side).is_real for side in sides)


def _difference(left: sp.Expr, right: sp.Expr) -> Constant:
    return Constant(sp.Add(opened(left), -opened(right)))


def opened(expression: sp.Expr) -> sp.Expr:
    return expression.content if isinstance(expression, Constant) else expression


def _is_operation(node: sp.Basic) -> bool:
    return isinstance(node, sp.Add | sp.Mul | sp.Pow | Application) and isinstance(node, sp.Expr)


@lru_cache(maxsize=8192)
def is_constant(node: sp.Basic) -> bool:
    """Whether this is an exact number, written without symbols, infinities, or measures that need a solver."""
    if node.is_Atom:
        return bool(node.is_Rational or node.is_NumberSymbol or node is sp.I or isinstance(node, Constant | sp.CRootOf))
    if _is_operation(node) and not isinstance(node, AppliedUndef | sp.hyper):
        return all(map(is_constant, node.args))
    # SymPy calls an integral a number once all its symbols are bound, even if it holds a law.
    return bool(node.is_number) and not any(hasattr(part, "_needs") for part in sp.preorder_traversal(node))


def _is_delicate(constant: sp.Expr) -> bool:
    if constant.is_Atom:
        return False
    judge = Constant._judge
    return constant.has(Constant) or judge.is_ill_conditioned(constant) or judge.is_near_integer(constant)


def guarded(expression: Any) -> Any:
    """The same value with each delicate constant sealed, so that SymPy's assumptions about it can be trusted."""
    if not isinstance(expression, sp.Expr) or expression.is_Atom:
        return expression
    sealed = _sealed(expression)
    return expression if sealed is None else sealed


@lru_cache(maxsize=8192)
def _sealed(expression: sp.Expr) -> sp.Expr | None:
    if is_constant(expression):
        return Constant(expression) if _is_delicate(expression) else None
    if not _is_operation(expression):
        return None
    parts = _parts(expression)
    safe = [guarded(part) for part in parts]
    return None if safe == parts else expression.func(*safe)


def _parts(operation: sp.Expr) -> list[sp.Expr]:
    """The arguments, with the constants of a sum or a product as one."""
    constants = [part for part in operation.args if is_constant(part)] if operation.is_Add or operation.is_Mul else []
    if len(constants) < 2:
        return list(operation.args)
    return [operation.func(*constants), *(part for part in operation.args if not is_constant(part))]


def guarded_parameter(value: Any) -> Any:
    """What a law will compare. A formula stays as it is: nothing is decided about it before its symbols have values."""
    is_compound = isinstance(value, sp.Expr) and not value.is_Atom
    return guarded(value) if is_compound and is_constant(value) and not value.has(sp.I) else value


def is_unreal(value: sp.Expr) -> bool:
    """Whether the value is certainly not real."""
    is_irrational_constant = not value.is_Rational and is_constant(value)
    return (Constant(value) if is_irrational_constant else value).is_extended_real is False


def guarded_operand(operand: sp.Expr) -> sp.Expr:
    """A finite term or factor. Sums and products decide nothing, so they stay open and their terms can cancel."""
    if operand.is_Add or operand.is_Mul:
        parts = tuple(map(guarded_operand, operand.args))
        return operand if parts == operand.args else operand.func(*parts)
    is_exposed = _is_operation(operand) and is_constant(operand) and Constant._judge.is_ill_conditioned(operand)
    return Constant(operand) if is_exposed else operand


def kept_apart(arguments: Iterable[Any], others: Iterable[sp.Basic] = ()) -> list[Any]:
    """Arguments that will be compared, with each constant sealed that almost equals another in them or in `others`."""
    arguments = list(arguments)
    given = {constant for argument in arguments for constant in _constants_in(argument)}
    found = given | {constant for other in others for constant in _constants_in(other)}
    exposed = [constant for constant in found if not isinstance(constant, Constant) and not _is_delicate(constant)]
    ties = {}
    for first in (constant for constant in exposed if not constant.is_Rational):
        for second in exposed:
            if first != second and Constant._judge.are_close(first, second):
                chosen = first if first in given else second
                ties[chosen] = Constant(chosen)
    return [_with_sealed(argument, ties) for argument in arguments] if ties else arguments


def _constants_in(holder: Any) -> Iterator[sp.Expr]:
    if isinstance(holder, sp.Expr):
        if is_constant(holder):
            yield holder
        elif holder.is_Add or holder.is_Mul:
            yield from filter(is_constant, _parts(holder))
    elif isinstance(holder, list | dict | sp.Basic):
        for part in holder.args if isinstance(holder, sp.Basic) else holder:
            yield from _constants_in(part)


def _with_sealed(holder: Any, ties: Mapping[sp.Expr, Constant]) -> Any:
    if isinstance(holder, list):
        return [_with_sealed(part, ties) for part in holder]
    if isinstance(holder, dict):
        return {_with_sealed(key, ties): value for key, value in holder.items()}
    if isinstance(holder, sp.Expr) and not is_constant(holder) and (holder.is_Add or holder.is_Mul):
        return holder.func(*(ties.get(part, part) for part in _parts(holder)))
    return ties.get(holder, holder) if isinstance(holder, sp.Expr) else holder


def whole_part(function: Any, argument: sp.Expr) -> sp.Expr:
    """`floor` or `ceiling` of the argument. That of a constant is found by balls, or left as it is."""
    terms = sp.Add.make_args(argument)
    constant = sp.Add(*filter(is_constant, terms))
    rest = sp.Add(*(term for term in terms if not is_constant(term)))
    if constant.is_Rational:
        return function(guarded(argument))
    side = 1 if function is sp.floor else -1
    whole = Constant._judge.floor(side * opened(constant)) if rest.is_integer else None
    if whole is not None:
        return rest + side * whole
    return function(guarded(rest) + (Constant(constant) if rest.is_integer else guarded(constant)))


def decided(condition: Any) -> Any:
    """A comparison of two constants as true or false, if balls or exact algebra tell; else the condition itself."""
    if not getattr(condition, "is_Relational", False) or not _are_comparable(*condition.args):
        return condition
    verdict = condition.func(_difference(*condition.args), 0)
    return verdict if verdict in (sp.true, sp.false) else condition
