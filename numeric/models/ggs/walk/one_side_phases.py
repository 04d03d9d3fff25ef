"""PH/G/1, PH/D/s and GI/PH/1. With P, d and n as in `ladder`, the wait's transform is a constant times

    P(θ)/(d(θ) - n(θ) S*(θ))  for phase-type arrivals, and   d(-θ)/P(-θ)  for phase-type service.

In PH/D/s a server takes every s-th arrival, so d and n are raised to the power s. That equation splits into s small
ones, one for each root of unity.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from math import factorial

import sympy as sp
from flint import acb, acb_poly, arb, arb_poly, arb_series, ctx, fmpq, fmpq_poly

from symqueue.numeric.evaluator.balls import Number, Real, Undecided, as_real
from symqueue.numeric.evaluator.precision import GUARD_BITS, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.models.ggs.decay import tilt_for
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.models.ggs.walk import constant_service
from symqueue.numeric.models.ggs.walk.constant_service_law import is_far_out
from symqueue.numeric.models.ggs.walk.ladder import ladder_polynomial, ratio_of
from symqueue.numeric.transforms.inversion import Curve
from symqueue.numeric.transforms.nodes import VARIABLE
from symqueue.numeric.transforms.pieces import Numbers
from symqueue.numeric.transforms.series_algebras import Taylor
from symqueue.numeric.transforms.solvers import order_of, refusing, tail_of
from symqueue.numeric.transforms.unfolding import Unfolded, unfolded, written_out
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws import Deterministic
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Sf
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.measures import DelayProbability
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.sojourn_time import SojournTime
from symqueue.symbolic.models.ggs.waiting_time import WaitingTime
from symqueue.symbolic.transforms.transform import Laplace

ROUTES = Route.PHG1, Route.GPH1

_LADDER, _TOP, _BOTTOM = range(3)


class _Coefficient(Measure):
    """`_Coefficient(queue, which, k)`: that of z^k in P, n or d, each of which is scaled to be 1 at 0."""

    _method = "ladder_coefficient"


def has_phase_service(queue: GIGs) -> bool:
    return traffic_of(queue).route is Route.GPH1


def phases_in(queue: GIGs) -> Phases:
    phases = Structure(queue.service if has_phase_service(queue) else queue.interarrival).phases()
    assert phases is not None
    return phases


@per_precision
def _ladder(queue: GIGs) -> arb_poly:
    """P, without a root at 0."""
    servers, is_service = int(queue.servers), has_phase_service(queue)
    share = queue.service if servers == 1 else Deterministic(traffic_of(queue).mean_service / servers)
    other = unfolded(Laplace, queue.interarrival if is_service else share)
    whole = acb_poly([1])
    for k in range(servers // 2 + 1):
        factor = ladder_polynomial(
            phases_in(queue), lambda z: acb(Numbers(z).of(other)), fmpq(k, servers), has_root_at_0=not (is_service or k)
        )
        whole *= factor * acb_poly([c.conjugate() for c in factor.coeffs()]) if 0 < 2 * k < servers else factor
    return arb_poly([c.real for c in whole.coeffs()])


@per_precision
def _scaled(queue: GIGs, which: int) -> arb_poly | fmpq_poly:
    if which != _LADDER:
        polynomial = ratio_of(phases_in(queue))[which - _TOP]
    else:
        with working(-(-ctx.prec // GUARD_BITS) * GUARD_BITS):  # few distinct precisions, so that they share the roots
            polynomial = _ladder(queue)
    return polynomial * (1 / polynomial[0])


solves(_Coefficient, GIGs)(lambda queue, which, k: _scaled(queue, int(which.p))[int(k.p)])


def _polynomial(queue: GIGs, which: int, z: sp.Expr) -> sp.Expr:
    known = _scaled(queue, which)
    if isinstance(known, fmpq_poly):
        _, factors = known.factor_squarefree()  # a power of a short factor has better bounds than its expansion
        powers = (sp.Add(*(int(c) * z**k for k, c in enumerate(part.numer().coeffs()))) ** n for part, n in factors)
        product = sp.Mul(*powers)
        return product / product.xreplace({VARIABLE: 0})
    return 1 + sp.Add(*(_Coefficient(queue, which, k) * z**k for k in range(1, known.length())))


@lru_cache(maxsize=64)
def wait_transform(queue: GIGs) -> sp.Expr:
    """W*, in VARIABLE."""
    if has_phase_service(queue):
        return _polynomial(queue, _BOTTOM, -VARIABLE) / _polynomial(queue, _LADDER, -VARIABLE)
    ladder, top, bottom = (_polynomial(queue, which, VARIABLE) for which in (_LADDER, _TOP, _BOTTOM))
    below = bottom**queue.servers - top**queue.servers * Laplace(queue.service, VARIABLE)
    return _drift(queue) * VARIABLE * ladder / below


def _drift(queue: GIGs) -> sp.Expr:
    return traffic_of(queue).mean_service - queue.servers * traffic_of(queue).mean_gap


@solves_on(DelayProbability, *ROUTES)
@refusing
def _delay_probability(queue: GIGs) -> arb:
    """P(W = 0) is the transform's limit at infinity."""
    ladder, bottom = (_scaled(queue, which).coeffs()[-1] for which in (_LADDER, _BOTTOM))
    if has_phase_service(queue):
        return 1 - bottom / ladder
    no_step = real_of(Cdf(queue.interarrival, 0) * Cdf(queue.service, 0))
    return 1 - real_of(_drift(queue)) * ladder / (bottom ** int(queue.servers) * (1 - no_step))


@solves_on(Moment, *ROUTES)
@refusing
def _moment(queue: GIGs, order: Real) -> arb:
    n = order_of(order)
    with working(ctx.prec):
        ctx.cap = n + 2
        ladder, top, bottom = (arb_series(_scaled(queue, which).coeffs()) for which in (_LADDER, _TOP, _BOTTOM))
        if has_phase_service(queue):
            return factorial(n) * (bottom * _reciprocal(ladder))[n]
        service = arb_series([real_of(Moment(queue.service, k)) * fmpq((-1) ** k, factorial(k)) for k in range(n + 2)])
        below = bottom ** int(queue.servers) - top ** int(queue.servers) * service
        series = ladder * _reciprocal(arb_series(below.coeffs()[1:]))
        return (-1) ** n * factorial(n) * real_of(_drift(queue)) * series[n]


def _reciprocal(series: arb_series) -> arb_series:
    if not abs(series[0]) > 0:
        raise Undecided("a load so near 1")
    return series.inv()


@solves_on(Lst, *ROUTES)
@refusing
def _transform(queue: GIGs, theta: Number, order: Real) -> Number:
    formula, n = Unfolded(written_out(wait_transform(queue))), order_of(order)
    if n == 0:
        return Numbers(theta).of(formula)
    return Taylor(n + 5, as_real(theta, "the point of a derivative")).of(formula)[n] * factorial(n)


def _tail(with_service: bool, queue: GIGs, x: Real) -> Real:
    return tail_of(_time(with_service, queue), tilt_for(queue, x))(x)


def _density(with_service: bool, queue: GIGs, x: Real, order: Real) -> Real:
    return Curve(_time(with_service, queue), order_of(order), tilt_for(queue, x))(x)


def _far_out(solver: Callable[..., Real], queue: GIGs, x: Real, *order: Real) -> Real:
    return solver(False, queue, x, *order) if is_far_out(queue, x) else NotImplemented


def _time(with_service: bool, queue: GIGs) -> sp.Expr:
    return wait_transform(queue) * (Laplace(queue.service, VARIABLE) if with_service else 1)


for _law in (WaitingTime, SojournTime):
    solves_on(Sf, *ROUTES, of=_law)(refusing(partial(_tail, _law is SojournTime)))
    solves_on(Pdf, *ROUTES, of=_law)(refusing(partial(_density, _law is SojournTime)))
solves_on(Sf, *constant_service.ROUTES)(refusing(partial(_far_out, _tail)))
solves_on(Pdf, *constant_service.ROUTES)(refusing(partial(_far_out, _density)))
solves_on(Cdf, *ROUTES, of=SojournTime)(refusing(lambda queue, x: 1 - _tail(True, queue, x)))
