"""States joined by positive rates, in the whole numbers that the solvers of large chains compute with.

By the matrix-forest theorem, the time spent in a state is a ratio of polynomials with positive coefficients, of degree
at most 1 in the rates out of any one state. So a relative error ε in the rates out of k states changes each such time
by a factor within exp(±2kε), however ill conditioned the equations are.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import lcm
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import arb, ctx, fmpq
from numpy.typing import NDArray

from symqueue.numeric.evaluator.balls import Real, Undecided, accuracy, widened
from symqueue.symbolic.core.errors import PrecisionError

Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Objects: TypeAlias = NDArray[Any]
Start: TypeAlias = int | Mask | Objects
"""One state, or several, or a row of whole weights with a 0 for the outside."""

MAX_SPREAD_BITS = 200_000


class Grouping:
    """Sums of the entries of an array by their labels, which are below `count`."""

    def __init__(self, labels: Integers, count: int) -> None:
        self.order, self.count = np.argsort(labels, kind="stable"), count
        ordered = labels[self.order]
        self._starts = np.flatnonzero(np.diff(ordered, prepend=-1))
        self._present = ordered[self._starts]

    def sums(self, entries: Objects) -> Objects:
        return self.sums_of_ordered(entries[self.order])

    def sums_of_ordered(self, entries: Objects) -> Objects:
        totals = np.zeros(self.count, dtype=object)
        if len(entries):
            totals[self._present] = np.add.reduceat(entries, self._starts)
        return totals


class Masses(NamedTuple):
    """Numbers that are not negative. The sum of any of them lies in (the sum of their `entries` ± `error`) `scale`."""

    entries: Objects
    error: Real
    scale: Real

    def total(self) -> Real:
        return self._scaled(self.entries.sum())

    def totals(self, grouping: Grouping) -> list[Real]:
        return list(map(self._scaled, grouping.sums(self.entries)))

    def _scaled(self, entry: Any) -> Real:
        return (entry if self.error == 0 else widened(arb(entry), self.error)) * self.scale


class WholeRates(NamedTuple):
    """Each rate is its weight times `unit`, within a factor of exp(±doubt)."""

    weights: Objects
    """One for each kind of transition."""
    unit: fmpq
    doubt: Real


@dataclass(frozen=True, eq=False)
class Network:
    """Transition e leads from `sources[e]` to another state `targets[e]`, at the rate `rates()[kinds[e]]`.

    The target `size` is the outside. `rates` computes at the current precision.
    """

    size: int
    sources: Integers
    targets: Integers
    kinds: Integers
    rates: Callable[[], Sequence[Real]]
    thickness: float = 1
    """The states for each point of the largest plane of their grid. Elimination is quick where this is small."""
    kept: dict[str, Any] = field(default_factory=dict, init=False, repr=False)
    """What solvers keep from one precision to the next."""

    @cached_property
    def by_source(self) -> Grouping:
        return Grouping(self.sources, self.size + 1)

    @cached_property
    def by_target(self) -> Grouping:
        return Grouping(self.targets, self.size + 1)

    def entering(self, start: Start) -> Objects:
        """A row with the weight of each start, and a last entry for the outside."""
        if isinstance(start, np.ndarray) and start.dtype == object:
            return start
        row = np.zeros(self.size + 1, dtype=object)
        row[:-1][start] = 1
        return row

    def flow(self, times: Masses, edges: Integers) -> Real:
        """How often these transitions are taken, from the time in each state."""
        rates, (kinds, index) = self.rates(), np.unique(self.kinds[edges], return_inverse=True)
        # One kind of transition leaves a state at most once, so the bound on the errors holds for each of these sums.
        totals = times._replace(entries=times.entries[self.sources[edges]]).totals(Grouping(index, len(kinds)))
        return sum((total * rates[kind] for kind, total in zip(kinds, totals, strict=True)), fmpq(0))

    def whole_rates(self) -> WholeRates:
        rates = self.rates()
        denominator = 1
        for rate in rates:
            if not isinstance(rate, fmpq) or (denominator := lcm(denominator, int(rate.q))).bit_length() > ctx.prec:
                return _rounded(list(map(arb, rates)))
        weights = np.array([int(rate.p) * (denominator // int(rate.q)) for rate in rates], dtype=object)
        return WholeRates(weights, fmpq(1, denominator), fmpq(0))

    def forest_factor(self, whole: WholeRates, power: int) -> Real:
        """What the rounding of the rates, and their unit, make of the times that the weights give."""
        exact = whole.unit**-power
        return exact if whole.doubt == 0 else exact * widened(arb(0), 2 * power * self.size * whole.doubt).exp()


def _rounded(rates: list[arb]) -> WholeRates:
    reached = min(ctx.prec, *map(accuracy, rates))
    if reached < 8:
        raise Undecided("the size of a rate")
    parts = [tuple(map(int, rate.mid().man_exp())) for rate in rates]
    octaves = [exponent + mantissa.bit_length() for mantissa, exponent in parts]
    if max(octaves) - min(octaves) > MAX_SPREAD_BITS or abs(min(octaves)) > MAX_SPREAD_BITS:
        raise PrecisionError(f"the sizes of the rates are past the limit of a factor of 2^{MAX_SPREAD_BITS}")
    last = min(octaves) - reached - 2
    weights = [mantissa << max(exponent - last, 0) >> max(last - exponent, 0) for mantissa, exponent in parts]
    return WholeRates(np.array(weights, dtype=object), fmpq(2) ** last, arb(2) ** (2 - reached))


class Flows:
    """Exact products with A, the negative of the generator, for a network with these weights.

    Rows and columns have a last entry for the outside.
    """

    def __init__(self, network: Network, weights: Objects) -> None:
        self._network, self._weights, order = network, weights[network.kinds], network.by_target.order
        self._inward = network.sources[order], self._weights[order]
        self.leaving = network.by_source.sums(self._weights)

    def outflow(self, row: Objects) -> Objects:
        """row A: what leaves each state, less what enters it."""
        sources, weights = self._inward
        return row * self.leaving - self._network.by_target.sums_of_ordered(row[sources] * weights)

    def descent(self, column: Objects) -> Objects:
        """A column: how fast a function of the state falls."""
        return column * self.leaving - self._network.by_source.sums(column[self._network.targets] * self._weights)
