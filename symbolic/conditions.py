"""Conditions on parameters, and how they travel with a closed form.

A closed form is a plain SymPy expression, with no room for the conditions under which it holds. So `carry` hands out
a private copy of its top node, equal to the original, and remembers the conditions by that copy's identity. The same
formula typed by hand is another object, and is bound by nothing.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.errors import InputError, shown

Conditions = tuple[Boolean, ...]


class Requirement(NamedTuple):
    """A condition, and what to say if it is false."""

    condition: Boolean | bool
    complaint: str


def positive(value: sp.Expr, name: str) -> Requirement:
    return Requirement(value > 0, f"{name} must be positive, got {shown(value)}")


def nonnegative(value: sp.Expr, name: str) -> Requirement:
    return Requirement(value >= 0, f"{name} must not be negative, got {shown(value)}")


def integer(value: sp.Expr, name: str) -> Requirement:
    condition = sp.Contains(value, sp.S.Integers) if value.is_integer is None else value.is_integer
    return Requirement(condition, f"{name} must be a whole number, got {shown(value)}")


def stable(load: sp.Expr, measure: str) -> Requirement:
    return Requirement(load < 1, f"{measure} needs a load below 1, got rho = {shown(load)}")


def probabilities(values: Iterable[sp.Expr], name: str) -> Iterator[Requirement]:
    values = list(values)
    for value in values:
        yield nonnegative(value, f"each entry of {name}")
    total = sp.Add(*values)
    total = total if total.is_Rational else sp.cancel(sp.expand(total))
    rounded = total.is_Rational and abs(total - 1) < sp.Rational(1, 10**9)
    hint = "; floats mean the decimals that they print as, so write 1/3 as a Fraction" if rounded else ""
    yield Requirement(sp.Eq(total, 1), f"{name} must sum to 1, got {shown(total)}{hint}")


def undecided(requirements: Iterable[Requirement]) -> Conditions:
    """Refuse the first requirement that is false, and return those that cannot be decided yet."""
    left = []
    for condition, complaint in requirements:
        if condition is False or condition is sp.false:
            raise InputError(complaint)
        if condition is not True and condition is not sp.true:
            left.extend(conjuncts(condition))
    return merged(left)


def conjuncts(condition: Boolean) -> list[Boolean]:
    """The parts of an `And`, lower bounds first. SymPy gives them as a set, whose order changes from run to run."""
    parts = (
        sorted(sp.And.make_args(condition), key=sp.default_sort_key) if isinstance(condition, sp.And) else [condition]
    )
    return sorted(parts, key=lambda part: not (hasattr(part, "lts") and part.lts.is_Number))


def merged(*groups: Iterable[Boolean]) -> Conditions:
    return tuple(dict.fromkeys(condition for group in groups for condition in group))


_copies: dict[tuple[sp.Basic, Conditions], sp.Basic] = {}
_carried: dict[int, Conditions] = {}


def carry(expression: Any, *groups: Iterable[Boolean]) -> Any:
    """An expression equal to this one, from which `conditions_of` reads the given conditions too."""
    conditions = tuple(condition for condition in merged(*groups) if condition is not sp.true)
    if not conditions or not expression.args:
        return expression
    conditions = merged(conditions_of(expression), conditions)
    # The copies are kept alive here, so an id is never used twice.
    copy = _copies.setdefault((expression, conditions), _copy_of_top_node(expression))
    _carried[id(copy)] = conditions
    return copy


def conditions_of(expression: sp.Basic) -> Conditions:
    """The conditions that an expression carries, and those of the laws and models that it still names."""
    found: list[Boolean] = []
    seen: set[int] = set()
    pending = [expression]
    while pending:
        node = pending.pop()
        if id(node) in seen:
            continue
        seen.add(id(node))
        found.extend(_carried.get(id(node), ()))
        if hasattr(node, "_needs"):
            found.extend(node._needs)
        else:
            pending.extend(reversed(node.args))
    return merged(found)


def _copy_of_top_node(node: sp.Basic) -> sp.Basic:
    # SymPy's constructors are cached, so `copy.copy` would return the very same object.
    copy = object.__new__(type(node))
    state: Any = object.__getstate__(node)
    for fields in state:
        for name, value in (fields or {}).items():
            object.__setattr__(copy, name, value)
    return copy
