"""The numbers of customers: in the system and in the queue at an arbitrary time, and as an arrival finds them."""

from functools import cached_property
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.growth import built
from symqueue.symbolic.laws import Deterministic, Poisson
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pmf, Sf
from symqueue.symbolic.models.ggs import embedded
from symqueue.symbolic.models.ggs.birth_death import Waiting
from symqueue.symbolic.models.ggs.count_formulas import (
    BinomialMoments,
    CountFormulas,
    GeometricTail,
    Listed,
    OneTail,
    SameAs,
    by_cases,
    neat,
)
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability
from symqueue.symbolic.models.ggs.routes import Route, has_infinite_moment, is_deterministic
from symqueue.symbolic.models.ggs.variants import Variant

_EMBEDDED = Variant.ONE_SERVER, Variant.EXPONENTIAL_SERVICE


class Count(Quantity):
    _lattice = True

    def __new__(cls, queue: Any) -> Any:
        return getattr(queue._same_as, cls._attribute) if queue._same_as else cls._build(queue)

    @cached_property
    def _formulas(self) -> CountFormulas:
        raise NotImplementedError

    @property
    def _greatest(self) -> sp.Expr:
        return self.model._most_customers

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if not n.is_Integer:
            return None
        return sp.oo if has_infinite_moment(self.model, n) else self._formulas.moment(int(n))

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        return self._formulas.pmf(n)

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        return self._formulas.sf(self._floor(x))

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        return self._formulas.cdf(self._floor(x))

    def _pgf(self, z: sp.Expr) -> sp.Expr | None:
        return self._formulas.pgf(z)

    def _floor(self, x: sp.Expr) -> sp.Expr:
        """The sizes of the queue are whole, whatever their symbols say."""
        sizes = self.model.servers, self.model.capacity, self.model.population
        whole = {size: sp.Dummy(integer=True) for size in sizes if size.is_Symbol}
        return built(sp.floor, x.xreplace(whole)).xreplace({dummy: size for size, dummy in whole.items()})

    def _radius(self) -> sp.Expr | None:
        process = self.model._birth_death
        return process.radius() if process else None if self._greatest is sp.oo else sp.oo

    def _converges(self, theta: sp.Expr) -> Boolean:
        return sp.true if self._radius() is sp.oo else super()._converges(theta)

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        """A phase-type time may be as short or as long as it takes to empty the system, or to fill it."""
        queue = self.model
        has_phases = any(law._phases_within_limit() for law in (queue.interarrival, queue.service))
        return (sp.S.Zero, self._greatest) if has_phases and queue._patience_rate is not None else None


class NumberInSystem(Count):
    _attribute = "number_in_system"
    _letter = "L"

    @cached_property
    def _formulas(self) -> CountFormulas:
        queue = self.model
        offered = queue._mean_service / queue._mean_gap
        if process := queue._birth_death:
            if process.servers is sp.oo:
                return SameAs(Poisson(offered))
            return process if process.is_written_out else CountFormulas()
        if queue._route is Route.GIMS and queue.servers == 1:
            return GeometricTail(queue._load, _ratio(queue))
        if queue._route is Variant.ENDLESS_SERVERS:
            return BinomialMoments(lambda r: offered * _found_among_endless(queue, r - 1) / r)
        if _is_clockwork(queue):
            return Listed([1 - sp.frac(offered), sp.frac(offered)], int(offered))
        if _is_alone(queue):
            return Listed([1 - offered, offered])
        if queue._route is Route.GG1 and queue.servers == 1:
            return OneTail(0, offered)
        return embedded.small_formulas(queue, at_arrivals=False) if queue._route in _EMBEDDED else CountFormulas()

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        queue = self.model
        if n == 1 and queue._serves_all:  # Little's law
            return neat((Moment(queue.waiting_time, 1) + queue._mean_service) / queue._mean_gap)
        return super()._moment(n)


class NumberInQueue(Count):
    """Those beyond the first s of the number in the system."""

    _attribute = "number_in_queue"
    _letter = "L^{q}"

    def __new__(cls, queue: Any) -> Any:
        return Deterministic(0) if queue._never_waits or queue._route is Route.NO_WAIT else super().__new__(cls, queue)

    @cached_property
    def _formulas(self) -> CountFormulas:
        queue = self.model
        if queue._route in (Route.MMS, Route.GIMS):
            return GeometricTail(queue._load * without_conditions(DelayProbability(queue)), _ratio(queue))
        in_system = getattr(queue.number_in_system, "_formulas", None)
        if isinstance(in_system, Listed):
            weights = in_system.weights
            return Listed([sp.Add(*weights[: queue.servers + 1]), *weights[queue.servers + 1 :]])
        process = queue._birth_death
        return Waiting(process) if process and process.is_written_out else CountFormulas()

    @property
    def _greatest(self) -> sp.Expr:
        top = self.model._most_customers
        return top if top is sp.oo else sp.Max(top - self.model.servers, 0)

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        queue = self.model
        if n == 1 and queue._serves_all:  # Little's law
            return neat(Moment(queue.waiting_time, 1) / queue._mean_gap)
        return super()._moment(n)

    def _pmf(self, n: sp.Expr) -> sp.Expr:
        if (own := super()._pmf(n)) is not None:
            return own
        beyond = self.model.number_in_system, self.model.servers + n
        return by_cases((sp.Eq(n, 0), lambda: self._cdf(sp.S.Zero)), (sp.true, lambda: Pmf(*beyond)))

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        own = super()._cdf(x)
        return Cdf(self.model.number_in_system, self.model.servers + x) if own is None else own

    def _sf(self, x: sp.Expr) -> sp.Expr:
        own = super()._sf(x)
        return Sf(self.model.number_in_system, self.model.servers + x) if own is None else own

    def _pgf(self, z: sp.Expr) -> sp.Expr | None:
        return self._cdf(z) if z == 0 else super()._pgf(z)


class NumberFound(Count):
    _attribute = "number_found"
    _letter = "L^{a}"

    def __new__(cls, queue: Any) -> Any:
        is_pasta = queue._sees_time_averages and not queue._same_as
        return queue.number_in_system if is_pasta else super().__new__(cls, queue)

    @cached_property
    def _formulas(self) -> CountFormulas:
        queue = self.model
        if process := queue._birth_death:
            return process.found if process.is_written_out else CountFormulas()
        if queue._route is Route.GIMS and queue.servers == 1:
            return GeometricTail(_ratio(queue), _ratio(queue))
        if queue._route is Variant.ENDLESS_SERVERS:
            return BinomialMoments(lambda r: _found_among_endless(queue, r))
        if _is_clockwork(queue):  # whoever leaves just then has gone
            return SameAs(Deterministic(sp.ceiling(queue._mean_service / queue._mean_gap) - 1))
        if _is_alone(queue):
            return SameAs(Deterministic(0))
        if queue._route is Route.GG1:
            return OneTail(queue.servers - 1, DelayProbability(queue))
        return embedded.small_formulas(queue, at_arrivals=True) if queue._route in _EMBEDDED else CountFormulas()

    @property
    def _greatest(self) -> sp.Expr:
        return sp.Min(self.model.capacity, self.model.population - 1)


def _ratio(queue: Any) -> sp.Expr:
    """σ, by which the probabilities of GI/M/s fall once all servers are busy."""
    if queue._route is Route.MMS:
        return queue._load
    has_delay = queue.servers == 1
    return without_conditions(
        DelayProbability(queue) if has_delay else 1 - DecayRate(queue) * queue._mean_service / queue.servers
    )


def _found_among_endless(queue: Any, order: int) -> sp.Expr:
    """Takács' binomial moment of the number that an arrival finds in GI/M/∞."""
    survivals = (Lst(queue.interarrival, r / queue._mean_service) for r in range(1, order + 1))
    return sp.Mul(*(survival / (1 - survival) for survival in survivals))


def _is_clockwork(queue: Any) -> bool:
    """Whether this is D/D/s or D/D/∞, with rational times."""
    is_regular = queue._serves_all and is_deterministic(queue.interarrival) and is_deterministic(queue.service)
    return is_regular and not queue._needs and (queue._mean_service / queue._mean_gap).is_Rational


def _is_alone(queue: Any) -> bool:
    """Whether each customer has left before the next one comes."""
    gaps, services = queue.interarrival._support(), queue.service._support()
    return queue._serves_all and bool(gaps and services) and (services[1] <= gaps[0]) is sp.true
