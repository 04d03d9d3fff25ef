"""Cover the values that some conditions allow by a few cases, each written in free positive or real symbols.

For 0 < a < 1 the one case is a = 1/(1 + t) with t > 0. A condition that cannot be solved is left out, which only
makes the cover larger. So a proof in every case is a proof; a sample from a case must still be tested.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice, permutations

import sympy as sp
from sympy.core.relational import Relational

from symqueue.derivations.checking.regularity import is_regular
from symqueue.derivations.checking.signs import Sign, may_blow_up, sign_of
from symqueue.derivations.checking.singularities import endless_parts
from symqueue.symbolic.core.algebra import factors
from symqueue.symbolic.core.atoms import OutOfReach
from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.conditions import Conditions
from symqueue.symbolic.core.errors import InputError
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.core.symbols import declared_conditions

Case = dict[sp.Symbol, sp.Expr]

MOST_CASES = 100
_STRICT = (Sign.POSITIVE, Sign.NEGATIVE)
_MOST_DETOURS = 3


def cases(symbols: Iterable[sp.Symbol], conditions: Conditions) -> list[Case]:
    """The cases, the interior first, and at most one past the limit. There is none if the conditions clash."""
    return _cover(tuple(sorted(symbols, key=sp.default_sort_key)), conditions)


@lru_cache(maxsize=256)
def _cover(symbols: tuple[sp.Symbol, ...], conditions: Conditions) -> list[Case]:
    if sp.false in conditions or any(symbol.is_real is False for symbol in symbols):
        return []
    whole = whole_symbols(symbols, conditions)
    start = {symbol: _fresh(symbol in whole, real=True) for symbol in symbols}
    conditions = (*(condition for symbol in symbols for condition in declared_conditions(symbol)), *conditions)
    conditions = tuple(condition for condition in conditions if not _is_past_solving(condition))
    relations = [condition for condition in conditions if isinstance(condition, Relational)]
    pending = []
    for relation in sorted(relations, key=lambda r: (len(r.free_symbols), r.rel_op != "==", sp.count_ops(r))):
        gap = relation.lhs - relation.rhs
        if not (endless_parts(relation.lhs) and endless_parts(relation.rhs)):  # oo does not cancel
            pending.append((-gap if "<" in relation.rel_op else gap, relation.rel_op.replace("<", ">")))
    narrowed = _narrow(start, [(_under(gap, start), relation, 0) for gap, relation in pending])
    possible = (case for case in narrowed if not any(_rules_out(condition, case) for condition in conditions))
    return list(islice(possible, MOST_CASES + 1))


def _is_past_solving(condition: sp.Basic) -> bool:
    """An exponent that is a quotient of symbols and a solver's numbers. The search for a sign takes minutes there."""
    exponents = (power.args[0] for power in condition.atoms(sp.exp) if power.free_symbols)
    divisors = (part.base for exponent in exponents for part in exponent.atoms(sp.Pow) if part.exp.is_negative)
    return any(divisor.is_Add and divisor.has(Measure) for divisor in divisors)


def whole_symbols(symbols: Iterable[sp.Symbol], conditions: Conditions) -> set[sp.Symbol]:
    def is_said_whole(symbol: sp.Symbol) -> bool:
        forms = [
            sp.Eq(*sides, evaluate=False) for f in (sp.floor, sp.ceiling) for sides in permutations((symbol, f(symbol)))
        ]
        return any(form in conditions for form in (sp.Contains(symbol, sp.S.Integers, evaluate=False), *forms))

    return {symbol for symbol in symbols if symbol.is_integer or is_said_whole(symbol)}


def by_sign(case: Case) -> Iterator[Case]:
    """The case with each real symbol split into positive, negative and zero."""
    for symbol in free_symbols(case):
        if not symbol.is_positive:
            size = _fresh(symbol.is_integer, positive=True)
            for value in (size, -size, sp.S.Zero):
                yield from by_sign(_replaced(case, symbol, value))
            return
    yield case


def by_sign_of(gap: sp.Expr, case: Case, conditions: Conditions) -> list[Case] | None:
    """The case split into where a gap is positive, negative and zero. None if that cannot be solved."""
    if not gap.free_symbols <= set(free_symbols(case)) or not is_regular(gap) or sign_of(gap) is Sign.UNKNOWN:
        return None
    finer = [part for side in ((gap, ">", 0), (-gap, ">", 0), (gap, "==", 0)) for part in _narrow(case, [side])]
    if case in finer:
        return None
    return [part for part in finer if not any(_rules_out(condition, part) for condition in conditions)]


def free_symbols(case: Case) -> list[sp.Symbol]:
    return sorted(set().union(*(value.free_symbols for value in case.values())), key=lambda symbol: symbol.dummy_index)


def _rules_out(condition: sp.Basic, case: Case) -> bool:
    """Whether a condition, which may have been left unsolved, fails throughout the case."""
    if isinstance(condition, sp.And | sp.Or):
        return (any if isinstance(condition, sp.And) else all)(_rules_out(part, case) for part in condition.args)
    if isinstance(condition, sp.Contains) and condition.args[1] == sp.S.Integers:
        return _under(condition.args[0], case).is_integer is False
    if not isinstance(condition, Relational) or endless_parts(condition):
        return False
    return sign_of(_under(condition.lhs - condition.rhs, case)).contradicts(condition.rel_op)


def _fresh(integer: bool | None, **facts: bool) -> sp.Dummy:
    return sp.Dummy("t", **facts, **({"integer": True} if integer else {}))


def _under(expression: sp.Expr, values: Case) -> sp.Expr:
    try:
        return without_conditions(substituted(expression, values))
    except InputError:
        return sp.nan


def _replaced(case: Case, symbol: sp.Symbol, value: sp.Expr) -> Case:
    return {original: _under(old, {symbol: value}) for original, old in case.items()}


def _narrow(case: Case, pending: list[tuple[sp.Expr, str, int]]) -> Iterator[Case]:
    """Apply the conditions `gap <relation> 0`. The number counts the detours that led to a condition."""
    if not pending:
        yield case
        return
    (gap, relation, detours), rest = pending[0], pending[1:]
    is_finite = not endless_parts(gap)
    known = sign_of(gap) if is_finite else Sign.UNKNOWN
    if known.contradicts(relation):
        return
    solved = _solve(gap, relation) if is_finite and relation != "!=" and not known.satisfies(relation) else None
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
    if any(may_blow_up(factor) for factor, _ in parts):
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
    return min(options, key=_losses, default=None)


def _losses(option: tuple[sp.Symbol, sp.Expr, bool]) -> tuple[bool, bool]:
    """Whether solving for this symbol forgets that it is whole, or that it is positive."""
    symbol, bound, is_lower = option
    forgets_wholeness = symbol.is_integer and (not bound.is_integer or (symbol.is_positive and not is_lower))
    return bool(forgets_wholeness), bool(symbol.is_positive) and not sign_of(bound).satisfies(">=")


def _linear_bounds(factor: sp.Expr) -> Iterator[tuple[sp.Symbol, sp.Expr, bool]]:
    for symbol in sorted(factor.free_symbols, key=lambda s: (bool(s.is_integer), bool(s.is_positive), s.dummy_index)):
        polynomial = factor.as_poly(symbol)
        if polynomial is not None and polynomial.degree() == 1:
            slope, offset = polynomial.all_coeffs()
            if (known := sign_of(slope)) in _STRICT and sign_of(offset) is not Sign.UNKNOWN:
                yield symbol, -offset / slope, known is Sign.POSITIVE
