"""The step X of the random walk whose maximum is the wait: a service less s interarrival times.

Its transform φ(s) = E[exp(-sX)] is a sum of terms exp(-delay s) f(s), in which no f oscillates as s grows.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache, reduce

import sympy as sp
from flint import acb, arb, fmpq

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.program import compiled, real_of
from symqueue.numeric.methods.asymptotic import Asymptotic, Unbounded, disc
from symqueue.numeric.methods.m_matrices import largest
from symqueue.numeric.transforms.densities import density_of
from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated, Root
from symqueue.numeric.transforms.pieces import Bounds, Numbers, with_kinks
from symqueue.numeric.transforms.sizes import INFINITE
from symqueue.numeric.transforms.strip import Region
from symqueue.numeric.transforms.unfolding import Unfolded, is_elementary, unfolded
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.laws.piecewise import POINT
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.transforms.transform import Laplace, Transform

_MOST_TERMS = 200
_LEAST_FALL = fmpq(1, 16)

Terms = dict[sp.Expr, sp.Expr]


def _product(first: Terms, second: Terms) -> Terms:
    total: Terms = {}
    for a, f in first.items():
        for b, g in second.items():
            total[a + b] = total.get(a + b, 0) + f * g
    if len(total) > _MOST_TERMS:
        raise NoExpansion("a law has too many kinks")
    return total


def _by_delay(part: sp.Expr, delays: Terms) -> Terms:
    if not part.has(*delays):
        return {sp.S.Zero: part}
    if part in delays:
        return {delays[part]: sp.S.One}
    if part.is_Pow and part.exp.is_Integer and part.exp > 0:
        return reduce(_product, [_by_delay(part.base, delays)] * int(part.exp))
    if not (part.is_Add or part.is_Mul):
        raise NoExpansion("a law has endlessly many kinks")
    parts = [_by_delay(inner, delays) for inner in part.args]
    if part.is_Mul:
        return reduce(_product, parts)
    return {delay: sp.Add(*(terms.get(delay, 0) for terms in parts)) for terms in parts for delay in terms}


class _FallingBounds(Bounds):
    def transform(self, node: sp.Expr, point: Asymptotic) -> Asymptotic:
        """Far out, a quadrature is bounded by a power: on a ray with the damping d, r^p exp(-dr/2) <= d^-p."""
        if point.power == 1 and isinstance(node, Integrated) and node.args[1] is sp.oo:
            density = density_of(node.args[0].expr * POINT ** -sp.S(str(_LEAST_FALL)), sp.oo)
            turned = (point.ball * acb(0, -angle).exp() for angle in density.angles())
            damping = min((z.real.lower() for z in turned if z.real > 0), default=None)
            with suppress(Unbounded):
                if damping is not None:
                    size = density.bound(point.ball / 2, is_endless=True) / damping**_LEAST_FALL
                    return Asymptotic(disc(size), -_LEAST_FALL)
        return super().transform(node, point)


class Side:
    """The transform of a sum of `count` times with one law, in the upper half-plane, after its least delay."""

    def __init__(self, law: Distribution, count: int) -> None:
        whole = unfolded(Laplace, law).expression ** count
        self._formula = with_kinks(whole)
        self.quadratures = self._formula.expression.atoms(Integrated)
        self.obstacle: NoExpansion | None = None
        """Why the terms could not be told apart."""
        try:
            terms = _by_delay(self._formula.expression, dict(self._formula.delays))
        except NoExpansion as obstacle:
            terms, self.obstacle = {sp.S.Zero: whole}, obstacle
        self.start = min(terms, key=lambda delay: arb(real_of(delay)).mid())
        self.delays = [delay - self.start for delay in terms]
        self.factors = list(terms.values())
        self._functions = [self._function(factor) for factor in self.factors]

    @staticmethod
    def _function(factor: sp.Expr) -> Callable[[acb], acb]:
        if is_elementary(factor) and not factor.has(Transform, Root):
            program = compiled(factor)
            return lambda s: program({VARIABLE: s})
        return lambda s: Numbers(s).of(Unfolded(factor))

    @property
    def kinks(self) -> list[sp.Expr]:
        return [delay for _, delay in self._formula.delays] if self.obstacle else self.delays

    @cached_property
    def angle(self) -> float:
        """How far from the imaginary axis a ray may lean."""
        return min(
            (max(density_of(node.args[0].expr, node.args[1]).angles(), default=0) / 2 for node in self.quadratures),
            default=0.75,
        )

    def values(self, s: acb) -> list[acb]:
        return [function(s) for function in self._functions]

    def sizes(self, variable: Asymptotic) -> list[Asymptotic]:
        formulas = [self._formula] if self.obstacle else map(Unfolded, self.factors)
        region = Region(variable, arb(0), fmpq(0), arb(0))
        return [_FallingBounds(region, formula).of(formula) for formula in formulas]

    def total(self, s: acb, factors: list[acb]) -> acb:
        return acb(sum(f * (-s * real_of(a)).exp() if a else f for a, f in zip(self.delays, factors, strict=True)))


class Increment:
    def __init__(self, queue: GIGs) -> None:
        self.queue = queue
        self.service, self.arrival = Side(queue.service, 1), Side(queue.interarrival, int(queue.servers))
        self._offset = self.service.start - self.arrival.start
        self.delays = [self._offset + a - b for a in self.service.delays for b in self.arrival.delays]

    def __call__(self, s: acb) -> acb:
        return self._joined(s, self.service.values(s), self.arrival.values(-s.conjugate()))

    def bound(self, centre: acb, radius: arb) -> arb:
        """Of |φ| on a disc; infinite unless φ is analytic there."""
        box = centre + disc(radius)
        try:
            service = [acb(bound.size) for bound in self.service.sizes(Asymptotic(box))]
            arrival = [acb(bound.size) for bound in self.arrival.sizes(Asymptotic(-box.conjugate()))]
        except Unbounded:
            return INFINITE
        # The sum of the terms' sizes is convex in Re s.
        ends = acb(box.real.lower()), acb(box.real.upper())
        return largest(self._joined(x, service, arrival) for x in ends)

    def _joined(self, s: acb, service: list[acb], arrival: list[acb]) -> acb:
        gaps = self.arrival.total(-s.conjugate(), arrival).conjugate()
        return (-s * real_of(self._offset)).exp() * self.service.total(s, service) * gaps

    def terms(self, s: acb) -> list[acb]:
        """The factor of each of the `delays`."""
        arrival = [acb(g).conjugate() for g in self.arrival.values(-s.conjugate())]
        return [f * g for f in self.service.values(s) for g in arrival]

    def term_sizes(self, variable: Asymptotic) -> list[tuple[arb, arb]]:
        """For each of those, a bound and the power with which it grows. Raises `Unbounded`."""
        arrival = self.arrival.sizes(Asymptotic(-variable.ball.conjugate(), variable.power))
        return [(f.size * g.size, f.degree + g.degree) for f in self.service.sizes(variable) for g in arrival]

    def moments(self, order: int) -> tuple[list[Real], list[Real]]:
        """Those of the service and of one interarrival time, from 0 to `order`, as far as both are finite."""
        found: tuple[list[Real], list[Real]] = [], []
        for n in range(order + 1):
            pair = Moment(self.queue.service, n), Moment(self.queue.interarrival, n)
            if sp.oo in pair:
                break
            for row, moment in zip(found, pair, strict=True):
                row.append(real_of(moment))
        return found

    def frequency(self, shift: fmpq) -> arb:
        """About that with which φ oscillates on the line Re s = -shift. The terms of long gaps have died away there."""
        kinks = (*self.delays, *self.service.kinks, *self.arrival.kinks) if self.obstacle else self.delays
        delays = [arb(real_of(delay)).mid() for delay in kinks]
        return max(*delays, min(-min(delays), arb(4 / shift).mid() if shift else INFINITE))

    @property
    def obstacle(self) -> NoExpansion | None:
        return self.service.obstacle or self.arrival.obstacle

    @cached_property
    def lattice(self) -> sp.Expr:
        """The h > 0 with X in hZ, if both laws are discrete; otherwise 0."""
        if not all(Structure(law).is_discrete for law in (self.queue.service, self.queue.interarrival)):
            return sp.S.Zero
        steps = [step for step in (self._offset, *self.service.kinks, *self.arrival.kinks) if step != 0]
        ratios = [sp.cancel(step / steps[0]) for step in steps]
        if not all(ratio.is_Rational for ratio in ratios):
            raise NoExpansion("the values of its two laws are not multiples of one unit; round them")
        return abs(steps[0]) * reduce(sp.gcd, ratios)


increment_of = lru_cache(maxsize=32)(Increment)
