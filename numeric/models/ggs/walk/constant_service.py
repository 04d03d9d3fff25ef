"""The mean wait and the probability of delay in M/D/s, with proved errors.

The wait in Ek/D/s is that in M/D/ks: in both, a server is fed by every ks-th event of a Poisson process.

Crommelin's roots give both as differences, which cancel about s(ρ - 1 - log ρ) nats. Pollaczek's series has no
negative term, and gains just as much with each. So each method is quick where the other is not.
"""

from collections.abc import Callable
from typing import Any

from flint import acb, arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real, Undecided, as_integer, widened
from symqueue.numeric.evaluator.precision import GUARD_BITS, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route, stages_of

_MOST_TERMS = 2

ROUTES = Route.MDS, Route.EDS


def stage_time(queue: GIGs) -> Real:
    """The mean time between two events of the Poisson process."""
    return real_of(traffic_of(queue).mean_gap * queue.servers / stages_of(queue))


def roots(servers: int, load: Real) -> list[tuple[acb, int]]:
    """The roots of z^s = exp(sρ(z - 1)) inside the unit circle, without their conjugates, and how many each stands for.

    Each is -W(-ρ exp(-ρ) ω)/ρ for an s-th root of unity ω ≠ 1, and Arb proves its values of Lambert's W.
    """
    rho = arb(load)
    radius = -rho * (-rho).exp()
    return [
        ((acb(fmpq(2 * k, servers)).exp_pi_i() * radius).lambertw() / -rho, 1 if 2 * k == servers else 2)
        for k in range(1, servers // 2 + 1)
    ]


def queue_length_by_roots(servers: int, load: Real) -> arb:
    offered = servers * load
    near = sum(count * (1 / (1 - root)).real for root, count in roots(servers, load))
    return arb(near + (offered**2 - servers * (servers - 1)) / (2 * servers * (1 - load)))


def delay_by_roots(servers: int, load: Real) -> arb:
    no_delay = arb(servers * (1 - load))
    for root, count in roots(servers, load):
        no_delay /= abs(1 - root) ** count
    return 1 - no_delay


def queue_length_by_series(servers: int, load: Real) -> arb:
    return _series(servers, load, 1)


def delay_by_series(servers: int, load: Real) -> arb:
    return -(-_series(servers, load, 0)).expm1()


def _series(servers: int, load: Real, excess: int) -> arb:
    """Σ 1/n times P(N_n >= ns), or times E(N_n - ns)^+ for `excess` = 1, where N_n is Poisson with mean nsρ."""
    total, n, ratio = arb(0), 0, (-_decay(servers, load)).exp()
    while True:
        n += 1
        mean, first = arb(n * servers * load), n * servers + excess
        mass = (first * mean.log() - mean - arb(first + 1).lgamma()).exp()
        total += mass * _kummer(1 + excess, first + 1, mean) / n
        # P(N_n >= ns + j) <= ratio^n ρ^j, by Chernoff's bound.
        rest = ratio ** (n + 1) / ((1 - ratio) * (1 - load))
        if not rest.upper() > total.upper() * arb(2) ** -ctx.prec:
            return widened(total, rest)


def _kummer(a: int, b: int, x: arb) -> arb:
    """1F1(a; b; x) for a >= 1 and 0 < x < b. Arb's own is slow and loose where x and b are both large."""
    total, term, j, tolerance = arb(0), arb(1), 0, arb(2) ** -ctx.prec
    while True:
        total += term
        ratio = x * (a + j) / ((j + 1) * (b + j))  # falls with j, so the rest is below a geometric series
        term, j = term * ratio, j + 1
        if term < tolerance and ratio < 1:
            return widened(total, term / (1 - ratio))


def _decay(servers: int, load: Real) -> arb:
    return servers * (load - 1 - arb(load).log())


@per_precision
def _by_the_better_method(queue: GIGs, by_roots: Callable[..., arb], by_series: Callable[..., arb]) -> arb:
    servers = int(stages_of(queue))
    nats = _decay(servers, real_of(traffic_of(queue).load))
    if not nats.rad() < 1:
        raise Undecided("the load")
    bits = int(float(nats) * 1.443)
    use_series = bits * _MOST_TERMS > ctx.prec
    with working(ctx.prec + max(2 * servers.bit_length() + (0 if use_series else bits) - GUARD_BITS // 2, 0)):
        return (by_series if use_series else by_roots)(servers, real_of(traffic_of(queue).load))


@solves_on(Moment, *ROUTES)
def _mean(queue: GIGs, order: Real) -> Any:
    if as_integer(order) != 1:
        return NotImplemented
    return _by_the_better_method(queue, queue_length_by_roots, queue_length_by_series) * stage_time(queue)


@solves_on(DelayProbability, *ROUTES)
def _delay_probability(queue: GIGs) -> arb:
    return _by_the_better_method(queue, delay_by_roots, delay_by_series)


@solves_on(DecayRate, *ROUTES)
def _decay_rate(queue: GIGs) -> arb:
    load = arb(real_of(traffic_of(queue).load))
    return (-(-load * (-load).exp()).lambertw(-1) / load - 1) / stage_time(queue)
