"""Convolutions with H for deterministic service, far from 0: two residues and a proved bound on all the others.

With service time D and load rho, psi vanishes at s = rate + W/D for each branch W of Lambert's function at
-rho exp(-rho). Two are real, and one of those gives s = 0. If -w is the lower of them, the j-th complex pair has
Re W <= -w and |Im W| >= 2 pi j. There |exp(st)| = (rho/|W|)^(t/D) and psi'(s) = 1 + W.
"""

from math import log

from flint import arb, ctx, fmpq

from symqueue.numeric.general.forcing import Coefficients, Forcing
from symqueue.numeric.general.service import Queue, nothing

_FEWEST_SERVICES = 8
_MOST_EXTRA_BITS = 500_000


def by_poles(queue: Queue, forcing: Forcing, x: fmpq, slack: fmpq, growth: fmpq) -> arb | None:
    """The convolution at x; None for another law, or if the complex roots still matter."""
    service = queue.service
    if service.parts or len(service.atoms) != 1 or queue.killing is not nothing or forcing.pole != 0:
        return None
    ((time, _),) = service.atoms
    if x < _FEWEST_SERVICES * time:
        return None
    poles = _Poles(queue)
    if not poles.ripple(arb(x - time)) < arb(2) ** (-ctx.prec - 32) * arb(growth * x).exp():
        return None
    # Residues that outgrow the result cancel.
    extra_bits = 32 + max(0.0, float((poles.root.max(0) - growth) * x)) / log(2)
    if not extra_bits < _MOST_EXTRA_BITS:
        return None
    with ctx.workprec(ctx.prec + int(extra_bits)):
        poles, (plain, delayed) = _Poles(queue), forcing.coefficients()
        point = arb(x) + arb(0, 1) * (slack + forcing.law.slack)
        total, discount = arb(0), forcing.discount()
        sources = [(arb(1), plain, point), *((weight(), delayed, point - delay) for delay, weight in forcing.law.atoms)]
        for weight, polynomial, t in sources:
            total += weight * poles.inverse(polynomial, t, forcing.slope)
            if not discount.is_zero():
                total -= weight * discount * poles.inverse(polynomial, t, False)
        return total


class _Poles:
    def __init__(self, queue: Queue) -> None:
        self.time, self.rate = queue.service.ball(queue.service.atoms[0][0]), queue.rate()
        self.load, self.critical = self.rate * self.time, queue.critical
        self.other = (
            arb(-1) if self.critical else (-self.load * (-self.load).exp()).lambertw(-1 if self.load < 1 else 0)
        )
        self.root = self.rate + self.other / self.time

    def ripple(self, t: arb) -> arb:
        """A bound on the sum of (rho/|W|)^(t/D - 1) over the complex roots in the upper half plane."""
        lowest = self.load.max(-self.other)
        ratio = self.load**2 / (lowest**2 + 4 * arb.pi() ** 2)
        return ratio ** ((t / self.time - 3) / 2) * self.load**2 / 24

    def inverse(self, polynomial: Coefficients, t: arb, slope: bool) -> arb:
        """The function with the transform P(1/s)/psi(s), or P(1/s) (s/psi(s) - 1), at t."""
        zeros = 2 if self.critical else 1
        series = self._series(zeros, len(polynomial) + zeros)
        total, bound = arb(0), arb(0)
        for k, coefficient in enumerate(polynomial):
            last = k + zeros - 1 - slope
            term = sum((series[last - j] * t**j / arb.fac_ui(j) for j in range(last + 1)), arb(0))
            if slope and k:
                term -= t ** (k - 1) / arb.fac_ui(k - 1)
            if not self.critical:
                term += (self.root * t).exp() * self.root ** (slope - k) / (1 + self.other)
            total += coefficient * term
            bound += abs(coefficient) * (self.time / (2 * arb.pi())) ** k
        return total + arb(0, 1) * bound * (2 * self.rate if slope else 1) * self.ripple(t) / arb.pi()

    def _series(self, zeros: int, length: int) -> list[arb]:
        """The Taylor coefficients of s^zeros / psi(s)."""
        psi = [self.rate * (-self.time) ** n / arb.fac_ui(n) + (n == 1) for n in range(zeros, zeros + length)]
        series = [1 / psi[0]]
        for n in range(1, length):
            series.append(-sum(psi[j] * series[n - j] for j in range(1, n + 1)) / psi[0])
        return series
