"""The queue with impatient customers, by following the workload from one arrival to the next."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from symqueue.numeric.simulation.runs import Run, double, draw, estimates, samples
from symqueue.numeric.simulation.standard import per_unit_of_time, share_serving
from symqueue.numeric.simulation.statistics import Estimate, proportion_estimate
from symqueue.numeric.simulation.visits import Visits
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.models.impatient import ImpatientQueue
from symqueue.symbolic.models.impatient.busy_period import ImpatientBusyPeriod
from symqueue.symbolic.models.impatient.counts import NumberInQueue, NumberInSystem
from symqueue.symbolic.models.impatient.times import SojournTime, WaitingTime
from symqueue.symbolic.models.impatient.workload import Workload

_MOST_ARRIVALS = 3 * 10**8


class _Arrivals(NamedTuple):
    """Each one's service, and the time until the next; and the work that each finds, with one more at the end."""

    services: np.ndarray
    gaps: np.ndarray
    found: np.ndarray


def _arrivals(model: ImpatientQueue, size: int, generator: np.random.Generator) -> _Arrivals:
    """Poisson arrivals see the stationary workload. One who finds more than the patience adds nothing to it."""
    count, patience = size + size // 10, double(model.patience)  # the first tenth lets the queue fill
    gaps = generator.standard_exponential(count) / double(model.arrival_rate)

    def until_next(work: float, customer: tuple[float, float]) -> float:
        service, gap = customer
        return max((work + service if work <= patience else work) - gap, 0.0)

    services = draw(model.service, count, generator)
    customers = zip(services.tolist(), gaps.tolist(), strict=True)
    return _Arrivals(services, gaps, np.fromiter(accumulate(customers, until_next, initial=0.0), float, count + 1))


@samples(Workload)
def _workloads(workload: Workload, size: int, generator: np.random.Generator) -> np.ndarray:
    return _arrivals(workload.model, size, generator).found[-size:]


@samples(WaitingTime, SojournTime, NumberInSystem, NumberInQueue)
def _observe(law: Quantity, size: int, generator: np.random.Generator) -> np.ndarray:
    (services, gaps, found), patience = _arrivals(law.model, size, generator), double(law.model.patience)
    waits = np.minimum(found[:-1], patience)
    sojourns = waits + np.where(found[:-1] <= patience, services, 0)
    return Visits(np.concatenate(([0.0], np.cumsum(gaps[:-1]))), waits, sojourns).observed(law, size, generator)


estimates(ImpatientQueue, "utilization")(share_serving)


@estimates(ImpatientQueue, "loss_probability")
def _loss(model: ImpatientQueue, run: Run) -> Estimate:
    found = _arrivals(model, run.size, run.generator()).found[-run.size :]
    return proportion_estimate(found > double(model.patience), run.confidence)


@estimates(ImpatientQueue, "throughput")
def _throughput(model: ImpatientQueue, run: Run) -> Estimate:
    _, gaps, found = _arrivals(model, run.size, run.generator())
    return per_unit_of_time(found[1:] <= double(model.patience), np.cumsum(gaps), run)


@samples(ImpatientBusyPeriod)
def _busy_periods(busy: ImpatientBusyPeriod, size: int, generator: np.random.Generator) -> np.ndarray:
    """Independent busy periods. Each lasts as long as the services that it admits."""
    model = busy.model
    rate, patience = double(model.arrival_rate), double(model.patience)
    lengths = draw(model.service, size, generator).astype(float)
    running, work, arrivals = np.arange(size), lengths.copy(), 0
    while running.size:
        # Arrivals who find the workload above the patience change nothing, so that stretch is skipped.
        work = np.minimum(work, patience) - generator.standard_exponential(running.size) / rate
        running, work = running[work > 0], work[work > 0]
        services = draw(model.service, running.size, generator)
        work += services
        lengths[running] += services
        arrivals += max(running.size, 1000)
        if arrivals > _MOST_ARRIVALS:
            raise PrecisionError(f"{size} busy periods need over {_MOST_ARRIVALS:.0e} arrivals; choose a smaller size")
    return lengths
