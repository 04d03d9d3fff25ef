"""Conditions on parameters: what a law or a model requires, and what is left undecided."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.constant import decided
from symqueue.symbolic.core.errors import InputError, shown

Conditions = tuple[Boolean, ...]


class Requirement(NamedTuple):
    """A condition, and what to say if it is false."""

    condition: Boolean | bool
    complaint: str


_MET = Requirement(sp.true, "")  # for plain numbers, which need neither SymPy's comparison nor a complaint


def positive(value: sp.Expr, name: str) -> Requirement:
    if isinstance(value, sp.Rational) and value.p > 0:
        return _MET
    return Requirement(value > 0, f"{name} must be positive, got {shown(value)}")


def nonnegative(value: sp.Expr, name: str) -> Requirement:
    if isinstance(value, sp.Rational) and value.p >= 0:
        return _MET
    return Requirement(value >= 0, f"{name} must not be negative, got {shown(value)}")


def integer(value: sp.Expr, name: str) -> Requirement:
    if isinstance(value, sp.Integer):
        return _MET
    condition = sp.Contains(value, sp.S.Integers) if value.is_integer is None else value.is_integer
    return Requirement(condition, f"{name} must be a whole number, got {shown(value)}")


def stable(load: sp.Expr, measure: str) -> Requirement:
    if isinstance(load, sp.Rational) and load.p < load.q:
        return _MET
    return Requirement(load < 1, f"{measure} needs a load below 1, got rho = {shown(load)}")


def probabilities(values: Iterable[sp.Expr], name: str) -> Iterator[Requirement]:
    values = list(values)
    for value in values:
        yield nonnegative(value, f"each entry of {name}")
    total = sp.Add(*values)
    if total is sp.S.One:
        return
    total = total if total.is_Rational else sp.cancel(sp.expand(total))
    rounded = total.is_Rational and abs(total - 1) < sp.Rational(1, 10**9)
    hint = "; floats mean the decimals that they print as, so write 1/3 as a Fraction" if rounded else ""
    yield Requirement(sp.Eq(total, 1), f"{name} must sum to 1, got {shown(total)}{hint}")


def undecided(requirements: Iterable[Requirement]) -> Conditions:
    """Refuse the first requirement that is false, and return those that cannot be decided yet."""
    left = []
    for condition, complaint in requirements:
        if condition is True or condition is sp.true:
            continue
        for part in map(decided, conjuncts(condition)):
            if part is False or part is sp.false:
                raise InputError(complaint)
            if part is not sp.true:
                left.append(part)
    return merged(left) if left else ()


def conjuncts(condition: Boolean) -> list[Boolean]:
    """The parts of an `And`, lower bounds first. SymPy gives them as a set, whose order changes from run to run."""
    parts = (
        sorted(sp.And.make_args(condition), key=sp.default_sort_key) if isinstance(condition, sp.And) else [condition]
    )
    return sorted(parts, key=lambda part: not (hasattr(part, "lts") and part.lts.is_Number))


def merged(*groups: Iterable[Boolean]) -> Conditions:
    return tuple(dict.fromkeys(chain(*groups)))


class Defined(Boolean):
    """That a part of a text has a value. SymPy cancels x/x at once, but x = 0 is still no counterexample."""


class Unconfirmed(Boolean):
    """`Unconfirmed(condition, variable, start, stop)`: a condition that may fail somewhere in a variable's range."""

    def _sympystr(self, printer: Any) -> str:
        return "{} for all {} from {} to {}".format(*map(printer._print, self.args))


def confirmed(conditions: Iterable[Boolean]) -> Conditions:
    """The conditions that restrict values. One that a sum, an integral or a limit runs out of is refused."""
    kept = tuple(condition for condition in conditions if not isinstance(condition, Defined))
    for condition in kept:
        if isinstance(condition, Unconfirmed):
            raise InputError(f"a closed form needs {shown(condition, 160)}, which is false or cannot be confirmed")
    return kept
