"""Queues whose server takes a limited, and possibly random, number of vacations."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar, Self

import sympy as sp
from sympy.core.symbol import Str

from symqueue.symbolic.core.conditions import Requirement
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import one_of, real
from symqueue.symbolic.laws import Deterministic, Geometric
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.standard import StandardQueue
from symqueue.symbolic.models.vacation.counts import IdleFactor
from symqueue.symbolic.models.vacation.decomposition import Decomposable
from symqueue.symbolic.models.vacation.idle import IdleArrivals, IdlePeriod, ResidualIdlePeriod, VacationsTaken
from symqueue.symbolic.models.vacation.waits import (
    BatchWaitingTime,
    NoVacationWait,
    SojournTime,
    WaitingTime,
    WholeBusyPeriod,
)
from symqueue.symbolic.transforms import BusyPeriod, ContinuousTime, SlottedTime
from symqueue.symbolic.transforms.arguments import finite_mean, law_of, number_or_law, whole_valued
from symqueue.symbolic.transforms.arrivals import stable_queue
from symqueue.symbolic.transforms.combinations import is_always_zero
from symqueue.symbolic.transforms.time import Time
from symqueue.symbolic.transforms.transform import Generating, released, tail_series


class LimitedVacations(Decomposable, StandardQueue):
    """The model, written once for both kinds of time."""

    _axis: ClassVar[type[ContinuousTime | SlottedTime]]
    _quantities = *Decomposable._quantities, WaitingTime, SojournTime
    _keywords = ("vacation", "max_vacations", "batch", "discipline")
    _can_be_empty = True

    @classmethod
    def _from(cls, rate: sp.Expr, service: Any, vacation: Any, most: Any, batch: Any, discipline: Any) -> Self:
        most = number_or_law(most, "max_vacations", infinite=True)
        if vacation is None:
            if most not in (0, sp.oo):
                raise InputError(f"max_vacations={shown(most)} needs vacation=, the law of one vacation")
            vacation, most = Deterministic(0), sp.S.Zero
        name = discipline.name if isinstance(discipline, Str) else discipline
        order = one_of(name.lower() if isinstance(name, str) else name, "discipline", ("fcfs", "lcfs"))
        laws = as_law(service, "service"), as_law(vacation, "vacation")
        return cls._build(rate, *laws, most, number_or_law(batch, "batch"), Str(order))

    def _requirements(self) -> Iterator[Requirement]:
        yield from (Requirement(condition, "") for condition in self._time.conditions)
        yield from self._time._duration(self.vacation, "vacation")
        yield finite_mean(self.vacation, "vacation")
        if self.max_vacations is sp.oo:
            complaint = f"with max_vacations=oo, vacations of length 0 never end; got vacation={shown(self.vacation)}"
            yield Requirement(Moment(self.vacation, 1) > 0, complaint)
        else:
            yield from whole_valued(self.max_vacations, "max_vacations")
        yield from stable_queue(self._time, self.service, self.batch, type(self).__name__)

    @cached_property
    def _time(self) -> Time:
        return self._axis(self.args[0])

    @property
    def vacation(self) -> Distribution:
        """The law of one vacation."""
        return self.args[2]

    @property
    def max_vacations(self) -> Any:
        """The most vacations in one idle period: a number, `oo`, or a law that is drawn anew each time."""
        return self.args[3]

    @property
    def batch(self) -> Any:
        """The size of a batch: a number or a law."""
        return self.args[4]

    @property
    def discipline(self) -> str:
        """The order of service: "fcfs", or "lcfs", which interrupts no service."""
        return self.args[5].name

    @property
    def idle_period(self) -> Distribution:
        """The time between two busy periods: vacations, and perhaps then a wait for the first arrival."""
        return IdlePeriod(self)

    @property
    def vacations_taken(self) -> Distribution:
        """The number of vacations in one idle period."""
        return VacationsTaken(self)

    @property
    def idle_arrivals(self) -> Distribution:
        """The number of customers who arrive in one idle period, and so start the busy period."""
        return IdleArrivals(self)

    def vacation_fraction(self) -> sp.Expr:
        """P(V|I): the probability that an idle server is on vacation."""
        return self._result(self._idle_shares[0])

    def dormant_fraction(self) -> sp.Expr:
        """P(D|I): the probability that an idle server has used up its vacations, and waits for an arrival."""
        return self._result(self._idle_shares[1])

    @property
    def idle_factor(self) -> Distribution:
        """The number of customers at a random moment of the idle period: the second factor of `number_in_queue`."""
        return IdleFactor(self)

    @property
    def no_vacation_wait(self) -> Distribution:
        """A batch's FCFS wait if there were no vacations: the first factor of the FCFS `batch_waiting_time`."""
        return NoVacationWait(self)

    @property
    def residual_idle_period(self) -> Distribution:
        """The rest of the idle period, for a batch that arrives in it: the second factor of the FCFS batch's wait."""
        return ResidualIdlePeriod(self)

    @property
    def batch_waiting_time(self) -> Distribution:
        """The wait of a batch until the first of its customers goes into service."""
        return BatchWaitingTime(self)

    @property
    def busy_period(self) -> Distribution:
        """The time from the end of an idle period until the system is empty."""
        return WholeBusyPeriod(self)

    @cached_property
    def _limit(self) -> Distribution | None:
        return None if self.max_vacations is sp.oo else law_of(self.max_vacations)

    @cached_property
    def _takes_vacations(self) -> bool:
        return not is_always_zero(self.vacation) and (self._limit is None or not is_always_zero(self._limit))

    def _all_taken(self, mark: sp.Expr) -> sp.Expr:
        """L(mark)."""
        return sp.S.Zero if self._limit is None else Generating(self._limit, mark)

    def _trials(self, mark: sp.Expr) -> sp.Expr:
        """The mean of 1 + mark + ... + mark^(L - 1)."""
        return 1 / (1 - mark) if self._limit is None else tail_series(self._limit, mark)

    @cached_property
    def _quiet(self) -> sp.Expr:
        """The probability that nobody arrives in one vacation."""
        return self._time._kind.at(self.vacation, self._time._counting(sp.S.Zero))

    @cached_property
    def _ends_dormant(self) -> sp.Expr:
        return released(self._all_taken(self._quiet))

    @cached_property
    def _mean_vacations(self) -> sp.Expr:
        return released(self._trials(self._quiet))

    @cached_property
    def _idle_shares(self) -> tuple[sp.Expr, sp.Expr]:
        """The parts of the idle time that are spent on vacation, and dormant."""
        if not self._takes_vacations:
            return sp.S.Zero, sp.S.One
        if self._limit is None:
            return sp.S.One, sp.S.Zero
        batches = self._time.rate * Moment(self.vacation, 1)
        away, dormant = batches * self._mean_vacations, self._ends_dormant
        if isinstance(self._limit, Geometric):  # both have the denominator of the mean number of vacations
            away, dormant = batches, self._limit.p * self._quiet
        return away / (away + dormant), dormant / (away + dormant)

    @cached_property
    def _own_busy(self) -> Distribution:
        return BusyPeriod(self._time, self.service, self.batch)


class VacationQueue(LimitedVacations):
    """The M^X/G/1 queue with vacations.

    Whenever the system empties, the server takes vacations until it returns to find a customer, but no more than
    `max_vacations` of them; then it waits for the next arrival. Without `vacation`, this is the plain M^X/G/1 queue.

    The times are those of an arbitrary customer, who may wait for others of its batch. `number_found` is as a batch
    finds it, without its own members.
    """

    _axis = ContinuousTime

    def __new__(
        cls,
        arrival_rate: Any,
        service: Any,
        vacation: Any = None,
        max_vacations: Any = sp.oo,
        batch: Any = 1,
        discipline: Any = "fcfs",
    ) -> Self:
        return cls._from(real(arrival_rate, "arrival_rate"), service, vacation, max_vacations, batch, discipline)

    @property
    def arrival_rate(self) -> sp.Expr:
        """The rate at which batches arrive."""
        return self.args[0]


class DiscreteVacationQueue(LimitedVacations):
    """The Geo^X/G/1 queue with vacations: `VacationQueue` in slots, with arrivals just before the end of a slot.

    A batch that finds the server dormant is served from the next slot on, and has waited 0 slots. The numbers
    are those during a slot, so a batch finds a customer who is about to leave.
    """

    _axis = SlottedTime

    def __new__(
        cls,
        arrival_probability: Any,
        service: Any,
        vacation: Any = None,
        max_vacations: Any = sp.oo,
        batch: Any = 1,
        discipline: Any = "fcfs",
    ) -> Self:
        chance = real(arrival_probability, "arrival_probability")
        return cls._from(chance, service, vacation, max_vacations, batch, discipline)

    @property
    def arrival_probability(self) -> sp.Expr:
        """The probability that a batch arrives in a slot."""
        return self.args[0]
