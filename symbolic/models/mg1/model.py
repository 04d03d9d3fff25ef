"""The model, and the measures that it offers."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import sympy as sp
from sympy.core.symbol import Str

from symqueue.symbolic.core.algebra import tidy
from symqueue.symbolic.core.conditions import Conditions, Requirement, merged, nonnegative, positive, stable, undecided
from symqueue.symbolic.core.constant import guarded, is_constant
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import one_of, real, whole
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.mg1.approximate_overshoot import METHODS, ApproximateOvershoot
from symqueue.symbolic.models.mg1.counts import NumberFound, NumberInQueue, NumberInSystem
from symqueue.symbolic.models.mg1.origin import overshoot_coefficients, without_atom_at_zero
from symqueue.symbolic.models.mg1.overshoot import Overshoot
from symqueue.symbolic.models.mg1.renewal import DecayRate, Renewal, SmallForm, small_form
from symqueue.symbolic.models.mg1.sojourn_time import SojournTime
from symqueue.symbolic.models.mg1.two_exponentials import approximation as two_exponentials
from symqueue.symbolic.models.mg1.waiting_time import WaitingTime
from symqueue.symbolic.models.standard import StandardQueue

MAX_EXPANSION_ORDER = 30


class MG1(StandardQueue):
    """Poisson arrivals at `arrival_rate`, one server, first come first served, and any `service` law.

    `renewal` and `overshoot` exist at any load. The other measures need a load below 1. The wait has an atom
    of 1 - ρ at 0, and `number_found` has the law of `number_in_system`.
    """

    _quantities = NumberInSystem, NumberInQueue, NumberFound, WaitingTime, SojournTime

    def __new__(cls, arrival_rate: Any, service: Distribution) -> Self:
        return cls._build(real(arrival_rate, "arrival_rate"), as_law(service, "service"))

    @property
    def arrival_rate(self) -> sp.Expr:
        """ν, the rate of the Poisson arrivals."""
        return self.args[0]

    @property
    def service(self) -> Distribution:
        """The law of a service time S."""
        return self.args[1]

    @property
    def load(self) -> sp.Expr:
        """ρ = ν E[S]."""
        return self._result(self._load)

    @property
    def conditions(self) -> Conditions:
        """The conditions that cannot be decided yet, with the ρ < 1 that the stationary measures need."""
        is_stable = self._load < 1
        return merged(self._needs, [] if is_stable in (sp.true, sp.false) else [is_stable])

    def renewal(self, x: Any) -> sp.Expr:
        """The auxiliary renewal function H(x) = Σ ρ^n G_e^{*n}(x), with n from 0. Take derivatives with `diff`."""
        x = real(x, "x", infinite=True)
        return self._result(
            Renewal(self, x), *([nonnegative(x, "x")] if x.free_symbols and not self._is_concrete else [])
        )

    def renewal_approximation(self, x: Any, which: Any = 1) -> sp.Expr:
        """Bae and Kim's first or second approximation of H(x), each by two exponential terms."""
        x, number = real(x, "x"), whole(which, "the number of the approximation", 1, 2)
        needs = [nonnegative(x, "x"), *self._decays("an approximation of H")]
        undecided(needs)
        return self._result(two_exponentials(self, x, number), *needs)

    def decay_rate(self) -> sp.Expr:
        """δ > 0 with ν ∫ exp(δy) P(S > y) dy = 1. The tail of the wait falls as exp(-δx)."""
        needs = list(self._decays("the decay rate"))
        undecided(needs)
        return self._result(DecayRate(self), *needs)

    def delay_probability(self) -> sp.Expr:
        """The probability that a customer must wait, which is ρ."""
        return self._result(self._load, stable(self._load, "the probability of delay"))

    def loss_probability(self) -> sp.Expr:
        """The share of arrivals that are never served, which is 0."""
        return self._result(sp.S.Zero, stable(self._load, "the probability of loss"))

    def throughput(self) -> sp.Expr:
        """The rate at which services end."""
        return self._result(self.arrival_rate, stable(self._load, "the throughput"))

    def utilization(self) -> sp.Expr:
        """The share of the time that the server serves."""
        return self._result(self._load, stable(self._load, "the utilization"))

    def overshoot(self, level: Any) -> Distribution:
        """By how much the workload exceeds `level` when it first does, from an empty start. `oo` gives the limit."""
        return Overshoot(self, real(level, "level", infinite=True))

    def overshoot_approximation(self, level: Any, method: str = "lee-bae", *, strict: bool = True) -> Distribution:
        """An approximation of `overshoot(level)`, with its constants as attributes (`a`, `b`, `c`, `p`, `d`).

        `method` is "lee-bae" (their (3.1), for Erlang service), "lee-bae-abs" (the same with |b| for b) or
        "bae-jeong-kim" (the one of 2011). Where a formula is no distribution it is refused, unless `strict=False`.
        """
        if not isinstance(strict, bool):
            raise InputError(f"strict must be True or False, got {shown(strict)}")
        name = Str(one_of(method, "method", METHODS))
        return ApproximateOvershoot(self, real(level, "level", infinite=True), name, sp.S(strict))

    def overshoot_expansion(self, level: Any, order: Any = 2, moment: Any = 1) -> sp.Expr:
        """The Taylor polynomial of `overshoot(level).moment(moment)` at level 0, up to `level**order`."""
        degree = whole(order, "order", 0, MAX_EXPANSION_ORDER)
        power = whole(moment, "moment", 1, MAX_EXPANSION_ORDER)
        coefficients, level = overshoot_coefficients(self, power, degree), real(level, "level")
        polynomial = sp.Add(*(coefficient * level**k for k, coefficient in enumerate(coefficients)))
        return self._result(polynomial, without_atom_at_zero(self.service))

    @cached_property
    def _load(self) -> sp.Expr:
        return plain_load(self.arrival_rate * Moment(self.service, 1))

    @cached_property
    def _small_form(self) -> SmallForm | None:
        return small_form(self)

    def _requirements(self) -> Iterator[Requirement]:
        yield positive(self.arrival_rate, "arrival_rate")
        support = self.service._support()
        yield Requirement(support is None or support[1] != 0, "the service time must not always be 0")

    def _decays(self, measure: str) -> Iterator[Requirement]:
        yield stable(self._load, measure)
        heavy = f"{measure} does not exist: the tail of {shown(self.service)} is too heavy for a decay rate"
        yield Requirement(self.service._light_tail(), heavy)


def plain_load(load: sp.Expr) -> sp.Expr:
    """Irrational parameters can hide a rational load, and the formulas change at exactly 1."""
    if load.is_Rational or not is_constant(load):
        return load
    plain = tidy(load)
    return plain if plain.is_Rational else guarded(load)


def load_of(queue: MG1) -> sp.Expr:
    """ρ, free of conditions."""
    return queue._load
