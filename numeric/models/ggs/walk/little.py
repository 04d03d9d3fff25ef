"""The counts where customers leave in the order of their arrival, by the distributional form of Little's law.

More than n are present if the arrival n places before the last is still there. So P(N > n) = P(T > Y), for the sojourn
time T and the sum Y of n interarrival times and one more, or of n and an elapsed one (Haji and Newell).

One of T and Y is phase-type, and so a random number of stages of one rate. The other holds a Poisson number of those.
Both numbers have their generating function in the transforms, and the comparison is a sum over their probabilities.
"""

from collections.abc import Callable
from functools import partial
from math import comb, factorial

import sympy as sp
from flint import arb, arb_poly, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, floor, sign, widened
from symqueue.numeric.evaluator.precision import goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.laws.fallbacks import law_value
from symqueue.numeric.methods.chains import chain_of
from symqueue.numeric.models.ggs.light_tails import has_light_tail
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.models.ggs.walk import constant_service, one_side_phases
from symqueue.numeric.models.ggs.walk.constant_service_law import events_during_wait
from symqueue.numeric.models.ggs.walk.one_side_phases import has_phase_service, phases_in, wait_transform
from symqueue.numeric.transforms.laurent import Laurent, NoExpansion
from symqueue.numeric.transforms.moments import from_binomial_moments
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated
from symqueue.numeric.transforms.series_algebras import Taylor
from symqueue.numeric.transforms.solvers import order_of, refusing
from symqueue.numeric.transforms.unfolding import Unfolded, unfolded, written_out
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Lst, Moment, Pgf, Pmf, Sf
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.ggs.measures import DecayRate
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route, stages_of
from symqueue.symbolic.transforms.transform import Laplace

MOST_STAGES = 4096
MOST_STAGES_BY_QUADRATURE = 256

_ROUTES = *constant_service.ROUTES, *one_side_phases.ROUTES
_SPARE_TERMS = 2
_MOST_BITS_A_TERM = 16


class _InStages(Taylor):
    """The generating function of the stages that make up a time, or else of the Poisson events during it."""

    def __init__(self, length: int, rate: Real, *, are_stages: bool) -> None:
        super().__init__(length + _SPARE_TERMS)
        self.rate, self.are_stages = rate, are_stages

    def variable(self) -> Laurent:
        return Laurent(arb_poly([self.rate, -self.rate]), self.length, -self.are_stages)

    def __call__(self, transform: sp.Expr) -> Laurent:
        return self.of(Unfolded(written_out(transform))).from_power(0)


def _rate(queue: GIGs) -> Real:
    if traffic_of(queue).route not in constant_service.ROUTES:
        return chain_of(phases_in(queue))[1].speed
    if stages_of(queue) % queue.servers:
        raise NoExpansion("without a phase-type law, only the mean numbers in the system and in the queue are known")
    return 1 / constant_service.stage_time(queue)


@per_precision
def _series(queue: GIGs, count: type, length: int) -> tuple[Laurent, Laurent, Laurent]:
    """The counts of Y's first part, of one interarrival time, and of the largest Y that T exceeds, plus 1."""
    by_service, rate = has_phase_service(queue), _rate(queue)
    gaps, times = (_InStages(length, rate, are_stages=side) for side in (not by_service, by_service))
    if traffic_of(queue).route in constant_service.ROUTES:
        time = Laurent(events_during_wait(queue, length), length)
    else:
        time = times(wait_transform(queue))
    if count is not NumberInQueue:
        time *= times(Laplace(queue.service, VARIABLE))
    gap = Laplace(queue.interarrival, VARIABLE)
    first = gap if count is NumberFound else (1 - gap) / (VARIABLE * traffic_of(queue).mean_gap)
    return gaps(first), gaps(gap), time if by_service else Laurent(time.poly, time.length, time.valuation + 1)


def _compare(
    queue: GIGs, count: type, weights: Callable[..., Laurent], rest: Callable[..., arb], least: Real = 0
) -> arb:
    """Σ weights[m] P(T's count > m), with ever more terms until the `rest` does not matter."""
    is_integrated = any(
        unfolded(Laplace, law).expression.has(Integrated) for law in (queue.interarrival, queue.service)
    )
    most, length = MOST_STAGES_BY_QUADRATURE if is_integrated else MOST_STAGES, 16
    tolerance, spare = arb(2) ** -goal_bits(), 0
    while length <= most and not least > most:
        with working(ctx.prec + spare):
            first, gap, time = _series(queue, count, length)
            series, tail, tails = weights(first, gap), arb(1), []
            for m in range(length):
                tails.append(tail := tail - time[m])
            terms = [series[m] for m in range(length)]
            total = sum(term * tail for term, tail in zip(terms, tails, strict=True))
            left_out = rest(terms, tails, gap[0])
        if not tail.rad() < tolerance / 256 and spare < _MOST_BITS_A_TERM * length:
            # With phase-type arrivals, the roots are poles of the series that only cancel.
            spare = max(2 * spare, 2 * length)
        elif abs(left_out.mid()) > (abs(total) * tolerance).max(2 * left_out.rad() + total.rad()):
            length, spare = 2 * length, 2 * spare
        else:
            return widened(total, left_out)
    raise PrecisionError(
        f"at this load and size the count needs more than the limit of {most} terms; ask for fewer digits, "
        "or for the mean number in the system or in the queue, which needs none"
    )


def _tail(count: type, queue: GIGs, x: Real) -> arb:
    n = floor(x)
    return _compare(
        queue,
        count,
        lambda first, gap: first * gap**n if n else first,
        lambda terms, tails, _: (1 - sum(terms)) * tails[-1],
    )


def _mass(count: type, queue: GIGs, x: Real) -> Real:
    if sign(x - floor(x)):
        return fmpq(0)
    return (_tail(count, queue, x - 1) if x > 0 else 1) - _tail(count, queue, x)


def _time(count: type, queue: GIGs) -> Distribution:
    return queue.waiting_time if count is NumberInQueue else queue.sojourn_time


def _binomial_moment(count: type, queue: GIGs, k: int) -> Real:
    """E[C(N, k)] = Σ C(n, k - 1) P(N > n)."""
    powers = [_rate(queue) ** j * real_of(Moment(_time(count, queue), j)) / factorial(j) for j in range(k + 1)]
    if traffic_of(queue).route is Route.MDS:
        return powers[k]
    if not has_phase_service(queue) and not has_light_tail(queue.service):
        raise NoExpansion("with a heavy tail, only the probabilities of the counts and their means in time are known")
    whole = powers[k] if has_phase_service(queue) else sum(comb(k, j) * power for j, power in enumerate(powers))

    def weights(first: Laurent, gap: Laurent) -> Laurent:
        renewals = (gap * -1 + Laurent(arb_poly([1]), gap.order)) ** -1
        return first * renewals * (gap * renewals) ** (k - 1) if k > 1 else first * renewals

    def rest(_: list[arb], tails: list[arb], at_once: arb) -> arb:
        """The weights are at most C(m + k - 1, k - 1)/(1 - at_once)^k, and with those the `whole` sum is known."""
        return (whole - sum(comb(m + k - 1, m) * tail for m, tail in enumerate(tails))) / (1 - at_once) ** k

    return _compare(queue, count, weights, rest, goal_bits() * _rate(queue) / real_of(DecayRate(queue)) * fmpq(2, 3))


def _moment(count: type, queue: GIGs, order: Real) -> Real:
    return from_binomial_moments(order_of(order), partial(_binomial_moment, count, queue))


def _poisson_pgf(count: type, queue: GIGs, z: Number, order: Real) -> Number:
    rate, n = _rate(queue), order_of(order)
    return (-rate) ** n * law_value(Lst, _time(count, queue), rate * (1 - z), n)


for _count in (NumberInSystem, NumberInQueue, NumberFound):
    for _node, _solver in ((Sf, _tail), (Pmf, _mass), (Moment, _moment)):
        solves_on(_node, *_ROUTES, of=_count)(refusing(partial(_solver, _count)))
    solves_on(Pgf, Route.MDS, of=_count)(refusing(partial(_poisson_pgf, _count)))
