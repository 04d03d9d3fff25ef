"""First passage times, where the chain has finitely many states before the passage."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from math import factorial
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, sign
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.methods.network import Grouping, Network, Start
from symqueue.numeric.methods.occupation import occupation
from symqueue.numeric.methods.uniformisation import Evolution, matrix_with_outside
from symqueue.numeric.models.chain.networks import network_of, restricted
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Quantile, Sf
from symqueue.symbolic.models.chain.laws import PassageTime, Reaching
from symqueue.symbolic.models.chain.states.finite import finite_space
from symqueue.symbolic.models.chain.states.graphs import closed_classes, reached
from symqueue.symbolic.models.chain.tabulating import Integers, Mask

MAX_DENSE_STATES = 500


class Passage:
    """The time until a chain leaves a network."""

    def __init__(self, network: Network, start: Start) -> None:
        self._network, self._start = network, network.entering(start)
        self._weight = self._start.sum()
        self._is_sure = not (closed_classes(network.sources, network.targets, network.size) >= 0).any()
        self._endings = np.flatnonzero(network.targets == network.size)

    def moment(self, order: Real) -> Real:
        if not self._is_sure:
            return arb("inf")
        power = order_of(order)
        return factorial(power) * occupation(self._network, self._start, power).total() / self._weight

    def reaching(self) -> Real:
        if self._is_sure or not len(self._endings):
            return fmpq(int(self._is_sure))
        hopeful = self._hopeful
        masses = occupation(restricted(self._network, hopeful), self._start[np.append(hopeful, True)])
        entries = np.zeros(len(hopeful), dtype=object)
        entries[hopeful] = masses.entries
        return self._network.flow(masses._replace(entries=entries), self._endings) / self._weight

    def cdf(self, time: Real) -> Real:
        return _evolution(self, False).at(time)[1] if len(self._endings) else fmpq(0)

    def sf(self, time: Real) -> Real:
        return _evolution(self, False).at(time)[0] if len(self._endings) else fmpq(1)

    def pdf(self, time: Real, order: Real) -> Real:
        if not len(self._endings):
            return fmpq(0)
        if order != 0:
            matrix, first = self._dense("a derivative of the density")
            column = matrix.applied([fmpq(0)] * self._network.size + [fmpq(1)], order_of(order) + 1)
            row = first if time == 0 else matrix.evolve(first, time)
            return sum(chance * entry for chance, entry in zip(row, column, strict=True))
        chances, rates = _evolution(self, True).at(time), self._network.rates()
        kinds, _ = self._ways_out
        return sum(chance * rates[kind] for chance, row in zip(chances, kinds, strict=True) for kind in row)

    def lst(self, theta: Number, order: Real) -> Number:
        power, network = order_of(order) + 1, self._network
        if not len(self._endings):
            return fmpq(0)
        factor = (-1) ** (power - 1) * factorial(power - 1)
        if isinstance(theta, acb) or sign(theta) <= 0:
            matrix, row = self._dense("the transform at an argument that is not positive")
            for _ in range(power):
                row = matrix.resolvent([*row[:-1], fmpq(0)], theta)
            return factor * theta * row[-1]
        # The transform is the chance to end before an exponential time with rate θ.
        rates, states = network.rates(), np.arange(network.size)
        discounted = replace(
            network,
            sources=np.append(network.sources, states),
            targets=np.append(network.targets, np.full_like(states, network.size)),
            kinds=np.append(network.kinds, np.full_like(states, len(rates))),
            rates=lambda: [*rates, theta],
        )
        return factor * network.flow(occupation(discounted, self._start, power), self._endings) / self._weight

    def quantile(self, p: Real) -> Any:
        if p == 0 and len(self._endings):
            return fmpq(0)
        return arb("inf") if sign(p - self.reaching()) >= 0 else NotImplemented

    def evolution(self, by_way_out: bool) -> Evolution:
        size = self._network.size
        labels = self._ways_out[1] if by_way_out else (np.arange(size + 1) == size).astype(np.int64)
        return Evolution(self._network, self._start, Grouping(labels, int(labels.max()) + 1))

    @cached_property
    def _ways_out(self) -> tuple[list[tuple[int, ...]], Integers]:
        """The distinct sets of transitions by which a state leads outside, and the set of each state."""
        network, ways = self._network, dict[int, tuple[int, ...]]()
        for source, kind in zip(network.sources[self._endings].tolist(), network.kinds[self._endings], strict=True):
            ways[source] = (*ways.get(source, ()), kind)
        places: dict[tuple[int, ...], int] = {(): 0}
        labels = np.zeros(network.size + 1, dtype=np.int64)
        labels[list(ways)] = [places.setdefault(way, len(places)) for way in ways.values()]
        return list(places), labels

    @cached_property
    def _hopeful(self) -> Mask:
        """The states from which the passage can still happen."""
        network = self._network
        return reached(network.targets, network.sources, network.size, [network.size])[:-1]

    def _dense(self, wanted: str) -> tuple[Any, list[Number]]:
        if self._network.size > MAX_DENSE_STATES:
            raise NoMethodError(f"{wanted} is computed for at most {MAX_DENSE_STATES} states, not {self._network.size}")
        first = [fmpq(weight, self._weight) for weight in self._start]
        return matrix_with_outside(self._network), first


_evolution = per_precision(Passage.evolution)


@lru_cache(maxsize=4)
def _passage(law: PassageTime) -> Passage | None:
    chain, target = law.args
    space = finite_space(chain, sp.Not(target))
    return None if space is None else Passage(network_of(space), space.start)


def _of_finite(measure: Callable[..., Any], law: PassageTime, *arguments: Number) -> Any:
    passage = _passage(law)
    return NotImplemented if passage is None else measure(passage, *arguments)


for _node in (Moment, Cdf, Sf, Pdf, Lst, Quantile, Reaching):
    solves(_node, PassageTime)(partial(_of_finite, getattr(Passage, _node._method)))
