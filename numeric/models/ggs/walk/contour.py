"""Pollaczek's contour integral: a proved quadrature rule for (1/2πi) ∫ -log(1 - φ(s)) K(s) ds.

The contour passes just left of 0 and rises to infinity; its lower half is the mirror image. It has three parts.

- With a light tail of the service, it starts on the line Re s = -c, on which |φ| < 1. Otherwise it must use the
  imaginary axis, and near 0 a Taylor polynomial stands in for φ.
- It rises until the terms of φ are small together, or on a lattice for half a period.
- From there, each term exp(-delay s) f(s) of the series of the logarithm follows a ray on which it dies away.
"""

from functools import partial
from math import factorial
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import GUARD_BITS, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.asymptotic import disc
from symqueue.numeric.methods.roots import odd_point_near
from symqueue.numeric.models.ggs.decay import decay_rate
from symqueue.numeric.models.ggs.light_tails import converges, has_light_tail
from symqueue.numeric.models.ggs.walk.contour_path import MOST_OCTAVES, Kernel, Path, octaves
from symqueue.numeric.models.ggs.walk.contour_rays import MOST_WAVES, rays_of
from symqueue.numeric.models.ggs.walk.increment import Increment
from symqueue.numeric.transforms.delayed import TooMuchWork
from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.sizes import INFINITE, ROUGH_BITS
from symqueue.symbolic.models.ggs.model import traffic_of

_MOST_OCTAVES_TO_0 = 40
_MOST_OCTAVES_BY_QUADRATURE = 26
"""Nearer to 0 a quadrature is longer and needs more bits, so the work grows as a high power of the octaves."""
_SLACK_BITS = 8
_MOST_MOMENTS = 60


class TooFewMoments(Exception):
    """The bound that the moments give is too large by so many bits."""

    def __init__(self, missing_bits: float) -> None:
        self.missing_bits = missing_bits


class Rule(NamedTuple):
    """The integral of a K with K(conj s) = conj K(s) is Im Σ weight K(point), give or take `error`."""

    nodes: list[tuple[acb, acb]]
    error: arb


def _size_at(step: Increment, c: fmpq) -> arb:
    """φ(-c), which is the largest value on its vertical line."""
    return step(acb(-c)).real if converges(step.queue.service, c) else INFINITE


@per_precision
def _scale(step: Increment) -> tuple[fmpq, bool]:
    """The distance from 0 at which the contour starts, and whether that is on a line to the left."""
    traffic = traffic_of(step.queue)
    c = odd_point_near(1 / real_of(traffic.mean_service))
    if not has_light_tail(step.queue.service):
        drift = real_of(traffic.mean_service - traffic.mean_gap)
        for _ in range(MOST_OCTAVES):
            if abs((1 - step(acb(0, c))) / acb(0, c * drift) - 1) < 0.25:
                return c, False
            c /= 2
        raise TooMuchWork
    for _ in range(MOST_OCTAVES):
        if (least := _size_at(step, c)) < 1:
            break
        c /= 2
    else:
        raise TooMuchWork
    # In light traffic the saddle point keeps the integrand as small as the integral.
    for k in range(10):
        for factor in (1 + fmpq(1, 2**k), 1 / (1 + fmpq(1, 2**k))):
            for _ in range(MOST_OCTAVES):
                if not (found := _size_at(step, c * factor)) < least * 0.75:
                    break
                c, least = arb(c * factor).mid().fmpq(), found
        if least > 0.125:
            break
    return (c / 2 if least > 0.125 else c), True


def rough_scale(step: Increment) -> tuple[fmpq, bool]:
    lost = -float(arb(real_of(1 - traffic_of(step.queue).load)).log_base(2).min(0).max(-ctx.prec).mid())
    with working(ROUGH_BITS + 3 * int(lost) // GUARD_BITS * GUARD_BITS):
        return _scale(step)


def rule_for(step: Increment, kernel: Kernel, bits: int) -> Rule:
    """Its error aims at `bits` below the size of the integrand near the start."""
    path, (scale, is_light) = Path(step, kernel, bits), rough_scale(step)
    if is_light and kernel.left < -scale / 2:
        scale = ((decay_rate(step.queue) - kernel.left) / 2).mid().fmpq()
    shift = scale if is_light else fmpq(0)
    if not kernel.left > -shift or (is_light and not _size_at(step, shift) < 1):
        raise NoExpansion("its transform is computed only to the right of a line on which it converges")
    if not step.bound(acb(-shift, scale), arb(scale) / 1024).is_finite():
        raise NoExpansion("the transforms of its laws have no bound beside the imaginary axis")
    if is_light:
        path.tolerance *= _size_at(step, shift).upper()
    rays = [] if step.lattice else rays_of(path, shift, arb(4 * scale).upper())
    top = arb.pi() / real_of(step.lattice) if step.lattice else rays[0].height
    if top * step.frequency(shift) * max(len(step.delays) / 8, 1) > MOST_WAVES:
        raise TooMuchWork
    if not is_light:
        scale = _pass_0(path, arb(scale).min(kernel.left / 4).min(top / 2).lower().fmpq())
    start = acb(-shift, 0 if is_light else scale)
    path.add(start, acb(-shift, top) - start, octaves(1.0, scale / top), step, step.bound)
    for ray in rays:
        ray.add()
    return Rule(path.nodes, (path.error / arb.pi()).upper())


def _pass_0(path: Path, c: fmpq) -> fmpq:
    """Lead the path from -c to ic, for a c that is small enough, with a Taylor polynomial s q(s) for 1 - φ.

    If the arrivals have a light tail, what that misses is real on the real axis, and is integrated from c to ic.
    Otherwise the moments bound it between 0 and ic.
    """
    step, is_exact = path.step, has_light_tail(path.step.queue.interarrival)
    c, slope = (_polynomial_beside if is_exact else _polynomial_on_the_axis)(path, c)

    def taylor(centre: acb, radius: arb) -> acb:
        return (box := centre + disc(radius)) * slope(box)

    def misfit_bound(centre: acb, radius: arb) -> arb:
        return (1 + (1 + step.bound(centre, radius)) / taylor(centre, radius).abs_lower()).upper()

    path.add(acb(-c), acb(c, c), [0.0, 1.0], lambda s: 1 - s * slope(s), lambda *at: 1 + abs(taylor(*at)))
    if is_exact:
        path.add(acb(c), acb(-c, c), [0.0, 1.0], partial(_misfit, step, slope), misfit_bound)
    return c


def _misfit(step: Increment, slope: acb_poly, s: acb) -> acb:
    return 1 - (1 - step(s)) / (s * slope(s))


def _slope(service: list[Real], gap: list[Real]) -> acb_poly:
    """q, as far as these moments give it."""
    first, second = (
        acb_poly([value * fmpq(side**n, factorial(n)) for n, value in enumerate(moments)])
        for moments, side in ((service, -1), (gap, 1))
    )
    return -acb_poly((first * second).coeffs()[1 : len(service)])


def _is_steady(slope: acb_poly, c: fmpq) -> bool:
    """Whether q stays within half of q(0) up to |s| = c, so that its logarithm has no turn."""
    return bool(arb_poly(list(map(abs, slope.coeffs())))(arb(c)) < abs(slope[0]) * 1.5)


def _polynomial_beside(path: Path, c: fmpq) -> tuple[fmpq, acb_poly]:
    service, gap = path.step.moments(path.kernel.pole + 1)
    if len(service) < path.kernel.pole + 2:
        raise NoExpansion("its service has too few finite moments")
    slope = _slope(service, gap)
    for _ in range(MOST_OCTAVES):
        points = (acb(turn).exp_pi_i() * c for turn in (0, 0.25, 0.5))
        if _is_steady(slope, c) and all(abs(_misfit(path.step, slope, s)) < 0.25 for s in points):
            return c, slope
        c /= 2
    raise TooMuchWork


def _polynomial_on_the_axis(path: Path, c: fmpq) -> tuple[fmpq, acb_poly]:
    """With the terms below s^n, φ is missed by at most E|X|^n |s|^n/n! there."""
    (service, gap), pole, least = path.step.moments(_MOST_MOMENTS), path.kernel.pole, INFINITE
    if len(service) < pole + 3:
        raise NoExpansion("both of its laws have heavy tails, with too few finite moments for a bound")
    is_costly = path.step.service.quadratures or path.step.arrival.quadratures
    for _ in range(_MOST_OCTAVES_BY_QUADRATURE if is_costly else _MOST_OCTAVES_TO_0):
        for n in range(pole + 2, len(service)):
            misfit = 2 * arb(service[n] + gap[n]) * arb(c) ** (n - 1) / (factorial(n) * (gap[1] - service[1]))
            error = (2 * misfit * path.kernel.size(acb(0, c), arb(0)) * c / (n - 1 - pole)).upper()
            if misfit < 0.5 and error < least and _is_steady(slope := _slope(service[:n], gap[:n]), c):
                least = error
                if error < path.tolerance * 2**_SLACK_BITS:
                    path.error += error
                    return c, slope
        c /= 2
    raise TooFewMoments(float((least / path.tolerance).log_base(2).upper()) - _SLACK_BITS)
