"""The matrix-geometric solution of a stable chain whose rates become constant.

The mean times in each block of levels beyond the top are those in the block before, times R. Seen only while it is
below the top, the chain is finite, and R gives the rates at which it comes back. The solver of finite chains does the
rest.
"""

from functools import cached_property, lru_cache

import numpy as np
import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Number, Real
from symqueue.numeric.evaluator.precision import goal_bits, per_precision
from symqueue.numeric.methods import reduction
from symqueue.numeric.methods.network import Grouping, Masses, Network
from symqueue.numeric.methods.occupation import occupation
from symqueue.numeric.methods.reduction import Diverges, Powers, joined, product
from symqueue.numeric.models.chain.networks import cycle_of, network_of, real_value, restricted
from symqueue.numeric.models.chain.state_laws import grouped
from symqueue.numeric.models.chain.unbounded.blocks import Blocks
from symqueue.numeric.models.chain.unbounded.far_sums import far_sum
from symqueue.numeric.models.chain.unbounded.levels import Levels
from symqueue.numeric.models.chain.unbounded.terms import Term
from symqueue.numeric.models.chain.unbounded.widening import cut_space, too_large, ways_out
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.chain.states import MAX_STATES
from symqueue.symbolic.models.chain.states.graphs import closed_classes, first_of_each, reached
from symqueue.symbolic.models.chain.tabulating import Index, Mask, Objects

MAX_PHASES = 150

_FURTHEST_START = 20_000


class MatrixGeometric:
    def __init__(self, levels: Levels) -> None:
        self._field, stepper = levels.field, levels.field.stepper
        first, low = int(stepper.start[levels.row, 0]), stepper.lows[levels.row]
        holds_start = self._field.within is not sp.true or first - low <= _FURTHEST_START
        top = max(levels.top, first + 1) if holds_start else levels.top
        self._space = cut_space(self._field, (top - 1 - low,), lambda states: np.ones(states.shape[1], dtype=bool))
        self._last = np.flatnonzero(self._space.states[levels.row] >= top - levels.block)
        self._blocks = Blocks(levels, top, list(map(tuple, self._space.states[:, self._last].T.tolist())))
        self._index = Index(self._space.states)
        self._start = int(self._index.of(stepper.start)[0])
        """The number of states, if the chain starts far beyond the top."""

    @cached_property
    def _network(self) -> Network:
        """The chain while it is below the top."""
        below = network_of(self._space)
        kept = np.delete(np.arange(len(below.sources)), ways_out(self._field, self._space)[0])
        kinds = sum(len(move.shape.values) for move in self._space.transitions)
        restarts = [self._index.of(np.array([state]).T)[0] if state else below.size for state in self._blocks.restarts]
        targets = np.array([*self._last, *restarts], dtype=np.int64)
        rows, columns = np.nonzero(self._blocks.returns & (self._last[:, None] != targets))

        def rates() -> list[Real]:
            returns = _solved(self._blocks)[1]
            return [*below.rates(), *(returns[row][column] for row, column in zip(rows, columns, strict=True))]

        return Network(
            below.size,
            np.append(below.sources[kept], self._last[rows]),
            np.append(below.targets[kept], targets[columns]),
            np.append(below.kinds[kept], kinds + np.arange(len(rows))),
            rates,
            below.thickness,
        )

    @cached_property
    def _reachable(self) -> Mask:
        network = self._network
        if self._start == network.size:
            return np.ones(network.size, dtype=bool)
        return reached(network.sources, network.targets, network.size, [self._start])[:-1]

    @cached_property
    def _recurrent(self) -> Mask:
        network = self._network
        classes = np.where(self._reachable, closed_classes(network.sources, network.targets, network.size), -1)
        firsts = first_of_each(classes)
        if len(firsts) > 1 and self._start == network.size:
            raise NoMethodError(
                f"the chain may have several closed classes: it starts too far out to tell whether it reaches both "
                f"{self._space.named(firsts[0])} and {self._space.named(firsts[1])}; start it lower"
            )
        self._space.require_one_class(firsts)
        return classes >= 0

    @cached_property
    def _cycle(self) -> tuple[Network, int]:
        return cycle_of(restricted(self._network, self._recurrent), 0)

    def stationary(self) -> tuple[Masses, Powers, Real]:
        """Masses in proportion to the stationary law below the top and beyond it, and their sum."""
        if self._recurrent.sum() == 1:
            return self._everywhere(Masses(np.ones(1, dtype=object), fmpq(0), fmpq(1)), self._recurrent)
        return self._everywhere(occupation(*self._cycle), self._recurrent)

    def groups(self, function: sp.Expr) -> tuple[Objects, Grouping]:
        return grouped(self._space, function, self._recurrent)

    def stationary_mean(self, term: Term) -> Number:
        (masses, powers, total), (values, groups) = _stationary(self), _groups(self, term.function)
        try:
            beyond = far_sum(powers, self._field.stepper, self._blocks.cells, term)
        except Diverges:
            return arb("inf")
        parts = zip(values, masses.totals(groups), strict=False)
        return (sum(term.at(real_value(value)) * part for value, part in parts) + beyond) / total

    @cached_property
    def passage(self) -> tuple[Network, int]:
        """The part of the network that the start leads to, and the start's number in it."""
        return restricted(self._network, self._reachable), int(self._reachable[: self._start].sum())

    def mean_passage(self) -> Real:
        network, start = self.passage
        if (closed_classes(network.sources, network.targets, network.size) >= 0).any():
            return arb("inf")
        return self._everywhere(occupation(network, start), self._reachable)[2]

    def require_room_for_a_cut(self) -> None:
        """Refuse at once if the farthest block that a cut could hold has more of the time than the error may be."""
        if self._field.within is sp.true:
            _, powers, total = _stationary(self)
        else:
            _, powers, total = self._everywhere(occupation(*self.passage), self._reachable)
        share = sum(powers.at(MAX_STATES // max(len(self._last), 1)).entries()) / total
        if share > arb(2) ** -goal_bits():
            raise too_large()

    def _everywhere(self, times: Masses, among: Mask) -> tuple[Masses, Powers, Real]:
        entries = np.zeros(self._space.size + 1, dtype=object)
        entries[:-1][among] = times.entries
        masses, support, count = times._replace(entries=entries), among[self._last], len(self._last)
        last = times._replace(entries=entries[self._last]).totals(Grouping(np.arange(count), count))
        first = reduction.matrix([[mass if is_there else 0 for mass, is_there in zip(last, support, strict=True)]])
        ratio, pattern = _solved(self._blocks)[0], self._blocks.pattern
        powers = Powers(product(first, ratio), joined(support, pattern), ratio, pattern)
        beyond = far_sum(powers, self._field.stepper, self._blocks.cells, Term(Moment, sp.S.One, (fmpq(1),)))
        return masses, powers, masses.total() + beyond


_solved = per_precision(Blocks.solve)
_stationary = per_precision(MatrixGeometric.stationary)
_groups = lru_cache(maxsize=8)(MatrixGeometric.groups)


@lru_cache(maxsize=4)
def matrix_geometric(levels: Levels | None) -> MatrixGeometric | None:
    return MatrixGeometric(levels) if levels and levels.phases <= MAX_PHASES and levels.is_stable else None
