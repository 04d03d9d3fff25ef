"""GI/G/s by following the times at which the servers come free."""

from heapq import heapreplace

import numpy as np

from symqueue.numeric.simulation.mg1 import single_server_waits
from symqueue.numeric.simulation.runs import Run, draw, estimates, samples
from symqueue.numeric.simulation.statistics import Estimate, proportion_estimate
from symqueue.symbolic.core.errors import NoMethodError, shown
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.variants import Variant
from symqueue.symbolic.models.ggs.waiting_time import WaitingTime

_CHUNK = 2**14
_WARM_UP_PER_SERVER = 20
_ROUNDING = 2.0**-42


def _many_server_waits(services: np.ndarray, gaps: np.ndarray, servers: int) -> np.ndarray:
    """Kiefer and Wolfowitz's recursion from an empty queue. The clock restarts with each chunk, to keep its digits."""
    waits, free = np.empty(len(gaps)), [0.0] * servers
    for begin in range(0, len(gaps), _CHUNK):
        part = slice(begin, begin + _CHUNK)
        arrivals, earliest = np.cumsum(gaps[part], dtype=float), []
        for arrival, service in zip(arrivals.tolist(), services[part].tolist(), strict=True):
            earliest.append(heapreplace(free, (arrival if arrival > free[0] else free[0]) + service))
        late = np.array(earliest) - arrivals
        # With atoms in both laws a server can come free just as a customer arrives, which is no delay.
        waits[part] = np.where(late > _ROUNDING * arrivals[-1], late, 0.0)
        free = (np.array(free) - arrivals[-1]).tolist()
    return waits


@samples(WaitingTime)
def _waits(wait: WaitingTime, size: int, generator: np.random.Generator) -> np.ndarray:
    if isinstance(traffic_of(wait.model).route, Variant):
        raise NoMethodError(f"there is no way to simulate {shown(wait, 160)}")
    queue, servers = wait.model, int(wait.model.servers)
    count = size + size // 10 + _WARM_UP_PER_SERVER * servers  # the first customers let the queue fill
    gaps, services = (draw(law, count, generator) for law in (queue.interarrival, queue.service))
    if servers == 1 and not (Structure(queue.interarrival).is_discrete and Structure(queue.service).is_discrete):
        return single_server_waits(services, gaps)[-size:]
    return _many_server_waits(services, gaps, servers)[-size:]


@estimates(GIGs, "delay_probability")
def _delay_probability(queue: GIGs, run: Run) -> Estimate:
    return proportion_estimate(draw(queue.waiting_time, run.size, run.generator()) > 0, run.confidence)
