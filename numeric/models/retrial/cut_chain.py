"""The queue's own `MarkovChain`, with any number of servers, cut at N customers in orbit.

`Cut` bounds what lies beyond, given a function with a negative drift there. With n in orbit and b of c servers busy:

- For a finite K, the retrials that the customers in orbit have left have a drift of at most Kλ - γn.
- For K = oo and the load ρ, n + b(1 + ρ)/2 has a drift of at most -(cμ - λ)/2 if b = c, or if n is large enough.
"""

from functools import cached_property, lru_cache
from math import comb, inf

import numpy as np
import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.cut import Cut
from symqueue.numeric.methods.network import Grouping, Integers, Masses, Objects
from symqueue.numeric.models.chain.networks import cycle_of, network_of
from symqueue.numeric.models.chain.unbounded.widening import Sides, Trial, Widening, bits_lacking, bits_to_spare
from symqueue.numeric.models.retrial.states import running_totals
from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.models.chain.states import MAX_STATES, TooLarge, among
from symqueue.symbolic.models.chain.steps import Stepper
from symqueue.symbolic.models.retrial import RetrialQueue
from symqueue.symbolic.models.retrial.moves import orbits_of, retrial_chain


class CutChain:
    """The states with at most `most` customers in orbit."""

    def __init__(self, queue: RetrialQueue, most: int) -> None:
        self.queue, self.most = queue, most
        stepper, states = Stepper(retrial_chain(queue)), _states(queue, most)
        space = among(stepper, states, stepper.start)
        self.network = network_of(space)
        self.is_full, self._counts = space.states[0] == int(queue.servers), space.states[1:]
        escapes, is_central = np.flatnonzero(space.targets == space.size), self._counts.sum(axis=0) < _centre(queue)
        self._cut = Cut(*cycle_of(self.network, space.start), escapes, is_central)

    @cached_property
    def _bounds(self) -> tuple[Real, Real]:
        """F and W of `Cut`, for any function up to 1; and for a finite K, for any up to the number in orbit."""
        queue = self.queue
        if queue.max_retrials is sp.oo:
            spare = queue.servers * queue.service_rate - queue.arrival_rate
            return fmpq(1), real_of(2 * (self.most + 1 + queue.servers) / spare)
        return fmpq(self.most), real_of(_centre(queue) * queue.max_retrials * (self.most + 1) / queue.retrial_rate)

    @property
    def effect(self) -> Real:
        """How much the measures magnify an error in the stationary law."""
        return self.most + 2 + real_of(self.queue.retrial_rate / self.queue.arrival_rate)

    def solved(self) -> "Solution | None":
        """None if the cut is too small for any bound."""
        if not self._cut.after_escape(*self._bounds).is_finite():
            return None
        lost = self._cut.bits_lost(*self._bounds) + int(float(arb(self.effect).log_base(2))) + 8
        with working(bits_to_spare(lost)):
            times, unseen = self._cut.times, self._cut.escape * self._cut.after_escape(*self._bounds)
        return Solution(self, times, unseen)


class Solution:
    """The times in a cycle of the chain. The cut hides at most `unseen` from the sum of any function over them."""

    def __init__(self, chain: CutChain, times: Masses, unseen: arb) -> None:
        self.chain, self._times, self._unseen = chain, times, unseen.union(0)
        self.beyond: arb = (unseen / times.total()).upper()
        """A bound on the chance of more than N in orbit, and on the error of any other chance."""

    @cached_property
    def blocked(self) -> list[arb]:
        """P(the first n attempts all fail), for n up to K + 1; for K = oo, only for n = 1."""
        queue, is_full, counts = self.chain.queue, self.chain.is_full, self.chain._counts
        full = self._mean(is_full.astype(np.int64))
        if queue.max_retrials is sp.oo:
            return [full]
        per_arrival = real_of(queue.retrial_rate / queue.arrival_rate)
        return [full, *(per_arrival * self._mean(row * is_full) for row in counts)]

    def weights(self, bits: int) -> tuple[Objects, arb]:
        """Whole numbers in proportion to the stationary law, and a bound on the error of any chance that they give."""
        entries, error, scale = self._times
        with working(2 * bits):
            total = arb(entries.sum())
            weights = [max(int((entry / total * 2**bits).mid().floor().unique_fmpz()), 0) for entry in entries]
            doubt = (
                abs(error / total) + abs(total.rad() / total) + arb(scale).rad() / scale + len(weights) / arb(2) ** bits
            )
        return np.array(weights, dtype=object), (self.beyond + 16 * doubt).upper()

    def _mean(self, values: Integers) -> arb:
        parts = self._times.totals(Grouping(values, int(values.max()) + 1))
        inside = sum(value * part for value, part in enumerate(parts))
        return (inside + self._unseen) / (self._times.total() + self._unseen)


@per_precision
def solution(queue: RetrialQueue) -> Solution:
    """From a cut that is wide enough for each of `Solution.blocked`, and for `marked.py`."""
    solutions: list[Solution] = []

    def trial(sides: Sides) -> Trial:
        chain = _cut_chain(queue, sides[0])
        if (found := chain.solved()) is None:
            return Trial(arb.nan(), inf, chain.network.size)
        solutions[:] = [found]
        rarest = found.blocked[-1]
        return Trial(rarest, bits_lacking(rarest, chain.effect * found.beyond), chain.network.size)

    _widening(queue).until_enough(trial)
    return solutions[0]


_cut_chain = lru_cache(maxsize=1)(CutChain)


@lru_cache(maxsize=16)
def _widening(queue: RetrialQueue) -> Widening:
    orbits = orbits_of(queue)
    return Widening((_centre(queue) + 1 + 24 // orbits**2,) * orbits)


@lru_cache(maxsize=16)
def _centre(queue: RetrialQueue) -> int:
    """The number in orbit from which the drift is negative. For a finite K it is then at most -γn over this number."""
    if queue.max_retrials is sp.oo:
        attempts = (queue.servers * queue.service_rate + queue.arrival_rate) / (1 - queue.load)
    else:
        attempts = queue.max_retrials * queue.arrival_rate
    number = arb(real_of(attempts / queue.retrial_rate)).upper()
    if not number < MAX_STATES:
        raise _too_large(queue)
    return int(number.ceil().unique_fmpz()) + 1


def _states(queue: RetrialQueue, most: int) -> Integers:
    """In the order of a dictionary."""
    orbits, levels = orbits_of(queue), int(queue.servers) + 1
    if levels * comb(most + orbits, orbits) > MAX_STATES:
        raise _too_large(queue)
    counts = np.diff(running_totals(orbits, most), axis=0, prepend=0)
    counts = counts[:, np.lexsort(counts[::-1])]
    return np.vstack([np.repeat(np.arange(levels), counts.shape[1]), np.tile(counts, levels)])


def _too_large(queue: RetrialQueue) -> TooLarge:
    return TooLarge(
        f"the Markov chain of {shown(queue, 160)} needs more states than the limit of {MAX_STATES} for the digits "
        "asked; ask for fewer, or estimate with simulate"
    )
