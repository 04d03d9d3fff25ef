"""The M/M/c/c queue in which a blocked customer retries at most K times."""

from collections.abc import Iterator
from typing import Any, Self

import sympy as sp

from symqueue.symbolic.core.algebra import tidy
from symqueue.symbolic.core.conditions import Requirement, integer, nonnegative, positive, stable
from symqueue.symbolic.core.errors import NoMethodError, shown
from symqueue.symbolic.core.exact import one_of, real, whole
from symqueue.symbolic.laws import Exponential
from symqueue.symbolic.models.ggs.model import MAX_SERVERS, GIGs
from symqueue.symbolic.models.retrial.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.retrial.light_traffic import MAX_ORDER, loss_coefficients
from symqueue.symbolic.models.retrial.measures import ROOTS, Blocked, MeanRetrials, counted
from symqueue.symbolic.models.retrial.times import SojournTime, WaitingTime
from symqueue.symbolic.models.standard import StandardQueue

_METHODS = ("exact", *ROOTS)


class RetrialQueue(StandardQueue):
    """Exponential `servers`, no waiting room, and Poisson arrivals that retry if they find all of them busy.

    A blocked customer waits in an *orbit*, and retries after an exponential time with rate
    `retrial_rate`. After `max_retrials` failed retrials it is lost. Orbit i holds the customers
    whose next retrial is their i-th. `max_retrials` may be 0, a symbol, or `oo`; only `oo` needs a
    load per server below 1.

    The orbit is the queue of the standard measures, and every arrival counts as admitted. The
    measures of attempts and the means take a `method`: "exact"; or, for one server, "sung-chae",
    the approximation of Sung and Chae, or "rta", in which retrials see time averages.

    >>> RetrialQueue(1, 1, 1, max_retrials=1).failure_probability(1)
    -2 + E
    """

    _quantities = NumberInSystem, NumberInQueue, NumberFound, WaitingTime, SojournTime

    def __new__(
        cls, arrival_rate: Any, service_rate: Any, retrial_rate: Any, max_retrials: Any = sp.oo, servers: Any = 1
    ) -> Self:
        servers = real(servers, "servers")
        return cls._build(
            real(arrival_rate, "arrival_rate"),
            real(service_rate, "service_rate"),
            real(retrial_rate, "retrial_rate"),
            real(max_retrials, "max_retrials", infinite=True),
            *([] if servers == 1 else [servers]),
        )

    def _printed_arguments(self) -> list[tuple[str, Any]]:
        return list(zip(("", "", "", "max_retrials", "servers"), self.args, strict=False))

    def _requirements(self) -> Iterator[Requirement]:
        yield positive(self.arrival_rate, "arrival_rate")
        yield positive(self.service_rate, "service_rate")
        yield positive(self.retrial_rate, "retrial_rate")
        yield nonnegative(self.max_retrials, "max_retrials")
        yield positive(self.servers, "servers")
        yield integer(self.servers, "servers")
        if self.servers.is_Integer and self.servers > MAX_SERVERS:
            yield Requirement(False, f"servers is past the limit of {MAX_SERVERS}, got {shown(self.servers)}")
        if self.max_retrials is sp.oo:
            yield stable(self._load, "max_retrials = oo")
        else:
            yield integer(self.max_retrials, "max_retrials")

    @property
    def arrival_rate(self) -> sp.Expr:
        """λ, the rate of new customers."""
        return self.args[0]

    @property
    def service_rate(self) -> sp.Expr:
        """μ, the inverse of the mean service time."""
        return self.args[1]

    @property
    def retrial_rate(self) -> sp.Expr:
        """γ, the rate at which each customer in orbit retries."""
        return self.args[2]

    @property
    def max_retrials(self) -> sp.Expr:
        """K, the most retrials that a customer makes."""
        return self.args[3]

    @property
    def servers(self) -> sp.Expr:
        """c, the number of servers."""
        return self.args[4] if len(self.args) > 4 else sp.S.One

    @property
    def load(self) -> sp.Expr:
        """ρ = λ/(cμ)."""
        return self._result(self._load)

    @property
    def _load(self) -> sp.Expr:
        return self.arrival_rate / (self.servers * self.service_rate)

    @property
    def _is_classical(self) -> bool:
        """Whether this is the M/M/1 retrial queue of the textbooks."""
        return self.max_retrials is sp.oo and self.servers == 1

    @property
    def _loss_system(self) -> GIGs:
        return GIGs(Exponential(self.arrival_rate), Exponential(self.service_rate), self.servers, capacity=self.servers)

    def delay_probability(self) -> sp.Expr:
        """The fraction of customers who enter the orbit."""
        return self._result(sp.Piecewise((0, sp.Eq(self.max_retrials, 0)), (Blocked(self, 1), True)))

    def loss_probability(self, method: str = "exact") -> sp.Expr:
        """The fraction of customers whose first attempt and K retrials all fail."""
        return self._result(self._blocked(self.max_retrials + 1, method))

    def throughput(self) -> sp.Expr:
        """The rate at which services end."""
        return self._result(self.service_rate * self._busy_servers("exact"))

    def utilization(self) -> sp.Expr:
        """The share of the time that a server is busy."""
        return self._result(self._busy_servers("exact") / self.servers)

    def busy_probability(self, method: str = "exact") -> sp.Expr:
        """The fraction of time that all servers are busy, and of first attempts that fail."""
        return self._result(self._blocked(sp.S.One, method))

    def blocking_probability(self, attempts: Any, method: str = "exact") -> sp.Expr:
        """The fraction of customers whose first `attempts` attempts all fail, from 1 (busy) to K + 1 (lost)."""
        attempts = real(attempts, "attempts")
        needs = counted(attempts, "attempts", self.max_retrials + 1)
        return self._result(self._blocked(attempts, method), *needs)

    def failure_probability(self, i: Any, method: str = "exact") -> sp.Expr:
        """α_i, the probability that a customer's i-th retrial fails, given that it is made."""
        i = real(i, "i")
        needs = counted(i, "the retrial's number i", self.max_retrials)
        root = self._root(method)
        failure = Blocked(self, i + 1) / Blocked(self, i) if root is None else root
        return self._result(failure, *needs)

    def mean_retrials(self, method: str = "exact") -> sp.Expr:
        """The mean number of retrials that a customer makes, counting those who make none."""
        return self._result(self._retrials(method))

    def mean_orbit(self, method: str = "exact", *, orbit: Any = None, given: str | None = None) -> sp.Expr:
        """The mean number of customers waiting to retry.

        `orbit=i` counts only those whose next retrial is their i-th. `given="idle"` or
        `given="busy"` averages only over the time that some server is idle, or that all are busy.
        """
        busy, needs = self._blocked(sp.S.One, method), []
        if orbit is None:
            retrials, successes = self._retrials(method), busy - self._blocked(self.max_retrials + 1, method)
            failures = retrials - successes
        else:
            orbit = real(orbit, "orbit")
            needs = counted(orbit, "orbit", self.max_retrials)
            retrials, failures = self._blocked(orbit, method), self._blocked(orbit + 1, method)
            successes = retrials - failures
        # Little's law: each retrial ends a stay of mean 1/γ, and it succeeds just if a server is idle.
        if given is not None:
            idle = one_of(given, "given", ("idle", "busy")) == "idle"
            retrials = successes / (1 - busy) if idle else failures / busy
        return self._result(self.arrival_rate / self.retrial_rate * retrials, *needs)

    def mean_sojourn_time(self, method: str = "exact") -> sp.Expr:
        """The mean time in orbit and in service, over all customers, the lost ones included."""
        in_service = self._busy_servers(method) / self.arrival_rate
        return self._result(self._retrials(method) / self.retrial_rate + in_service)

    def loss_series(self, order: Any, method: str = "exact") -> sp.Expr:
        """The loss probability in light traffic: its Taylor polynomial in ρ up to ρ^order, at fixed γ/μ."""
        self._require_one_server("the light-traffic series")
        orbits = whole(self.max_retrials, "max_retrials in a series")
        order, method = whole(order, "order", 1, MAX_ORDER), one_of(method, "method", _METHODS)
        terms = loss_coefficients(orbits, self.retrial_rate / self.service_rate, order, method)
        return self._result(sp.Add(*(term * self._load**k for k, term in enumerate(terms, 1))))

    def _result(self, expression: sp.Expr, *requirements: Requirement) -> sp.Expr:
        if self.max_retrials == 1 and expression.is_number and expression.has(sp.E, sp.exp):
            expression = tidy(expression)
        return super()._result(expression, *requirements)

    def _root(self, method: str) -> sp.Expr | None:
        """The failure probability of every retrial under an approximation; None for the exact method."""
        if one_of(method, "method", _METHODS) == "exact":
            return None
        self._require_one_server(f'the approximation "{method}"')
        return ROOTS[method](self)

    def _require_one_server(self, wanted: str) -> None:
        if self.servers != 1:
            raise NoMethodError(
                f"{wanted} is for one server, got servers = {shown(self.servers)}; the exact measures, such as "
                "loss_probability(), serve any number"
            )

    def _blocked(self, attempts: sp.Expr, method: str) -> sp.Expr:
        root = self._root(method)
        if root is None:
            return Blocked(self, attempts)
        if self.max_retrials is sp.oo:
            return sp.S.Zero if attempts is sp.oo else self._load * root ** (attempts - 1)
        if method == "rta":
            return root**attempts
        return (
            self.arrival_rate
            * root ** (attempts - 1)
            / (self.service_rate + self.arrival_rate * root**self.max_retrials)
        )

    def _busy_servers(self, method: str) -> sp.Expr:
        """Their mean number."""
        if self.servers == 1:
            return self._blocked(sp.S.One, method)
        return self.arrival_rate / self.service_rate * (1 - self._blocked(self.max_retrials + 1, method))

    def _retrials(self, method: str) -> sp.Expr:
        root = self._root(method)
        if root is None:
            return MeanRetrials(self)
        remaining = 0 if self.max_retrials is sp.oo else root**self.max_retrials
        return self._blocked(sp.S.One, method) * (1 - remaining) / (1 - root)
