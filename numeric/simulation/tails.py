"""What the tails of a model's laws say of an estimator before any run. A run cannot show the values that it lacks."""

import math
from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from symqueue.numeric.evaluator.evaluation import evaluate
from symqueue.symbolic.core.errors import SymqueueError
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.transforms import Equilibrium
from symqueue.symbolic.transforms.time import Time

# A model gives one of these for each cycle, or for each fresh start.
_ONCE_A_CYCLE = ("overshoot", "busy_period", "idle_period", "vacations_taken", "idle_arrivals", "at", "time_until")


def is_independent(subject: sp.Basic) -> bool:
    """Whether successive observations are known to be independent."""
    if getattr(subject, "_attribute", None) in _ONCE_A_CYCLE:
        return True
    is_model = isinstance(subject, Parametric) and not isinstance(subject, Distribution | Time)
    return not (is_model or isinstance(subject, Equilibrium)) and all(map(is_independent, subject.args))


@lru_cache(maxsize=64)
def heaviest_tail(subject: Parametric, power: int) -> tuple[float, Distribution | None, int]:
    """For the mean of X^power: the size at which a law's tail leaves an error of 100%, that law, and an order.

    The size is infinite if the law lacks the moment of that order, which the estimator's variance needs.
    """
    sizes = ((_size_for(law, order), law, order) for law, order in _needed_moments(subject, power))
    return max(sizes, key=lambda found: found[0], default=(0.0, None, 0))


def _needed_moments(subject: Parametric, power: int) -> Iterator[tuple[Distribution, int]]:
    queue = next((part for part in (subject, *subject.args) if isinstance(part, GIGs)), None)
    if queue is not None and not is_independent(subject):
        # A backlog takes a long service at each spare server at once (Foss and Korshunov's s - k big jumps).
        order = 1 + max(math.ceil((2 * power + 1) / _spare_servers(queue)), 1)
        if getattr(subject, "_attribute", None) != "waiting_time":
            order = max(order, 2 * power)
            yield from ((law, 2) for law in _inputs(queue.interarrival))
        yield from ((law, order) for law in _inputs(queue.service))
    else:
        # In a queue, one service of length x delays about x customers by about x each.
        order = 2 * power if is_independent(subject) else 2 * power + 2
        yield from ((law, order) for law in _inputs(subject))


def _spare_servers(queue: GIGs) -> float:
    has_bounded_line = getattr(queue, "capacity", sp.oo) is not sp.oo or getattr(queue, "patience", None) is not None
    if has_bounded_line or queue.servers is sp.oo:
        return math.inf
    return max(int(queue.servers) - math.floor(float(evaluate(queue.load * queue.servers, 17))), 1)


def _inputs(subject: sp.Basic) -> Iterator[Distribution]:
    """The laws from which the subject is built. A mixture counts whole, since its weights matter."""
    if isinstance(subject, Distribution) and (
        len(Structure(subject).components) > 1 or not any(part.has(Parametric) for part in subject.args)
    ):
        yield subject
    else:
        for part in subject.args:
            yield from _inputs(part)


def _size_for(law: Distribution, order: int) -> float:
    """E[X^2k] / E[X^k]² for the order 2k: the size at which the k-th sample moment has a relative error of about 1."""
    try:
        if (highest := law.moment(order)) is sp.oo:
            return math.inf
        ratio = highest / (law.moment(order // 2) * law.moment(order - order // 2))
        return min(float(evaluate(ratio, 3)), 1e300) if highest != 0 else 0.0
    except SymqueueError:  # the moments are not known, and the run must speak for itself
        return 0.0
