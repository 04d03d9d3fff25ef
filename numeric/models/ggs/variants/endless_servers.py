"""The counts of GI/M/∞, from their binomial moments by inclusion and exclusion."""

from collections.abc import Callable, Iterator
from itertools import count
from math import comb

from flint import arb, ctx

from symqueue.numeric.evaluator.balls import Real, floor, sign, widened
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.models.ggs.exponential_service import gap_transform
from symqueue.numeric.models.ggs.masses import ZERO
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.measures import Pmf, Sf
from symqueue.symbolic.models.ggs.counts import Count, NumberFound
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.variants import Variant

MAX_TERMS = 10_000


def _binomial_moments(law: Count) -> Iterator[Real]:
    """From the order 0 on, as in `BinomialMoments`."""
    traffic, found = traffic_of(law.model), arb(1)
    service, arrival = real_of(1 / traffic.mean_service), real_of(1 / traffic.mean_gap)
    yield found
    for r in count(1):
        phi = gap_transform(law.model, r * service)
        at_any_time, found = found * arrival / (r * service), found * phi / (1 - phi)
        yield found if isinstance(law, NumberFound) else at_any_time


def _alternating(law: Count, first: int, weight: Callable[[int], int]) -> Real:
    """By Bonferroni's inequalities, the error is at most the first term that is left out."""
    if first + real_of(8 * traffic_of(law.model).mean_service / traffic_of(law.model).mean_gap) < MAX_TERMS:
        total = arb(0)
        for r, moment in zip(range(MAX_TERMS), _binomial_moments(law), strict=False):
            term = (-1) ** (r - first) * weight(r) * moment if r >= first else ZERO
            if r > first and not abs(term) > abs(total).upper() * arb(2) ** -ctx.prec:
                return widened(total, term)
            total += term
    raise PrecisionError(f"this probability of GI/M/inf needs more than {MAX_TERMS} terms, which is the limit")


@solves(Pmf, Count)
def _pmf(law: Count, x: Real) -> Real:
    if traffic_of(law.model).route is not Variant.ENDLESS_SERVERS:
        return NotImplemented
    n = floor(x)
    return ZERO if sign(x - n) else _alternating(law, n, lambda r: comb(r, n))


@solves(Sf, Count)
def _sf(law: Count, x: Real) -> Real:
    if traffic_of(law.model).route is not Variant.ENDLESS_SERVERS:
        return NotImplemented
    n = floor(x)
    return _alternating(law, n + 1, lambda r: comb(r - 1, n))
