"""A statement about chains, with formulas in place of their measures."""

import time
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

import sympy as sp
from flint import fmpq

from symqueue.derivations.checking import proof
from symqueue.derivations.checking.comparison import Comparer
from symqueue.derivations.checking.points import charts
from symqueue.derivations.checking.statement import Statement
from symqueue.derivations.checking.trial import FEWEST_DIGITS, Findings, Refuted, Trial
from symqueue.symbolic.core.conditions import Conditions, confirmed, merged
from symqueue.symbolic.core.errors import SymqueueError
from symqueue.symbolic.core.exact_values import asking_for_formulas, can_be_solved, with_formulas
from symqueue.symbolic.core.symbols import as_conditions

_SECONDS_FOR_THE_REST = 2
_MOST_CENTRES = 16


def in_formulas(statement: Statement) -> Statement | None:
    """Under the formulas' conditions too. None if there is no formula, or if those contradict the statement's own."""
    sides = statement.lhs, statement.rhs
    (lhs, rhs), gained = zip(*map(with_formulas, sides), strict=True)
    if (lhs, rhs) == sides:
        return None
    try:
        conditions = _narrowed(statement.conditions, as_conditions(confirmed(merged(*gained))))
    except SymqueueError:
        return None
    # Where a side still holds a measure with no formula, asking for all its formulas again would be refused.
    sources = {
        side: source if can_be_solved(side) else asking_for_formulas(source)
        for side, source in zip((lhs, rhs), statement.side_sources, strict=True)
    }
    # A symbol may have dropped out of the formulas, and its question still needs a value for it.
    kept = (*statement.cancelled, *statement.symbols)
    found = Statement(lhs, rhs, statement.relation, conditions, kept, {s: q for s, q in sources.items() if s != q})
    return None if proof.is_empty(found.symbols, conditions) else found


def _narrowed(conditions: Conditions, gained: Conditions) -> Conditions:
    """Both, without a λ >= 0 beside a λ > 0."""
    signs = {part.lhs: sp.Dummy(positive=True) for part in gained if isinstance(part, sp.Gt) and part.rhs == 0}
    is_weaker = {part: isinstance(part, sp.Ge) and part.xreplace(signs) is sp.true for part in conditions}
    return merged((part for part in conditions if not is_weaker[part]), gained)


def test_the_rest(statement: Statement, conditions: Conditions, findings: Findings) -> None:
    """By the solvers, at points that the statement covers and the formulas do not: a rate of 0, or half a server."""
    covered = Comparer(replace(statement, conditions=conditions).only_conditions())
    inside = [point for chart in charts(covered.statement)[:1] if (point := chart.point(chart.centre))]
    moved = (
        {**point, symbol: other}
        for point in inside
        for symbol, value in point.items()
        if isinstance(value, fmpq)
        for other in (fmpq(0), fmpq(1), value + fmpq(1, 2), fmpq(-1, 2), fmpq(-1))
    )
    centres = (chart.point(chart.centre) for chart in islice(charts(statement), _MOST_CENTRES))
    with suppress(Refuted, SymqueueError):
        trial = Trial(statement, {}, findings, FEWEST_DIGITS)
        trial.deadline, trial.simplifies = time.monotonic() + _SECONDS_FOR_THE_REST, False
        for point in chain(moved, centres):
            if point and not covered.allows(point):
                trial.at(point)
