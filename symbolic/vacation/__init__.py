"""Vacation queues in continuous and in slotted time."""

from symqueue.symbolic.vacation.decomposition import Decomposition
from symqueue.symbolic.vacation.model import DiscreteVacationQueue, VacationQueue

__all__ = ["Decomposition", "DiscreteVacationQueue", "VacationQueue"]
