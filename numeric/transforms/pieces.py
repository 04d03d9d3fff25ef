"""A transform, or the part of it that one delay carries, as numbers and as bounds: all that a `Line` asks for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, acb_mat, arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, accuracy, as_ball, widened
from symqueue.numeric.evaluator.precision import per_precision, working
from symqueue.numeric.evaluator.program import measure, real_of
from symqueue.numeric.methods.asymptotic import Asymptotic, Unbounded, disc
from symqueue.numeric.methods.roots import ODD_FACTOR
from symqueue.numeric.transforms.algebra import Algebra, Enclosures, Known
from symqueue.numeric.transforms.delayed import Budget, Lattice, WithDelays
from symqueue.numeric.transforms.densities import density_of
from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.line import SHORTEST, Ceiling, Line, proved_line
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated, Root, Shifted
from symqueue.numeric.transforms.sizes import ROUGH_BITS
from symqueue.numeric.transforms.strip import Demand, Region, Strip, strip_of
from symqueue.numeric.transforms.unfolding import Unfolded, with_delays
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.piecewise import POINT
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.transforms.arrivals import offered_load

_MOST_ROOT_STEPS = 400
_MOST_WORK = 400_000
_SECTORS = 4
_HYPERBOLIC = (sp.cosh, sp.sinh, sp.tanh)
_INNER_NATS = 20  # so that the outer inversion does not take the inner error for cancellation


class NoRay(NoExpansion):
    """A density cannot be continued off the real axis, so its transform has no bound beside the imaginary one."""


def horizon_for(x: Real) -> fmpq:
    """One of four points in each octave, at or above x, so that neighbours share their set-up."""
    top = x if isinstance(x, fmpq) else x.upper().fmpq()
    step = power_of_two_below(top) / 4
    return (top / step).ceil() * step


def power_of_two_below(x: fmpq) -> fmpq:
    power = fmpq(2) ** (x.p.bit_length() - x.q.bit_length())
    return power if power <= x else power / 2


@dataclass(frozen=True)
class Piece:
    """VARIABLE^order times `expression`; with `ticks`, times the factor of that delay in it."""

    expression: sp.Expr
    order: int
    ticks: int | None = None

    @property
    def formula(self) -> Unfolded:
        return with_kinks(self.expression)

    @property
    def cost(self) -> int:
        return 40 if self.expression.has(Integrated) else 3

    def _in(self, algebra: Algebra, formula: Unfolded) -> Any:
        if self.ticks is not None:
            algebra = WithDelays(algebra, Lattice.of(formula).ticks, self.ticks, Budget(_MOST_WORK))
        value = algebra.of(formula.times(VARIABLE**self.order))
        return value if self.ticks is None else value.terms[self.ticks]

    def __call__(self, s: acb) -> acb:
        return acb(self._in(Numbers(s), Unfolded(self.expression) if self.ticks is None else self.formula))

    def bound(self, region: Region) -> Asymptotic:
        return self._in(Bounds(region, self.formula), self.formula)

    def ceiling_of_a_measure(self, edge: fmpq) -> Ceiling:
        """The transform of a positive measure is largest on the real axis."""
        for bits in (96, 384, 1536):
            with working(bits):
                size = abs(Numbers(edge).of(Unfolded(self.expression)))
            if accuracy(size) > 2:
                break
        return Ceiling(edge, size.upper() * abs(arb(edge)) ** self.order, abs(arb(edge)), arb(max(self.order, 0)))

    def ceiling_by_sectors(self, edge: fmpq) -> Ceiling:
        with working(ROUGH_BITS):
            turns = (acb(arb(k + 0.5, 0.5) / (2 * _SECTORS)).exp_pi_i() for k in range(_SECTORS))
            regions = (Region(Asymptotic(turn * edge, fmpq(1)), -arb(edge), fmpq(0), arb(edge) / 2) for turn in turns)
            bounds = [self.bound(region) for region in regions]
            return Ceiling(edge, max(b.size for b in bounds), arb(edge), max(arb(0), *(b.degree for b in bounds)))


@lru_cache(maxsize=256)
def with_kinks(expression: sp.Expr) -> Unfolded:
    """`with_delays`, where a density that stops is carried on past its end, and taken away again from there."""

    def carried_on(node: Integrated) -> sp.Expr:
        density, length, point = node.args
        both = [density.expr, density.expr.xreplace({POINT: POINT + length})]
        if length is sp.oo or not all(density_of(formula, sp.oo).angles() for formula in both):
            return node
        whole, surplus = (Integrated(sp.Lambda(POINT, formula), sp.oo, point) for formula in both)
        return whole - sp.exp(-length * point) * surplus

    expression = expression.replace(lambda part: isinstance(part, Integrated), carried_on)
    return with_delays(expression.replace(lambda part: part.func in _HYPERBOLIC and part.has(VARIABLE), _decaying))


def _decaying(function: sp.Expr) -> sp.Expr:
    """A hyperbolic function through exp(-2z), which has a bound where z grows."""
    (z,) = function.args
    even, odd = ((1 + side * sp.exp(-2 * z)) / 2 for side in (1, -1))
    return {sp.cosh: sp.exp(z) * even, sp.sinh: sp.exp(z) * odd, sp.tanh: odd / even}[function.func]


class Numbers(Algebra):
    """The transform at one point."""

    def __init__(self, point: Number) -> None:
        self.point = as_ball(point)

    def constant(self, number: Number) -> arb | acb:
        return as_ball(number)

    def variable(self) -> arb | acb:
        return self.point

    def transform(self, node: sp.Expr, point: arb | acb) -> Number:
        if isinstance(node, Integrated):
            return density_of(node.args[0].expr, node.args[1])(point)
        if isinstance(node, Shifted):
            return _shifted(node, _edge_left_of(node, point.real))(acb(point))
        return measure(node.node, node.args[0], point, fmpq(0))

    def root(self, root: Root, known: Known) -> arb | acb:
        """The equation contracts the unit disc by the factor ρ, so any guess in it bounds its own error."""

        def defect(guess: arb | acb) -> arb | acb:
            return self.value(root.equation, known | {root.symbol: guess}) - guess

        point = self.value(root.point, known)
        if abs(point) > 1 if Structure(root.law).is_lattice else point.real < 0:
            raise NoExpansion("a busy period's transform is computed only where every law's converges")
        inside = 1 - arb(2) ** (4 - ctx.prec)
        guess, earlier = arb(0), None
        for _ in range(_MOST_ROOT_STEPS):
            step = defect(guess)
            if not abs(step.mid()) > 4 * step.rad() + abs(guess) * arb(2) ** (8 - ctx.prec):
                break
            following = guess + step
            if earlier is not None:
                secant = guess - step.mid() * (guess - earlier[0]) / (step.mid() - earlier[1])
                following = secant if abs(secant) < 1 else following
            earlier, guess = (guess, step.mid()), (following if abs(following) < 1 else following.mid() * inside).mid()
        else:
            step = defect(guess)
        if not abs(guess) <= 1:
            return arb.nan()
        return widened(guess + step, step / (1 - real_of(_load(root.law))))


_load = lru_cache(maxsize=64)(lambda law: offered_load(*law.args))


class Bounds(Enclosures):
    """The transform over a region of the upper half-plane."""

    def __init__(self, region: Region, formula: Unfolded) -> None:
        self.region, self._delays = region, formula.delays

    def variable(self) -> Asymptotic:
        return self.region.variable

    def delay(self, index: int) -> Asymptotic:
        delay, (s, depth, bend, _) = real_of(self._delays[index][1]), self.region
        return (s * -delay).exp() if s.power == 0 else Asymptotic(disc((delay * depth).exp()), delay * bend)

    def root(self, root: Root, known: Known) -> Asymptotic:
        """A disc that the equation maps well into itself holds one root, which depends analytically on the point."""
        for radius in (arb(1), arb(0.5), arb(0.125)):
            try:
                image = self.value(root.equation, known | {root.symbol: Asymptotic(disc(radius))}).bounded()
            except Unbounded:
                continue
            if image.abs_upper() < radius:
                return Asymptotic(image)
        raise Unbounded

    def transform(self, node: sp.Expr, point: Asymptotic) -> Asymptotic:
        if isinstance(node, Shifted):
            return Asymptotic(disc(_bound_on_shifted(node, self.region)))
        if not isinstance(node, Integrated):
            return super().transform(node, point)
        density, is_endless = density_of(node.args[0].expr, node.args[1]), not point.degree <= 0
        if not density.angles():
            raise NoRay("a density has an end or a tail that cannot be continued off the real axis")
        box = point.ball if is_endless else point.bounded()
        if not is_endless and box.imag > 32 * box.rad() > 0 and abs(box.real) < box.imag:
            try:
                return Asymptotic(density(box))
            except (Unbounded, PrecisionError):
                pass
        return Asymptotic(disc(density.bound(box, is_endless=is_endless)))


def _before_the_shift(transform: sp.Expr, rate: sp.Expr, edge: fmpq) -> tuple[Piece, Ceiling]:
    piece = Piece(transform, 0)
    ceiling = piece.ceiling_by_sectors(edge) if rate is sp.nan else piece.ceiling_of_a_measure(edge)
    if ceiling.degree > 0:
        raise Unbounded
    return piece, ceiling


def _edge_left_of(node: Shifted, real_part: arb) -> fmpq:
    """An edge for the inner inversion, between the abscissa and this real part."""
    rate = fmpq(0) if node.args[2] is sp.nan else real_of(node.args[2])
    room = ((real_part - rate) / 2).min(1 / arb(horizon_for(real_of(node.args[1])))).lower()
    if not room > 0:
        raise NoExpansion("the transform of an excess is computed only where the law's converges")
    return rate + power_of_two_below(room.fmpq()) * ODD_FACTOR


@per_precision
def _inner_line(transform: sp.Expr, rate: sp.Expr, edge: fmpq, horizon: fmpq) -> tuple[Piece, Line, Known]:
    piece, ceiling = _before_the_shift(transform, rate, edge)
    return piece, proved_line(piece, ceiling, horizon, _INNER_NATS), {}


@per_precision
def _shifted(node: Shifted, edge: fmpq) -> Callable[[acb], acb]:
    """As a function of the offset, the transform at s has the transform (F(s) - F(p))/(p - s), which is inverted."""
    offset = real_of(node.args[1])
    piece, line, known = _inner_line(node.args[0], node.args[2], edge, horizon_for(offset))
    # That quotient is at most twice the size of F, over the distance of s from the edge.
    error = 2 * line.error(offset, line.ceiling.size)
    with working(line.bits):
        factors = [w * (p * offset).exp() / (2 * line.period) for p, w in zip(line.points, line.window, strict=True)]
        halves = [factors, [factor * value for factor, value in zip(factors, line.spectrum, strict=True)]]
        rows = acb_mat([[*half, *(entry.conjugate() for entry in half)] for half in halves])
        points = [*line.points, *(p.conjugate() for p in line.points)]

    values: dict[str, acb] = {}

    def at(s: acb) -> acb:
        if (key := s.repr()) not in values:
            with working(line.bits):
                if key not in known:  # other offsets share these
                    known[key] = piece(s), acb_mat(len(points), 1, [1 / (p - s) for p in points])
                plain, weighted = (rows * known[key][1]).entries()
                values[key] = widened(known[key][0] * plain - weighted, error / (s.real - edge))
        return values[key]

    return at


@lru_cache(maxsize=32)
def _inner_strip(
    transform: sp.Expr, rate: sp.Expr, edge: fmpq, depth: fmpq, bend: fmpq, time: fmpq
) -> tuple[Ceiling, Strip]:
    piece, ceiling = _before_the_shift(transform, rate, edge)
    demand = Demand(arb(edge), arb(depth), bend, time, arb(edge + depth), arb(0), piece.cost)
    return ceiling, strip_of(piece.bound, ceiling.up_to, demand)


def _bound_on_shifted(node: Shifted, region: Region) -> arb:
    """The transform is (1/2πi) ∫ F(p) exp(p offset)/(s - p) dp, along any contour that passes to the left of s."""
    (transform, _, rate, _), offset = node.args, real_of(node.args[1])
    time, is_half_plane = horizon_for(offset) * SHORTEST, region.bend == 0
    edge = _edge_left_of(node, -region.depth if is_half_plane else arb(2 / time))
    depth, bend = (region.depth.max(-edge) + 2 * region.margin).upper().fmpq(), max(region.bend, 4 / time)
    ceiling, strip = _inner_strip(transform, rate, edge, depth, bend, time)
    height, is_far = region.variable.ball.imag.lower(), region.variable.power > 0
    if not (is_half_plane or height >= (strip.knee if is_far else strip.low + region.margin)):
        raise Unbounded
    near = (strip.low * ceiling.size + strip.boxes[0].size * (edge + depth)) * arb(edge * offset).exp()
    flat = sum((size * (high - low) for low, high, size in strip.boxes), arb(0))
    far = 2 * strip.far.size * strip.knee / (bend * offset - strip.far.degree - 1)
    distance = -region.depth - edge if is_half_plane else region.margin
    return (near + (flat + far) * arb(-depth * offset).exp()) / (arb.pi() * distance)


def value_after_the_shift(node: Shifted) -> arb:
    offset = real_of(node.args[1])
    horizon = horizon_for(offset)
    return _inner_line(node.args[0], node.args[2], _edge_left_of(node, arb(2 / horizon)), horizon)[1](offset)
