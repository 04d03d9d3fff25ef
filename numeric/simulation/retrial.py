"""The retrial queue's measures, from the times and the failed attempts of each simulated customer."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symqueue.numeric.simulation.batches import BATCHES
from symqueue.numeric.simulation.retrial_attempts import Customers, simulated_customers
from symqueue.numeric.simulation.runs import MAX_SAMPLE_SIZE, Run, double, estimates, samples
from symqueue.numeric.simulation.standard import per_unit_of_time
from symqueue.numeric.simulation.statistics import Estimate, mean_estimate, proportion_estimate, ratio_estimate
from symqueue.symbolic.core.errors import InputError, PrecisionError, shown
from symqueue.symbolic.core.exact import one_of, whole
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.models.retrial import RetrialQueue
from symqueue.symbolic.models.retrial.counts import Count
from symqueue.symbolic.models.retrial.measures import counted
from symqueue.symbolic.models.retrial.times import Time

_WIDEST_RATIO = 1e15
_MEMORIES_PER_BATCH = 4


def _customers(queue: RetrialQueue, size: int, generator: np.random.Generator) -> Customers:
    """`size` customers, after those who fill the orbit."""
    load, speed = (double(rate / queue.service_rate) for rate in (queue.arrival_rate, queue.retrial_rate))
    warm_up = max(size, _fewest_customers(queue)) // 10
    return simulated_customers(load, speed, _limit(queue), int(queue.servers), size + warm_up, generator)


def _fewest_customers(queue: RetrialQueue) -> int:
    """So many that each batch of them is longer than the memory of the orbit."""
    load, speed = (double(rate / queue.service_rate) for rate in (queue.arrival_rate, queue.retrial_rate))
    limit, per_server = _limit(queue), double(queue.load)
    if max(load, speed, limit if math.isfinite(limit) else 0) > _WIDEST_RATIO or min(load, speed) < 1 / _WIDEST_RATIO:
        raise InputError(
            f"simulate needs ratios of rates, and a finite K, within {_WIDEST_RATIO:g}, got {shown(queue)}"
        )
    # The number of arrivals after which the orbit has forgotten its state, and the servers theirs.
    if_stable = (per_server + load / speed) / (1 - per_server) ** 2 if per_server < 1 else math.inf
    memory = min(load * limit / speed, if_stable) + min(load, int(queue.servers) - 1)
    needed = BATCHES * _MEMORIES_PER_BATCH * memory
    if needed > MAX_SAMPLE_SIZE:
        advice = '; method="sung-chae" approximates the measures' if queue.servers == 1 else ""
        raise PrecisionError(
            f"the orbit changes so slowly that a simulation needs over {MAX_SAMPLE_SIZE} customers{advice}"
        )
    return math.ceil(needed)


def _outlasting_the_memory(queue: RetrialQueue, run: Run) -> Run:
    """With more customers where the orbit changes so slowly that the interval needs them."""
    return replace(run, size=max(run.size, _fewest_customers(queue)))


@lru_cache(maxsize=2)
def _failures(queue: RetrialQueue, run: Run) -> np.ndarray:
    size = _outlasting_the_memory(queue, run).size
    return _customers(queue, size, run.generator()).failures[-size:]


@samples(Count, Time)
def _observe(law: Quantity, size: int, generator: np.random.Generator) -> np.ndarray:
    values = _customers(law.model, size, generator).visits.observed(law, size, generator)
    return values / double(law.model.service_rate) if isinstance(law, Time) else values


@estimates(RetrialQueue, "throughput")
def _throughput(queue: RetrialQueue, run: Run) -> Estimate:
    run = _outlasting_the_memory(queue, run)
    visits, failures = _customers(queue, run.size, run.generator())
    return per_unit_of_time(failures <= _limit(queue), visits.arrival / double(queue.service_rate), run)


@estimates(RetrialQueue, "utilization")
def _utilization(queue: RetrialQueue, run: Run) -> Estimate:
    run = _outlasting_the_memory(queue, run)
    visits = _customers(queue, run.size, run.generator()).visits
    return per_unit_of_time((visits.sojourn - visits.wait) / int(queue.servers), visits.arrival, run)


def _limit(queue: RetrialQueue) -> float:
    return math.inf if queue.max_retrials is sp.oo else double(queue.max_retrials)


def _index(value: Any, name: str, highest: sp.Expr) -> int:
    index = whole(value, name, 1)
    counted(sp.Integer(index), name, highest)
    return index


def _observed(queue: RetrialQueue, run: Run, method: str) -> np.ndarray:
    one_of(method, "the method of a simulated measure", ["exact"])
    return _failures(queue, run)


@estimates(RetrialQueue, "loss_probability")
def _loss(queue: RetrialQueue, run: Run, method: str = "exact") -> Estimate:
    return proportion_estimate(_observed(queue, run, method) > _limit(queue), run.confidence)


@estimates(RetrialQueue, "busy_probability")
def _busy(queue: RetrialQueue, run: Run, method: str = "exact") -> Estimate:
    return _blocking(queue, run, 1, method)


@estimates(RetrialQueue, "blocking_probability")
def _blocking(queue: RetrialQueue, run: Run, attempts: Any, method: str = "exact") -> Estimate:
    attempts = _index(attempts, "attempts", queue.max_retrials + 1)
    return proportion_estimate(_observed(queue, run, method) >= attempts, run.confidence)


@estimates(RetrialQueue, "failure_probability")
def _failure(queue: RetrialQueue, run: Run, i: Any, method: str = "exact") -> Estimate:
    i = _index(i, "the retrial's number i", queue.max_retrials)
    failures = _observed(queue, run, method)
    failed = failures[failures >= i] > i
    if failed.size < BATCHES:
        raise InputError(f"only {failed.size} simulated customers made retrial {i}; simulate with a larger size")
    return proportion_estimate(failed, run.confidence)


@estimates(RetrialQueue, "mean_retrials")
def _mean_retrials(queue: RetrialQueue, run: Run, method: str = "exact") -> Estimate:
    retrials = np.minimum(_observed(queue, run, method), _limit(queue))
    _require_events(retrials, queue)
    return mean_estimate(retrials, run.confidence)


@estimates(RetrialQueue, "mean_orbit")
def _mean_orbit(
    queue: RetrialQueue, run: Run, method: str = "exact", *, orbit: Any = None, given: str | None = None
) -> Estimate:
    """Retrials come at the rate γ for each customer in orbit, and arrivals see the servers' state."""
    failures = _observed(queue, run, method)
    if orbit is None:
        made, failed = np.minimum(failures, _limit(queue)), np.maximum(failures - 1, 0)
    else:
        orbit = _index(orbit, "orbit", queue.max_retrials)
        made, failed = 1.0 * (failures >= orbit), 1.0 * (failures > orbit)
    counts = made
    weights: np.ndarray = np.ones(failures.size)
    if given is not None:
        idle = one_of(given, "given", ("idle", "busy")) == "idle"
        counts, weights = (made - failed, 1.0 * (failures == 0)) if idle else (failed, 1.0 * (failures > 0))
    _require_events(counts, queue)
    return ratio_estimate(double(queue.arrival_rate / queue.retrial_rate) * counts, weights, run.confidence)


@estimates(RetrialQueue, "mean_sojourn_time")
def _mean_sojourn_time(queue: RetrialQueue, run: Run, method: str = "exact") -> Estimate:
    failures, limit = _observed(queue, run, method), _limit(queue)
    _require_events(failures, queue)
    in_orbit = np.minimum(failures, limit) / double(queue.retrial_rate)
    return mean_estimate(in_orbit + (failures <= limit) / double(queue.service_rate), run.confidence)


def _require_events(counts: np.ndarray, queue: RetrialQueue) -> None:
    """With no retrial seen, an interval would have no width, and miss the truth for sure."""
    if queue.max_retrials != 0 and not counts.any():
        raise InputError("no simulated customer made a retrial that this measure counts; simulate with a larger size")
