"""What the tails of a model's laws say of an estimator before any run. A run cannot show the values that it lacks."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import sympy as sp

from symqueue.numeric.evaluator.evaluation import evaluate
from symqueue.symbolic.core.errors import SymqueueError
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.empirical import Empirical, data_of
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.transforms import Equilibrium
from symqueue.symbolic.transforms.time import Time

# A model gives one of these for each cycle, or for each fresh start.
_ONCE_A_CYCLE = ("overshoot", "busy_period", "idle_period", "vacations_taken", "idle_arrivals", "at", "time_until")
_HITS_TO_SHOW = 6  # a run that expects so many has none once in 400 times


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
    sizes = (
        (max(_size_for(law, order), _size_for_outliers(law, order, is_centred=law == subject)), law, order)
        for law, order in _needed_moments(subject, power)
    )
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


def _size_for_outliers(law: Distribution, order: int, *, is_centred: bool) -> float:
    """The size at which a run surely meets the farthest atoms or components, which make up half of this moment.

    A run without them looks calm and precise, however little they add to the lower moments.
    """
    view = Structure(law)
    if not order or not (isinstance(law, Empirical) or len(view.components) > 1 or view.atoms):
        return 0.0
    try:
        unit = law.mean()
        if unit in (0, sp.oo):
            return 0.0
        with np.errstate(over="ignore"):
            weights, moments = np.concatenate(list(_pieces(law, order, unit, int(is_centred))), axis=1)
    except SymqueueError:
        return 0.0
    farthest_first = [index for index in np.argsort(-moments) if weights[index]]
    shares = np.cumsum(weights[farthest_first] * moments[farthest_first])
    count = int(np.searchsorted(shares, shares[-1] / 2)) + 1
    return _HITS_TO_SHOW / float(weights[farthest_first[:count]].sum()) if shares[-1] else 0.0


def _pieces(law: Distribution, order: int, unit: sp.Expr, centre: int) -> Iterator[np.ndarray]:
    """Two rows: the probabilities of the atoms and components, and for each the mean of (X/unit - centre)^order."""

    def double(number: sp.Expr) -> float:
        return float(evaluate(number, 17))

    view = Structure(law)
    if isinstance(law, Empirical):
        data = data_of(law)
        values = np.array([tick / data.denominator for tick in data.ticks]) / double(unit)
        yield np.array([np.array(data.counts) / data.size, (values - centre) ** order])
    elif len(view.components) > 1:
        for weight, component in view.components:
            yield from (piece * [[double(weight)], [1]] for piece in _pieces(component, order, unit, centre))
    elif atoms := view.atoms:
        values = np.array([double(value) for value in atoms]) / double(unit)
        yield np.array([[double(p) for p in atoms.values()], (values - centre) ** order])
    elif law.moment(order) is sp.oo:
        yield np.array([[1], [math.inf]])
    else:
        terms = (math.comb(order, k) * (-centre) ** (order - k) * law.moment(k) / unit**k for k in range(order + 1))
        yield np.array([[1], [double(sp.Add(*terms))]])
