"""A Gauss rule for ∫ -log(1 - φ(s)) K(s) ds, built up from straight legs, with a proved error for every kernel K."""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb, fmpq

from symqueue.numeric.evaluator.precision import GUARD_BITS, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.quadrature import panels
from symqueue.numeric.models.ggs.walk.increment import Increment
from symqueue.numeric.transforms.delayed import Budget
from symqueue.numeric.transforms.sizes import INFINITE
from symqueue.symbolic.models.ggs.model import traffic_of

MOST_OCTAVES = 400

_MOST_SAMPLES = 64
_MOST_WORK = 60_000_000


class Kernel(NamedTuple):
    """What the rule must know of the functions K that it is to serve."""

    size: Callable[[acb, arb], arb]
    """A bound on a disc."""
    pole: int
    """At 0, K grows at most as |s|^-(pole + 1)."""
    fall: int
    """Beyond twice the `reach`, it falls at least as |s|^-fall; before that, as 1/|s|."""
    left: arb = INFINITE
    """Its other poles lie to the right of this, and within `reach` of 0."""
    reach: arb = arb(0)


class Path:
    """The weights hold the logarithm, and a factor 1/π."""

    def __init__(self, step: Increment, kernel: Kernel, bits: int) -> None:
        self.step, self.kernel, self.bits = step, kernel, bits
        self.nodes: list[tuple[acb, acb]] = []
        self.error, self.budget = arb(0), Budget(_MOST_WORK)
        self.tolerance = arb(2) ** -bits
        self.budget.spend(4 * bits * self._cost)  # the least that a rule takes, so that a refusal is quick

    def add(
        self, start: acb, way: acb, edges: list[float], function: Callable[[acb], acb], bound: Callable[[acb, arb], arb]
    ) -> None:
        """The integral of -log(1 - function) over start + way t. The logarithm must keep off its cut."""

        def size(centre: acb, radius: arb, is_quick: bool) -> arb:
            if (largest := bound(centre, radius)) < 0.875:
                return -(-largest).log1p()
            if is_quick or not largest.is_finite():
                return INFINITE
            with working(self._bits_at(centre, self.bits)):
                return self._size_by_samples(function, centre, radius, bound(centre, 2 * radius))

        self.integrate(start, way, edges, lambda s, _: -(-function(s)).log1p(), size)

    def _size_by_samples(self, function: Callable[[acb], acb], centre: acb, radius: arb, outer: arb) -> arb:
        """Near φ = 1 plain balls are too wide. Samples on the circle give Taylor's coefficients instead.

        `outer` bounds the function on the circle of twice the radius, and so the coefficients that the samples miss.
        """
        if not outer.is_finite():
            return INFINITE
        middle = 1 - function(centre)
        room = abs(middle) if middle.real > 0 else abs(middle.imag)
        if not outer < room * 2 ** (_MOST_SAMPLES - 6):
            return INFINITE
        if abs(1 - function(centre + radius) - middle) > room:
            return INFINITE
        count = max(int(float((outer / room).log_base(2).upper())) + 6, 6)
        self.budget.spend(count * self._cost)
        terms = acb.dft([function(centre + radius * acb(fmpq(2 * k, count)).exp_pi_i()) for k in range(count)])
        spread = sum(map(abs, terms[1:])) / count + 4 * outer / 2**count
        return abs(middle.log()) - (-spread / abs(middle)).log1p() if spread < room else INFINITE

    def integrate(
        self, start: acb, way: acb, edges: list[float], value: Callable[[acb, int], acb], size: Callable[..., arb]
    ) -> None:
        def on_panel(low: float, high: float, height: float) -> arb:
            self.budget.spend(3 * self._cost)
            # This disc holds the ellipse on which Gauss's error is bounded.
            centre, radius = start + way * (arb(low) + high) / 2, abs(way) * (arb(high) - low) / 2
            if not (factor := self.kernel.size(centre, radius) * abs(way)).is_finite():
                return INFINITE
            found = factor * size(centre, radius, not height)
            return found.upper() if found.is_finite() else INFINITE

        mesh, error = panels(on_panel, list(pairwise(edges)), self.tolerance / 64, self.bits)
        self.budget.spend(sum(panel.order for panel in mesh) * self._cost)
        self.error += error
        for panel in mesh:
            bits = panel.order * 13 // 4  # no more can count
            with working(self._bits_at(start + way * panel.low, bits)):
                for t, weight in panel.nodes():
                    s = start + way * t
                    self.nodes.append((s, value(s, bits) * way * weight / arb.pi()))

    @cached_property
    def _cost(self) -> float:
        """Of one value of φ, in about microseconds."""
        service, arrival, words = self.step.service, self.step.arrival, self.bits / 128
        quadratures = len(service.quadratures) + len(arrival.quadratures)
        return (4 + len(service.delays) + len(arrival.delays)) * (1 + words / 2) + 600 * quadratures * words**2

    def _bits_at(self, s: acb, bits: int) -> int:
        """Near 0, 1 - φ cancels."""
        size = abs(s) * real_of(traffic_of(self.step.queue).mean_service)
        lost = -2 * int(float(size.log_base(2).min(0).mid()))
        return -(-(bits + lost + 12) // GUARD_BITS) * GUARD_BITS


def octaves(end: float, first: arb) -> list[float]:
    count = max(int(float((end / arb(first)).log_base(2).mid())), 0)
    return [0.0, *(end / 2**k for k in range(count, -1, -1))]
