"""The law of a function of the state of a finite chain, in the long run or at a given time."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq

from symqueue.numeric.evaluator.balls import Number, Real
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.laws.atoms import TERMS, Atoms
from symqueue.numeric.methods.network import Grouping, Masses
from symqueue.numeric.methods.occupation import occupation
from symqueue.numeric.methods.uniformisation import Evolution
from symqueue.numeric.models.chain.networks import (
    chances_of_ends,
    cycle_of,
    network_of,
    real_value,
    restricted,
    stationary_masses,
)
from symqueue.symbolic.core.errors import UndefinedError, shown
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Quantile
from symqueue.symbolic.models.chain.laws import Limiting, StateLaw, Stationary
from symqueue.symbolic.models.chain.states import StateSpace
from symqueue.symbolic.models.chain.states.finite import finite_space
from symqueue.symbolic.models.chain.tabulating import Integers, Mask, Objects


def _values_in(space: StateSpace, function: sp.Expr, possible: Mask) -> tuple[Objects, Integers]:
    table = space.tabulate(function).among(possible)
    if (has_none := table.where(lambda value: value is sp.nan)).any():
        state = space.named(int(np.flatnonzero(possible)[has_none.argmax()]))
        raise UndefinedError(f"{shown(function)} has no value in the state {state}")
    return table.distinct()


def grouped(space: StateSpace, function: sp.Expr, possible: Mask) -> tuple[Objects, Grouping]:
    """The function's values in the possible states, and those states by value. A last group has all the others."""
    values, index = _values_in(space, function, possible)
    labels = np.full(space.size + 1, len(values))
    labels[:-1][possible] = index
    return values, Grouping(labels, len(values) + 1)


@lru_cache(maxsize=8)
def groups_of(space: StateSpace, function: sp.Expr, in_the_long_run: bool) -> tuple[Objects, Grouping]:
    return grouped(space, function, space.recurrent() if in_the_long_run else np.ones(space.size, dtype=bool))


@per_precision
def stationary_atoms(space: StateSpace, function: sp.Expr) -> Atoms:
    values, groups = groups_of(space, function, True)
    masses = stationary_masses(space)
    total, totals = masses.total(), masses._replace(entries=np.append(masses.entries, 0)).totals(groups)
    return Atoms(list(map(real_value, values)), [part / total for part in totals[:-1]])


@per_precision
def _limiting_atoms(space: StateSpace, function: sp.Expr) -> Atoms:
    """The stationary laws of the closed classes, mixed."""
    classes = space.closed_classes
    values, index = _values_in(space, function, classes >= 0)
    ends, chances = np.flatnonzero(classes >= 0), list[Real]([fmpq(0)] * len(values))
    for label, chance in chances_of_ends(space).items():
        found, places = np.unique(index[classes[ends] == label], return_inverse=True)
        shares: list[Real] = [fmpq(1)]
        if len(found) > 1:
            masses = occupation(*cycle_of(restricted(network_of(space), classes == label), 0))
            total = masses.total()
            shares = [part / total for part in masses.totals(Grouping(places, len(found)))]
        for at, share in zip(found.tolist(), shares, strict=True):
            chances[at] += chance * share
    return Atoms(list(map(real_value, values)), chances)


@per_precision
def evolution_of(space: StateSpace, function: sp.Expr) -> Evolution:
    def limit() -> Masses | None:
        return stationary_masses(space) if len(set(np.unique(space.closed_classes)) - {-1}) == 1 else None

    return Evolution(network_of(space), space.start, groups_of(space, function, False)[1], limit)


@per_precision
def _transient_atoms(space: StateSpace, time: sp.Expr, function: sp.Expr) -> Atoms:
    if time == 0:
        values, index = space.tabulate(function)
        return Atoms([real_value(values[index[space.start]])], [fmpq(1)])
    chances = evolution_of(space, function).at(real_of(time))
    return Atoms(list(map(real_value, groups_of(space, function, False)[0])), chances[:-1])


def _by_atoms(node: type[Measure], law: StateLaw, *arguments: Number) -> Any:
    space = finite_space(law.model)
    if space is None:
        return NotImplemented
    atoms_of = stationary_atoms if isinstance(law, Stationary) else _transient_atoms
    if isinstance(law, Limiting) and space.has_several_classes:
        atoms_of = _limiting_atoms
    return atoms_of(space, *law.args[1:]).measure(node, *arguments)


for _node in (*TERMS, Quantile):
    solves(_node, StateLaw)(partial(_by_atoms, _node))
