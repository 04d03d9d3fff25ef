"""The measures that every queue has, under the same names. A model's docstring says what is peculiar to it."""

from typing import ClassVar

import sympy as sp

from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.laws.distribution import Distribution, Quantity
from symqueue.symbolic.laws.measures import Sf


class CountedQueue(Parametric):
    """A queue of which the numbers of customers are known."""

    _quantities: ClassVar[tuple[type[Quantity], ...]]
    """The class of each standard law. Its `_attribute` says which one it is."""

    def _quantity(self, attribute: str) -> Distribution:
        return next(kind for kind in self._quantities if kind._attribute == attribute)(self)

    @property
    def number_in_system(self) -> Distribution:
        """The customers who wait or are in service at an arbitrary time."""
        return self._quantity("number_in_system")

    @property
    def number_in_queue(self) -> Distribution:
        """The customers who wait at an arbitrary time, without those in service."""
        return self._quantity("number_in_queue")

    @property
    def number_found(self) -> Distribution:
        """The customers in the system as an arrival finds them, whether it is admitted or not."""
        return self._quantity("number_found")


class StandardQueue(CountedQueue):
    """One of which the times are known too. Each also defines `loss_probability`, `throughput` and `utilization`."""

    @property
    def waiting_time(self) -> Distribution:
        """An admitted customer's time in the queue, whether it ends in service or in giving up."""
        return self._quantity("waiting_time")

    @property
    def sojourn_time(self) -> Distribution:
        """An admitted customer's time in the system: the wait, and the service if there is one."""
        return self._quantity("sojourn_time")

    def delay_probability(self) -> sp.Expr:
        """The probability that an admitted customer spends time in the queue."""
        return self._result(Sf(self.waiting_time, 0))
