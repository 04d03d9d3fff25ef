"""The model, and the measures that it offers."""

from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import zip_longest
from typing import Any, NamedTuple, Self

import sympy as sp

from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.conditions import Requirement, integer, positive, stable
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.models.ggs.approximate_wait import ApproximateWait, Approximation
from symqueue.symbolic.models.ggs.birth_death import BirthDeath
from symqueue.symbolic.models.ggs.count_formulas import neat
from symqueue.symbolic.models.ggs.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability, LossProbability, offered_rate
from symqueue.symbolic.models.ggs.routes import Route, route_of
from symqueue.symbolic.models.ggs.sojourn_time import Sojourn
from symqueue.symbolic.models.ggs.variants import Variant, is_memoryless, variant_of
from symqueue.symbolic.models.ggs.waiting_time import Wait
from symqueue.symbolic.models.impatient import ImpatientQueue
from symqueue.symbolic.models.mg1 import MG1
from symqueue.symbolic.models.standard import StandardQueue

MAX_SERVERS = 100_000


class GIGs(StandardQueue):
    """Independent `interarrival` and `service` times, equal `servers`, one line, first come first served.

    An arrival that finds `capacity` customers, those in service included, is lost. With a law of `patience`, a customer
    gives up if service has not begun by then. With a `population`, each idle source calls after an `interarrival` time.

    `simulate` takes any laws, and so does `approximate_wait` for a queue with none of these limits.
    """

    _quantities = NumberInSystem, NumberInQueue, NumberFound, Wait, Sojourn

    def __new__(
        cls,
        interarrival: Distribution,
        service: Distribution,
        servers: Any = 1,
        capacity: Any = sp.oo,
        patience: Distribution | None = None,
        population: Any = sp.oo,
    ) -> Self:
        laws = as_law(interarrival, "interarrival"), as_law(service, "service")
        limits = [
            real(capacity, "capacity", infinite=True),
            sp.oo if patience is None or patience is sp.oo else as_law(patience, "patience"),
            real(population, "population", infinite=True),
        ]
        while limits and limits[-1] is sp.oo:
            limits.pop()
        return cls._build(*laws, real(servers, "servers", infinite=True), *limits)

    @property
    def interarrival(self) -> Distribution:
        """The law of the time between two arrivals."""
        return self.args[0]

    @property
    def service(self) -> Distribution:
        """The law of a service time."""
        return self.args[1]

    @property
    def servers(self) -> sp.Expr:
        """s, the number of servers."""
        return self.args[2]

    @property
    def capacity(self) -> sp.Expr:
        """K, the most customers that the system holds, those in service included."""
        return self._limits["capacity"]

    @property
    def patience(self) -> Distribution | None:
        """The law of the longest time that a customer will wait, or None if nobody gives up."""
        law = self._limits["patience"]
        return None if law is sp.oo else law

    @property
    def population(self) -> sp.Expr:
        """N, the number of sources."""
        return self._limits["population"]

    @property
    def load(self) -> sp.Expr:
        """ρ = λ/(sμ), where λ is the rate of arrivals at an empty system."""
        sources = 1 if self.population is sp.oo else self.population
        return self._result(sources * self._load)

    def delay_probability(self) -> sp.Expr:
        """The probability that an admitted customer has to wait."""
        return self._result(DelayProbability(self))

    def loss_probability(self) -> sp.Expr:
        """The share of arrivals that are never served."""
        return self._result(LossProbability(self))

    def throughput(self) -> sp.Expr:
        """The rate at which services end."""
        return self._result(self._throughput)

    def utilization(self) -> sp.Expr:
        """The share of the time that a server is busy."""
        return self._result(self._throughput * self._mean_service / self.servers)

    def decay_rate(self) -> sp.Expr:
        """δ > 0 with A*(δ) S*(-δ/s) = 1, for interarrival times A and services S. P(W > x) falls as exp(-δx)."""
        self._require_plain("decay_rate")
        return self._result(DecayRate(self))

    def approximate_wait(self, name: str = "recommended", *, strict: bool = True) -> sp.Expr:
        """An approximation of the mean wait from the first two moments of both laws.

        `name` is "recommended" (Kimura's formula (1)), "IA", "IB", "IIA", "IIB", one of those four with a "*" after
        it, "Page", "Kimura" (his earlier formula) or "KLB" (Kraemer and Langenbach-Belz). Where a formula is negative,
        or at or past a pole, its value is refused; `strict=False` gives the bare formula instead.
        """
        if not isinstance(strict, bool):
            raise InputError(f"strict must be True or False, got {shown(strict)}")
        self._require_plain("approximate_wait")
        approximation = Approximation(self, name)
        return self._result(ApproximateWait(approximation) if strict else approximation.formula())

    def _require_plain(self, measure: str) -> None:
        if not self._is_plain:
            raise InputError(
                f"{measure} is for a queue with finitely many servers and no capacity, patience or population, "
                f"got {shown(self, 160)}"
            )

    @cached_property
    def _limits(self) -> dict[str, Any]:
        """Each is `oo` where there is none. Those at the end are left out of `args`."""
        return dict(zip_longest(("capacity", "patience", "population"), self.args[3:], fillvalue=sp.oo))

    def _printed_arguments(self) -> list[tuple[str, Any]]:
        limits = [(name, limit) for name, limit in self._limits.items() if limit is not sp.oo]
        return [("", self.interarrival), ("", self.service), ("servers", self.servers), *limits]

    @property
    def _is_plain(self) -> bool:
        return len(self.args) == 3 and self.servers is not sp.oo

    @cached_property
    def _sees_time_averages(self) -> bool:
        """Whether the arrivals are a Poisson process."""
        return self.population is sp.oo and is_memoryless(self.interarrival)

    @property
    def _serves_all(self) -> bool:
        """Whether customers come at the rate λ, and each is served."""
        return self._most_customers is sp.oo and self._patience_rate == 0

    @cached_property
    def _most_customers(self) -> sp.Expr:
        limits = [limit for limit in (self.capacity, self.population) if limit is not sp.oo]
        return reduce(sp.Min, limits) if limits else sp.oo

    @cached_property
    def _never_waits(self) -> bool:
        """Whether there is a server for each customer that the system can hold."""
        limits = (limit for limit in (self.capacity, self.population) if limit is not sp.oo)
        return self.servers is sp.oo or any((self.servers - limit).is_nonnegative for limit in limits)

    @cached_property
    def _patience_rate(self) -> sp.Expr | None:
        """0 where nobody gives up, and None for a patience that is not exponential."""
        if self.patience is None or self._never_waits:
            return sp.S.Zero
        return 1 / Moment(self.patience, 1) if is_memoryless(self.patience) else None

    def _arrival_rate(self, n: int) -> sp.Expr:
        """With n customers in the system, and memoryless arrivals."""
        return (1 if self.population is sp.oo else self.population - n) / self._mean_gap

    @cached_property
    def _birth_death(self) -> BirthDeath | None:
        if self._route not in (Route.MMS, Variant.BIRTH_DEATH):
            return None
        is_ample = self.servers is sp.oo or (self.servers - self.population).is_nonnegative
        servers = self.population if is_ample else self.servers
        arrival, service = (1 / without_conditions(mean) for mean in (self._mean_gap, self._mean_service))
        return BirthDeath(
            arrival, service, without_conditions(self._patience_rate), servers, self.capacity, self.population
        )

    @property
    def _throughput(self) -> sp.Expr:
        return neat(offered_rate(self) * (1 - LossProbability(self)))

    @cached_property
    def _mean_gap(self) -> sp.Expr:
        return Moment(self.interarrival, 1)

    @cached_property
    def _mean_service(self) -> sp.Expr:
        return Moment(self.service, 1)

    @cached_property
    def _load(self) -> sp.Expr:
        return self._mean_service / (self.servers * self._mean_gap)

    @cached_property
    def _route(self) -> Route | Variant:
        return route_of(self) if self._is_plain else variant_of(self)

    @property
    def _both_phases(self) -> list[Phases]:
        """Those of the interarrival and the service times, where both have them."""
        return [phases for law in (self.interarrival, self.service) if (phases := law._phases()) is not None]

    @property
    def _as_mg1(self) -> MG1:
        return MG1(1 / self._mean_gap, self.service)

    @cached_property
    def _same_as(self) -> MG1 | ImpatientQueue | None:
        """The model that is this very queue, and answers for it."""
        if self._route is Variant.FIXED_PATIENCE:
            return ImpatientQueue(1 / self._mean_gap, self.service, Moment(self._limits["patience"], 1))
        return self._as_mg1 if self._route is Route.MG1 else None

    def _requirements(self) -> Iterator[Requirement]:
        for name in ("servers", "capacity", "population"):
            yield from _counting(getattr(self, name), name)
        if self.servers.is_Integer and self.servers.p > MAX_SERVERS:
            yield Requirement(False, f"servers is past the limit of {MAX_SERVERS}, got {shown(self.servers)}")
        if self.capacity is not sp.oo:
            sizes = f"got capacity {shown(self.capacity)} and {shown(self.servers)} servers"
            complaint = f"capacity counts those in service too, so it must be at least the number of servers, {sizes}"
            yield Requirement(self.servers is not sp.oo and self.capacity >= self.servers, complaint)
        means = self._mean_gap, self._mean_service
        for name, law, mean in zip(("interarrival", "service"), self.args, means, strict=False):
            if mean == 0 or mean is sp.oo:
                yield Requirement(False, f"the mean of {name} must be positive and finite, got {mean}")
            if law._discrete and not mean.is_Rational:
                yield positive(mean, f"the mean of {name}")
        if self._is_plain and not (self._load.is_Rational and self._load.p < self._load.q):
            yield stable(self._load, "a GIGs queue")


def _counting(value: sp.Expr, name: str) -> Iterator[Requirement]:
    if value is not sp.oo and not (value.is_Integer and value.p > 0):
        yield integer(value, name)
        yield positive(value, name)


class Traffic(NamedTuple):
    """What the solvers ask of a queue, free of conditions."""

    mean_gap: sp.Expr
    mean_service: sp.Expr
    load: sp.Expr
    route: Route | Variant


def traffic_of(queue: GIGs) -> Traffic:
    return Traffic(queue._mean_gap, queue._mean_service, queue._load, queue._route)


def birth_death_of(queue: GIGs) -> BirthDeath | None:
    return queue._birth_death


class Room(NamedTuple):
    """What the solvers ask of a queue's limits."""

    most_customers: sp.Expr
    patience_rate: sp.Expr | None


def room_of(queue: GIGs) -> Room:
    return Room(queue._most_customers, queue._patience_rate)


def phases_of(queue: GIGs) -> list[Phases]:
    return queue._both_phases
