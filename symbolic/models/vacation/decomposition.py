"""The queue length as a product: the queue without vacations, times a factor for the idle period."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar, Self

import sympy as sp
from sympy.core.symbol import uniquely_named_symbol

from symqueue.symbolic.core.algebra import tidy
from symqueue.symbolic.core.conditions import Requirement
from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.laws.distribution import Distribution, Quantity, as_law
from symqueue.symbolic.laws.measures import Moment, Pgf
from symqueue.symbolic.models.standard import CountedQueue
from symqueue.symbolic.models.vacation.counts import (
    NoVacationFactor,
    NumberFound,
    NumberInQueue,
    NumberInSystem,
    NumberLeftInQueue,
)
from symqueue.symbolic.transforms import ArrivalsDuring, DiscreteEquilibrium, FromPGF
from symqueue.symbolic.transforms.arguments import law_of, number_or_law, whole_valued
from symqueue.symbolic.transforms.arrivals import offered_load, stable_queue
from symqueue.symbolic.transforms.series import series_of
from symqueue.symbolic.transforms.time import Time, as_time
from symqueue.symbolic.transforms.transform import Generating
from symqueue.symbolic.transforms.transform_law import SMALL

_PROBABILITIES_CHECKED = 8


class Decomposable(CountedQueue):
    """A single-server queue that serves until it is empty, and then idles by some rule."""

    _quantities: ClassVar[tuple[type[Quantity], ...]] = NumberInSystem, NumberInQueue, NumberFound

    _can_be_empty = False
    """Whether an empty system is known to have a positive probability."""

    @property
    def _time(self) -> Time:
        raise NotImplementedError

    @property
    def batch(self) -> Any:
        """The size of a batch: a number or a law."""
        raise NotImplementedError

    @property
    def idle_factor(self) -> Distribution:
        """The number of customers at a random moment of the idle period: the second factor of `number_in_queue`."""
        raise NotImplementedError

    @property
    def service(self) -> Distribution:
        """The law of a service time."""
        return self.args[1]

    @property
    def load(self) -> sp.Expr:
        """ρ = λ E[X] E[S], the probability that the server is busy."""
        return self._result(self._load)

    @cached_property
    def _load(self) -> sp.Expr:
        return offered_load(self._time, self.service, self.batch)

    @property
    def no_vacation_factor(self) -> Distribution:
        """The number in queue if the server never idled with customers waiting: the first factor."""
        return NoVacationFactor(self)

    @property
    def number_left_in_queue(self) -> Distribution:
        """The number whom a customer leaves in the queue on going into service."""
        return NumberLeftInQueue(self)

    def loss_probability(self) -> sp.Expr:
        """The share of arrivals that are never served, which is 0."""
        return self._result(sp.S.Zero)

    def throughput(self) -> sp.Expr:
        """The rate at which services end."""
        return self._result(self._time.rate * Moment(law_of(self.batch), 1))

    def utilization(self) -> sp.Expr:
        """The share of the time that the server serves."""
        return self.load

    def with_idle_factor(self, idle_factor: Any) -> "Decomposition":
        """The same arrivals and service under another rule for idling, given by its `idle_factor`."""
        return Decomposition(self._time, self.service, idle_factor, self.batch)

    def with_idle_arrivals(self, arrivals: Any) -> "Decomposition":
        """The same under another rule, given by the number of customers who start a busy period: a number or a law.

        The number must be that of some rule, and so be made of whole batches. Only plain slips are caught.
        """
        arrivals = number_or_law(arrivals, "arrivals")
        self._result(sp.S.One, *whole_valued(arrivals, "arrivals", lowest=1))
        ahead = DiscreteEquilibrium(law_of(arrivals))
        if self.batch == 1:
            return self.with_idle_factor(ahead)
        z = uniquely_named_symbol("z", sp.Tuple(self, ahead), real=True)
        factor = FromPGF(tidy(Pgf(ahead, z) / Pgf(self._ahead_in_batch, z)), z)
        complaint = f"arrivals must be made of whole batches of {shown(self.batch)}, got {shown(arrivals)}"
        self._result(sp.S.One, Requirement(self._can_start_with(law_of(arrivals), factor), complaint))
        return self.with_idle_factor(factor)

    def _can_start_with(self, arrivals: Distribution, factor: FromPGF) -> bool:
        if len(arrivals._atoms() or ()) == 1:  # random batches cannot add up to a constant
            return len(law_of(self.batch)._atoms() or ()) == 1 and (
                (Moment(arrivals, 1) / Moment(law_of(self.batch), 1)).is_integer is not False
            )
        if not factor._is_numeric:
            return True
        masses = series_of(factor._formula(Generating, SMALL), SMALL)
        return not any(masses[k].is_Rational and masses[k] < 0 for k in range(_PROBABILITIES_CHECKED))

    @cached_property
    def _keeps_pace(self) -> bool:
        """Whether each batch is one slot's work, so that no queue builds up while the server works."""
        ones = (law._support() == (1, 1) for law in (self.service, law_of(self.batch)))
        return self._time._kind is Generating and all(ones)

    @cached_property
    def _arrivals_in_service(self) -> Distribution:
        return ArrivalsDuring(self._time, self.service, self.batch)

    @cached_property
    def _ahead_in_batch(self) -> Distribution:
        return DiscreteEquilibrium(law_of(self.batch))


class Decomposition(Decomposable):
    """The queue whose length is that of M^X/G/1, or of Geo^X/G/1, plus an independent `idle_factor`.

    `time` is a `ContinuousTime`, a `SlottedTime`, or just the arrival rate in continuous time. `idle_factor` is the law
    of the number of customers at a random moment of the idle period. The rule for idling is free, so long as it does
    not foresee arrivals and interrupts no service.
    """

    _keywords = ("idle_factor", "batch")

    def __new__(cls, time: Any, service: Any, idle_factor: Any, batch: Any = 1) -> Self:
        factor = as_law(idle_factor, "idle_factor")
        return cls._build(as_time(time), as_law(service, "service"), factor, number_or_law(batch, "batch"))

    def _requirements(self) -> Iterator[Requirement]:
        yield from whole_valued(self.idle_factor, "idle_factor")
        yield from stable_queue(self._time, self.service, self.batch, "the queue")

    @property
    def _time(self) -> Time:
        return self.args[0]

    @property
    def idle_factor(self) -> Distribution:
        """The number of customers at a random moment of the idle period: the second factor of `number_in_queue`."""
        return self.args[2]

    @property
    def batch(self) -> Any:
        """The size of a batch: a number or a law."""
        return self.args[3]

    def mean_wait(self) -> sp.Expr:
        """A customer's mean wait in the queue, by Little's law. The law of the wait depends on more than the factor."""
        rate = self._time.rate * Moment(law_of(self.batch), 1)
        return self._result(sp.Add(*(term / rate for term in sp.Add.make_args(Moment(self.number_in_queue, 1)))))
