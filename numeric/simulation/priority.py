"""A priority queue, service by service. No transform or busy period plays a part."""

from array import array
from math import inf
from typing import NamedTuple

import numpy as np

from symqueue.numeric.simulation.runs import MAX_SAMPLE_SIZE, Run, double, draw, estimates, samples
from symqueue.numeric.simulation.standard import per_unit_of_time, share_never_served, share_serving
from symqueue.numeric.simulation.statistics import Estimate
from symqueue.numeric.simulation.visits import Visits, arbitrary_times, present_at
from symqueue.symbolic.core.errors import InputError
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.models.priority import PriorityQueue, counts, times, totals
from symqueue.symbolic.models.priority.one_class import PriorityClass

_MOST_ARRIVALS = 2 * MAX_SAMPLE_SIZE


class _Customers(NamedTuple):
    """Class after class, each from its index in `first` on, and closed by a customer who never comes."""

    arrival: np.ndarray
    service: np.ndarray
    first: np.ndarray


class _Service(NamedTuple):
    """When each customer left; and when each unbroken spell of service began, and whose it was."""

    departure: np.ndarray
    spell_start: np.ndarray
    spell_of: np.ndarray


def _customers(queue: PriorityQueue, watched: slice, count: int, generator: np.random.Generator) -> _Customers:
    """All who come while `count` of the watched classes do. Given their number, Poisson arrivals are uniform."""
    rates = np.array([double(rate) for rate in queue.arrival_rates])
    horizon = generator.gamma(count + 1) / rates[watched].sum()
    if horizon * rates.sum() > _MOST_ARRIVALS:
        raise InputError(f"this run needs over {_MOST_ARRIVALS} arrivals in all; simulate with a smaller size")
    sizes = generator.poisson(rates * horizon)
    sizes[watched] = generator.multinomial(count, rates[watched] / rates[watched].sum())
    arrivals = [np.append(arbitrary_times(0, horizon, size, generator), inf) for size in sizes]
    services = [draw(law, size + 1, generator) for law, size in zip(queue.services, sizes.tolist(), strict=True)]
    return _Customers(np.concatenate(arrivals), np.concatenate(services, dtype=float), np.cumsum([0, *(sizes + 1)]))


def _serve(customers: _Customers, watched: slice, is_preemptive: bool) -> _Service:
    """Until all of the watched classes have left."""
    arrival, left = array("d", customers.arrival.tobytes()), array("d", customers.service.tobytes())
    departure, spell_start, spell_of = array("d", [inf]) * len(arrival), array("d"), array("q")
    heads = customers.first[:-1].tolist()  # the next to be served in each class
    coming, now = [arrival[head] for head in heads], 0.0
    while min(coming[watched]) < inf:
        now, rank = max(now, min(coming)), 0
        while coming[rank] > now:
            rank += 1
        customer = heads[rank]
        spell_start.append(now)
        spell_of.append(customer)
        interruption = min(coming[:rank]) if is_preemptive and rank else inf
        if interruption < now + left[customer]:
            left[customer] -= interruption - now
            now = interruption
        else:
            now = departure[customer] = now + left[customer]
            heads[rank], coming[rank] = customer + 1, arrival[customer + 1]
    return _Service(np.asarray(departure), np.asarray(spell_start), np.asarray(spell_of))


def _watched(model: PriorityQueue | PriorityClass) -> tuple[PriorityQueue, slice]:
    if isinstance(model, PriorityClass):
        return model._queue, slice(model._above, model._above + 1)
    return model, slice(0, len(model.services))


@samples(times.WaitingTime, times.FirstWait, times.SojournTime)
@samples(counts.NumberInSystem, counts.NumberInQueue, counts.NumberFound)
@samples(totals.WaitingTime, totals.FirstWait, totals.SojournTime)
@samples(totals.NumberInSystem, totals.NumberInQueue, totals.NumberFound)
def _observe(law: Quantity, size: int, generator: np.random.Generator) -> np.ndarray:
    queue, watched = _watched(law.model)
    margin = size // 10 + 1  # the first customers let the queue fill, and the last miss those who would overtake them
    customers = _customers(queue, watched, size + 2 * margin, generator)
    service = _serve(customers, watched, queue.preemptive)
    low, high = customers.first[[watched.start, watched.stop]]
    kept = low + np.argsort(customers.arrival[low:high])[: size + margin]
    arrival, departure = customers.arrival[kept], service.departure[kept]
    # Times are differences of a long clock. Rounding must not lift an atom past the point where it belongs.
    rounding = 64 * np.spacing(departure.max())
    if law._attribute == "wait_until_first_service":
        start = np.full(customers.arrival.size, inf)
        np.minimum.at(start, service.spell_of, service.spell_start)
        return np.maximum(start[kept] - arrival - rounding, 0)[-size:]
    if law._attribute == "number_in_queue":  # an interrupted customer's time in the queue is not in one piece
        moments = arbitrary_times(arrival[-size], arrival[-1], size, generator)
        latest = service.spell_of[np.searchsorted(service.spell_start, moments, "right") - 1]
        is_in_service = (low <= latest) & (latest < high) & (service.departure[latest] > moments)
        return present_at(moments, arrival, departure) - is_in_service
    sojourn = np.maximum(departure - arrival - rounding, 0)
    return Visits(arrival, np.maximum(sojourn - customers.service[kept], 0), sojourn).observed(law, size, generator)


def _throughput(model: PriorityQueue | PriorityClass, run: Run) -> Estimate:
    model.throughput()  # refuses an unstable queue, so all who come are served
    queue, watched = _watched(model)
    customers = _customers(queue, watched, run.size + 1, run.generator())
    arrivals = np.sort(customers.arrival[slice(*customers.first[[watched.start, watched.stop]])])[: run.size + 1]
    return per_unit_of_time(np.ones(arrivals.size), arrivals, run)


for model in (PriorityQueue, PriorityClass):
    estimates(model, "loss_probability")(share_never_served)
    estimates(model, "throughput")(_throughput)
    estimates(model, "utilization")(share_serving)
