"""M/G/1 by following the workload from one arrival to the next."""

import numpy as np
import sympy as sp

from symqueue.numeric.simulation.runs import Run, double, draw, estimates, samples
from symqueue.numeric.simulation.standard import per_unit_of_time, share_never_served, share_serving
from symqueue.numeric.simulation.statistics import Estimate
from symqueue.numeric.simulation.visits import Visits
from symqueue.symbolic.core.errors import InputError, PrecisionError
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.models.mg1 import MG1
from symqueue.symbolic.models.mg1.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.mg1.overshoot import Overshoot
from symqueue.symbolic.models.mg1.sojourn_time import SojournTime
from symqueue.symbolic.models.mg1.waiting_time import WaitingTime

_MOST_ARRIVALS = 10**9
_PILOT_ARRIVALS = 10**7


def single_server_waits(services: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """Lindley's recursion from an empty queue, as a random walk less its running minimum."""
    walk = np.concatenate(([0.0], np.cumsum(services - gaps)))
    return (walk - np.minimum.accumulate(walk))[:-1]


def _visits(queue: MG1, size: int, generator: np.random.Generator) -> Visits:
    count = size + size // 10  # the first tenth lets the queue fill
    gaps = generator.standard_exponential(count) / double(queue.arrival_rate)
    services = draw(queue.service, count, generator)
    waits = single_server_waits(services, gaps)
    return Visits(np.concatenate(([0.0], np.cumsum(gaps[:-1]))), waits, waits + services)


@samples(WaitingTime, SojournTime, NumberInSystem, NumberInQueue, NumberFound)
def _observe(law: Quantity, size: int, generator: np.random.Generator) -> np.ndarray:
    return _visits(law.model, size, generator).observed(law, size, generator)


@estimates(MG1, "throughput")
def _throughput(queue: MG1, run: Run) -> Estimate:
    queue.throughput()  # refuses an unstable queue
    visits = _visits(queue, run.size, run.generator())
    return per_unit_of_time(np.ones(visits.arrival.size), visits.arrival, run)


estimates(MG1, "loss_probability")(share_never_served)
estimates(MG1, "utilization")(share_serving)


@samples(Overshoot)
def _overshoots(overshoot: Overshoot, size: int, generator: np.random.Generator) -> np.ndarray:
    """Independent queues, each from empty until it crosses the level."""
    if overshoot.level is sp.oo:
        raise InputError("an infinite level is never crossed in a simulation; choose a finite one")
    queue, level = overshoot.model, double(overshoot.level)
    rate, excesses = double(queue.arrival_rate), np.empty(size)
    running, work, arrivals = np.arange(size), np.zeros(size), 0
    while running.size:
        work = np.maximum(work - generator.standard_exponential(running.size) / rate, 0)
        work += draw(queue.service, running.size, generator)
        crossed = work > level
        excesses[running[crossed]] = work[crossed] - level
        arrivals += max(running.size, 1000)
        running, work = running[~crossed], work[~crossed]
        if arrivals > max(_PILOT_ARRIVALS, 100 * size) and arrivals * size > _MOST_ARRIVALS * (size - running.size):
            raise PrecisionError(
                f"the level is crossed too rarely: {size} crossings need over {_MOST_ARRIVALS:.0e} arrivals"
            )
    return excesses
