"""The times spent in the states of a network, by the elimination of Grassmann, Taksar and Heyman.

It never subtracts, so each rounding is a small relative change of the rates out of a few states, and the bound of
`network.py` holds every result to full relative accuracy. Balls would overstate that error exponentially.
"""

from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, arf, ctx, fmpq

from symqueue.numeric.evaluator.balls import widened
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.progress import long_work
from symqueue.numeric.methods.network import Masses, Network, Start, WholeRates
from symqueue.numeric.methods.rough_inverse import factored, matrix_of

_MOST_EXACT_WORK = 30_000

_Step = tuple[int, Any, dict[int, Any], list[tuple[int, Any]]]


class Elimination:
    """The order in which the states go, and the work that this takes."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._pattern = factored(matrix_of(network, np.ones(len(network.sources)), extra=1.0))

    @cached_property
    def work(self) -> float:
        """The number of multiplications."""
        return float(np.diff(self._pattern.L.indptr).astype(float) @ np.diff(self._pattern.U.tocsr().indptr))

    def times(self, whole: WholeRates, start: Start, power: int) -> Masses:
        network = self._network
        # Fractions grow with the number of states, but they decide ties, so they are used once the precision is high.
        is_exact = whole.doubt == 0 and power * self.work * network.size <= _MOST_EXACT_WORK * (ctx.prec / 128) ** 2
        with working(ctx.prec + int(16 * power * self.work).bit_length()):
            steps = self._steps(whole, fmpq if is_exact else arf)
            row: list[Any] = network.entering(start).tolist()
            for _ in range(power):
                row = _solved(steps, row)
            roundings = power * sum(4 * (len(inward) + 1) * (len(outward) + 4) for _, _, outward, inward in steps)
            rounding = 1 if is_exact else widened(arb(0), roundings * arb(2) ** (1 - ctx.prec)).exp()
        entries = np.array(list(map(fmpq if is_exact else arb, row[:-1])), dtype=object)
        return Masses(entries, fmpq(0), rounding * network.forest_factor(whole, power))

    def _steps(self, whole: WholeRates, number: type) -> list[_Step]:
        """For each state as it goes: its total rate, its rates to those that are left, and their shares through it."""
        network, steps = self._network, []
        rates: list[dict[int, Any]] = [{} for _ in range(network.size)]
        feeding: list[set[int]] = [set() for _ in range(network.size + 1)]
        edges = network.sources.tolist(), network.targets.tolist(), whole.weights[network.kinds]
        for source, target, weight in zip(*edges, strict=True):
            rates[source][target] = rates[source].get(target, 0) + weight
            feeding[target].add(source)
        rates = [{target: number(weight) for target, weight in row.items()} for row in rates]
        with long_work(f"eliminating {network.size} states") as say:
            for state in np.argsort(self._pattern.perm_c).tolist():
                outward, sources = rates[state], feeding[state]
                total = sum(outward.values())
                inward = [(source, rates[source].pop(state) / total) for source in sources]
                for source, share in inward:
                    row = rates[source]
                    for target, rate in outward.items():
                        row[target] = row[target] + share * rate if target in row else share * rate
                    row.pop(source, None)  # a return to the same state changes no time
                for target in outward:
                    feeding[target] |= sources
                    feeding[target] -= {state, target}
                steps.append((state, total, outward, inward))
                say(f"{len(steps)} done")
        return steps


def _solved(steps: list[_Step], entering: list[Any]) -> list[Any]:
    times = list(entering)
    for state, total, outward, _ in steps:
        times[state] = time = type(total)(times[state]) / total
        for target, rate in outward.items():
            times[target] += time * rate
    for state, _, _, inward in reversed(steps):
        for source, share in inward:
            times[state] += times[source] * share
    return times
