"""Formulas that take work, such as those of a Markov chain. They are found on demand, and not as a node is built."""

from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from symqueue.symbolic.core.conditions import Conditions, merged
from symqueue.symbolic.core.errors import SymqueueError
from symqueue.symbolic.core.question import Question
from symqueue.symbolic.core.scopes import lifted


class Exact(NamedTuple):
    """A formula and its conditions, side by side because a bare number cannot carry any."""

    value: sp.Expr
    conditions: Conditions = ()


def can_be_solved(expression: sp.Basic) -> bool:
    """Whether it holds a law with the hook `_solved(measure)`, which returns an `Exact` or says why there is none."""
    return any(hasattr(part, "_solved") for part in sp.preorder_traversal(expression))


def with_formulas(node: sp.Basic) -> Exact:
    """With the formula of each such measure that has one. Nothing else is carried out."""
    if hasattr(node, "_needs") or not can_be_solved(node):
        return Exact(node)
    arguments, of_arguments = zip(*map(with_formulas, node.args), strict=True)
    conditions, value = lifted(node, of_arguments), node if arguments == node.args else node.func(*arguments)
    if isinstance(value, sp.Derivative) and value.expr.is_rational_function(*value.variables):
        return Exact(value.doit(deep=False), conditions)
    if _is_solved_measure(value):
        with suppress(SymqueueError):
            found = value.subject._solved(value)
            return Exact(found.value, merged(conditions, found.conditions))
    return Exact(value, conditions)


def asking_for_formulas(source: sp.Basic) -> sp.Basic:
    """The source of `with_formulas`: where a formula reads 0/0, that of the special case is found."""
    if hasattr(source, "_needs") or not can_be_solved(source):
        return source
    if isinstance(source, Question) or _is_solved_measure(source):
        return Question.of(source, "doit", {})
    return source.func(*map(asking_for_formulas, source.args))


def _is_solved_measure(node: sp.Basic) -> bool:
    return hasattr(getattr(node, "subject", None), "_solved")
