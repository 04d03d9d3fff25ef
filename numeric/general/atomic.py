"""Convolutions with H where the service law consists of atoms: a finite sum, so the ball is proved.

With r the rate of positive services, 1/psi = sum over n of (-rate)^n (sum of p exp(-s b))^n / (s - r)^(n + 1),
and only the terms whose delay is at most x count at x.
"""

from math import log

from flint import arb, ctx, fmpq

from symqueue.numeric.general.forcing import Forcing
from symqueue.numeric.general.service import Queue, power

_MOST_TERMS = 30_000
_MOST_WORK = 3e8  # terms times bits^1.5

_Delays = list[dict[fmpq, arb]]


def by_atoms(queue: Queue, forcing: Forcing, x: fmpq, slack: fmpq, growth: fmpq) -> arb | None:
    """The convolution at x; None if a smooth part begins before x, or the sum is too long."""
    service = queue.service
    slack += service.slack + forcing.law.slack
    if any(part.start <= x + slack for part in (*service.parts, *forcing.law.parts)):
        return None
    # The terms alternate, and reach about exp(2 rate x).
    reach = 2 * (queue.rate() + abs(queue.killing())) + abs(forcing.pole) - min(growth, 0)
    bits = ctx.prec + 16 + float(reach.mid() * x) / log(2)
    if bits**1.5 > _MOST_WORK:
        return None
    with ctx.workprec(int(bits)):
        delays = _delays(queue, x + slack * _MOST_TERMS, min(_MOST_TERMS, _MOST_WORK / bits**1.5))
        return None if delays is None else _sum(queue, forcing, delays, x, slack)


def _delays(queue: Queue, reach: fmpq, budget: float) -> _Delays | None:
    """For each n, the coefficient of each delay up to the reach."""
    steps = [(time, -queue.rate() * weight()) for time, weight in queue.service.atoms if time > 0]
    if steps and reach / min(time for time, _ in steps) > int(budget):
        return None
    found = [{fmpq(0): arb(1)}]
    while found[-1]:
        budget -= len(found[-1]) * (1 + len(steps) / 20)
        if budget < 0:
            return None
        following: dict[fmpq, arb] = {}
        for delay, coefficient in found[-1].items():
            for time, factor in steps:
                if delay + time <= reach:
                    following[delay + time] = following.get(delay + time, 0) + coefficient * factor
        found.append(following)
    return found


def _sum(queue: Queue, forcing: Forcing, delays: _Delays, x: fmpq, slack: fmpq) -> arb:
    idle = sum((weight() for time, weight in queue.service.atoms if time == 0), arb(0))
    rate, pole = queue.rate() * (1 - idle) + queue.killing(), arb(forcing.pole)
    plain, delayed = forcing.coefficients()
    sources = [(fmpq(0), arb(1), plain), *((time, weight(), delayed) for time, weight in forcing.law.atoms)]
    total = arb(0)
    for n, coefficients in enumerate(delays):
        # H' has the transform s/psi - 1, and s = (s - r) + r.
        shapes = [(n + 1, rate), (n, arb(1))][: 1 + bool(n)] if forcing.slope else [(n + 1, arb(1))]
        for delay, coefficient in coefficients.items():
            for time, weight, polynomial in sources:
                t = arb(x - delay - time) + arb(0, 1) * slack * (n + 1)
                if t < 0:
                    continue
                term = (
                    weight
                    * coefficient
                    * sum(
                        factor * c * _inverse(m, rate, k, pole, t)
                        for m, factor in shapes
                        for k, c in enumerate(polynomial)
                        if not arb(c).is_zero()
                    )
                )
                total += term if t >= 0 else term.union(0)
    return total


def _inverse(m: int, rate: arb, k: int, pole: arb, t: arb) -> arb:
    """The function with the transform (s - rate)^-m (s - pole)^-k, at t."""
    if k == 0:
        return (rate * t).exp() * power(t, m - 1) / arb.fac_ui(m - 1)
    return (pole * t).exp() * power(t, m + k - 1) * ((rate - pole) * t).hypgeom_1f1(m, m + k, regularized=True)
