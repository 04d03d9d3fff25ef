"""The conditions under which a step is right. They pass on to what is made from it, or refuse that."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.algebra import factors, is_zero
from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.conditions import Conditions, conjuncts, merged
from symqueue.symbolic.core.errors import InputError, SymqueueError, shown
from symqueue.symbolic.core.exact import exact
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.core.scopes import WEAK

_LONGEST_RATE = 12


def put_in(conditions: Conditions, values: Mapping[Any, Any], *, is_approached: bool = False) -> Conditions:
    """What is left of the conditions at these values. The edge of a range is let pass, as the limit from inside."""
    left: list[Boolean] = []
    for condition in conditions:
        names = {str(symbol): symbol for symbol in condition.free_symbols}
        rule = {names.get(str(old), old): without_conditions(new) for old, new in values.items()}
        if not condition.has(*rule):
            left.append(condition)
            continue
        is_strict = condition.is_Relational and condition.rel_op in WEAK
        weak = WEAK[condition.rel_op](*condition.args, evaluate=False) if is_strict else condition
        there = sp.true if is_approached else _at(condition, rule)
        is_inside = there is sp.true and not is_approached
        if not is_inside and _at(weak, rule) is sp.false and not (is_approached and isinstance(condition, sp.Ne)):
            where = ", ".join(f"{shown(old)} = {shown(new)}" for old, new in rule.items() if condition.has(old))
            raise InputError(f"this step holds only where {shown(condition, 200)}, and so not for {where}")
        left += [] if there in (sp.true, sp.false) else conjuncts(there)
    return merged(left)


def _at(condition: Boolean, rule: Mapping[Any, Any]) -> Boolean:
    return _with_values(without_conditions(condition), *chain(*rule.items()))


@lru_cache(maxsize=1024, typed=True)  # many claims are made at the same points, from the same steps
def _with_values(condition: Boolean, *pairs: Any) -> Boolean:
    with suppress(TypeError, ValueError, SymqueueError):  # it cannot be told here
        return without_conditions(condition.xreplace(dict(zip(pairs[::2], pairs[1::2], strict=True))))
    return sp.true


def in_cases(cases: Sequence[Mapping[Any, Any]]) -> Boolean:
    def one(case: Mapping[Any, Any]) -> Boolean:
        pairs = ((sp.Symbol(old) if isinstance(old, str) else old, new) for old, new in case.items())
        return sp.And(*(sp.Eq(old, exact(new), evaluate=False) for old, new in pairs if old.is_Symbol))

    return sp.Or(*map(one, cases))


def nonzero(divisors: Iterable[sp.Expr], formula: sp.Basic) -> Conditions:
    """That each factor is not 0. An equation between unknown functions holds across a zero too, by continuity."""
    calls = formula.atoms(AppliedUndef)
    moving = {symbol for call in calls for symbol in call.free_symbols if not symbol.is_integer}
    parts = (part for divisor in divisors for part, power in factors(without_conditions(divisor))[1] if power > 0)
    open_ = (part for part in parts if part.free_symbols and not part.free_symbols & moving and part.is_zero is None)
    return merged(sp.Ne(part, 0, evaluate=False) for part in open_)


def leading_divisors(formula: sp.Basic, variable: sp.Symbol, point: sp.Expr) -> list[sp.Expr]:
    """What a series about the point divides by."""
    bases = (power.base for power in without_conditions(formula).atoms(sp.Pow) if power.exp.is_negative)
    polynomials = (base for base in bases if base.has(variable) and base.is_polynomial(variable))
    values = (sp.LC(base, variable) if point.is_infinite else base.xreplace({variable: point}) for base in polynomials)
    return [value for value in values if not is_zero(value)]


def convergence(formula: sp.Basic, time: sp.Symbol, variable: sp.Symbol) -> Conditions:
    """That of the Laplace transform of each explicit term that may grow exponentially."""
    sides = formula.args if not isinstance(formula, sp.Expr) else (formula,)
    growths: dict[tuple[sp.Expr, ...], None] = {}
    for side in without_conditions(sp.Tuple(*sides)):
        for term in _terms(side, time) if isinstance(side, sp.Expr) and side.has(sp.exp) else ():
            if not any(part.has(time) for part in term.atoms(AppliedUndef, Measure, sp.Integral)):
                growths[tuple(part.exp for part in sp.Mul.make_args(term) if part.func is sp.exp)] = None
    rates = (sp.Add(*(exponent.diff(time) for exponent in exponents)) for exponents in growths)
    short = (rate for rate in rates if sp.count_ops(rate) <= _LONGEST_RATE)  # a long one would drown the report
    return merged(sp.Gt(variable, rate, evaluate=False) for rate in short if not rate.is_nonpositive)


def _terms(formula: sp.Expr, time: sp.Symbol) -> tuple[sp.Expr, ...]:
    """Those of the formula multiplied out, with a name for each long factor that is free of the time."""
    names: dict[sp.Expr, sp.Dummy] = {}

    def abbreviated(part: sp.Expr) -> sp.Expr:
        if part.has(time):
            return part.func(*map(abbreviated, part.args)) if part.is_Add or part.is_Mul else part
        return names.setdefault(part, sp.Dummy()) if sp.count_ops(part) > _LONGEST_RATE else part

    return sp.Add.make_args(sp.expand_mul(abbreviated(formula)))
