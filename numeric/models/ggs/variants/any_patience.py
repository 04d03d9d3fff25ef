"""M/M/s+G, by Baccelli and Hebuterne's density of the wait V that a customer with endless patience would have.

With the tail G of the patience and its integral H from 0, that density is sμ exp(λH(v) - sμv) times the probability of
just s customers. Given V = v, the number who wait is Poisson with the mean λH(v).
"""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, cast

import sympy as sp
from flint import acb, arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball, floor, sign, widened
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import compiled, real_of, value_of
from symqueue.numeric.models.ggs.masses import ZERO, Masses
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.transforms.excess import parts_of
from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.nodes import as_expression
from symqueue.numeric.transforms.solvers import order_of, refusing
from symqueue.symbolic.core.errors import NoMethodError, PrecisionError
from symqueue.symbolic.laws import Poisson
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Pgf, Pmf, Sf
from symqueue.symbolic.laws.own.integrals import integral
from symqueue.symbolic.laws.piecewise import POINT
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import NumberInQueue, NumberInSystem
from symqueue.symbolic.models.ggs.measures import LossProbability
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.sojourn_time import Sojourn
from symqueue.symbolic.models.ggs.variants import Variant
from symqueue.symbolic.models.ggs.waiting_time import LimitedWait

MAX_WAITING = 1000
MAX_KINKS = 100

V = sp.Dummy("v", positive=True)
_NO_FORMULA = "the integral of its patience's tail is not elementary"


class Span(NamedTuple):
    """A range of V on which the patience's tail is smooth."""

    low: sp.Expr
    high: sp.Expr
    tail: sp.Expr


def _antiderivative(formula: sp.Expr | None, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    closed = None if formula is None else integral(formula.xreplace({V: POINT}), low, high)
    if closed is None:
        raise NoExpansion(_NO_FORMULA)
    return closed


class VirtualWait:
    def __init__(self, queue: GIGs) -> None:
        traffic = traffic_of(queue)
        self.queue, self.servers = queue, int(queue.servers)
        self.arrival, self.service = 1 / traffic.mean_gap, 1 / traffic.mean_service
        self.speed = self.servers * self.service

    @cached_property
    def spans(self) -> list[Span]:
        components = Structure(cast(Distribution, self.queue.patience)).components
        parts = [(weight, parts_of(law)) for weight, law in components]
        atoms = [(value, weight * mass) for weight, part in parts for value, mass in part.atoms.items()]
        stretches = [(weight, stretch) for weight, part in parts for stretch in part.stretches]
        kinks = {sp.S.Zero, sp.oo, *(value for value, _ in atoms), *(end for _, part in stretches for end in part[:2])}
        if len(kinks) > MAX_KINKS:
            raise PrecisionError(f"a patience with {len(kinks)} kinks is past the limit of {MAX_KINKS}")

        def tail(low: sp.Expr) -> sp.Expr:
            later = ((weight, part) for weight, part in stretches if part.end > low)
            smooth = (w * _antiderivative(p.density, p.start if p.start > low else V, p.end) for w, p in later)
            return sp.Add(*(mass for value, mass in atoms if value > low), *smooth)

        return [Span(low, high, tail(low)) for low, high in pairwise(sorted(kinks))]

    def accumulated(self, factor: sp.Expr) -> list[sp.Expr]:
        """On each span, the integral from 0 to V of the tail times a factor."""
        formulas: list[sp.Expr] = []
        for low, _, tail in self.spans:
            before = formulas[-1].xreplace({V: low}) if formulas else 0
            formulas.append(before + _antiderivative(factor * tail, low, V))
        return formulas

    @cached_property
    def waiting(self) -> list[sp.Expr]:
        """λH."""
        return [self.arrival * formula for formula in self.accumulated(sp.S.One)]

    def density(self, index: int) -> sp.Expr:
        return self.speed * sp.exp(self.waiting[index] - self.speed * V)

    def span_at(self, x: Real) -> int:
        return sum(sign(x - real_of(span.low)) >= 0 for span in self.spans) - 1

    def between(self, factors: list[sp.Expr], start: sp.Expr, stop: sp.Expr) -> Number:
        """The integral of the density times a factor, which has a formula for each span."""
        first, last, total = self.span_at(real_of(start)), self.span_at(real_of(stop)), ZERO
        for i in range(first, last + 1):
            ends = start if i == first else self.spans[i].low, stop if i == last else self.spans[i].high
            if factors[i] != 0:
                try:
                    total += value_of(sp.Integral(factors[i] * self.density(i), (V, *ends)))
                except NoMethodError:
                    raise NoExpansion(_NO_FORMULA) from None
        return total if sp.Tuple(*factors).has(sp.I) else as_ball(total).real

    def beyond(self, factors: list[sp.Expr], bound: sp.Expr = sp.S.One, start: sp.Expr = sp.S.Zero) -> Number:
        """The same to infinity, where `bound`, a polynomial without negative terms, bounds the factor."""
        degree, tolerance, total = int(sp.degree(bound, V)), arb(2) ** -ctx.prec, ZERO
        reach = fmpq(2) ** int(float(arb(real_of(start + self.spans[-1].low + 8 / self.speed)).log_base(2)) + 2)
        while True:
            total += self.between(factors, start, as_expression(reach))
            if factors[-1] == 0 or not as_ball(total).is_finite():
                return total
            # H is concave, so the density falls from here on at least as fast as it does here.
            fall = compiled(self.speed - self.arrival * self.spans[-1].tail - degree / V)({V: reach})
            if fall > 0:
                rest = compiled(bound * self.density(-1))({V: reach}) / fall
                if rest < tolerance * (abs(as_ball(total)).upper() + tolerance**2):
                    return widened(total, rest)
            start, reach = as_expression(reach), 2 * reach

    def everywhere(self, factor: sp.Expr) -> list[sp.Expr]:
        return [factor] * len(self.spans)

    def given_waiting(self, function: Callable[[sp.Expr], sp.Expr], bound: sp.Expr = sp.S.One) -> Number:
        return self.beyond([function(mean) for mean in self.waiting], bound)


_virtual_wait = lru_cache(maxsize=8)(VirtualWait)


class Weights(NamedTuple):
    """Beside the weight 1 of s customers: those of fewer, their sum, and that of all."""

    few: list[Real]
    free: Real
    total: Real


@per_precision
def _weights(wait: VirtualWait) -> Weights:
    offered = real_of(wait.arrival / wait.service)
    few = list(accumulate(range(wait.servers, 0, -1), lambda weight, n: weight * n / offered, initial=arb(1)))[:0:-1]
    return Weights(few, sum(few), sum(few) + wait.beyond(wait.everywhere(sp.S.One)))


def _loss(wait: VirtualWait) -> Real:
    return wait.beyond([1 - span.tail for span in wait.spans]) / _weights(wait).total


def _poisson_terms(counts: range) -> Callable[[sp.Expr], sp.Expr]:
    if counts.stop > MAX_WAITING + 1:
        raise PrecisionError(f"the law of the number who wait in M/M/s+G is computed up to {MAX_WAITING}")
    return lambda mean: sp.exp(-mean) * sp.Add(*(mean**j / sp.factorial(j) for j in counts))


def _pmf(wait: VirtualWait, x: Real) -> Real:
    n, weights = floor(x), _weights(wait)
    if sign(x - n) or n < wait.servers:
        return ZERO if sign(x - n) else weights.few[n] / weights.total
    return wait.given_waiting(_poisson_terms(range(n - wait.servers, n - wait.servers + 1))) / weights.total


def _cdf(wait: VirtualWait, x: Real) -> Real:
    n, weights = floor(x), _weights(wait)
    waiting = wait.given_waiting(_poisson_terms(range(n - wait.servers + 1))) if n >= wait.servers else ZERO
    return (sum(weights.few[: n + 1]) + waiting) / weights.total


def _counted(wait: VirtualWait, with_served: bool) -> tuple[int, Masses]:
    """What the count adds to the number who wait, and its law while a server is free."""
    weights = _weights(wait)
    return (wait.servers, Masses(weights.few)) if with_served else (0, Masses([weights.free]))


def _count_moment(with_served: bool, wait: VirtualWait, order: Real) -> Real:
    k, (served, few) = order_of(order), _counted(wait, with_served)
    moment = sp.Add(*(sp.binomial(k, i) * served ** (k - i) * Moment(Poisson(V), i) for i in range(k + 1)))
    busy = wait.given_waiting(lambda mean: moment.xreplace({V: mean}), moment.xreplace({V: wait.arrival * V}))
    return (few.moment(order) * few.total + busy) / _weights(wait).total


def _count_pgf(with_served: bool, wait: VirtualWait, z: Number, order: Real) -> Number:
    if not abs(z) <= 1:
        raise NoExpansion("its generating function is computed within the unit circle")
    k, (served, few), point = order_of(order), _counted(wait, with_served), sp.Dummy()
    at = as_expression(z.real) + sp.I * as_expression(z.imag) if isinstance(z, acb) else as_expression(z)
    pgf = (point**served * sp.exp((point - 1) * V)).diff(point, k).xreplace({point: at})
    busy = wait.given_waiting(lambda mean: pgf.xreplace({V: mean}), (served + wait.arrival * V) ** k)
    return (few.pgf(z, order) * few.total + busy) / _weights(wait).total


def _tail(with_service: bool, wait: VirtualWait, x: Real, derivatives: int = 0) -> Real:
    """G(x) P(V > x), plus the chance to be in service at x. A derivative weighs the same two, and adds a term."""
    index, point, weights = wait.span_at(x), as_expression(x), _weights(wait)
    tail, density = wait.spans[index].tail, wait.density(index)
    of_waiting, of_service, rest = tail, sp.S(int(with_service)), sp.S.Zero
    for _ in range(derivatives):
        rest = rest.diff(V) + (of_service * tail - of_waiting) * density
        of_waiting, of_service = of_waiting.diff(V), -wait.service * of_service
    total = compiled(rest)({V: x})
    if of_waiting != 0:
        total += compiled(of_waiting)({V: x}) * wait.beyond(wait.everywhere(sp.S.One), start=point)
    if with_service:
        unfinished = [span.tail * sp.exp(wait.service * (V - point)) for span in wait.spans]
        at_once = weights.free * real_of(sp.exp(-wait.service * point))
        total += real_of(of_service) * (at_once + wait.between(unfinished, sp.S.Zero, point))
    return total / weights.total


def _transform(with_service: bool, wait: VirtualWait, theta: Number, order: Real) -> Real:
    """The mean of φ(X) = (-X)^n exp(-θX)."""
    if isinstance(theta, acb) or sign(theta) < 0:
        raise NoExpansion("its transform is computed at real points that are not negative")
    n, point, weights = order_of(order), sp.Dummy(), _weights(wait)
    alone, served = (
        (sp.exp(-point * V) * factor).diff(point, n).xreplace({point: as_expression(theta)})
        for factor in (1, wait.service / (wait.service + point))
    )
    gain, at_zero = served - alone if with_service else sp.S.Zero, alone.xreplace({V: 0})
    waits = wait.accumulated(alone.diff(V))
    factors = [at_zero + part + span.tail * gain for part, span in zip(waits, wait.spans, strict=True)]
    late = wait.beyond(factors, 3 * (V + n / wait.service) ** n)
    return (weights.free * real_of(at_zero + gain.xreplace({V: 0})) + late) / weights.total


def _density(with_service: bool, wait: VirtualWait, x: Real, order: Real) -> Real:
    return -_tail(with_service, wait, x, order_of(order) + 1)


def _time_moment(with_service: bool, wait: VirtualWait, order: Real) -> Real:
    return (-1) ** order_of(order) * _transform(with_service, wait, ZERO, order)


def _register(node: Any, of: Any, solver: Callable[..., Number]) -> None:
    solves_on(node, Variant.ANY_PATIENCE, of=of)(refusing(lambda queue, *at: solver(_virtual_wait(queue), *at)))


_register(LossProbability, GIGs, _loss)
_register(Pmf, NumberInSystem, _pmf)
_register(Cdf, NumberInSystem, _cdf)
for _count in (NumberInSystem, NumberInQueue):
    for _node, _solver in ((Moment, _count_moment), (Pgf, _count_pgf)):
        _register(_node, _count, partial(_solver, _count is NumberInSystem))
for _time in (LimitedWait, Sojourn):
    for _node, _reading in ((Sf, _tail), (Pdf, _density), (Moment, _time_moment), (Lst, _transform)):
        _register(_node, _time, partial(_reading, _time is Sojourn))
