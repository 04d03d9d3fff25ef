"""The measures of GI/G/s, with or without limits, as a run of its customers shows them."""

import numpy as np

from symqueue.numeric.simulation.ggs_customers import Fate, follow
from symqueue.numeric.simulation.runs import Run, double, estimates, samples
from symqueue.numeric.simulation.standard import per_unit_of_time
from symqueue.numeric.simulation.statistics import Estimate, proportion_estimate
from symqueue.numeric.simulation.visits import Visits
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import Count
from symqueue.symbolic.models.ggs.sojourn_time import Sojourn
from symqueue.symbolic.models.ggs.waiting_time import Wait


@samples(Wait, Sojourn)
def _times(law: Wait | Sojourn, size: int, generator: np.random.Generator) -> np.ndarray:
    run = follow(law.model, size, generator, counts_the_blocked=False)
    ticks = run.wait if isinstance(law, Wait) else run.sojourn
    return run.clock.times(ticks[run.fate != Fate.BLOCKED][-size:])


@samples(Count)
def _counts(law: Count, size: int, generator: np.random.Generator) -> np.ndarray:
    run = follow(law.model, size, generator)
    return Visits(run.arrival, run.wait, run.sojourn).observed(law, size, generator)


@estimates(GIGs, "loss_probability")
def _loss_probability(queue: GIGs, run: Run) -> Estimate:
    fates = follow(queue, run.size, run.generator()).fate[-run.size :]
    return proportion_estimate(fates != Fate.SERVED, run.confidence)


@estimates(GIGs, "throughput")
def _throughput(queue: GIGs, run: Run) -> Estimate:
    customers = follow(queue, run.size, run.generator())
    return per_unit_of_time(customers.fate == Fate.SERVED, customers.clock.times(customers.arrival), run)


@estimates(GIGs, "utilization")
def _utilization(queue: GIGs, run: Run) -> Estimate:
    customers = follow(queue, run.size, run.generator())
    return per_unit_of_time((customers.sojourn - customers.wait) / double(queue.servers), customers.arrival, run)
