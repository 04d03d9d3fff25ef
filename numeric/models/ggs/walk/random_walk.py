"""GI/G/1 and GI/D/s for laws without phases, by Spitzer's identity in the form of Pollaczek's integral.

With S_n the random walk, log W*(θ) = ℓ(θ) - ℓ(0) and log P(W = 0) = -ℓ(0), where

    ℓ(θ) = Σ E[exp(-θ S_n); S_n > 0]/n = (1/2πi) ∫ -log(1 - φ(s)) κ(θ - s) ds.

The kernel κ(u) is 1/u. On a lattice of span h, it is h/(exp(hu) - 1), and the integral runs over one period.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import compress
from math import factorial, isqrt

from flint import acb, acb_mat, acb_poly, acb_series, arb, arb_series, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_real, floor, sign, widened
from symqueue.numeric.evaluator.precision import bits_for, goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.laws.fallbacks import law_value
from symqueue.numeric.methods.asymptotic import Asymptotic, Unbounded, disc
from symqueue.numeric.methods.roots import ODD_FACTOR
from symqueue.numeric.models.ggs.light_tails import has_light_tail
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.models.ggs.walk.contour import Rule, TooFewMoments, rough_scale, rule_for
from symqueue.numeric.models.ggs.walk.contour_path import Kernel
from symqueue.numeric.models.ggs.walk.grid import time_beyond
from symqueue.numeric.models.ggs.walk.increment import Increment, increment_of
from symqueue.numeric.transforms.delayed import TooMuchWork
from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.line import Ceiling, Line, proved_line
from symqueue.numeric.transforms.pieces import Piece, horizon_for
from symqueue.numeric.transforms.sizes import INFINITE
from symqueue.numeric.transforms.solvers import order_of, refusing
from symqueue.numeric.transforms.strip import Region
from symqueue.numeric.transforms.unfolding import unfolded
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Pmf, Sf
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.measures import DelayProbability
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.sojourn_time import SojournTime
from symqueue.symbolic.models.ggs.waiting_time import WaitingTime
from symqueue.symbolic.transforms.transform import Laplace

MOST_MASSES = 2048
_MOST_FREQUENCIES = 2000
_MARGIN_BITS = 16
_BITS_A_POLE = 32


def _rule(step: Increment, kernel: Kernel, extra_bits: int = 0) -> Rule:
    try:
        return rule_for(step, kernel, goal_bits() + _MARGIN_BITS + extra_bits)
    except TooMuchWork:
        raise PrecisionError(
            "the contour integral for this queue is past the limit of work, by too many digits, too many kinks and "
            "atoms, or too fine a lattice; ask for fewer digits, round the laws' values, or simulate"
        ) from None


def _refusing(solver: Callable[..., Number]) -> Callable[..., Number]:
    """The digits within reach are counted here, before an inversion has added the bits that it will lose."""

    def solve(queue: GIGs, *arguments: Number) -> Number:
        goal = goal_bits()
        try:
            return solver(queue, *arguments)
        except TooFewMoments as limit:
            digits = sum(bits_for(count) < goal - limit.missing_bits for count in range(1, goal))
            advice = f"ask for at most {digits}, and fewer if the value is small" if digits else "simulate"
            raise PrecisionError(
                f"both laws have heavy tails, and their moments prove too few digits; {advice}"
            ) from None

    return refusing(solve)


def _clearance(span: Real, centre: acb, radius: arb) -> arb:
    """The distance from a disc to the poles of κ(-s)."""
    nearest = abs(centre).min(abs(centre - acb(0, 2 * arb.pi() / span))) if span else abs(centre)
    return nearest - radius


def _kernel_size(span: Real, clearance: arb) -> arb:
    """The k-th Taylor coefficient of κ is at most this over clearance^k."""
    return 2 / clearance + span if clearance > 0 else INFINITE


@per_precision
def _coefficients(queue: GIGs, lowest: int, highest: int) -> list[arb]:
    """Those of ℓ about 0."""
    step = increment_of(queue)
    span, unit = real_of(step.lattice), rough_scale(step)[0]

    def size(centre: acb, radius: arb) -> arb:
        clearance = _clearance(span, centre, radius)
        return _kernel_size(span, clearance) * ((unit / clearance) ** lowest).max((unit / clearance) ** highest)

    # With two heavy tails the contour passes very near the kernel's pole, where its terms are large and cancel.
    spare = 0 if any(map(has_light_tail, (queue.service, queue.interarrival))) else _BITS_A_POLE * highest
    with working(ctx.prec + spare):
        nodes, error = _rule(step, Kernel(size, highest, lowest + 1), -spare)
        ctx.cap, total = highest + 1, acb_series([0])
        for s, weight in nodes:
            u = acb_series([-s, 1])
            total += (((u * span).exp() - 1) * (1 / span) if span else u).inv() * weight
    return [widened(total[k].imag, error / unit**k) for k in range(lowest, highest + 1)]


@solves_on(DelayProbability, Route.GG1)
@_refusing
def _delay_probability(queue: GIGs) -> arb:
    return -(-_coefficients(queue, 0, 0)[0]).expm1()


@solves_on(Moment, Route.GG1)
@_refusing
def _moment(queue: GIGs, order: Real) -> arb:
    n = order_of(order)
    with working(ctx.prec):
        ctx.cap = n + 1
        return (-1) ** n * factorial(n) * arb_series([0, *_coefficients(queue, 1, n)]).exp()[n]


class _Transform:
    """W*(θ) for Re θ >= left and |θ| <= reach."""

    def __init__(self, queue: GIGs, left: arb, reach: arb) -> None:
        step = increment_of(queue)
        self.span = span = real_of(step.lattice)

        def size(centre: acb, radius: arb) -> arb:
            near = _clearance(span, centre, radius)
            far = (left - centre.real - radius).max(near - reach)
            if span:
                return _kernel_size(span, near) + _kernel_size(span, far)
            return reach / (near * far) if near > 0 and far > 0 else INFINITE

        nodes, self.error = _rule(step, Kernel(size, 0, 2, left, reach))
        sides = [not span and abs(s) > 8 * reach for s, _ in nodes]
        self.far = self._expanded(list(compress(nodes, sides)), reach)
        near = [node for node, is_far in zip(nodes, sides, strict=True) if not is_far]
        near += [(s.conjugate(), -weight.conjugate()) for s, weight in near]
        self.near = near if span else [(s, weight / s) for s, weight in near]

    def _expanded(self, nodes: list[tuple[acb, acb]], reach: arb) -> acb_poly:
        """Most nodes lie far out, and their sum is a short power series in θ."""
        coefficients, negligible = [arb(0)] * ctx.prec, self.error / max(len(nodes), 1)
        for s, weight in nodes:
            term, size, ratio = -weight / s, abs(weight / s), reach / abs(s)
            for k in range(1, ctx.prec):
                term, size = term / s, size * ratio
                if size < negligible:
                    break
                coefficients[k] += term.imag
            self.error += 2 * size
        return acb_poly(coefficients)

    def __call__(self, theta: acb) -> acb:
        if h := self.span:
            total = h * sum(w * (1 / ((theta - s) * h).expm1() - 1 / (-s * h).expm1()) for s, w in self.near)
        else:
            total = theta * sum(weight / (theta - s) for s, weight in self.near)
        return widened(total / acb(0, 2) + self.far(theta), self.error).exp()


@solves_on(Lst, Route.GG1)
@_refusing
def _transform(queue: GIGs, theta: Number, order: Real) -> arb | acb:
    if order != 0:
        raise NoExpansion("the derivatives of its transform are known only at 0")
    point = acb(theta)
    value = _Transform(queue, point.real.lower(), point.abs_upper())(point)
    return value if isinstance(theta, acb) else value.real


@dataclass
class _Inverted:
    """W* or W* S*, times θ^order, as a `Line` needs it."""

    service: Piece
    order: int
    with_service: bool
    wait: _Transform | None = None

    @property
    def cost(self) -> int:
        return self.service.cost

    def __call__(self, s: acb) -> acb:
        assert self.wait is not None
        return self.wait(s) * (self.service(s) if self.with_service else 1) * s**self.order

    def bound(self, region: Region) -> Asymptotic:
        """To the left of the imaginary axis, the other Wiener-Hopf factor is at most 2, and A* at most 1."""
        if not (size := self.service.bound(region).bounded().abs_upper()) < 1:
            raise Unbounded
        return Asymptotic(disc(2 / (1 - size))) * (region.variable**self.order if self.order else 1)


def _has_kinks(queue: GIGs) -> bool:
    return bool(Piece(unfolded(Laplace, queue.service).expression, 0).formula.delays)


@per_precision
def _line(queue: GIGs, order: int, with_service: bool, horizon: fmpq) -> Line:
    edge = ODD_FACTOR / horizon
    transform = _Inverted(Piece(unfolded(Laplace, queue.service).expression, 0), order, with_service)
    if _has_kinks(queue):
        raise NoExpansion("the kinks of this service law lie too densely in the density of the wait; ask for cdf or sf")
    try:
        line = proved_line(transform, Ceiling(edge, arb(edge) ** order, arb(edge), arb(max(order, 0))), horizon)
    except Unbounded:
        raise NoExpansion("its transform has no bound far up the imaginary axis, where poles could hide") from None
    if line.terms > _MOST_FREQUENCIES:
        raise TooMuchWork
    growth = int(float(line.line * horizon) * 1.45)
    with working(ctx.prec + growth):
        transform.wait = _Transform(queue, line.line.lower(), line.points[-1].abs_upper())
    return line


@per_precision
def _masses(queue: GIGs, count: int) -> arb_series:
    """P(W = nh) for n < count. Its logarithm has the terms Σ P(S_m = nh)/m, which are ℓ's for the kernel h exp(nhs)."""
    step = increment_of(queue)
    span = real_of(step.lattice)

    def size(centre: acb, radius: arb) -> arb:
        return span * (count * span * (centre.real + radius).max(0)).exp()

    nodes, error = _rule(step, Kernel(size, 0, 0), count.bit_length())
    side = isqrt(count) + 1
    fine = acb_mat([[(s * (span * k)).exp() for k in range(side)] for s, _ in nodes])
    coarse = acb_mat([[weight * (s * (span * k * side)).exp() for s, weight in nodes] for k in range(side)])
    terms = [widened(total.imag * span, error) for total in (coarse * fine).entries()[1:count]]
    ctx.cap = count
    return arb_series([-_coefficients(queue, 0, 0)[0], *terms]).exp()


def _on_the_lattice(queue: GIGs, x: Real) -> list[arb]:
    """The masses up to x."""
    last = floor(x / real_of(increment_of(queue).lattice))
    if last >= MOST_MASSES:
        raise PrecisionError(f"{last} points of the wait's lattice lie below x, past the limit of {MOST_MASSES}")
    masses = _masses(queue, max(2 ** last.bit_length(), 32))
    return [masses[n] for n in range(last + 1)]


@solves_on(Pmf, Route.GG1)
@_refusing
def _mass(queue: GIGs, x: Real) -> Real:
    steps = x / real_of(increment_of(queue).lattice)
    return fmpq(0) if sign(steps - floor(steps)) else _on_the_lattice(queue, x)[-1]


def _cdf(with_service: bool, queue: GIGs, x: Real) -> Real:
    def service_within(time: Real) -> Real:
        return as_real(law_value(Cdf, queue.service, time)) if with_service else fmpq(1)

    if span := real_of(increment_of(queue).lattice):
        return sum(mass * service_within(x - n * span) for n, mass in enumerate(_on_the_lattice(queue, x)))
    if x == 0:
        return service_within(x) * (1 - _delay_probability(queue))
    if _has_kinks(queue):
        return time_beyond(queue, x, with_service=with_service, complement=True)
    return _line(queue, -1, with_service, horizon_for(x))(x)


def _sf(with_service: bool, queue: GIGs, x: Real) -> Real:
    if x != 0 and not increment_of(queue).lattice and _has_kinks(queue):
        return time_beyond(queue, x, with_service=with_service)
    return 1 - _cdf(with_service, queue, x)


def _pdf(with_service: bool, queue: GIGs, x: Real, order: Real) -> Real:
    if x == 0:
        raise NoExpansion("its density is computed only to the right of 0")
    return _line(queue, order_of(order), with_service, horizon_for(x))(x)


for _law in (WaitingTime, SojournTime):
    solves_on(Cdf, Route.GG1, of=_law)(_refusing(partial(_cdf, _law is SojournTime)))
    solves_on(Pdf, Route.GG1, of=_law)(_refusing(partial(_pdf, _law is SojournTime)))
    solves_on(Sf, Route.GG1, of=_law)(_refusing(partial(_sf, _law is SojournTime)))
