"""Close a statement by exact algebra, for all values that its conditions allow."""

from itertools import islice

import sympy as sp

from symqueue.derivations.region import Case, by_sign, cases
from symqueue.derivations.signs import sign_of
from symqueue.derivations.statement import Statement
from symqueue.symbolic.algebra import is_zero
from symqueue.symbolic.errors import InputError
from symqueue.symbolic.growth import substituted
from symqueue.symbolic.law_measures import Moment
from symqueue.symbolic.measure import Measure

_MOST_CASES = 100
_MOST_OPERATIONS_TO_SIMPLIFY = 120


def is_identity(statement: Statement) -> bool:
    """Whether the sides are the same wherever they are defined, with no use of the conditions."""
    if statement.relation not in ("==", "<=", ">="):
        return False
    return statement.lhs == statement.rhs or is_zero(statement.gap)


def holds_in_every_case(statement: Statement) -> bool:
    statement = _with_moments_as_symbols(statement)
    cover = list(islice(cases(statement.symbols, statement.conditions), _MOST_CASES + 1))
    if not cover:
        raise InputError(f"no values meet all the conditions: {', '.join(map(str, statement.conditions))}")
    if len(cover) > _MOST_CASES:
        return False
    outcomes = []
    for case in cover:
        outcomes.append(_holds(statement, case))
        if outcomes[-1] is False:
            finer = list(islice(by_sign(case), _MOST_CASES + 1))
            if not 1 < len(finer) <= _MOST_CASES:
                return False
            for part in finer:
                outcomes.append(_holds(statement, part))
                if outcomes[-1] is False:
                    return False
    return any(outcomes)


def simplifies_to_zero(statement: Statement) -> bool:
    """SymPy's heuristics know more identities, and are trusted only where the numbers agree as well."""
    gap = statement.gap
    if statement.relation != "==" or gap.has(Measure, sp.Limit) or sp.count_ops(gap) > _MOST_OPERATIONS_TO_SIMPLIFY:
        return False
    cover = list(islice(cases(statement.symbols, statement.conditions), 5))
    try:
        return len(cover) < 5 and all(sp.simplify(gap.xreplace(case)) == 0 for case in cover)
    except (ArithmeticError, NotImplementedError, TypeError, ValueError, sp.PolynomialError):
        return False


def _holds(statement: Statement, case: Case) -> bool | None:
    """None where the statement says nothing, because a side is undefined throughout the case."""
    try:
        lhs, rhs = substituted(statement.lhs, case), substituted(statement.rhs, case)
    except InputError:
        return False
    if any(side.has(sp.nan, sp.zoo) and not side.has(sp.Piecewise) for side in (lhs, rhs)):
        return None
    if statement.relation == "==":
        return lhs == rhs or is_zero(lhs - rhs)
    return sign_of(lhs - rhs).satisfies(statement.relation)


def _with_moments_as_symbols(statement: Statement) -> Statement:
    """So that a condition such as λE[S] < 1 can be solved."""
    moments = [moment for moment in statement.everything.atoms(Moment) if moment._subject._abstract]
    return statement.replaced({moment: sp.Dummy(positive=True) for moment in sorted(moments, key=sp.default_sort_key)})
