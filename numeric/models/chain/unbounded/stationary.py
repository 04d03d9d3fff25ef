"""The stationary law of a chain that is proved to come back, from a cut of its states."""

from functools import cached_property, lru_cache, partial
from math import inf

import numpy as np
import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Number, as_ball, widened
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.laws.atoms import common_value
from symqueue.numeric.methods.cut import Cut
from symqueue.numeric.methods.m_matrices import largest
from symqueue.numeric.methods.network import Grouping
from symqueue.numeric.models.chain.networks import cycle_of, network_of, real_value
from symqueue.numeric.models.chain.state_laws import grouped, stationary_atoms
from symqueue.numeric.models.chain.unbounded.growth import ONE, Growth
from symqueue.numeric.models.chain.unbounded.lyapunov import Lyapunov
from symqueue.numeric.models.chain.unbounded.remote import negligible_mean
from symqueue.numeric.models.chain.unbounded.terms import Term
from symqueue.numeric.models.chain.unbounded.widening import (
    Sides,
    Trial,
    Widening,
    bits_lacking,
    bits_to_spare,
    cut_space,
    enlarged,
    first_sides,
    proportions,
    ways_out,
)
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.models.chain.far.cells import Cell
from symqueue.symbolic.models.chain.states import StateSpace, among
from symqueue.symbolic.models.chain.states.graphs import closed_classes, first_of_each, reached
from symqueue.symbolic.models.chain.tabulating import Index, Integers, Mask, Objects

_WIDENINGS_TO_JOIN = 3


class _Cycles:
    """One cut, and the runs in it from a state of the closed class back to that state."""

    def __init__(self, function: Lyapunov, sides: Sides) -> None:
        self._function, self._field = function, function.field
        self.space = space = cut_space(function.field, sides, function.in_centre)
        self._centre = function.in_centre(space.states)
        self._escapes, self._exits = ways_out(function.field, space)
        # Every closed class meets the centre. So those are sought among the states that lead to it within the cut.
        leads_back = reached(space.targets, space.sources, space.size, np.flatnonzero(self._centre))
        edges = leads_back[space.targets]
        classes = closed_classes(space.sources[edges], space.targets[edges], space.size)
        self._classes = np.where(leads_back[:-1], classes, -1)
        self.firsts = first_of_each(self._classes)

    def require_one_class(self) -> None:
        space = self.space
        if len(self.firsts) > 1:
            if (start := int(Index(space.states).of(space.stepper.start)[0])) < space.size:
                is_reached = reached(space.sources, space.targets, space.size, [start])
                if self._are_apart(firsts := self.firsts[is_reached[self.firsts]]):
                    space.require_one_class(firsts)
            raise NoMethodError(
                f"the chain may have several closed classes: no way was found between the states "
                f"{space.named(self.firsts[0])} and {space.named(self.firsts[1])}, and neither was ruled out"
            )

    def _are_apart(self, firsts: Integers) -> bool:
        """Whether no two of these states lead to the same one, not even by a way beyond the cut."""
        space, field = self.space, self._field
        escapes = reached(space.targets, space.sources, space.size, [space.size])[firsts]
        nodes, taken = field.nodes_of(space.states[:, firsts]), np.zeros(field.nodes.shape[1] + 1, dtype=bool)
        for following in map(field.following, nodes[escapes]):
            if (taken & following).any():
                return False
            taken |= following
        return not taken[nodes[~escapes]].any()

    @cached_property
    def finite_class(self) -> StateSpace | None:
        """The closed class, if it lies within the cut."""
        space, first = self.space, self.firsts[:1]
        inside = reached(space.sources, space.targets, space.size, first)
        return None if inside[-1] else among(space.stepper, space.states[:, inside[:-1]], space.states[:, first])

    @cached_property
    def _following(self) -> Mask:
        return self._field.following(self._field.nodes_of(self.space.states[:, self.firsts[:1]])[0])

    @cached_property
    def cells(self) -> list[Cell]:
        """Those that the closed class may meet."""
        return self._field.cells_among(self._following)

    @cached_property
    def _cut(self) -> Cut:
        guess = int(np.flatnonzero((self._classes >= 0) & self._centre)[-1])
        network, start = cycle_of(network_of(self.space), guess)
        return Cut(network, start, self._escapes, self._centre)

    def groups(self, function: sp.Expr) -> tuple[Objects, Grouping]:
        return grouped(self.space, function, self._following[self._field.nodes_of(self.space.states)])

    def trial(self, term: Term, growth: Growth) -> Trial:
        values, groups = _groups(self, term.function)
        terms = [term.at(real_value(value)) for value in values]
        if (common := common_value(terms)) is not None and term.is_always(common, self._field, self.cells):
            return Trial(common, -inf, self.space.size)
        bounds = largest(map(as_ball, terms)), self._function.excursion(growth, self._exits)
        cut, of_time = self._cut, (fmpq(1), self._function.excursion(ONE, self._exits))
        if not cut.after_escape(*bounds).is_finite():
            return Trial(arb.nan(), inf, self.space.size)
        lost = max(cut.bits_lost(*bounds), cut.bits_lost(*of_time))
        with working(bits_to_spare(lost)):
            times = cut.times
            parts = times._replace(entries=np.append(times.entries, 0)).totals(groups)[:-1]
            duration = cut.whole_run(times.total(), *of_time)
            unseen, error = (cut.escape * cut.after_escape(*pair) / times.total() for pair in (of_time, bounds))
            inside = sum(term * part for term, part in zip(terms, parts, strict=True)) / duration
            value = widened(inside, error)
        lacking = max(bits_lacking(inside, error), bits_lacking(fmpq(1), unseen))
        return Trial(value, lacking, self.space.size, proportions(self.space, times) if lacking > 0 else ())


_groups = lru_cache(maxsize=4)(_Cycles.groups)
_cycles = lru_cache(maxsize=2)(_Cycles)


@lru_cache(maxsize=8)
def _first_cut(function: Lyapunov) -> tuple[Widening, StateSpace | None, list[Cell]]:
    """One in which the whole centre leads to the same class."""
    sides = first_sides(function.field, function.reach, with_start=False)
    for _ in range(_WIDENINGS_TO_JOIN):
        if len(_cycles(function, sides).firsts) > 1:
            sides = enlarged(sides)
    cycles = _cycles(function, sides)
    cycles.require_one_class()
    return Widening(sides), cycles.finite_class, cycles.cells


def is_absorbed(function: Lyapunov) -> bool:
    """Whether the chain's closed class is finite."""
    return _first_cut(function)[1] is not None


def stationary_mean(function: Lyapunov, term: Term) -> Number:
    _, finite_class, cells = _first_cut(function)
    if finite_class is not None:
        return stationary_atoms(finite_class, term.function).measure(term.node, *term.arguments)
    growth = term.growth(function.field, cells)
    if (small := negligible_mean(function, term, growth, cells, partial(stationary_mean, function))) is not None:
        return small
    function = function.outgrowing(growth.rate)
    return _first_cut(function)[0].until_enough(lambda sides: _cycles(function, sides).trial(term, growth))
