"""Results that know the conditions under which they hold.

A result is an instance of a thin subclass of its top node's class. It equals, hashes and prints as the plain
expression, and what is computed from it is again such a result. Nothing is kept outside the object.
"""

import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from types import FrameType
from typing import Any, ClassVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditions import Conditions, Defined, conjuncts, merged
from symqueue.symbolic.core.errors import InputError, SymqueueError, shown
from symqueue.symbolic.core.exact_values import asking_for_formulas, can_be_solved, with_formulas
from symqueue.symbolic.core.question import Question, answer
from symqueue.symbolic.core.scopes import lifted
from symqueue.symbolic.core.symbols import conditions_or_zero

_SYMPY_CACHE = sp.cacheit(lambda: None).__code__
_MOST_OPERATIONS_JOINED = 300
_PLAIN, _SOURCE = operator.attrgetter("_plain"), operator.attrgetter("_source")
_SUBSTITUTING = {"subs", "_subs", "_eval_subs", "fallback", "xreplace", "_xreplace", "wrapper", "N"}


class Conditioned:
    __slots__ = ()
    _op_priority = sp.Expr._op_priority + 0.0001  # ahead of other expressions, behind polynomials and matrices

    func: ClassVar[Any]
    _plain: sp.Basic
    _conditions: Conditions
    _source: sp.Basic
    """The same expression with a `Question` in place of each closed form."""

    # SymPy builds new nodes through the class of an old one. Those must be plain.

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        return cls.func(*arguments, **options)

    @classmethod
    def _from_args(cls, *arguments: Any, **options: Any) -> sp.Basic:
        return cls.func._from_args(*arguments, **options)

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        return self.func  # `subs` finds a part by its class as well as by equality

    def __eq__(self, other: object) -> bool:
        if self._plain != (other._plain if isinstance(other, Conditioned) else other):
            return False
        # SymPy's cache hands out earlier results for equal arguments. To it alone, this object equals no other.
        return self is other or _first_frame(lambda frame: frame.f_code.co_name != "__eq__").f_code is not _SYMPY_CACHE

    def __hash__(self) -> int:
        return hash(self._plain)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _attached, (self._plain, self._conditions, self._source)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return self._plain.free_symbols

    def subs(self, *arguments: Any, **options: Any) -> sp.Basic:
        if len(arguments) != 1 or not isinstance(arguments[0], Iterable):
            return sp.Basic.subs(self, *arguments, **options)
        given = list(arguments[0]) if isinstance(arguments[0], Iterator) else arguments[0]
        value = sp.Basic.subs(self, given, **options)
        # One symbol after another, it may become a bare number while conditions on other symbols are still to come.
        if not _can_carry(value) and sp.oo not in (rule := dict(given)).values():
            for condition in self._conditions:
                if condition.free_symbols - self.free_symbols:
                    _still_to_hold(condition, lambda part: part.subs(given, **options), rule)
        return value

    def xreplace(self, rule: Mapping[Any, Any], hack2: bool = False) -> sp.Basic:
        return self._xreplace(rule)[0]  # a symbol's own method would pass the conditions by

    def _subs(self, old: sp.Basic, new: sp.Basic, **hints: Any) -> sp.Basic:
        return _replaced(self, {old: new}, lambda part: part._subs(old, without_conditions(new), **hints))

    def _xreplace(self, rule: Mapping[Any, Any]) -> tuple[sp.Basic, bool]:
        used = {old: sp.sympify(new) for old, new in rule.items() if sp.Tuple(self._plain, *self._conditions).has(old)}
        bare = {old: without_conditions(new) for old, new in used.items()}
        if not used:
            return self, False
        result: Any = self
        if any(derivative.has(*used) for derivative in self._source.atoms(sp.Derivative)):
            # The source still has the derivative, which takes a number for its variable from `subs` alone.
            if len(used) == 1 and next(iter(used)).is_Symbol:
                return result.subs(used), True
            result = _attached(self._plain, self._conditions, self._plain)
        return _replaced(result, used, lambda part: part.xreplace(bare)), True

    def evalf(self, n: int = 15, subs: Any = None, **options: Any) -> sp.Basic:
        if not subs:
            return carry(self._plain.evalf(n, **options), self._conditions)
        exact, value = self.subs(subs), self._plain.evalf(n, subs, **options)
        return exact.evalf(n, **options) if self._plain.subs(subs).has(sp.nan, sp.zoo) else value

    n = evalf

    def doit(self, **hints: Any) -> sp.Basic:
        value = without_conditions(self._plain.doit(**hints))
        if value == self._plain or not can_be_solved(self._plain) or is_asked_by_sympy():
            return _attached(value, self._conditions, self._source)
        conditions = merged(self._conditions, with_formulas(self._plain).conditions)
        if value.is_Add and sp.count_ops(value) <= _MOST_OPERATIONS_JOINED and value.is_rational_function():
            value = min(value, sp.factor(value), key=sp.count_ops)  # as for a variance, which comes in two terms
        return _attached(value, conditions, asking_for_formulas(self._source))


def carry(expression: Any, *groups: Iterable[Boolean], source: sp.Basic | None = None) -> Any:
    """An expression equal to this one that holds under these conditions too. A bare number cannot hold any."""
    if not isinstance(expression, sp.Basic) or expression.is_Number:
        return expression
    conditions = tuple(condition for group in groups for condition in group if condition is not sp.true)
    if not conditions and source is None:
        return expression
    conditions = merged(all_conditions(expression), map(without_conditions, conditions))
    return _attached(without_conditions(expression), conditions, source_of(expression) if source is None else source)


def with_chains_solved(expression: sp.Basic) -> sp.Basic:
    """With the formulas of those of its chains' measures that have one. Unlike `doit`, it leaves sums to our rules."""
    value, gained = with_formulas(bare := without_conditions(expression))
    if value == bare:
        return expression
    return carry(value, all_conditions(expression), gained, source=asking_for_formulas(source_of(expression)))


def conditions_of(expression: Any) -> Conditions:
    """The conditions under which a result holds, as SymPy relations. A formula typed by hand has none."""
    return tuple(condition for condition in all_conditions(expression) if not isinstance(condition, Defined))


def without_conditions(expression: Any) -> Any:
    """The bare formula of a result, which takes any values: for a look at ρ = 0, or past ρ = 1."""
    return _swapped(expression, _PLAIN)


def source_of(expression: Any) -> Any:
    """The expression with a `Question` in place of each closed form."""
    return _swapped(expression, _SOURCE)


def answered(source: sp.Basic) -> sp.Basic:
    """A source with the answer to each of its questions."""
    if not source.has(Question):
        return source
    arguments = [answered(argument) for argument in source.args]
    if isinstance(source, Question):
        return answer(Question(*map(without_conditions, arguments)))
    result = applied(source.func, *arguments)
    return result.doit(deep=False) if isinstance(result, sp.Derivative | sp.Subs) else result


def all_conditions(expression: Any) -> Conditions:
    """Those that the expression and its parts carry, and those of the laws and models that it still names."""
    if isinstance(expression, Conditioned):
        return expression._conditions
    if _holds_no_result(expression):
        return getattr(expression, "_needs", ()) if isinstance(expression, sp.Basic) else ()
    seen: dict[int, tuple[sp.Basic, Conditions]] = {}

    def visit(node: sp.Basic) -> Conditions:
        if isinstance(node, Conditioned):
            return node._conditions
        if hasattr(node, "_needs") or not node.args:
            return getattr(node, "_needs", ())
        if id(node) not in seen:
            seen[id(node)] = node, lifted(node, [visit(argument) for argument in node.args])
        return seen[id(node)][1]

    return visit(expression)


def _holds_no_result(value: Any) -> bool:
    """Most values are leaves, and need no walk. A law or a model has stripped its parts."""
    return not isinstance(value, sp.Basic) or not value.args or hasattr(value, "_needs")


def applied(function: Callable[..., Any], *arguments: Any) -> Any:
    """`function(*arguments)`, under the conditions of all its arguments. It must bind no variable."""
    bare = [without_conditions(argument) for argument in arguments]
    result = function(*bare)
    if all(map(operator.is_, bare, arguments)) or not _can_carry(result) or result.has(sp.Order):
        return result
    return _attached(result, merged(*map(all_conditions, arguments)), function(*map(source_of, arguments)))


def _can_carry(node: Any) -> bool:
    # SymPy tests numbers by identity, so no copy of 0 or oo may exist.
    return isinstance(node, sp.Expr | Boolean) and not node.is_Matrix and bool(node.args or node.is_Symbol)


def _attached(plain: Any, conditions: Conditions, source: sp.Basic) -> Any:
    if not _can_carry(plain):
        return plain
    result = _copy(plain, _conditioned_class(plain.__class__))
    result._plain, result._source = plain, source
    result._conditions = tuple(condition for condition in conditions if condition is not sp.true)
    return result


@cache
def _conditioned_class(base: Any) -> type:
    kind = type(base)(base.__name__, (Conditioned, base), {"func": base, "__module__": base.__module__})
    kind.default_assumptions = base.default_assumptions  # SymPy copies these before it writes, if they are the same
    return kind


def _copy(node: sp.Basic, kind: type) -> Any:
    # SymPy's constructors are cached and evaluate, so `copy.copy` would not do.
    copy: Any = object.__new__(kind)
    state: Any = object.__getstate__(node)
    for fields in state:
        for name, value in (fields or {}).items():
            object.__setattr__(copy, name, value)
    return copy


def _swapped(expression: Any, choose: Callable[[Conditioned], sp.Basic]) -> Any:
    """The expression with another in place of each result in it. Nothing is evaluated on the way."""
    if isinstance(expression, Conditioned):
        return choose(expression)
    if _holds_no_result(expression):
        return expression
    seen: dict[int, tuple[sp.Basic, sp.Basic]] = {}

    def visit(node: sp.Basic) -> sp.Basic:
        if isinstance(node, Conditioned):
            return choose(node)
        if hasattr(node, "_needs") or not node.args:
            return node
        if id(node) not in seen:
            seen[id(node)] = node, with_arguments(node, tuple(map(visit, node.args)))
        return seen[id(node)][1]

    return visit(expression)


def with_arguments(node: sp.Basic, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    if all(map(operator.is_, arguments, node.args)):
        return node
    if hasattr(node, "_argset") or isinstance(node, sp.Subs) or node.is_Matrix:  # these keep their arguments twice
        return node.func(*arguments)
    copy = _copy(node, type(node))
    copy._args, copy._mhash, copy._assumptions = arguments, None, node.default_assumptions
    return copy


def _replaced(result: Any, rule: Mapping[Any, Any], replace: Callable[[Any], Any]) -> sp.Basic:
    """A substitution in a result, in its conditions and in its source."""
    value = replace(result._plain)
    used = {old: new for old, new in rule.items() if sp.Tuple(result._plain, *result._conditions).has(old)}
    if not used and value == result._plain:
        return result
    # A question has no part such as λ/μ to replace, so from then on the result is a mere formula.
    is_named = all(old.is_Symbol or hasattr(old, "_needs") for old in rule)
    try:
        if (
            is_named
            and sp.oo in used.values()
            and not result._source.has(sp.Derivative)
            and result._source.has(Question)
        ):
            return _asked_again(replace(result._source), result._conditions)  # a model may have its own case for oo
        if len(used) == 1 and _leaves_its_half_line(result._source, *(pair := sp.Tuple(*next(iter(used.items()))))):
            return _transform_at(result, *pair)
        declared = (part for old in used if old.is_Symbol for part in conditions_or_zero(old))
        conditions = [part for old in (*result._conditions, *declared) for part in _still_to_hold(old, replace, used)]
        source = replace(result._source) if is_named else value
        cases = map(replace, result._plain.atoms(sp.Piecewise))  # two that read 0/0 may cancel
        is_undefined = is_named and any(part.has(sp.nan, sp.zoo) for part in (value, *cases))
        if is_undefined or (is_named and _loses_a_divisor(result, replace)):
            value = without_conditions(answered(source))
    except SymqueueError:
        # SymPy's own algorithms probe a formula anywhere, as `limit` does at ρ = 1.
        if _first_frame(_is_not_substituting).f_globals.get("__name__", "").startswith("sympy."):
            return value
        raise
    # A node such as P(X > x) knows what lies below 0, and the closed form that it may just have become does not.
    nodes = (node for node in sp.preorder_traversal(result._plain) if getattr(node, "below_zero", None) is not None)
    released = (replace(node) for node in nodes if node.free_symbols <= result.free_symbols)
    gained = merged(*map(all_conditions, (value, source, *used.values(), *released)))
    return _attached(without_conditions(value), merged(conditions, gained), without_conditions(source))


def _loses_a_divisor(result: Any, replace: Callable[[Any], Any]) -> bool:
    """The law whose formula this is may tell, by its hook `_has_no_value(formula, replace)`."""
    laws = (part for part in sp.preorder_traversal(result._source) if hasattr(part, "_has_no_value"))
    return (law := next(laws, None)) is not None and law._has_no_value(result._plain, replace)


def _leaves_its_half_line(source: sp.Basic, old: sp.Basic, new: sp.Basic) -> bool:
    """A transform is often taken at a positive θ, and then read at -δ or iω. Only its convergence should decide."""
    if not old.is_Symbol or not isinstance(new, sp.Expr):
        return False
    may_be_negative = new.is_negative or not (new.free_symbols or new.is_nonnegative)
    if not (new.has(sp.I) or (old.is_nonnegative and may_be_negative)):
        return False
    questions = [question.args for question in source.atoms(Question) if question.has(old)]
    return bool(questions) and all(method.name == "lst" and not subject.has(old) for subject, method, _ in questions)


def _transform_at(result: Any, old: sp.Symbol, new: sp.Expr) -> sp.Basic:
    free = sp.Dummy(old.name, real=True)
    kept = [condition.xreplace({old: free}) for condition in result._conditions]
    anywhere = carry(answered(result._source.xreplace({old: free})), kept)
    if not new.has(sp.I):
        return anywhere.subs(free, new)
    real_part = {free: sp.re(without_conditions(new))}
    left = (_still_to_hold(part, lambda c: c.xreplace(real_part), {old: new}) for part in all_conditions(anywhere))
    return carry(without_conditions(anywhere).subs(free, new), *left, all_conditions(new))


def _asked_again(source: sp.Basic, known: Conditions) -> sp.Basic:
    value = answered(source)
    new = [condition for condition in all_conditions(source) if condition not in known]
    # A bare number cannot hold the new conditions, so it is written as a case.
    return carry(sp.Piecewise((value, sp.And(*new))), new) if new and not _can_carry(value) else value


def _still_to_hold(condition: Boolean, replace: Callable[[Any], Any], rule: Mapping[Any, Any]) -> list[Boolean]:
    try:
        left = without_conditions(replace(condition))
    except TypeError:  # SymPy's way to refuse to compare what is not real
        left = sp.false
    if left is sp.false:
        values = ", ".join(f"{shown(old)} = {shown(new)}" for old, new in rule.items())
        complaint = f"the condition {shown(condition, 160)} does not hold for {values}"
        if "_subs_" in complaint:  # SymPy's stand-ins in a simultaneous substitution
            complaint = "a condition of this result does not hold for these values"
        raise InputError(f"{complaint}; without_conditions gives the bare formula")
    return conjuncts(left)


def is_asked_by_sympy() -> bool:
    """Whether the running `doit` is a step of one of SymPy's own algorithms."""
    names = ("is_asked_by_sympy", "doit", "wrapper", "<listcomp>", "<genexpr>")
    caller = _first_frame(lambda frame: frame.f_code.co_name not in names)
    return caller.f_globals.get("__name__", "").startswith("sympy.")


def _is_not_substituting(frame: FrameType) -> bool:
    module, name = frame.f_globals.get("__name__", ""), frame.f_code.co_name
    return module != __name__ and not (module.startswith("sympy.") and (name in _SUBSTITUTING or name[0] == "<"))


def _first_frame(is_wanted: Callable[[FrameType], bool]) -> FrameType:
    frame = sys._getframe(1)
    while frame.f_back is not None and not is_wanted(frame):
        frame = frame.f_back
    return frame


def _define_operations() -> None:
    def arithmetic(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
        return lambda *operands: applied(operation, *(operands[::-1] if reflected else operands))

    def derivative(name: str) -> Callable[..., Any]:
        def differentiate(self: Conditioned, *variables: Any, **options: Any) -> Any:
            value = getattr(self._plain, name)(*variables, **options)
            variables = variables or tuple(self.free_symbols)
            can_ask_again = variables and all(
                part.is_Symbol or part.is_Integer for part in map(sp.S, sp.flatten(variables))
            )
            source = sp.Derivative(self._source, *variables) if can_ask_again and self._source.has(Question) else value
            return _attached(value, self._conditions, source)

        return differentiate

    def rewriting(name: str) -> Callable[..., Any]:
        def rewrite(self: Conditioned, *arguments: Any, **options: Any) -> Any:
            value = getattr(self._plain, name)(*arguments, **options)
            return _attached(without_conditions(value), self._conditions, self._source)

        return rewrite

    def on_the_bare_formula(name: str) -> Callable[..., Any]:
        return lambda self, *arguments, **options: getattr(self._plain, name)(*arguments, **options)

    for name in ("series", "_eval_nseries", "as_leading_term", "leadterm"):
        setattr(Conditioned, name, on_the_bare_formula(name))
    for name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow"):
        setattr(Conditioned, f"__{name}__", arithmetic(getattr(operator, name)))
        setattr(Conditioned, f"__r{name}__", arithmetic(getattr(operator, name), reflected=True))
    for name in ("neg", "abs"):
        setattr(Conditioned, f"__{name}__", arithmetic(getattr(operator, name)))
    for name in ("diff", "_eval_derivative"):
        setattr(Conditioned, name, derivative(name))
    for name in ("simplify", "expand", "factor", "cancel", "together", "apart", "collect", "rewrite", "copy"):
        setattr(Conditioned, name, rewriting(name))
    Conditioned._eval_simplify = Conditioned.simplify  # type: ignore[attr-defined]
    Conditioned._eval_Abs = Conditioned.__abs__  # type: ignore[attr-defined]
    Conditioned._rpow = Conditioned.__rpow__  # type: ignore[attr-defined]


_define_operations()
