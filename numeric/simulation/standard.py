"""Estimators of the standard measures that serve many queues."""

from typing import Any

import numpy as np

from symqueue.numeric.simulation.runs import Run, draw, estimates
from symqueue.numeric.simulation.statistics import Estimate, proportion_estimate, ratio_estimate
from symqueue.symbolic.models.standard import StandardQueue


@estimates(StandardQueue, "delay_probability")
def _share_delayed(queue: StandardQueue, run: Run) -> Estimate:
    return proportion_estimate(draw(queue.waiting_time, run.size, run.generator()) > 0, run.confidence)


def share_never_served(queue: Any, run: Run) -> Estimate:
    """For any model that turns nobody away: the share of the customers whose stay has no end."""
    return proportion_estimate(~np.isfinite(draw(queue.sojourn_time, run.size, run.generator())), run.confidence)


def share_serving(queue: Any, run: Run) -> Estimate:
    """For any model with one server. Equal generators give both counts at the same moments of the same run."""
    present, waiting = (draw(law, run.size, run.generator()) for law in (queue.number_in_system, queue.number_in_queue))
    return proportion_estimate(present > waiting, run.confidence)


def per_unit_of_time(amounts: np.ndarray, times: np.ndarray, run: Run) -> Estimate:
    """The rate at which the amounts add up, if each comes at its time. The last `run.size` of them count."""
    last = slice(-run.size, None)
    return ratio_estimate(amounts[1:][last].astype(float), np.diff(times)[last].astype(float), run.confidence)
