"""The probabilities of delay and of loss, and the decay rate, in closed form where there is one."""

from typing import Any

import sympy as sp

from symqueue.symbolic.core.algebra import tidy
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Lst, Moment, Pmf, Sf
from symqueue.symbolic.models.ggs.count_formulas import neat
from symqueue.symbolic.models.ggs.routes import Route, is_deterministic, may_lack_decay_rate

_MOST_SERVERS_WRITTEN_OUT = 50
_MOST_EXACT_BITS = 20_000


class DelayProbability(Measure):
    """`DelayProbability(queue)` is P(W > 0)."""

    _method = "delay_probability"
    is_nonnegative = True

    @classmethod
    def closed_form(cls, queue: Any, *arguments: Any) -> sp.Expr | None:
        if not queue._is_plain:
            return _delay_of_the_admitted(queue)
        match queue._route:
            case Route.MG1:
                return queue._load
            case Route.NO_WAIT:
                return sp.S.Zero
            case Route.MMS:
                return erlang_c(queue.servers, queue._mean_service / queue._mean_gap)
            case Route.GIMS if queue.servers == 1 and not isinstance(rate := DecayRate(queue), DecayRate):
                return Lst(queue.interarrival, rate)
        return None

    def _latex_body(self, printer: Any) -> str:
        return rf"\Pr\left(W_{{{printer._print(self.subject)}}} > 0\right)"


class LossProbability(Measure):
    """`LossProbability(queue)` is the share of arrivals that are never served."""

    _method = "loss_probability"
    is_nonnegative = True

    @classmethod
    def closed_form(cls, queue: Any, *arguments: Any) -> sp.Expr | None:
        if queue._patience_rate is None:
            return queue._same_as.loss_probability() if queue._same_as else None
        blocked = blocking(queue)
        if queue._patience_rate == 0:
            return blocked
        return neat(blocked + queue._patience_rate * Moment(queue.number_in_queue, 1) / offered_rate(queue))


def blocking(queue: Any) -> sp.Expr:
    """The share of arrivals that find no room."""
    is_roomy = queue.capacity is sp.oo or (queue.capacity - queue.population).is_extended_nonnegative
    return sp.S.Zero if is_roomy else Pmf(queue.number_found, queue.capacity)


def admission_rate(queue: Any) -> sp.Expr:
    return offered_rate(queue) * (1 - blocking(queue))


def offered_rate(queue: Any) -> sp.Expr:
    idle = 1 if queue.population is sp.oo else queue.population - Moment(queue.number_in_system, 1)
    return idle / queue._mean_gap


def _delay_of_the_admitted(queue: Any) -> sp.Expr:
    if queue._never_waits or queue._same_as:
        return Sf(queue.waiting_time, 0)
    blocked = blocking(queue)
    willing = 1 if queue.patience is None else Sf(queue.patience, 0)
    return neat(willing * (Sf(queue.number_found, queue.servers - 1) - blocked) / (1 - blocked))


def erlang_c(servers: sp.Expr, offered: sp.Expr) -> sp.Expr | None:
    """Erlang's delay formula, or None where it would be too long to be of use."""
    if not servers.is_Integer:
        k = sp.Dummy("k", integer=True, nonnegative=True)
        waiting = offered**servers / (sp.factorial(servers - 1) * (servers - offered))
        return waiting / (waiting + sp.Sum(offered**k / sp.factorial(k), (k, 0, servers - 1)))
    s, (top, bottom) = int(servers), offered.as_numer_denom()
    if offered.is_Rational and s * (max(offered.p, offered.q) * s).bit_length() <= _MOST_EXACT_BITS:
        top, bottom, term, terms = offered.p, offered.q, 1, 1
        for j in range(1, s):  # (s-1)! bottom^(s-1) Σ offered^j/j!, by Horner's rule in whole numbers
            term *= top
            terms = terms * j * bottom + term
        return sp.Rational(term * top, term * top + (s * bottom - top) * terms)
    if s > _MOST_SERVERS_WRITTEN_OUT or offered.is_Rational:
        return None
    # The same quotient with its denominator multiplied out, so that no term is negative.
    parts = ((s - j) * sp.factorial(s - 1) / sp.factorial(j) * top**j * bottom ** (s - j) for j in range(s))
    return top**s / sp.Add(*parts)


class DecayRate(Measure):
    """`DecayRate(queue)` is the δ > 0 with A*(δ) S*(-δ/s) = 1."""

    _method = "decay_rate"
    is_nonnegative = True

    def _eval_is_extended_positive(self) -> bool | None:
        # With no exact method, the service may have a heavy tail, or nobody may wait.
        return None if may_lack_decay_rate(self.subject) else True

    @classmethod
    def closed_form(cls, queue: Any, *arguments: Any) -> sp.Expr | None:
        capacity, load = queue.servers / queue._mean_service, queue._load
        match queue._route:
            case Route.MG1:
                return queue._as_mg1.decay_rate()
            case Route.NO_WAIT:
                raise InputError(f"nobody waits in {shown(queue, 160)}, so there is no decay rate")
            case Route.MMS:
                return capacity - 1 / queue._mean_gap
            case Route.GIMS if is_deterministic(queue.interarrival):
                # With numbers, SymPy would evaluate W for every sign that it asks about, and badly near ρ = 1.
                return _for_constant_gaps(queue) if load.free_symbols else None
            case Route.GIMS:
                return _for_two_phases(queue, capacity)
        return None

    def _in_other_measures(self) -> sp.Expr | None:
        queue = self.subject
        return (
            _for_constant_gaps(queue) if queue._route is Route.GIMS and is_deterministic(queue.interarrival) else None
        )

    def _latex_body(self, printer: Any) -> str:
        return rf"\delta_{{{printer._print(self.subject)}}}"


def _for_constant_gaps(queue: Any) -> sp.Expr:
    load = queue._load
    return (1 / load + sp.LambertW(-sp.exp(-1 / load) / load, evaluate=False)) / queue._mean_gap


def _for_two_phases(queue: Any, capacity: sp.Expr) -> sp.Expr | None:
    """A*(δ) = 1 - δ/(sμ) is a quadratic equation once the root 0 is divided out."""
    phases = queue.interarrival._phases_within_limit()
    if phases is None or phases.size != 2:
        return None
    a, b, c, d = (phases.generator.get((i, j), 0) for i in (0, 1) for j in (0, 1))
    half = (capacity + a + d) / 2
    discriminant = half**2 + (a * d - b * c) * (capacity * queue._mean_gap - 1)
    return half + sp.sqrt(tidy(discriminant) if discriminant.free_symbols else discriminant)
