"""The solutions of the balance equations of Em/Ek/s at the levels where all servers are busy.

Time is counted in stages of service, and λ is the rate of a stage of arrival. A state σ counts the servers by the
number p = 0, ..., k - 1 of stages that follow their present one. With ω = exp(2πi/k), share out the s servers as
n_0 + ... + n_(k-1), and let c_d = Σ n_i ω^(id). If y^k = (λ/(λ + s - c_1 y))^m, then

    p(σ, a-th stage of arrival, q waiting) = v(σ) y^(kq) (λ/(λ + s - c_1 y))^a

balances all those levels, where v(σ) is the coefficient of x^σ in Π_i (Σ_p (y ω^i)^p x_p)^(n_i). Each sharing has one
such mode with |y| < 1, so there are as many modes as states. This is the product form of Adan, van de Waarsenburg and
Wessels, with the servers counted instead of named.
"""

from collections.abc import Iterator
from itertools import accumulate
from operator import mul
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Undecided, widened

Ball: TypeAlias = arb | acb
Counts: TypeAlias = tuple[int, ...]

_MOST_NEWTON_STEPS = 40


class Stages(NamedTuple):
    """A queue Em/Ek/s."""

    arrival: int
    service: int
    servers: int
    rate: arb
    """λ."""

    @property
    def places(self) -> list[int]:
        """A state is a number in base s + 1, whose digit p is σ_p."""
        return [(self.servers + 1) ** p for p in range(self.service)]


class Mode(NamedTuple):
    """It is real, or stands for its conjugate too."""

    shape: list[Ball]
    """v."""
    ratio: Ball
    """y^k, the factor from one level to the next."""
    decay: Ball
    """s - c_1 y. Those who wait in this mode do so for an exponential time of this rate."""


class _Step(NamedTuple):
    """divisor K(state) = c_d K(source) - Σ count K(other)."""

    state: int
    d: int
    source: int
    divisor: int
    others: list[tuple[int, int]]


def modes(queue: Stages, states: list[int], bits: int) -> Iterator[Mode]:
    """`states` are those with all servers busy. They serve as the sharings too. The shapes are rounded to `bits`."""
    k, places = queue.service, queue.places
    counts = [tuple([state // place % (queue.servers + 1) for place in places]) for state in states]
    heights = [sum(map(mul, state, range(k))) for state in counts]
    recurrence = _recurrence(states, counts, places)
    turns = [acb(fmpq(2 * i, k)).exp_pi_i() if 2 * i % k else arb(-1 if i else 1) for i in range(k)]
    products: dict[tuple[int, ...], list[Ball]] = {}
    # Turning a sharing has the effect of turning y, so k sharings have one product.
    firsts: dict[Counts, tuple[Counts, int]] = {}
    for first in counts:
        if first not in firsts:
            firsts |= {first[-turn:] + first[:-turn]: (first, turn) for turn in reversed(range(k))}
    for sharing, (first, turn) in firsts.items():
        is_real = sharing == (mirrored := _mirrored(sharing))
        if (first, sharing) < (firsts[mirrored][0], mirrored):
            continue
        if first not in products:
            products[first] = _product(recurrence, [_sum(first, power) for power in turns[1:]])
        total = _sum(sharing, turns[1])
        y = _root(queue, total)
        powers = list(accumulate([y * turns[turn] if turn else y] * ((k - 1) * queue.servers), mul, initial=y**0))
        with ctx.workprec(bits):
            shape = list(map(mul, map(powers.__getitem__, heights), products[first]))
        yield Mode([entry.real for entry in shape] if is_real and k > 2 else shape, y**k, -total * y + queue.servers)


def _mirrored(sharing: Counts) -> Counts:
    """The sharing of the conjugate mode."""
    return sharing[:1] + sharing[:0:-1]


def _sum(sharing: Counts, turn: Ball) -> Ball:
    """Σ n_i turn^i."""
    total = acb_poly(list(sharing))(turn)
    return total.real if isinstance(turn, arb) or sharing == _mirrored(sharing) else total


def _product(recurrence: list[_Step], sums: list[Ball]) -> list[Ball]:
    coefficients = [sums[0] ** 0] * (len(recurrence) + 1)
    for state, d, source, divisor, others in recurrence:
        total = coefficients[source] * sums[d - 1]
        for other, count in others:
            total -= coefficients[other] * count if count > 1 else coefficients[other]
        coefficients[state] = total / divisor if divisor > 1 else total
    return coefficients


def _recurrence(states: list[int], counts: list[Counts], places: list[int]) -> list[_Step]:
    """How each coefficient K of Π_i (Σ_p ω^(ip) x_p)^(n_i) follows from those with a higher power of x_0.

    The operator Σ_p x_(p-d) ∂/∂x_p multiplies that product by c_d, so c_d K(σ) = Σ_p (σ_p + 1) K(σ + e_p - e_(p-d)).
    """
    index, k, steps = {state: i for i, state in enumerate(states)}, len(places), []
    for i in sorted(index.values(), key=lambda i: -counts[i][0])[1:]:
        d = next(p for p in range(1, k) if counts[i][p])
        source = index[states[i] - places[d] + 1]
        before = counts[source]
        others = [
            (index[states[source] + places[p] - places[p - d]], before[p] + 1)
            for p in range(k)
            if p != d and before[p - d]
        ]
        steps.append(_Step(i, d, source, counts[i][d], others))
    return steps


def _root(queue: Stages, turn: Ball) -> Ball:
    """A ball in the unit disc that holds a root of y^k b^m = 1, where b = 1 + (s - turn y)/λ.

    Newton's method ends with a step whose derivative is taken over a whole ball. If that maps the ball into itself,
    there is a root in the image.
    """
    m, k, servers, rate = queue
    top, slope = 1 + servers / rate, turn / rate

    def excess_and_slope(y: Ball) -> tuple[Ball, Ball]:
        turned = y * slope
        b = -turned + top
        common = y ** (k - 1) * b ** (m - 1)
        return common * y * b - 1, common * (b * k - turned * m)

    guess = _rough_root(queue, complex(turn))
    y = arb(guess.real) if isinstance(turn, arb) else acb(guess)
    tolerance = arb(abs(guess)) * arb((1, -2 - ctx.prec // 2))
    for _ in range(_MOST_NEWTON_STEPS):
        excess, derivative = excess_and_slope(y)
        step = excess / derivative
        if step.abs_upper() < tolerance:
            around = widened(y, step * 4)
            root = y - excess / excess_and_slope(around)[1]
            if around.contains(root) and abs(root) < 1:
                return root
            break
        y = (y - step).mid()
    raise Undecided("a root of the queue")


def _rough_root(queue: Stages, turn: complex) -> complex:
    """The fixed point of y -> (λ/(λ + s - turn y))^(m/k), whose principal value tells the k roots in the disc apart."""
    rate, power, y = float(queue.rate), queue.arrival / queue.service, 0j
    for _ in range(_MOST_NEWTON_STEPS):
        below = rate + queue.servers - turn * y
        image = (rate / below) ** power
        step = (image - y) / (1 - power * image * turn / below)
        y += step
        if abs(step) <= 1e-9 * abs(y):
            break
    return y
