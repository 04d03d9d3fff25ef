"""What `simulate` reads off a run of a vacation queue."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from symqueue.numeric.simulation.runs import Run, estimates, samples
from symqueue.numeric.simulation.standard import per_unit_of_time, share_never_served, share_serving
from symqueue.numeric.simulation.statistics import Estimate, ratio_estimate
from symqueue.numeric.simulation.vacation_history import History, run
from symqueue.numeric.simulation.visits import arbitrary_times, present_at
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.vacation import DiscreteVacationQueue, VacationQueue, counts, idle, waits
from symqueue.symbolic.models.vacation.model import LimitedVacations
from symqueue.symbolic.transforms import SlottedTime
from symqueue.symbolic.transforms.transform_law import TransformLaw

Reading = Callable[[History], np.ndarray]


def _arrival_of_customers(history: History) -> np.ndarray:
    return history.batch_arrival[history.batch_of.astype(np.int64)]


def _wait_of_batches(history: History) -> np.ndarray:
    _, first_served = np.unique(history.batch_of, return_index=True)
    return history.service_start[first_served] - history.batch_arrival


def _queue_found(history: History) -> np.ndarray:
    return history.found_by_batches(history.service_start)


# When a customer stops being counted.
_AT_ANY_TIME: dict[type, Reading] = {
    counts.NumberInQueue: lambda h: h.service_start,
    counts.NumberInSystem: lambda h: h.service_end,
}

_BY_BATCH: dict[type, Reading] = {
    counts.NoVacationFactor: _queue_found,
    counts.NumberFound: lambda h: h.found_by_batches(h.service_end),
    counts.NumberLeftInQueue: lambda h: h.arrived_by(h.service_start) - np.arange(1, h.service_start.size + 1),
    waits.BatchWaitingTime: _wait_of_batches,
    waits.NoVacationWait: _wait_of_batches,
    waits.WaitingTime: lambda h: h.service_start - _arrival_of_customers(h),
    waits.SojournTime: lambda h: h.service_end - _arrival_of_customers(h),
}

# Each cycle has at least one batch that arrives while the server is idle.
_BY_CYCLE: dict[type, Reading] = {
    counts.IdleFactor: lambda h: _queue_found(h)[h.idle_time_left() >= 0],
    idle.ResidualIdlePeriod: lambda h: h.idle_time_left()[h.idle_time_left() >= 0],
    idle.IdlePeriod: lambda h: h.busy_start - h.idle_start,
    idle.VacationsTaken: lambda h: h.vacations,
    idle.IdleArrivals: lambda h: h.arrived_by(h.busy_start) - h.arrived_by(h.idle_start),
    waits.WholeBusyPeriod: lambda h: h.busy_end - h.busy_start,
}


@samples(*_AT_ANY_TIME, *_BY_BATCH, *_BY_CYCLE)
def _observe(law: TransformLaw, size: int, generator: np.random.Generator) -> np.ndarray:
    queue, kind = law.args[0], type(law)
    if kind in (counts.NoVacationFactor, waits.NoVacationWait):
        queue = _without_vacations(queue)
    if not isinstance(queue, LimitedVacations):
        raise NoMethodError("a Decomposition does not say how its server idles, so it cannot be simulated")
    unit: Literal["batches", "cycles"] = "cycles" if kind in _BY_CYCLE else "batches"
    history = run(queue, size, unit, generator)
    if kind in _AT_ANY_TIME:
        times = arbitrary_times(0, history.busy_end[-1], size, generator)
        return present_at(times, np.sort(_arrival_of_customers(history)), _AT_ANY_TIME[kind](history))
    values = (_BY_BATCH | _BY_CYCLE)[kind](history)[:size]
    if Structure(law).is_lattice:
        return values
    # Times are differences of a long clock. Rounding must not lift an atom past the point where it belongs.
    return np.maximum(values - 64 * np.spacing(history.busy_end[-1]), 0)


def _without_vacations(queue: LimitedVacations) -> LimitedVacations:
    is_slotted = isinstance(queue._time, SlottedTime)
    return (DiscreteVacationQueue if is_slotted else VacationQueue)(queue._time.rate, queue.service, batch=queue.batch)


def _share_of_idle_time(queue: LimitedVacations, asked: Run, part: Reading) -> Estimate:
    history = run(queue, asked.size, "cycles", asked.generator())
    return ratio_estimate(part(history), history.busy_start - history.idle_start, asked.confidence)


@estimates(LimitedVacations, "vacation_fraction")
def _on_vacation(queue: LimitedVacations, asked: Run) -> Estimate:
    return _share_of_idle_time(queue, asked, lambda h: h.vacations_end - h.idle_start)


@estimates(LimitedVacations, "dormant_fraction")
def _dormant(queue: LimitedVacations, asked: Run) -> Estimate:
    return _share_of_idle_time(queue, asked, lambda h: h.busy_start - h.vacations_end)


@estimates(LimitedVacations, "throughput")
def _throughput(queue: LimitedVacations, asked: Run) -> Estimate:
    history = run(queue, asked.size, "batches", asked.generator())
    return per_unit_of_time(history.batch_size, history.batch_arrival, asked)


estimates(LimitedVacations, "loss_probability")(share_never_served)
estimates(LimitedVacations, "utilization")(share_serving)
