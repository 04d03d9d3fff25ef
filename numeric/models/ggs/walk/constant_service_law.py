"""The whole law of the wait in M/D/s, from the generating function Q of the number who wait, with proved errors.

Those are the arrivals during one wait, so W*(θ) = Q(1 - θ/λ). And for (k - 1)D <= x < kD, Franx's formula says that
P(W <= x) is the probability that they and the arrivals during kD - x number fewer than ks.
"""

from functools import partial
from math import factorial, prod
from typing import TypeAlias

from flint import acb, acb_poly, acb_series, arb, arb_poly, arb_series, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, Undecided, floor
from symqueue.numeric.evaluator.precision import per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.laws.fallbacks import law_value
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.models.ggs.walk.constant_service import ROUTES, roots, stage_time
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Sf
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import phases_of, traffic_of
from symqueue.symbolic.models.ggs.routes import stages_of
from symqueue.symbolic.models.ggs.sojourn_time import SojournTime

MAX_TERMS = 2000

_FEW_STAGES = 12
_MANY_TERMS = 1000

Series: TypeAlias = arb_series | acb_series


@per_precision
def _factors(queue: GIGs) -> list[arb_poly]:
    """Real polynomials with the product s(1 - ρ) Π (z - z_k)/(1 - z_k), which is Q(z) (z^s - A(z))/(z - 1)."""
    servers, load = int(stages_of(queue)), real_of(traffic_of(queue).load)
    factors = [arb_poly([servers * (1 - load)])]
    for root, count in roots(servers, load):
        factor = arb_poly([-root.real, 1] if count == 1 else [abs(root) ** 2, -2 * root.real, 1])
        factors.append(factor * (1 / abs(1 - root) ** count))
    return factors


def _fraction(queue: GIGs, z: Series) -> tuple[Series, Series]:
    """The numerator and the denominator of Q(z)/(z - 1), for a power series z."""
    servers, polynomial = int(stages_of(queue)), acb_poly if isinstance(z, acb_series) else arb_poly
    inner = polynomial(z.coeffs())
    numerator = prod(type(z)(polynomial(factor)(inner).coeffs()) for factor in _factors(queue))
    return numerator, z**servers - ((z - 1) * arb(servers * real_of(traffic_of(queue).load))).exp()


@solves_on(Lst, *ROUTES)
def _transform(queue: GIGs, theta: Number, order: Real) -> arb | acb:
    n = order_of(order)
    with working(ctx.prec):
        ctx.cap, gap = n + 2, arb(stage_time(queue))
        series = acb_series if isinstance(theta, acb) else arb_series
        z = series([1 - theta * gap, -gap])
        numerator, denominator = _fraction(queue, z)
        if theta == 0:  # divide z - 1 out of the denominator
            return factorial(n) * _over(numerator * -gap, series(denominator.coeffs()[1:]))[n]
        return factorial(n) * _over(numerator * (z - 1), denominator)[n]


@solves_on(Moment, *ROUTES)
def _moment(queue: GIGs, order: Real) -> arb:
    return (-1) ** order_of(order) * _transform(queue, fmpq(0), order)


def events_during_wait(queue: GIGs, terms: int) -> arb_poly:
    """So many terms of Q."""
    with working(ctx.prec + int(stages_of(queue))):
        ctx.cap, z = terms, arb_series([0, 1], prec=terms)
        return arb_poly((_over(*_fraction(queue, z)) * (z - 1)).coeffs())


def _over(numerator: Series, denominator: Series) -> Series:
    if denominator[0].contains(0):
        raise Undecided("a quotient of two very small numbers")
    return numerator / denominator


def is_far_out(queue: GIGs, x: Real) -> bool:
    """Whether to invert the transform instead, as for other phase-type arrivals. Few stages keep that short."""
    stages, services = stages_of(queue), x / real_of(traffic_of(queue).mean_service)
    return stages <= _FEW_STAGES and services * int(stages) > _MANY_TERMS and bool(phases_of(queue))


def _distribution(queue: GIGs, x: Real, order: int) -> arb:
    """P(W <= x), or its derivative of that order from the right."""
    if is_far_out(queue, x):
        return NotImplemented
    services = x / real_of(traffic_of(queue).mean_service)
    k = int(services.unique_fmpz() or 0) if isinstance(services, arb) else 0
    if order < k * int(stages_of(queue)):
        # An irrational x may be just kD, which no precision can tell. The formulas that meet there agree to this order.
        return _in_period(queue, x, k, order).union(_in_period(queue, x, k + 1, order))
    return _in_period(queue, x, floor(services) + 1, order)


def _in_period(queue: GIGs, x: Real, periods: int, order: int) -> arb:
    """Franx's formula with k = `periods`."""
    terms = periods * int(stages_of(queue))
    if terms > MAX_TERMS:
        raise PrecisionError(
            f"the wait in M/D/s or Ek/D/s needs ks(floor(x/D) + 1) = {terms} terms here, past the limit of {MAX_TERMS}"
        )
    # The roots inside the unit circle are poles that only cancel, at a cost of a few bits a term.
    with working(ctx.prec + 4 * terms):
        ctx.cap, rate = terms, arb(1 / stage_time(queue))
        z = arb_series([0, 1])
        arrivals = ((z - 1) * (rate * (periods * real_of(traffic_of(queue).mean_service) - x))).exp()
        return -(_over(*_fraction(queue, z)) * arrivals * ((1 - z) * rate) ** order)[terms - 1]


@solves_on(Cdf, *ROUTES)
def _cdf(queue: GIGs, x: Real) -> arb:
    return _distribution(queue, x, 0)


@solves_on(Pdf, *ROUTES)
def _pdf(queue: GIGs, x: Real, order: Real) -> arb:
    return _distribution(queue, x, order_of(order) + 1)


def _after_the_service(node: type[Measure], queue: GIGs, x: Real, *order: Real) -> Number:
    return law_value(node, queue.waiting_time, x - real_of(traffic_of(queue).mean_service), *map(order_of, order))


for _node in (Cdf, Sf, Pdf):
    solves_on(_node, *ROUTES, of=SojournTime)(partial(_after_the_service, _node))
