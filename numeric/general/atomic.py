"""Convolutions with H where the service law consists of atoms: a finite sum, so the ball is proved.

With r the rate of positive services, (s - r) Y(s) = F(s) - rate * sum of p exp(-s b) Y(s). So the result is a sum of
terms exp(r t) Y_d(t) at t = x - d, over the delays d up to x, and each Y_d is an integral of earlier ones. They are
kept as Taylor polynomials.
"""

from math import lgamma, log

from flint import arb, arb_poly, ctx, fmpq

from symqueue.numeric.general.forcing import Coefficients, Forcing
from symqueue.numeric.general.service import Queue, sums_of

_MOST_WORK = 2e10  # polynomials times their length times bits
_MOST_DELAYS = 100_000
_HURRY = 100


def by_atoms(queue: Queue, forcing: Forcing, x: fmpq, slack: fmpq, growth: fmpq, *, hurry: bool) -> arb | None:
    """The convolution at x; None if a smooth part begins before x, or the sum is too long.

    `hurry` says that a quicker method will do for a sum that is long.
    """
    slack += queue.service.slack + forcing.law.slack
    reach = x + slack * _MOST_DELAYS
    if any(part.start <= reach for part in (*queue.service.parts, *forcing.law.parts)):
        return None
    # The terms alternate, and no coefficient of t^m/m! outgrows speed^m.
    speed = 2 * (queue.fastest() + abs(arb(forcing.pole)).upper().fmpq())
    bits = ctx.prec + 16 + float(min((speed - min(growth, 0)) * x, fmpq(10**9))) / log(2)
    length = _length(float(min(speed * x, fmpq(10**9))), bits + float(queue.fastest() * x) / log(2))
    steps = [time for time, _ in queue.service.atoms if 0 < time <= reach]
    budget = min(_MOST_DELAYS, _MOST_WORK / (length * bits * (len(steps) + 3))) / (_HURRY if hurry else 1)
    starts = [fmpq(0), *(time for time, _ in forcing.law.atoms if time <= reach)]
    delays = sums_of(starts, steps, reach, length, budget)
    if delays is None:
        return None
    with ctx.workprec(int(bits)):
        return _sum(queue, forcing, delays, x, slack * (length + 2), length, speed)


def _length(size: float, bits: float) -> int:
    """A length L of at least twice the size, with size^L / L! below 2^-bits."""
    length = int(2 * size) + 8
    while length * log(max(size, 1e-3)) - lgamma(length + 1) > -bits * log(2):
        length += length // 8 + 1
    return length


def _sum(queue: Queue, forcing: Forcing, delays: list[fmpq], x: fmpq, slack: fmpq, length: int, speed: fmpq) -> arb:
    idle = sum((weight() for time, weight in queue.service.atoms if time == 0), arb(0))
    rate = queue.rate() * (1 - idle) + queue.killing()
    steps = [(time, -queue.rate() * weight()) for time, weight in queue.service.atoms if time > 0]
    (plain, delayed), discount = forcing.coefficients(), forcing.discount()
    shape = _source(delayed, rate - forcing.pole, length)
    sources = {time: shape * weight() for time, weight in forcing.law.atoms}
    sources[fmpq(0)] = _source(plain, rate - forcing.pole, length)
    terms: dict[fmpq, arb_poly] = {}
    total, nothing = arb(0), arb_poly()
    for delay in delays:
        feedback = sum((terms[delay - time] * factor for time, factor in steps if delay - time in terms), nothing)
        term = terms[delay] = (feedback.integral() + sources.get(delay, nothing)).truncate(length)
        t = arb(x - delay) + arb(0, 1) * slack
        if not t < 0:
            value = (rate * t).exp() * (feedback(t) + (rate - discount) * term(t) if forcing.slope else term(t))
            total += value if t >= 0 else value.union(0)
    # Cauchy's bound, at 1/(s - r) = 1/speed, on all that was cut off. The forcing's atoms weigh at most 1 together.
    rows = (plain, delayed) if sources.keys() & delays[1:] else (plain,)
    size = sum((abs(arb(c)) * (2 / speed) ** k for row in rows for k, c in enumerate(row)), arb(0))
    far = arb(x + slack)
    rest = 4 * size * (speed * far).upper() ** length / arb.fac_ui(length) * (abs(rate) * far).exp()
    return total + arb(0, 1) * rest * (speed + abs(discount) if forcing.slope else 1)


def _source(polynomial: Coefficients, gap: arb, length: int) -> arb_poly:
    """exp(-rt) times the function with the transform P(1/(s - pole))/(s - r), where gap = r - pole."""
    coefficients = [arb(0)] * (length if len(polynomial) > 1 else 1)
    for k, coefficient in enumerate(polynomial):
        term = coefficient / arb.fac_ui(k)
        for j in range(length - k if k else 1):
            coefficients[k + j] += term
            term *= -gap * fmpq(k + j, (j + 1) * (k + j + 1))
    return arb_poly(coefficients)
