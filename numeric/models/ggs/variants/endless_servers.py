"""The counts of GI/M/∞, from their binomial moments by inclusion and exclusion, or else from GI/M/s/s."""

from collections.abc import Callable, Iterator
from itertools import count
from math import comb

from flint import arb, ctx

from symqueue.numeric.evaluator.balls import Real, floor, sign, widened
from symqueue.numeric.evaluator.precision import goal_bits, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.models.ggs.exponential_service import gap_transform
from symqueue.numeric.models.ggs.masses import ZERO
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Moment, Pmf, Sf
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import Count, NumberFound
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.variants import Variant

MAX_TERMS = 10_000

_SERVERS_TRIED = 64, 128, 256, 500


def _binomial_moments(law: Count) -> Iterator[Real]:
    """From the order 0 on, as in `BinomialMoments`."""
    traffic, found = traffic_of(law.model), arb(1)
    service, arrival = real_of(1 / traffic.mean_service), real_of(1 / traffic.mean_gap)
    yield found
    for r in count(1):
        phi = gap_transform(law.model, r * service)
        at_any_time, found = found * arrival / (r * service), found * phi / (1 - phi)
        yield found if isinstance(law, NumberFound) else at_any_time


def _alternating(law: Count, first: int, weight: Callable[[int], int]) -> Real | None:
    """By Bonferroni's inequalities, the error is at most the first term that is left out. None if all stay large."""
    if not first + real_of(8 * traffic_of(law.model).mean_service / traffic_of(law.model).mean_gap) < MAX_TERMS:
        raise PrecisionError(f"this probability of GI/M/inf needs more than {MAX_TERMS} terms, which is the limit")
    total = arb(0)
    for r, moment in zip(range(MAX_TERMS), _binomial_moments(law), strict=False):
        term = (-1) ** (r - first) * weight(r) * moment if r >= first else ZERO
        if r > first and not abs(term) > abs(total).upper() * arb(2) ** -ctx.prec:
            return widened(total, term)
        total += term
    return None


def _by_loss_systems(node: type[Measure], law: Count, n: int) -> Real:
    """For arrivals in bursts: if half of the gaps are 0, the binomial moments do not fall.

    GI/M/s/s holds some of the same customers. So the two counts differ with a chance of at most the gap of their means.
    """
    queue = law.model
    for servers in _SERVERS_TRIED:
        lossy = GIGs(queue.interarrival, queue.service, servers, capacity=servers)
        fewer = lossy.number_found if isinstance(law, NumberFound) else lossy.number_in_system
        with working(ctx.prec + servers * servers.bit_length()):  # about what its recurrence loses, as measured
            value, missing = arb(real_of(node(fewer, n))), arb(real_of(Moment(law, 1) - Moment(fewer, 1)))
        if not missing > abs(value).upper() * arb(2) ** -(goal_bits() + 2):
            return widened(value, missing)
    raise PrecisionError(
        f"the arrivals of this GI/M/inf come in bursts, so its law is cut at {_SERVERS_TRIED[-1]} customers, and what "
        "lies beyond is too likely for the digits asked; ask for fewer digits, or use simulate"
    )


@solves(Pmf, Count)
def _pmf(law: Count, x: Real) -> Real:
    if traffic_of(law.model).route is not Variant.ENDLESS_SERVERS:
        return NotImplemented
    n = floor(x)
    value = ZERO if sign(x - n) else _alternating(law, n, lambda r: comb(r, n))
    return _by_loss_systems(Pmf, law, n) if value is None else value


@solves(Sf, Count)
def _sf(law: Count, x: Real) -> Real:
    if traffic_of(law.model).route is not Variant.ENDLESS_SERVERS:
        return NotImplemented
    n = floor(x)
    value = _alternating(law, n + 1, lambda r: comb(r - 1, n))
    return _by_loss_systems(Sf, law, n) if value is None else value
