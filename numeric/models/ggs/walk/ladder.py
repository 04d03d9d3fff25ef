"""The Wiener-Hopf factor of a random walk whose steps are a phase-type time less any other time.

Let the first have the transform n(z)/d(z) at -z, with d monic of degree m, and the second G*(z). Then

    f(z) = d(z) - n(z) G*(z) = P(z) (1 - L(z)),

where P is monic of degree m, with its roots in the right half-plane, and L is the transform of a ladder height.
Aberth's iteration finds points near those roots. The proof isolates none of them, so they may be repeated: |1 - L| has
a bound from below, so f bounds P at the m points, and Lagrange's formula then bounds every coefficient of P.
"""

from collections.abc import Callable
from math import prod
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq, fmpq_poly

from symqueue.numeric.evaluator.balls import Undecided, widened
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.laws.phase_type import ratio_of_determinants
from symqueue.numeric.methods.chains import chain_of
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.phases import Phases

_ROUGH_BITS = 64
_MOST_SWEEPS = 200


class Ratio(NamedTuple):
    """n and d. The roots of d, and those of P, lie within `speed` of `speed`."""

    top: fmpq_poly | arb_poly
    bottom: fmpq_poly | arb_poly
    speed: fmpq


def ratio_of(phases: Phases) -> Ratio:
    initial, chain = chain_of(phases)
    top, bottom = ratio_of_determinants(initial, chain)
    if isinstance(bottom, fmpq_poly):  # the representation need not be minimal
        common = bottom.gcd(top)
        top, bottom = top // common, bottom // common
    mirror, sign = type(bottom)([0, -1]), (-1) ** bottom.degree()
    return Ratio(top(mirror) * sign, bottom(mirror) * sign, chain.speed)


def ladder_polynomial(phases: Phases, transform: Callable[[acb], acb], turn: fmpq, *, has_root_at_0: bool) -> acb_poly:
    """P, with G* times exp(2πi turn) in f. A root at 0, which an upward drift gives, is divided out."""
    bits = ctx.prec
    with working(bits + 2 * phases.size):
        ratio = ratio_of(phases)
        equation = _Equation(ratio, transform, turn)
        points = equation.guesses()[has_root_at_0:]
        for accuracy in (min(bits, _ROUGH_BITS), bits):
            _improve(points, [acb(0)] * has_root_at_0, equation, accuracy)
        # 1 - L is concave on the real axis, where |L| is largest, and there |P(x)| <= x^m.
        far = arb(2 * phases.size * ratio.speed).upper()
        cofactor = (
            abs(_Equation(ratio, transform, fmpq(0))(acb(far), min(bits, _ROUGH_BITS))) / far ** ratio.bottom.degree()
        )
        error = arb(0)
        for i, z in enumerate(points):
            size = abs(equation(z, bits) / (z if has_root_at_0 else 1)) / (cofactor * (z.real / far).min(1))
            if not z.real > 0:
                raise Undecided("the place of a root")
            error += size / (abs(z) * prod(abs(z - other) for other in points[:i] + points[i + 1 :]))
        sizes = arb_poly.from_roots([-abs(z) for z in points]).coeffs()
        coefficients = acb_poly.from_roots(points).coeffs()
        return acb_poly([widened(value, error * size) for value, size in zip(coefficients, sizes, strict=True)])


class _Equation:
    """f. Only G* may be costly, so only it is computed with as few bits as are asked for."""

    def __init__(self, ratio: Ratio, transform: Callable[[acb], acb], turn: fmpq) -> None:
        self.top, self.bottom = acb_poly(ratio.top) * acb(2 * turn).exp_pi_i(), acb_poly(ratio.bottom)
        self.slopes = self.top.derivative(), self.bottom.derivative()
        self.transform, self.ratio, self.speed = transform, ratio, ratio.speed

    def _other(self, z: acb, bits: int) -> acb:
        with working(bits):
            return self.transform(z)

    def __call__(self, z: acb, bits: int) -> acb:
        return self.bottom(z) - self.top(z) * self._other(z, bits)

    def step(self, z: acb, others: list[acb], bits: int) -> acb:
        """Towards the root of P that is not near the others; 0 where f cannot be told from 0."""
        other, nudge = self._other(z, bits), z.real * arb(2) ** -(bits // 3)
        value = self.bottom(z) - self.top(z) * other
        if not abs(value.mid()) > 4 * value.rad():
            return acb(0)
        rise = (self._other(z + nudge, bits) - other) / nudge
        slope = self.slopes[1](z) - self.slopes[0](z) * other - self.top(z) * rise
        aberth = (1 / (slope.mid() / value.mid() - sum(1 / (z - w) for w in others))).mid()
        # Over a longer step 1 - L is far from constant. Weierstrass's step takes it for 1, and is then the safer.
        return aberth if abs(aberth) < z.real * 0.625 else (value / prod(z - w for w in others)).mid()

    def guesses(self) -> list[acb]:
        """A circle around each root of d, or around their mean if they are not known exactly. The least comes first."""
        exact, degree = self.ratio.bottom, self.bottom.degree()
        roots = exact.complex_roots() if isinstance(exact, fmpq_poly) else [(self.bottom[degree - 1] / -degree, degree)]
        points = []
        for centre, count in roots:
            size = abs(self.bottom(centre)) + abs(self.top(centre) * self._other(centre.mid(), _ROUGH_BITS))
            size /= prod(abs(centre - other) ** k for other, k in roots if other is not centre)
            radius = size.upper().root(count).min(centre.real * 0.875)
            points += [(centre - radius * acb((2 * k + 2.125) / count).exp_pi_i()).mid() for k in range(count)]
        return sorted(points, key=lambda z: abs(z).mid())


def _improve(points: list[acb], known: list[acb], equation: _Equation, bits: int) -> None:
    """Aberth's iteration. A point that leaves the disc of the roots is mirrored back into it."""
    moving = list(range(len(points)))
    for _ in range(_MOST_SWEEPS + bits):  # a repeated root is approached bit by bit
        for i in moving.copy():
            z = points[i]
            step = equation.step(z, [*known, *points[:i], *points[i + 1 :]], bits)
            if not (step.is_finite() and abs(step) > abs(z) * arb(2) ** -bits):
                moving.remove(i)
                continue
            offset = (z - step) / equation.speed - 1
            points[i] = (z - step if abs(offset) < 1 else (1 + 1 / offset.conjugate()) * equation.speed).mid()
        if not moving:
            return
    raise PrecisionError("the roots of this queue's characteristic equation were not found; use simulate")
