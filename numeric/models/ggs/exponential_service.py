"""GI/M/s by Takács' formula, for any interarrival law with a transform. The error is proved if the transform's is."""

from collections.abc import Iterator
from itertools import accumulate
from operator import mul

from flint import arb, arb_poly, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real, as_real
from symqueue.numeric.evaluator.precision import per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.laws.fallbacks import law_value
from symqueue.numeric.methods.roots import odd_point_near, positive_crossing
from symqueue.numeric.models.ggs.masses import Masses, solve_by_masses
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.models.ggs.variants.embedded import at_any_time
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.measures import Lst
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route, is_deterministic

MAX_SERVERS_COUNTED = 5000


def gap_transform(queue: GIGs, theta: Real, order: int = 0) -> arb:
    """A*(θ), or its derivative."""
    return arb(as_real(law_value(Lst, queue.interarrival, theta, order)))


def guess_of_decay_rate(queue: GIGs) -> fmpq:
    """About the rate of M/M/s."""
    traffic = traffic_of(queue)
    return odd_point_near(real_of(1 / traffic.mean_gap) * real_of(1 / traffic.load - 1))


@solves_on(DecayRate, Route.GIMS)
@per_precision
def _decay_rate(queue: GIGs) -> arb:
    if is_deterministic(queue.interarrival):
        pace = arb(real_of(1 / traffic_of(queue).load))
        return (pace + (-pace * (-pace).exp()).lambertw()) / real_of(traffic_of(queue).mean_gap)
    capacity = real_of(queue.servers / traffic_of(queue).mean_service)
    # The function is convex and 0 at 0, so it has no other positive root.
    return positive_crossing(lambda rate: gap_transform(queue, rate) - 1 + rate / capacity, guess_of_decay_rate(queue))


@solves_on(DelayProbability, Route.GIMS, Route.MMS)
@per_precision
def _delay_probability(queue: GIGs) -> arb:
    rate = real_of(DecayRate(queue))
    if queue.servers == 1:
        return gap_transform(queue, rate)
    total = sum(term for _, term in _takacs_terms(queue))
    return 1 / (1 + rate * real_of(traffic_of(queue).mean_service / queue.servers) * total)


def _takacs_terms(queue: GIGs) -> Iterator[tuple[arb, arb]]:
    """φ_j = A*(jμ) and t_j for j = 1, ..., s. With σ = A*(δ), P(W > 0) is 1/(1 + (1 - σ) Σ t_j).

    With C_j = Π φ_i/(1 - φ_i) over i <= j, t_j = binomial(s, j) / (C_j (1 - φ_j)) (s - j - s φ_j) / (s - j - s σ) >= 0.
    """
    s, speed, rate = int(queue.servers), real_of(1 / traffic_of(queue).mean_service), real_of(DecayRate(queue))
    sigma = gap_transform(queue, rate)  # and not 1 - δ/(sμ), which cancels in light traffic
    weight = arb(1)
    for j in range(1, s + 1):
        phi = gap_transform(queue, j * speed)
        weight *= (s - j + 1) / (j * phi)
        distance = s - j - s * sigma
        if distance.contains(0):  # δ may be jμ; the quotient is 1 + sμ times a difference quotient of A*
            yield phi, weight * (1 + s * speed * gap_transform(queue, arb(rate).union(arb(j * speed)), 1))
        else:
            yield phi, weight * (s - j - s * phi) / distance
        weight *= 1 - phi


@per_precision
def _found(queue: GIGs) -> Masses:
    """Beside the weight 1 of s, the weights below s have the binomial moments C_r Σ t_j over j > r."""
    s = int(queue.servers)
    if s > MAX_SERVERS_COUNTED:
        raise PrecisionError(f"the law of the number in GI/M/s is limited to {MAX_SERVERS_COUNTED} servers, got {s}")
    with working(ctx.prec + 2 * s // 64 * 64):  # turning the moments into probabilities cancels
        phis, terms = zip(*_takacs_terms(queue), strict=True)
        products = accumulate((phi / (1 - phi) for phi in phis[:-1]), mul, initial=arb(1))
        moments = map(mul, products, list(accumulate(terms[::-1]))[::-1])
        below = arb_poly(list(moments))(arb_poly([-1, 1]))
        sigma = gap_transform(queue, real_of(DecayRate(queue)))
        return Masses([*(below[n] for n in range(s)), arb(1)], sigma)


@per_precision
def _in_system(queue: GIGs) -> Masses:
    return at_any_time(queue, _found(queue))


solve_by_masses(Route.GIMS, in_system=_in_system, found=_found)
