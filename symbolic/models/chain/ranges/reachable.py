"""A set of states that holds all that a chain can reach, for all values of its symbols.

A variable with few values is a phase, and the others are counts. In each phase the set is a region of the counts. Its
facts are guessed from the chain's conditions and conserved sums, and a guess is dropped when some move can break it.
"""

from functools import partial
from itertools import product
from math import prod

import sympy as sp

from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.models.chain.move import Move
from symqueue.symbolic.models.chain.ranges.outline import Outline, State, Step, switches_in
from symqueue.symbolic.models.chain.ranges.regions import Region, as_fact, cases

MAX_PHASES = 64

_FEW_VALUES = 3
_FEW_VALUES_IF_SET = 12

Phase = tuple[sp.Expr, ...]


class Reachable:
    def __init__(self, outline: Outline, given: Region, *hints: sp.Basic) -> None:
        """`given` is what is known of the parameters. The conditions in the `hints` give further guesses."""
        self._outline, self._given = outline, given
        self._ranges = _phase_ranges(outline)
        self.counts = [variable for variable in outline.bounds if variable not in self._ranges]
        gaps = [*switches_in(sp.Tuple(*outline.moves, *hints)), *outline.within_bounds(self.state(()))]
        guesses = {side * gap + shift for gap in gaps if as_fact(gap) for side in (1, -1) for shift in (-1, 0, 1)}
        guesses |= {side * (total - total.xreplace(outline.start)) for total in self._conserved() for side in (1, -1)}
        first = self.phase(outline.start, given)
        self._held = {first: {gap for gap in guesses if given.implies(gap.xreplace(outline.start))}}
        pending = [first]
        while pending:
            phase = pending.pop()
            for part, step in self._steps(self.region(phase), phase):
                new = self.phase(step.reached, part)
                kept = {gap for gap in self._held.get(new, guesses) if _is_kept(gap, step.reached, part)}
                if kept != self._held.get(new):
                    self._held[new] = kept
                    pending += [new] if new not in pending else []

    @property
    def phases(self) -> list[Phase]:
        return sorted(self._held)

    def state(self, phase: Phase) -> State:
        """Any state of this phase."""
        return {variable: variable for variable in self._outline.bounds} | dict(zip(self._ranges, phase, strict=False))

    def region(self, phase: Phase) -> Region:
        return self._box(phase).where(*(gap.xreplace(self.state(phase)) for gap in self._held[phase]))

    def phase(self, state: State, region: Region) -> Phase:
        values = sp.Tuple(*(state[variable] for variable in self._ranges))
        values = values.xreplace(region.pinned()) if values.free_symbols else values
        if not all(value.is_Integer for value in values):
            raise NoMethodError("the cases cannot be told apart where a new phase depends on a count or on a symbol")
        return tuple(values)

    def _box(self, phase: Phase) -> Region:
        return self._given.where(*self._outline.within_bounds(self.state(phase)))

    def _steps(self, region: Region, phase: Phase) -> list[tuple[Region, Step]]:
        works = (partial(self._outline.step, move=move, state=self.state(phase)) for move in self._outline.moves)
        return [(part, step) for work in works for part, step in cases(region, work) if step]

    def _conserved(self) -> list[sp.Expr]:
        """Weighted sums of the variables that no move changes."""
        variables, shifts = list(self._outline.bounds), set()
        for phase in product(*(map(sp.Integer, values) for values in self._ranges.values())):
            state = self.state(phase)
            shifts |= {
                tuple(new[v] - state[v] for v in variables) for _, (_, new) in self._steps(self._box(phase), phase)
            }
        steady = [at for at in range(len(variables)) if all(shift[at].is_Integer for shift in shifts)]
        matrix = sp.Matrix(len(shifts), len(steady), [shift[at] for shift in sp.ordered(shifts) for at in steady])
        return [sp.Add(*(c * variables[at] for c, at in zip(row, steady, strict=True))) for row in matrix.nullspace()]


def _is_kept(gap: sp.Expr, state: State, region: Region) -> bool:
    fact = as_fact(gap.xreplace(state))
    return fact is not None and region.implies(fact)


def _phase_ranges(outline: Outline) -> dict[sp.Symbol, range]:
    ranges: dict[sp.Symbol, range] = {}
    for variable, (low, high) in outline.bounds.items():
        most = _FEW_VALUES_IF_SET if any(_sets(move, variable) for move in outline.moves) else _FEW_VALUES
        if low.is_Integer and high.is_Integer and high - low < most and outline.start[variable].is_Integer:
            more = ranges | {variable: range(low, high + 1)}
            ranges = more if prod(map(len, more.values())) <= MAX_PHASES else ranges
    return ranges


def _sets(move: Move, variable: sp.Symbol) -> bool:
    return not (move.changes.get(variable, variable) - variable).is_Integer
