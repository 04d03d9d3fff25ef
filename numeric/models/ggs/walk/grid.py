"""A few proved digits of the tails and the counts of GI/G/1 and GI/D/s, from transforms on an even grid.

Each of these is the mass above a point of some measure whose transform is W*(s) F(s). By Lindley's equation, P(W > x)
has F = φ, that of a step; and by the distributional form of Little's law, P(N > n) has a service less n + 1 gaps.

The grid lies on the line Re s = -δ/2. There the trapezoidal rule gives that mass, and a discrete Hilbert transform of
-log(1 - φ) gives the ℓ of `random_walk`, and so W*. Both rules fold what lies a period away onto the result, and
Chernoff's bound holds that. Cutting the grid off costs more: a power of its height, by which the transforms fall.
"""

from collections.abc import Callable
from functools import cached_property, partial
from math import isqrt
from typing import NamedTuple

import sympy as sp
from flint import acb, acb_mat, arb, arb_poly, fmpq

from symqueue.numeric.evaluator.balls import Real, accuracy, floor, sign, widened
from symqueue.numeric.evaluator.precision import GUARD_BITS, bits_for, goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.asymptotic import Asymptotic, Unbounded
from symqueue.numeric.models.ggs.decay import decay_rate
from symqueue.numeric.models.ggs.light_tails import has_light_tail
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.models.ggs.walk.increment import Side
from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.moments import from_binomial_moments
from symqueue.numeric.transforms.sizes import INFINITE
from symqueue.numeric.transforms.solvers import order_of, refusing
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.measures import Moment, Pmf, Sf
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route

_SIZES = 2**8, 2**11, 2**15
_SIZES_BY_QUADRATURE = 2**8, 2**10
_BITS = 160
_LEAST_FOLD, _MOST_FOLD = 8, 90
"""What is folded onto the result is made as small as what is cut off, between exp(-8) and exp(-90)."""


class Fall(NamedTuple):
    """At u times some height, for all u >= 1, a function is at most size/u^power."""

    size: arb
    power: arb

    def times(self, other: "Fall", count: int = 1) -> "Fall":
        return Fall(self.size * other.size**count, self.power + other.power * count)

    @property
    def integral(self) -> arb:
        """Of the bound over du/u."""
        return (self.size / self.power).upper() if self.power > 0 else INFINITE


class Factor(NamedTuple):
    """F: a service less so many gaps, less an elapsed one, and summed over any number of gaps `renewals` times."""

    gaps: int
    has_elapsed: bool = False
    renewals: int = 0


class _Laws:
    """S*(s) and A*(-s), for Re s < 0."""

    def __init__(self, queue: GIGs) -> None:
        if not has_light_tail(queue.service):
            raise NoExpansion("this measure needs a phase-type law, or else a service with a light tail")
        self.service, self.gap = Side(queue.service, 1), Side(queue.interarrival, 1)
        if self.service.obstacle or self.gap.obstacle or all(Structure(law).is_discrete for law in queue.args[:2]):
            raise NoExpansion("this measure needs a law with a density, and laws with only a few kinks and atoms")
        self.step = Factor(int(queue.servers))
        self.mean_gap = real_of(traffic_of(queue).mean_gap)
        self.shift = (decay_rate(queue) / 2).mid()
        self.spread = (self.shift * 7 / 8).mid()
        """Chernoff's bounds are taken this far to each side of the line."""

    def at(self, s: acb) -> tuple[acb, acb, acb]:
        return s, _value(self.service, s), _value(self.gap, -s.conjugate()).conjugate()

    def value(self, factor: Factor, s: acb, service: acb, gap: acb) -> acb:
        total = service * gap**factor.gaps
        if factor.renewals:
            total /= (1 - gap) ** factor.renewals
        return total * (gap - 1) / (s * self.mean_gap) if factor.has_elapsed else total

    def on_the_axis(self, factor: Factor, rate: arb) -> arb:
        """F(-rate)."""
        return self.value(factor, *self.at(acb(-rate))).real

    def fall(self, factor: Factor, height: arb) -> Fall:
        gap = self.at(acb(-self.shift))[2].real
        total = _fall(self.service, -self.shift, height).times(Fall(1 / (1 - gap), arb(0)), factor.renewals)
        total = total.times(Fall((1 + gap) / (height * self.mean_gap), arb(1)), factor.has_elapsed)
        return total.times(_fall(self.gap, self.shift, height), factor.gaps) if factor.gaps else total

    def cut_off(self, height: arb) -> arb:
        """What the points above this height add to ℓ, at a point below half of it."""
        fall = self.fall(self.step, height)
        return (fall.integral / (1 - fall.size)).upper() if fall.size < 1 else INFINITE


def _value(side: Side, s: acb) -> acb:
    return side.total(s, side.values(s)) * (-s * real_of(side.start)).exp()


def _fall(side: Side, real: arb, height: arb) -> Fall:
    try:
        sizes = side.sizes(Asymptotic(acb(0, height), fmpq(1)) + Asymptotic(real))
    except Unbounded:
        return Fall(INFINITE, arb(0))
    weights = ((-real * real_of(side.start + delay)).exp() for delay in side.delays)
    total = sum(bound.size * weight for bound, weight in zip(sizes, weights, strict=True))
    power = -max(bound.degree for bound in sizes)
    return Fall(total, power) if power >= 0 else Fall(INFINITE, arb(0))


_laws = per_precision(_Laws)


class _Grid:
    def __init__(self, queue: GIGs, size: int) -> None:
        self.laws, self.size = _laws(queue), size
        self.fold = arb(_LEAST_FOLD)
        for _ in range(4):
            missed = self.laws.cut_off(self.spacing * size)
            wanted = -float(missed.log().mid()) if missed < 1 else 0
            self.fold = arb(min(max(wanted, _LEAST_FOLD), _MOST_FOLD))

    @property
    def spacing(self) -> arb:
        """Over half a period, Chernoff's bound falls by exp(-fold)."""
        return arb.pi() * self.laws.spread / self.fold

    @cached_property
    def _points(self) -> list[tuple[acb, acb, acb]]:
        laws, spacing = self.laws, self.spacing
        return [laws.at(acb(-laws.shift, spacing * j)) for j in range(self.size + 1)]

    @cached_property
    def _beside(self) -> list[tuple[arb, arb]]:
        """A rate on each side of the line, with -log(1 - φ) there. That bounds log W* too."""
        laws = self.laws
        rates = laws.shift - laws.spread, laws.shift + laws.spread
        return [(rate, -(-laws.on_the_axis(laws.step, rate)).log1p()) for rate in rates]

    @cached_property
    def _wait(self) -> list[acb]:
        """W* on the lower half of the points. A square wave picks out the sums of steps that are positive."""
        laws, size = self.laws, self.size
        logs = [-(-laws.value(laws.step, *point)).log1p() for point in self._points]
        line = [*(value.conjugate() for value in logs[:0:-1]), *logs]
        wave = arb_poly([arb(m % 2) / (m or 1) for m in range(-size, size + size // 2 + 1)]) * (1 / arb.pi())
        real, imag = wave * arb_poly([z.real for z in line]), wave * arb_poly([z.imag for z in line])
        cut_off = laws.cut_off(self.spacing * size)
        folded = sum(total for _, total in self._beside) / self.fold.expm1()
        kernel_sum = 2 * sum((value / -point[0]).real for value, point in zip(logs, self._points, strict=True))
        at_0 = (kernel_sum - logs[0].real / laws.shift) * self.spacing / (2 * arb.pi())
        error = 2 * (cut_off + folded)  # once for ℓ(s), and once for ℓ(0)
        return [
            widened(logs[j] / 2 + acb(imag[2 * size + j], -real[2 * size + j]) - at_0, error).exp()
            for j in range(size // 2 + 1)
        ]

    def tail(self, factor: Factor) -> Callable[[Real], arb]:
        """The mass above x, of the measure with the transform W* F."""
        laws, spacing, count = self.laws, self.spacing, self.size // 2
        cut_off = laws.fall(factor, spacing * count).integral / arb.pi()
        if not (cut_off + laws.cut_off(spacing * self.size)).is_finite():
            return lambda x: arb(0, INFINITE)
        terms = [w * laws.value(factor, *point) / -point[0] for w, point in zip(self._wait, self._points, strict=False)]
        terms[0] /= 2
        side = isqrt(count) + 1
        table = acb_mat(side, side, terms + [0] * (side**2 - len(terms)))
        bounds = [(laws.shift, cut_off * abs(self._wait[0]))]
        for rate, total in self._beside:
            bounds.append((rate, total.exp() * laws.on_the_axis(factor, rate) / (2 * self.fold).expm1()))

        def above(x: Real) -> arb:
            fine = acb_mat([[acb(0, spacing * x * k).exp()] for k in range(side)])
            coarse = acb_mat([[acb(0, spacing * x * k * side).exp() for k in range(side)]])
            total = (coarse * (table * fine))[0, 0].real * (-laws.shift * x).exp() * spacing / arb.pi()
            return widened(total, sum(size * (-rate * x).exp() for rate, size in bounds))

        return above


_grid = per_precision(_Grid)


@per_precision
def _tail(queue: GIGs, size: int, factor: Factor) -> Callable[[Real], arb]:
    return _grid(queue, size).tail(factor)


def _above(queue: GIGs, size: int, factor: Factor, x: Real) -> arb:
    return _tail(queue, size, factor)(x)


Above = Callable[[Factor, Real], arb]


def _finest_needed(queue: GIGs, measure: Callable[[Above], Real]) -> Real:
    """The measure on ever larger grids. Where the largest falls short, the refusal names its digits."""
    goal = goal_bits()
    with working(_BITS):
        laws = _laws(queue)
        for size in _SIZES_BY_QUADRATURE if laws.service.quadratures or laws.gap.quadratures else _SIZES:
            value = measure(partial(_above, queue, size))
            if accuracy(value) >= goal:
                return value
        if not value.is_finite():
            raise NoExpansion("the transforms of its laws fall too slowly along the imaginary axis")
        if accuracy(value) + GUARD_BITS // 2 > goal:  # the whole expression may need less than the goal
            return value
        digits = sum(bits_for(count) <= accuracy(value) for count in range(1, _BITS))
        advice = f"ask for at most {digits}, or simulate" if digits else "here not even one can, so simulate"
        raise PrecisionError(f"without a phase-type law, only a few digits of this measure can be proved; {advice}")


def time_beyond(queue: GIGs, x: Real, *, with_service: bool, complement: bool = False) -> Real:
    """P(W > x), or with the service P(W + S > x); or 1 minus that."""
    step, atoms = Factor(int(queue.servers)), Structure(queue.service).atoms if with_service else {sp.S.Zero: sp.S.One}

    def tail(above: Above) -> Real:
        if atoms is None:
            return above(Factor(0), x)
        left = [(real_of(mass), x - real_of(time)) for time, mass in atoms.items()]
        return sum(mass * (above(step, time) if sign(time) >= 0 else 1) for mass, time in left)

    return _finest_needed(queue, (lambda above: 1 - tail(above)) if complement else tail)


def _more_than(count: type, queue: GIGs, n: int) -> Factor:
    if count is NumberFound:
        return Factor(n + 1)
    return Factor(n + (int(queue.servers) if count is NumberInQueue else 0), has_elapsed=True)


def _count_beyond(count: type, queue: GIGs, x: Real) -> Real:
    factor = _more_than(count, queue, floor(x))
    return _finest_needed(queue, lambda above: above(factor, fmpq(0)))


def _mass(count: type, queue: GIGs, x: Real) -> Real:
    if sign(x - (n := floor(x))):
        return fmpq(0)

    def difference(above: Above) -> arb:
        before = above(_more_than(count, queue, n - 1), fmpq(0)) if n else 1
        return before - above(_more_than(count, queue, n), fmpq(0))

    return _finest_needed(queue, difference)


def _moment(count: type, queue: GIGs, order: Real) -> Real:
    """From E[C(N, k)] = Σ C(m, k - 1) P(N > m)."""

    def binomial_moment(above: Above, k: int) -> arb:
        return above(_more_than(count, queue, k - 1)._replace(renewals=k), fmpq(0))

    return _finest_needed(queue, lambda above: from_binomial_moments(order_of(order), partial(binomial_moment, above)))


for _count in (NumberInSystem, NumberInQueue, NumberFound):
    for _node, _solver in ((Sf, _count_beyond), (Pmf, _mass), (Moment, _moment)):
        solves_on(_node, Route.GG1, of=_count)(refusing(partial(_solver, _count)))
