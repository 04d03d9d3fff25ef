"""The measures of a count whose probabilities are all at hand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from math import perm
from typing import Any

from flint import acb, acb_poly, arb, arb_poly, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, Undecided, floor, sign, widened
from symqueue.numeric.evaluator.elementary import power
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.transforms.solvers import order_of, refusing
from symqueue.symbolic.laws.measures import Cdf, Moment, Pgf, Pmf, Sf
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.variants import Variant

ZERO = fmpq(0)


@dataclass(frozen=True)
class Masses:
    """The probabilities of 0, 1, ..., up to a common factor.

    Past the last, each is `ratio` times the one before; or at most that, if the ratio `is_bound`.
    """

    weights: Sequence[Real]
    ratio: Real = ZERO
    is_bound: bool = False

    @cached_property
    def total(self) -> Real:
        return self._from(0)

    def pmf(self, x: Real) -> Real:
        n = floor(x)
        if sign(x - n):
            return ZERO
        return (self.weights[n] if n < len(self.weights) else self.tail(n, z=ZERO)) / self.total

    def sf(self, x: Real) -> Real:
        return self._from(floor(x) + 1) / self.total

    def cdf(self, x: Real) -> Real:
        n = floor(x)
        return sum(self.weights[: n + 1], ZERO) / self.total if n < len(self.weights) - 1 else 1 - self.sf(x)

    def moment(self, order: Real) -> Real:
        k, count = order_of(order), len(self.weights)
        head = sum((n**k * weight for n, weight in enumerate(self.weights)), ZERO)
        return (head + self.tail(count, [n**k for n in range(count, count + k + 1)])) / self.total

    def pgf(self, z: Number, order: Real) -> Number:
        k, head = order_of(order), (acb_poly if isinstance(z, acb) else arb_poly)(list(self.weights))
        for _ in range(k):
            head = head.derivative()
        first = max(len(self.weights), k)
        tail = self.tail(first, [perm(n, k) for n in range(first, first + k + 1)], z)
        return (head(z) + tail * power(z, fmpq(first - k))) / self.total

    def beyond(self, count: int) -> "Masses":
        """Those of max(X - count, 0), for a count that comes before the last weight if there is a tail."""
        return Masses([sum(self.weights[: count + 1], ZERO), *self.weights[count + 1 :]], self.ratio, self.is_bound)

    def _from(self, first: int) -> Real:
        return sum(self.weights[first:], ZERO) + self.tail(max(first, len(self.weights)))

    def tail(self, first: int, polynomial: Sequence[int] = (1,), z: Number = fmpq(1)) -> Number:  # noqa: B008
        """Σ weight(n) p(n) z^(n - first) from a `first` past the last weight, by the differences of p's values."""
        if self.ratio == 0:
            return ZERO
        step, total = self.ratio * (abs(z) if self.is_bound else z), ZERO
        if not abs(step) < 1:
            raise Undecided("whether a generating function converges")
        for k in range(len(polynomial)):
            total += polynomial[0] * power(step, fmpq(k)) / (1 - step) ** (k + 1)
            polynomial = [after - before for before, after in pairwise(polynomial)]
        total *= self.weights[-1] * power(self.ratio, fmpq(first - len(self.weights) + 1))
        return widened(acb(0) if isinstance(z, acb) else arb(0), total) if self.is_bound else total


MassesOf = Callable[[GIGs], Masses]


def solve_by_masses(*routes: Route | Variant, in_system: MassesOf, found: MassesOf) -> None:
    """Give the three counts of these queues all their measures."""

    @per_precision
    def in_queue(queue: GIGs) -> Masses:
        return in_system(queue).beyond(int(queue.servers))

    def solve(masses_of: MassesOf, reading: Callable[..., Number], queue: GIGs, *arguments: Number) -> Any:
        return reading(masses_of(queue), *arguments)

    for count, masses_of in ((NumberInSystem, in_system), (NumberInQueue, in_queue), (NumberFound, found)):
        for node in (Pmf, Cdf, Sf, Moment, Pgf):
            solves_on(node, *routes, of=count)(refusing(partial(solve, masses_of, getattr(Masses, node._method))))
