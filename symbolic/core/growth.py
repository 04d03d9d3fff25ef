"""Build expressions without letting SymPy start on a number that would fill the memory, such as 9^9^9, or decide
anything by its own low-precision numbers."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symqueue.symbolic.core.constant import (
    Constant,
    guarded,
    guarded_operand,
    is_constant,
    is_unreal,
    kept_apart,
    whole_part,
)
from symqueue.symbolic.core.errors import InputError, SymqueueError, UndefinedError, shown

MAX_EXACT_DIGITS = 20_000
MAX_FACTORIAL = 5_000
MAX_EXPANDED_ORDER = 200

_MOST_FACTORED_BITS = 2_000
_BITS_OF_TRIAL_DIVISION = 15
_MOST_BITS_UNDER_ROOT = 200_000
_MOST_MULTIPLIED_OUT = 20

_FACTORIALS = (sp.factorial, sp.gamma, sp.binomial, sp.RisingFactorial, sp.beta, sp.loggamma)
_EXPANDING = (sp.lowergamma, sp.uppergamma, sp.zeta, sp.polygamma, sp.expint)
_COMPARING = (sp.Min, sp.Max, sp.KroneckerDelta)
_BINDING = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Lambda, sp.Subs, sp.Derivative, sp.RootSum)
_ENDLESS = (sp.oo, -sp.oo, sp.zoo)


def built(function: Any, *arguments: Any) -> Any:
    """`function(*arguments)` with delicate constants sealed, and those that would grow too long to write out."""
    if function is sp.exp:
        terms = tuple(map(_with_sealed_logarithms, sp.Add.make_args(arguments[0])))
        arguments = arguments if terms == sp.Add.make_args(arguments[0]) else (sp.Add(*terms),)
    elif function in _FACTORIALS:
        _limit_size(function, arguments, MAX_FACTORIAL)
    elif function in _EXPANDING:
        _limit_size(function, arguments[:1], MAX_EXPANDED_ORDER)
    result = _applied(function, arguments)
    coefficient, rest = result.as_coeff_Mul() if isinstance(result, sp.Expr) else (sp.S.One, result)
    return Constant(coefficient) * rest if _is_huge_power(coefficient, sp.S.One) else result


def _applied(function: Any, arguments: Sequence[Any]) -> Any:
    if function in (sp.floor, sp.ceiling):
        return whole_part(function, *arguments)
    if function is sp.Mod and all(map(is_constant, arguments)) and not all(a.is_Rational for a in arguments):
        return arguments[0] - arguments[1] * whole_part(sp.floor, arguments[0] * built(sp.Pow, arguments[1], -sp.S.One))
    if function in (sp.Add, sp.Mul) and not any(argument.has(*_ENDLESS) for argument in arguments):
        return function(*map(guarded_operand, arguments))
    if function is sp.Pow:
        return power(*arguments)
    arguments = [guarded(argument) for argument in arguments]
    if function in _FACTORIALS + _EXPANDING:
        return function(*_unexpanded(arguments))
    if function is sp.besseli and arguments[0].is_Rational and abs(arguments[0]) > MAX_EXPANDED_ORDER:
        arguments[0] = Constant(arguments[0])  # SymPy would raise a negative argument to this power
    if function in (sp.Min, sp.Max) and any(map(is_unreal, arguments)):
        raise UndefinedError(f"{function.__name__.lower()} needs real arguments")
    compares = function in _COMPARING or not isinstance(function, sp.FunctionClass)
    return function(*(kept_apart(arguments) if compares else arguments))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """`base ** exponent`. A number in the base is sealed if SymPy would take long over its root or power."""
    if base.is_Rational and exponent.is_Integer and exponent.p >= 0 and not _is_huge_power(base, exponent):
        return sp.Rational(base.p**exponent.p, base.q**exponent.p)
    base, exponent = guarded(base), guarded(exponent)
    base = _sealed_for_power(base, exponent)
    coefficient, rest = base.as_coeff_Mul(rational=True)
    if exponent.is_Rational and coefficient and abs(coefficient) != 1:
        bits = _bits(coefficient)
        # For a q-th root SymPy factors the number, raises the factors to powers of up to q, and factors that again.
        most_bits = _MOST_BITS_UNDER_ROOT if bits <= _BITS_OF_TRIAL_DIVISION else 2 * _MOST_FACTORED_BITS
        is_hard = exponent.q > 1 and bits * exponent.q > most_bits
        if is_hard and not _has_root(coefficient, exponent.q):
            base = Constant(coefficient) * rest
    return base**exponent


def built_or_held(function: Any, *arguments: sp.Expr) -> sp.Expr:
    """For closed forms: a function whose exact value is past a limit stays as it is, for balls to compute."""
    try:
        return built(function, *arguments)
    except InputError:
        return function(*(Constant(argument) if argument.is_Rational else argument for argument in arguments))


def sealed_if_long(value: Any) -> Any:
    """A law may take any root or power of its parameter, which SymPy cannot do quickly for a very long rational."""
    is_long = isinstance(value, sp.Rational) and _bits(value) > _MOST_FACTORED_BITS
    if isinstance(value, list):
        return [sealed_if_long(entry) for entry in value]
    return Constant(value) if is_long else value


def _has_root(number: sp.Rational, order: int) -> bool:
    return order <= _bits(number) and all(sp.integer_nthroot(part, order)[1] for part in (abs(number.p), number.q))


def _unexpanded(arguments: Sequence[sp.Expr]) -> list[sp.Expr]:
    """SymPy multiplies out a function of a whole order, such as binomial(a, 5000). Sealing `a` keeps that short."""
    if len(arguments) < 2:
        return list(arguments)
    order = min((abs(a) for a in arguments if a.is_Rational and a.q <= 2), default=0)

    def is_costly(argument: sp.Expr) -> bool:
        if argument.is_Rational:
            return _bits(argument) * order > _MOST_BITS_UNDER_ROOT
        return is_constant(argument) and order > _MOST_MULTIPLIED_OUT

    return [Constant(argument) if is_costly(argument) else argument for argument in arguments]


def substituted(expression: Any, values: Mapping[Any, Any]) -> Any:
    """The expression with values for its free symbols, all at once, each node `built` anew."""
    try:
        return _Substitution(values)(expression)
    except SymqueueError:
        raise
    except (TypeError, ValueError, ZeroDivisionError) as error:  # how SymPy refuses I < 0, or Mod(x, 0)
        raise UndefinedError(f"the expression is undefined here: {shown(error)}") from None


def corner_gaps(derivative: sp.Derivative) -> list[sp.Expr]:
    """Expressions that are 0 where the function changes its formula, and so may have no derivative."""
    function = derivative.expr
    extremes = (pair for part in function.atoms(sp.Min, sp.Max) for pair in combinations(part.args, 2))
    tests = (test.args for part in function.atoms(sp.Piecewise) for test in part.atoms(Relational))
    steps = ((part.args[0], 0) for part in function.atoms(sp.Abs, sp.sign, sp.Heaviside))
    gaps = (first - second for first, second in (*extremes, *tests, *steps))
    return [gap for gap in gaps if gap.has(*derivative.variables) and gap.free_symbols <= function.free_symbols]


class _Substitution:
    def __init__(self, values: Mapping[Any, Any]) -> None:
        self._values, self._done = values, dict(values)

    def __call__(self, node: Any) -> Any:
        if node not in self._done:
            self._done[node] = self._rebuilt(node)
        return self._done[node]

    def _rebuilt(self, node: Any) -> Any:
        if isinstance(node, _BINDING):
            return self._with_bound_variables(node) if node.has(*self._values) else node
        if hasattr(node, "_from_outside") and len(values := node._from_outside(self._values)) < len(self._values):
            return _Substitution(values)(node)  # a chain binds its variables
        arguments = [] if node.is_Atom else [self(argument) for argument in node.args]
        unchanged = all(new is old for new, old in zip(arguments, node.args, strict=False))
        return node if unchanged else built(node.func, *arguments)

    def _within(self, *variables: sp.Symbol) -> "_Substitution":
        """The substitution where these variables are bound. One that occurs in a value is renamed."""
        values = {old: new for old, new in self._values.items() if not old.has(*variables)}
        taken = {symbol for new in values.values() for symbol in sp.S(new).free_symbols}
        return _Substitution(values | {old: sp.Dummy(old.name, **old.assumptions0) for old in taken & {*variables}})

    def _with_bound_variables(self, node: Any) -> Any:
        if isinstance(node, sp.Derivative):
            is_moved = self._touches(node._wrt_variables)
            done = node.doit(deep=False) if is_moved and 0 not in map(self, corner_gaps(node)) else node
            return self._at_point(node, node._wrt_variables) if done == node else self(done)
        if isinstance(node, sp.Limit):
            body, variable, point, side = node.args
            inner = self._within(variable)
            return node.func(inner(body), inner(variable), self(point), side)
        if isinstance(node, sp.Lambda):
            return node.func(*map(self._within(*node.variables), node.args))
        if isinstance(node, sp.Subs):
            inner = self._within(*node.variables)
            return node.func(inner(node.expr), inner(node.variables), self(node.point))
        if isinstance(node, sp.RootSum):
            polynomial, function, variable = node.args
            inner = self._within(variable)
            return node.func(inner(polynomial), self(function), inner(variable))
        if self._touches(open_ended := [limit[0] for limit in node.limits if len(limit) == 1]):
            return self._at_point(node, open_ended)
        scope, limits = self, []
        for variable, *ends in reversed(node.limits):  # a variable is bound within its limits, not in them
            outer, scope = scope, scope._within(variable)
            limits.append((scope(variable), *map(outer, ends)))
        return node.func(scope(node.function), *reversed(limits))

    def _touches(self, variables: Sequence[sp.Symbol]) -> bool:
        return any(sp.S(side).has(*variables) for pair in self._values.items() for side in pair)

    def _at_point(self, node: Any, variables: Sequence[sp.Symbol]) -> Any:
        """A derivative or an antiderivative is a function of its variables, which is then taken at their values."""
        moved = [variable for variable in dict.fromkeys(variables) if self._touches([variable])]
        inner = _Substitution({**self._values, **{old: sp.Dummy(**old.assumptions0) for old in moved}})
        function = node.func(*map(inner, node.args))
        return sp.Subs(function, [*map(inner, moved)], [*map(self, moved)]) if moved else function


def _bits(number: sp.Rational) -> int:
    return max(abs(number.p), number.q).bit_length()


def _sealed_for_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    def sealed(factor: sp.Expr) -> sp.Expr:
        number, count = factor.as_base_exp()
        is_huge = number.is_Rational and _is_huge_power(number, (exponent * count).as_coeff_Add()[0])
        return Constant(number) ** count if is_huge else factor

    factors = sp.Mul.make_args(base)
    safe = tuple(map(sealed, factors))
    return base if safe == factors else sp.Mul(*safe)


def _with_sealed_logarithms(term: sp.Expr) -> sp.Expr:
    """SymPy turns exp(n log(b)) into b^n."""
    bases = {log: _sealed_for_power(log.args[0], term.as_coeff_Mul()[0]) for log in term.atoms(sp.log)}
    return term.xreplace({log: sp.log(base) for log, base in bases.items() if base != log.args[0]})


def _is_huge_power(base: sp.Expr, exponent: sp.Expr) -> bool:
    are_rational = base.is_Rational and exponent.is_Rational
    return bool(are_rational and (_bits(base) - 1) * abs(exponent.p) * 3 > 10 * MAX_EXACT_DIGITS * exponent.q)


def _limit_size(function: Any, arguments: tuple[Any, ...], limit: int) -> None:
    for argument in arguments:
        if argument.is_Rational and abs(argument) > limit:
            raise InputError(f"{function.__name__} of {shown(argument, 30)} is past the limit of {limit}")
