"""Proved means for a chain with endlessly many states, from a finite cut of them and a drift inequality.

A run goes from a start to an end, such as the next return to the start. Within the cut it is solved; what it does after
an *escape* from the cut is bounded. For that, the caller knows a *centre* of states in the cut, and a function V >= 0
with QV <= -|f| in all other states, those beyond the cut included. By Dynkin's formula, |f| then adds up to at most
V(y), on average, from any state y until the chain is in the centre.

Let W bound V in the states to which an escape leads, and F bound |f| in the cut. From any state of the centre, let s
bound the mean time until the run ends or escapes, and p the chance that it escapes. Each escape then costs at most
W + F s until the next one, which follows with a chance of at most p; so all that comes after the first is at most

    (W + F s) / (1 - p).

That is multiplied by the chance of a first escape, which is computed. So the error falls as fast as the true tail
does, however crude V is.
"""

from functools import cached_property

import numpy as np
from flint import arb, ctx

from symqueue.numeric.evaluator.balls import Number, Real, widened
from symqueue.numeric.evaluator.precision import per_precision, working
from symqueue.numeric.methods.network import Integers, Mask, Masses, Network
from symqueue.numeric.methods.occupation import longest_stay, occupation

_ROUGH_BITS = 60, 400


class Cut:
    """The transitions numbered `escapes` leave the cut. All others that lead outside the network end the run.

    For a stationary law, the network is one that is left on the next return to the start. The centre must hold every
    state that the chain can reach and where the drift inequality is not known.
    """

    def __init__(self, network: Network, start: int, escapes: Integers, centre: Mask) -> None:
        self._network, self._start, self._escapes = network, start, escapes
        self._centre = centre | (np.arange(network.size) == start)

    @property
    def times(self) -> Masses:
        """The mean time in each state before the run ends or escapes, at the current precision."""
        return _times(self)

    @property
    def escape(self) -> arb:
        """A bound on the chance that the run escapes."""
        return arb(self._network.flow(self.times, self._escapes)).upper()

    def after_escape(self, largest: Real, excursion: Real) -> arb:
        """The bound above, for F = `largest` and W = `excursion`. It is infinite for a cut that is too small."""
        stay, chance = self._from_the_centre
        return ((excursion + largest * stay) / (1 - chance)).upper() if chance < 1 else arb("inf")

    def whole_run(self, inside: Number, largest: Real, excursion: Real) -> Number:
        """The mean of the integral of f over a run, from its sum over `times`.

        A stationary mean is this, divided by the same for f = 1.
        """
        return widened(inside, self.escape * self.after_escape(largest, excursion)) if len(self._escapes) else inside

    def bits_lost(self, largest: Real, excursion: Real) -> int:
        """By how much the precision of `times` should exceed the accuracy that is wanted of `whole_run`."""
        rates = self._network.rates()
        fastest = sum(rates[kind] for kind in np.unique(self._network.kinds[self._escapes]))
        factor = 1 + fastest * self.after_escape(largest, excursion)
        return int(float(factor.log_base(2))) + 8 if factor.is_finite() else ctx.prec

    @cached_property
    def _from_the_centre(self) -> tuple[arb, arb]:
        """s and p. One solution from all the states of the centre at once gives their sums."""
        for bits in _ROUGH_BITS:
            with working(bits):
                times = occupation(self._network, self._centre)
                stay, chance = arb(times.total()), arb(self._network.flow(times, self._escapes))
            if chance.rad() < 0.1:
                break
        return min(stay.upper(), longest_stay(self._network)), chance.upper()


@per_precision
def _times(cut: Cut) -> Masses:
    return occupation(cut._network, cut._start)
