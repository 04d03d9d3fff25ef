"""The far end of Pollaczek's contour: each term exp(-delay s) f(s) of the logarithm dies away along a ray."""

from functools import cache

import sympy as sp
from flint import acb, arb, fmpq

from symqueue.numeric.evaluator.balls import sign, widened
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.asymptotic import Asymptotic, Unbounded, disc
from symqueue.numeric.models.ggs.walk.contour_path import MOST_OCTAVES, Path, octaves
from symqueue.numeric.transforms.delayed import TooMuchWork
from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.sizes import INFINITE

MOST_WAVES = 6000
"""The contour's height times the highest frequency of φ."""

_WAVES_BEFORE_A_SPLIT = 256
_SECTORS = 4
_NODES_A_BIT = 30


def rays_of(path: Path, shift: fmpq, height: arb) -> list["Ray"]:
    """From the least height at which the series of the logarithm converges on them."""
    step = path.step
    if step.obstacle:
        raise step.obstacle
    sides = {sign(real_of(delay)) for delay in step.delays} - {0} or {0}
    if 1 in sides:  # a ray to the right must pass above the kernel's poles
        height = height.max(2 * path.kernel.reach).upper()
    if len(sides) > 1:  # the powers of φ must be multiplied out, and higher up there are fewer
        height = height.max(_WAVES_BEFORE_A_SPLIT / step.frequency(shift)).upper()
    for _ in range(MOST_OCTAVES // 4):
        rays = [Ray(path, shift, height, side, is_split=len(sides) > 1) for side in sorted(sides)]
        if all(ray.far(height)[0] < (0.5 if ray.is_split else 0.95) for ray in rays):
            return rays
        height *= 2
        if height * step.frequency(shift) > MOST_WAVES:
            raise TooMuchWork
    raise NoExpansion("the transforms of its laws have no bound far up the imaginary axis")


class Ray:
    """It carries the terms whose delay has the sign `side`. If there are two rays, a delay of 0 goes to the right."""

    def __init__(self, path: Path, shift: fmpq, height: arb, side: int, *, is_split: bool) -> None:
        self.path, self.step, self.shift = path, path.step, shift
        self.height, self.side, self.is_split = height, side, is_split
        self.angle = side * min(self.step.service.angle, self.step.arrival.angle)
        self.speeds = [arb(real_of(delay)) * side for delay in self.step.delays]
        self.weights = [arb(real_of(delay) * shift).exp() for delay in self.step.delays]
        self._sums = {sp.S.Zero: 0}
        self._nets: list[sp.Expr] = [sp.S.Zero]
        self._after = cache(self._after_one_more)
        self._is_own = cache(lambda index: (sign(real_of(self._nets[index])) or 1) == side)

    def far(self, height: arb) -> tuple[arb, arb]:
        """A bound on the sum of the terms' sizes above a height, between the ray and the vertical, and its power."""
        sums, degree, count = [], -INFINITE, _SECTORS if self.side else 1
        for k in range(count):
            way = acb(0, 1) * acb(0, -arb(k + 0.5, 0.5) / count * self.angle).exp()
            try:
                sizes = self.step.term_sizes(Asymptotic(way * height, fmpq(1)) + Asymptotic(-self.shift))
            except Unbounded:
                return INFINITE, INFINITE
            sums.append(sum(size * weight for (size, _), weight in zip(sizes, self.weights, strict=True)).upper())
            if sums[-1].is_nan() or any(power.is_nan() for _, power in sizes):  # `max` would pass over it
                return INFINITE, INFINITE
            degree = max(degree, *(power.upper() for _, power in sizes))
        return (max(sums), degree) if degree <= 0 else (INFINITE, INFINITE)

    def _rest(self, length: float) -> arb:
        """A bound on the integral beyond this length, in heights."""
        height, kernel = self.height * (1 + length * arb(self.angle).cos()), self.path.kernel
        total, degree = self.far(height)
        pace = 0 if self.is_split else min(speed.lower() for speed in self.speeds) * abs(arb(self.angle)).sin()
        power = (kernel.fall if height >= 2 * kernel.reach else 1) - 1 - degree
        if not (pace > 0 or power > 0 or kernel.fall > 1) and total < 1:
            raise NoExpansion("both of its laws have atoms and densities; moments of the wait can still be had")
        reach = min((1 / arb(rate)).upper() if rate > 0 else INFINITE for rate in (power / (2 * height), pace))
        size = total / (1 - total) * (-pace * self.height * length).exp() * kernel.size(acb(0, height), arb(0))
        return (size * reach).upper() if total < 1 else INFINITE

    def add(self) -> None:
        for length in (4.0**k for k in range(MOST_OCTAVES)):
            if (rest := self._rest(length)) < self.path.tolerance:
                break
        else:
            raise NoExpansion("the transforms of its laws fall too slowly along the imaginary axis")
        self.path.error += rest
        way = acb(0, self.height) * acb(0, -self.angle).exp()
        start = acb(-self.shift, self.height)
        if self.is_split:  # the first node shows what all will cost
            before = self.path.budget.left
            self._value(start, self.path.bits)
            if (before - self.path.budget.left) * _NODES_A_BIT * self.path.bits > before:
                raise TooMuchWork
        self.path.integrate(start, way, octaves(length, arb(1)), self._value, self._size)

    def _size(self, centre: acb, radius: arb, is_quick: bool) -> arb:
        try:
            sizes = self.step.term_sizes(Asymptotic(centre + disc(radius)))
        except Unbounded:
            return INFINITE
        behind = radius - self.side * (centre.real + self.shift)
        growths = [(speed * (behind.max(0) if self.is_split else behind)).exp() for speed in self.speeds]
        terms = zip(sizes, self.weights, growths, strict=True)
        total = sum(size * weight * growth for (size, _), weight, growth in terms)
        return -(-total).log1p() if total < 1 else INFINITE

    def _value(self, s: acb, bits: int) -> acb:
        terms = self.step.terms(s)
        if not self.is_split:
            return -(-sum(f * (-s * real_of(a)).exp() for f, a in zip(terms, self.step.delays, strict=True))).log1p()
        ratio = sum(abs(f) * weight for f, weight in zip(terms, self.weights, strict=True)).upper()
        count = int(float((bits / -ratio.log_base(2)).min(bits).max(0).mid())) + 1
        power = {0: acb(1)}
        series: dict[int, acb] = {}
        for n in range(1, count + 1):
            self.path.budget.spend(len(power) * len(terms) / 2)
            power, before = {}, power
            for index, value in before.items():
                for following, term in zip(self._after(index), terms, strict=True):
                    power[following] = power.get(following, 0) + value * term
            for index in filter(self._is_own, power):
                series[index] = series.get(index, 0) + power[index] / n
        total = sum((value * (-s * real_of(self._nets[index])).exp() for index, value in series.items()), acb(0))
        return widened(total, ratio ** (count + 1) / (1 - ratio))

    def _after_one_more(self, index: int) -> list[int]:
        """Sums of delays go by their number, which is quicker to look up."""
        for delay in self.step.delays:
            if (net := self._nets[index] + delay) not in self._sums:
                self._sums[net] = len(self._nets)
                self._nets.append(net)
        return [self._sums[self._nets[index] + delay] for delay in self.step.delays]
