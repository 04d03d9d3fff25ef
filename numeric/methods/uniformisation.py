"""Where a chain is at a given time, with a proved error.

A large network is followed jump by jump in integers. Every step rounds down, so each result is a lower bound, and what
their sum lacks of 1 bounds all the errors. A small network over a long time goes to the matrix exponential instead.
"""

from collections.abc import Callable
from functools import cached_property
from math import log2

import numpy as np
from flint import arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real, Undecided, accuracy, widened
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.progress import long_work
from symqueue.numeric.methods.chains import Chain
from symqueue.numeric.methods.network import Flows, Grouping, Masses, Network, Objects, Start
from symqueue.symbolic.core.errors import PrecisionError

MAX_SECONDS = 100
"""By the rough costs below, and not by the clock."""
MAX_KEPT_SUMS = 30_000_000

_SPARE_BITS = 40
_SECONDS_TO_SETTLE = 20
_JUMPS_BETWEEN_LOOKS = 256


def matrix_with_outside(network: Network) -> Chain:
    """The generator, with a last state for the outside."""
    rates, entries = network.rates(), dict[tuple[int, int], Real]()
    for source, target, kind in zip(network.sources.tolist(), network.targets.tolist(), network.kinds, strict=True):
        entries[source, target] = entries.get((source, target), 0) + rates[kind]
        entries[source, source] = entries.get((source, source), 0) - rates[kind]
    return Chain(network.size + 1, entries)


def _shares(weights: Objects) -> list[Real]:
    total = weights.sum()
    return [fmpq(weight, total) for weight in weights]


class Evolution:
    """The chances of groups of states at any time, at the precision at which this was made.

    The groups cover the outside too. `limit` gives masses in proportion to a stationary law, if one is known; a chain
    that has come near that stays near it.
    """

    def __init__(
        self, network: Network, start: Start, groups: Grouping, limit: Callable[[], Masses | None] = lambda: None
    ) -> None:
        self._network, self._groups, self._limit = network, groups, limit
        self._whole, self._bits = network.whole_rates(), ctx.prec + _SPARE_BITS
        self._flows = Flows(network, self._whole.weights)
        self._speed = max(9 * self._flows.leaving.max() // 8, 0) + 1  # some stay, so the jumps are not periodic
        self._first = network.entering(start)
        self._row = (self._first << self._bits) // self._first.sum()
        self._sums = [groups.sums(self._row)]
        self._unsettled: int | None = None

    def at(self, time: Real) -> list[Real]:
        if time == 0 or not len(self._network.sources):
            return _shares(self._groups.sums(self._first))
        if accuracy(time) < 8:
            raise Undecided("the time")
        jumps, per_jump, by_jumps, by_squaring = self._costs(time)
        most_kept = MAX_KEPT_SUMS // self._groups.count
        if by_jumps <= min(by_squaring, MAX_SECONDS) and jumps <= most_kept:
            self._follow(jumps)
        elif by_squaring > 1 and self._settled is not None:
            self._follow(min(jumps, int(min(by_squaring, _SECONDS_TO_SETTLE) / per_jump), most_kept))
        if len(self._sums) > jumps or self._unsettled is not None:
            return self._mixed(time, jumps)
        if by_squaring > MAX_SECONDS:
            raise self._too_long(jumps)
        row = self._matrix.evolve(_shares(self._first), time)
        return list(map(arb, self._groups.sums(np.array(row, dtype=object))))

    def seconds(self, time: Real) -> float:
        """The forecast for `at`, if the chain does not settle. Work that is sure to pass the limit is refused."""
        jumps, _, by_jumps, by_squaring = self._costs(time)
        if min(by_jumps, by_squaring) > MAX_SECONDS and self._settled is None:
            raise self._too_long(jumps)
        return min(by_jumps, by_squaring)

    def _costs(self, time: Real) -> tuple[int, float, float, float]:
        """The jumps to follow, and the seconds for one, for those that are left, and for the matrix exponential."""
        mean = min(float(arb(time) * self._speed * self._whole.unit), 1e300)
        jumps = int(mean + (2 * mean * self._bits) ** 0.5 + self._bits / 2)
        size, words = self._network.size, 1 + ctx.prec / 500
        per_jump = 1e-6 * (15 + words * (0.12 * len(self._network.sources) + 0.3 * size))
        by_jumps = per_jump * (jumps - len(self._sums))
        by_squaring = 3e-8 * (log2(mean + 2) + 2 * ctx.prec**0.5) * size**3 * (ctx.prec / 128) ** 1.3
        return jumps, per_jump, by_jumps, by_squaring

    def _too_long(self, jumps: int) -> PrecisionError:
        size = self._network.size
        return PrecisionError(f"{size} states over so long a time, {jumps:.2g} jumps, are past the limit of work")

    @cached_property
    def _matrix(self) -> Chain:
        return matrix_with_outside(self._network)

    @cached_property
    def _settled(self) -> tuple[Objects, int] | None:
        """The stationary law in the units of a row, and a bound on the sum of its errors."""
        with working(self._bits):
            masses = self._limit()
            if masses is None:
                return None
            total = arb(masses.entries.sum())
            shares = [(entry / total * 2**self._bits).mid().floor().unique_fmpz() for entry in masses.entries]
            # The rounded rates have a stationary law of their own.
            doubt = masses.error / total + (arb(masses.scale).rad() / masses.scale) + total.rad() / total
            doubt += 2 * self._network.size * self._whole.doubt
            error = (4 * doubt * 2**self._bits + 8 * len(shares)).upper()
        row = np.array([*map(int, shares), 0], dtype=object)
        return (row, int(error.ceil().unique_fmpz())) if error < 2 ** (self._bits - 8) else None

    def _follow(self, jumps: int) -> None:
        with long_work(f"following a chain of {self._network.size} states") as say:
            while len(self._sums) <= jumps and self._unsettled is None:
                row = self._row + self._flows.outflow(-self._row) // self._speed
                self._row, self._sums[len(self._sums) :] = row, [self._groups.sums(row)]  # as one, for a time limit
                say(f"{len(self._sums)} of {jumps} jumps")
                if len(self._sums) % _JUMPS_BETWEEN_LOOKS == 0 and jumps > 4 * _JUMPS_BETWEEN_LOOKS:
                    self._look_for_the_limit()

    def _look_for_the_limit(self) -> None:
        if self._settled is not None:
            limit, error = self._settled
            distance, lost = np.abs(self._row - limit).sum(), (1 << self._bits) - self._row.sum()
            if distance <= (1 << _SPARE_BITS) + 2 * (lost + error):
                self._unsettled = 2 * (distance + lost + error)

    def _mixed(self, time: Real, jumps: int) -> list[Real]:
        """The sums after each number of jumps, weighted by its Poisson chance."""
        one, known = 1 << self._bits, min(jumps + 1, len(self._sums))
        with working(self._bits + 2 * jumps.bit_length()):
            mean = arb(time) * self._speed * self._whole.unit
            chance, chances = (-mean.mid()).exp() * one, []
            for count in range(1, known + 1):
                chances.append(max(int(chance.lower().floor().unique_fmpz()), 0) if chance > 1 else 0)
                chance *= mean.mid() / count
            error = 2 * (mean.rad() + 2 * mean * self._whole.doubt)
        if known <= jumps:  # all later rows are near the last, which takes the chance that is left
            chances[-1] += one - sum(chances)
            error += arb(fmpq((self._unsettled or 0) + 4 * known, one))
        terms = (weight * row for weight, row in zip(chances, self._sums, strict=False) if weight)
        sums = sum(terms, 0 * self._sums[0])
        lacking = one * one - np.sum(sums)
        return [widened(arb(fmpq(total, one * one)), error + fmpq(lacking, one * one)) for total in sums]
