"""Checks on the laws that the calculus is given."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement, integer
from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.laws import Deterministic
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.measures import Moment, Pgf, Pmf


def number_or_law(value: Any, name: str, *, infinite: bool = False) -> sp.Basic:
    return as_law(value, name) if hasattr(value, "cdf") else real(value, name, infinite=infinite)


def law_of(value: sp.Basic) -> Distribution:
    """A law as it is, and a number as the law that always takes it."""
    return value if isinstance(value, Distribution) else Deterministic(value)


def whole_valued(value: sp.Basic, name: str, lowest: int = 0) -> Iterator[Requirement]:
    """That a number or a law takes only whole values, from `lowest` (0 or 1) on."""
    if not isinstance(value, Distribution):
        yield integer(value, name)
        yield Requirement(value >= lowest, f"{name} must be at least {lowest}, got {shown(value)}")
        return
    complaint = f"{name} must take whole values only, as Finite, Geometric or GeneralDiscrete do, got {shown(value)}"
    if not value._lattice:
        atoms = value._atoms()
        yield Requirement(atoms is not None, complaint)
        yield from (Requirement(integer(atom, name).condition, complaint) for atom in atoms or ())
    if lowest and not value._is_concrete:
        yield Requirement(sp.Eq(Pgf(value, 0), 0), f"{name} must have no mass at 0, got {shown(value)}")
    elif lowest:
        atoms = value._atoms()
        never_zero = sp.Eq(Pmf(value, 0) if atoms is None else atoms.get(sp.S.Zero, 0), 0)
        above_zero = (atom > 0 for atom in atoms or () if not atom.is_number)
        yield Requirement(sp.And(never_zero, *above_zero), f"{name} must have no mass at 0, got {shown(value)}")


def positive_mean(law: Distribution, name: str) -> Iterator[Requirement]:
    mean = Moment(law, 1)
    if mean.is_Rational and mean.p > 0:  # wording a complaint takes longer than most measures
        return
    yield finite_mean(law, name)
    yield Requirement(mean > 0, f"{name} must have a positive mean, got {shown(law)}")


def finite_mean(law: Distribution, name: str) -> Requirement:
    mean = Moment(law, 1)
    return Requirement(mean < sp.oo if mean.has(sp.oo) else True, f"{name} must have a finite mean, got {shown(law)}")
