"""Cover the values that some conditions allow by a few cases, each written in free positive or real symbols.

For 0 < a < 1 the one case is a = 1/(1 + t) with t > 0. A condition that cannot be solved is left out, which only
makes the cover larger. So a proof in every case is a proof; a sample from a case must still be tested.
"""

from collections.abc import Iterable, Iterator

import sympy as sp
from sympy.core.relational import Relational

from symqueue.derivations.signs import Sign, sign_of
from symqueue.symbolic.algebra import factors
from symqueue.symbolic.atoms import OutOfReach
from symqueue.symbolic.conditions import Conditions
from symqueue.symbolic.errors import InputError
from symqueue.symbolic.growth import substituted
from symqueue.symbolic.symbols import declared_conditions

Case = dict[sp.Symbol, sp.Expr]

_STRICT = (Sign.POSITIVE, Sign.NEGATIVE)
_MOST_DETOURS = 3


def cases(symbols: Iterable[sp.Symbol], conditions: Conditions) -> Iterator[Case]:
    """The cases, the interior first. There is none if the conditions contradict each other."""
    symbols = sorted(symbols, key=sp.default_sort_key)
    whole = {condition.args[0] for condition in conditions if _says_integer(condition)}
    start = {symbol: _fresh(symbol.is_integer or symbol in whole, real=True) for symbol in symbols}
    declared = (condition for symbol in symbols for condition in declared_conditions(symbol))
    relations = [condition for condition in (*declared, *conditions) if isinstance(condition, Relational)]
    pending = []
    for relation in sorted(relations, key=lambda r: (len(r.free_symbols), r.rel_op != "==", sp.count_ops(r))):
        gap = relation.lhs - relation.rhs
        if relation.rel_op != "!=":
            pending.append((-gap if "<" in relation.rel_op else gap, relation.rel_op.replace("<", ">")))
    return _narrow(start, [(_under(gap, start), relation, 0) for gap, relation in pending])


def by_sign(case: Case) -> Iterator[Case]:
    """The case with each real symbol split into positive, negative and zero."""
    for symbol in free_symbols(case):
        if not symbol.is_positive:
            size = _fresh(symbol.is_integer, positive=True)
            for value in (size, -size, sp.S.Zero):
                yield from by_sign(_replaced(case, symbol, value))
            return
    yield case


def free_symbols(case: Case) -> list[sp.Symbol]:
    return sorted(set().union(*(value.free_symbols for value in case.values())), key=lambda symbol: symbol.dummy_index)


def _says_integer(condition: sp.Basic) -> bool:
    return isinstance(condition, sp.Contains) and condition.args[1] == sp.S.Integers


def _fresh(integer: bool | None, **facts: bool) -> sp.Dummy:
    return sp.Dummy("t", **facts, **({"integer": True} if integer else {}))


def _under(expression: sp.Expr, values: Case) -> sp.Expr:
    try:
        return substituted(expression, values)
    except InputError:
        return sp.nan


def _replaced(case: Case, symbol: sp.Symbol, value: sp.Expr) -> Case:
    return {original: old.xreplace({symbol: value}) for original, old in case.items()}


def _narrow(case: Case, pending: list[tuple[sp.Expr, str, int]]) -> Iterator[Case]:
    """Apply the conditions `gap <relation> 0`. The number counts the detours that led to a condition."""
    if not pending:
        yield case
        return
    (gap, relation, detours), rest = pending[0], pending[1:]
    known = sign_of(gap)
    if known.contradicts(relation):
        return
    solved = None if known.satisfies(relation) else _solve(gap, relation)
    if solved is None:
        yield from _narrow(case, rest)
        return
    symbol, bound, is_lower = solved
    must_be_positive = symbol.is_positive and (relation == "==" or not is_lower)
    if must_be_positive and sign_of(bound) is not Sign.POSITIVE:
        retry = [(bound, ">", detours + 1), (gap, relation, detours + 1)] if detours < _MOST_DETOURS else []
        yield from _narrow(case, retry + rest)
        return
    for value in _values(symbol, bound, is_lower, relation):
        later = [(_under(other, {symbol: value}), kind, count) for other, kind, count in rest]
        yield from _narrow(_replaced(case, symbol, value), later)


def _values(symbol: sp.Symbol, bound: sp.Expr, is_lower: bool, relation: str) -> list[sp.Expr]:
    if relation == "==":
        return [bound]
    if symbol.is_positive and not is_lower:
        inside = bound / (1 + _fresh(False, positive=True))
        return [inside] if relation == ">" else [inside, bound]
    direction, is_whole = 1 if is_lower else -1, symbol.is_integer and bound.is_integer
    if is_whole and relation == ">":
        bound, relation = bound + direction, ">="
    inside = bound + direction * _fresh(is_whole, positive=True)
    return [inside] if relation == ">" else [inside, bound]


def _solve(gap: sp.Expr, relation: str) -> tuple[sp.Symbol, sp.Expr, bool] | None:
    """The condition as a bound on one symbol, and whether it is a lower bound."""
    try:
        content, parts = factors(gap)
    except OutOfReach:
        return None
    direction, open_parts = sp.sign(content), []
    for factor, count in parts:
        known = sign_of(factor)
        if known in _STRICT:
            direction *= -1 if known is Sign.NEGATIVE and count % 2 else 1
        else:
            open_parts.append((factor, count))
    if len(open_parts) != 1 or open_parts[0][1] % 2 == 0:
        return None
    options = list(_linear_bounds(direction * open_parts[0][0]))
    # A bound of known sign keeps all that is known about the symbol.
    return min(options, key=lambda o: bool(o[0].is_positive) and not sign_of(o[1]).satisfies(">="), default=None)


def _linear_bounds(factor: sp.Expr) -> Iterator[tuple[sp.Symbol, sp.Expr, bool]]:
    for symbol in sorted(factor.free_symbols, key=lambda s: (bool(s.is_integer), bool(s.is_positive), s.dummy_index)):
        polynomial = factor.as_poly(symbol)
        if polynomial is not None and polynomial.degree() == 1:
            slope, offset = polynomial.all_coeffs()
            if (known := sign_of(slope)) in _STRICT and sign_of(offset) is not Sign.UNKNOWN:
                yield symbol, -offset / slope, known is Sign.POSITIVE
