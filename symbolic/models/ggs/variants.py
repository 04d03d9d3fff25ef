"""Which exact method, if any, covers a queue with finite room, impatience, a finite population or endless servers."""

from enum import Enum, auto
from typing import Any

import sympy as sp

from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.models.ggs.routes import is_deterministic


class Variant(Enum):
    """Stands in place of a `Route`, so that no method of the plain queue takes such a queue for its own."""

    BIRTH_DEATH = auto()
    """M/M/s/K/N+M, and the queues with its weights, such as M/G/s/s."""
    ONE_SERVER = auto()
    """M/G/1/K/N."""
    EXPONENTIAL_SERVICE = auto()
    """GI/M/s/K+M."""
    FIXED_PATIENCE = auto()
    """M/G/1+D, which is `ImpatientQueue`."""
    ANY_PATIENCE = auto()
    """M/M/s+G."""
    PHASES = auto()
    """PH/PH/s/K+M and M/PH/s/K/N+M."""
    IMPATIENT_EXPONENTIAL = auto()
    """GI/M/s+M."""
    IMPATIENT_PHASES = auto()
    """PH/PH/s+M."""
    ENDLESS_SERVERS = auto()
    """GI/M/∞."""
    NONE = auto()


def variant_of(queue: Any) -> Variant:
    laws = queue.interarrival, queue.service
    is_poisson, is_exponential = map(is_memoryless, laws)
    is_open, is_finite = queue.population is sp.oo, queue._most_customers is not sp.oo
    # A finite population's idle times count only by their mean, and so do the services where nobody waits.
    has_density = any(law._is_concrete and not law._discrete for law in laws)
    if queue._never_waits and (is_poisson or (not is_open and has_density)):
        return Variant.BIRTH_DEATH
    if queue._patience_rate is None:
        if is_finite or not is_poisson:
            return Variant.NONE
        if queue.servers == 1 and is_deterministic(queue.patience):
            return Variant.FIXED_PATIENCE
        return Variant.ANY_PATIENCE if is_exponential else Variant.NONE
    if is_exponential and (is_poisson or not is_open):
        return Variant.BIRTH_DEATH
    if queue.servers is sp.oo and is_exponential:
        return Variant.ENDLESS_SERVERS
    if queue.servers is sp.oo or not (is_open or is_poisson):
        return Variant.NONE
    if is_exponential:
        return Variant.EXPONENTIAL_SERVICE if is_finite else Variant.IMPATIENT_EXPONENTIAL
    if is_poisson and queue.servers == 1 and queue._patience_rate == 0:
        return Variant.ONE_SERVER
    if not all(law._phases_within_limit() for law in laws):
        return Variant.NONE
    return Variant.PHASES if is_finite else Variant.IMPATIENT_PHASES


def is_memoryless(law: Distribution) -> bool:
    phases = law._phases_within_limit()
    return phases is not None and phases.size == 1
