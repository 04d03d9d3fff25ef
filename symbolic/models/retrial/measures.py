"""The nodes from which every measure of the retrial queue is built."""

from typing import Any, ClassVar

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement, integer, undecided
from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.core.implicit import ImplicitMeasure
from symqueue.symbolic.core.measure import Measure

_LARGEST_KUMMER_ARGUMENT = 30  # past this, general hypergeometric code is slow, and the node's own sum is not
_LARGEST_EXPANDED = 12
_MAX_FOLLOWED = 10_000  # attempts, where there is no limit: the formulas hold exact powers of that order


def counted(index: sp.Expr, name: str, highest: sp.Expr) -> list[Requirement]:
    """The conditions for a number of an attempt or an orbit. One that is plainly false is refused here."""
    highest = sp.Integer(_MAX_FOLLOWED) if highest is sp.oo else highest
    complaint = f"{name} must be from 1 to {shown(highest)}, got {shown(index)}"
    if highest == 0:
        complaint = f"{name} has no allowed value, as there are no retrials with max_retrials = 0"
    needs = [integer(index, name), Requirement(index >= 1, complaint), Requirement(highest - index >= 0, complaint)]
    undecided(needs)
    return needs


class Blocked(Measure):
    """`Blocked(queue, n)` is the probability that a customer's first n attempts all find every server busy."""

    _method = "blocking_probability"
    is_nonnegative = True

    @classmethod
    def closed_form(cls, queue: Any, *arguments: Any) -> sp.Expr | None:
        (attempts,) = arguments
        load = queue._load
        if queue.max_retrials is sp.oo:
            if attempts is sp.oo:
                return sp.S.Zero
            counted(attempts, "attempts", sp.Integer(_MAX_FOLLOWED + 1))
            return load if attempts == 1 and queue.servers == 1 else None
        counted(attempts, "attempts", queue.max_retrials + 1)
        if queue.servers != 1:
            return queue._loss_system.loss_probability() if queue.max_retrials == 0 else None
        if queue.max_retrials == 0:
            return queue.arrival_rate / (queue.arrival_rate + queue.service_rate)
        if queue.max_retrials == 1 and attempts in (1, 2):
            return _single_retrial(queue, attempts)
        return None

    def _in_other_measures(self) -> sp.Expr | None:
        """A single server works just for those who are not lost."""
        queue, attempts = self.subject, self.args[1]
        if attempts != 1 or queue.servers != 1:
            return None
        return queue._load * (1 - Blocked(queue, queue.max_retrials + 1))

    def _sympystr(self, printer: Any) -> str:
        queue, attempts = self.args
        if attempts == 1:
            return f"{printer._print(queue)}.busy_probability()"
        if attempts == self.subject.max_retrials + 1:
            return f"{printer._print(queue)}.loss_probability()"
        return super()._sympystr(printer)

    def _latex_body(self, printer: Any) -> str:
        queue, attempts = self.args
        name = "B" if attempts == 1 else rf"B,{printer._print(attempts)}"
        name = r"\mathrm{loss}" if attempts == self.subject.max_retrials + 1 else name
        return rf"P_{{{name}}}{_latex_parameters(queue, printer)}"


class MeanRetrials(Measure):
    """`MeanRetrials(queue)` is the mean number of retrials that a customer makes."""

    _method = "mean_retrials"
    is_nonnegative = True

    @classmethod
    def closed_form(cls, queue: Any, *arguments: Any) -> sp.Expr | None:
        arrival, service, retrial, limit = queue.args[:4]
        if queue._is_classical:
            return queue._load * (service + retrial) / (service - arrival)
        return limit * Blocked(queue, 1) if limit in (0, 1) else None

    def _in_other_measures(self) -> sp.Expr | None:
        limit = self.subject.max_retrials
        if not limit.is_Integer or limit > _LARGEST_EXPANDED:
            return None
        return sp.Add(*(Blocked(self.subject, attempts) for attempts in range(1, limit + 1)))

    def _latex_body(self, printer: Any) -> str:
        return rf"\mathrm{{E}}[R]{_latex_parameters(self.subject, printer)}"


class FailureRoot(ImplicitMeasure):
    """The failure probability x that an approximation gives to every retrial.

    It is the root in (0, 1) of λ x^(K+1) + (μ + c) x - (λ + c), where c is the rate at which a
    customer's own retrials are taken to compete with the end of the service.
    """

    is_positive = True
    _approximation: ClassVar[str]
    _accent: ClassVar[str]

    @staticmethod
    def _own_rate(retrial_rate: Any) -> Any:
        raise NotImplementedError

    @classmethod
    def _coefficients(cls, arrival: Any, service: Any, retrial: Any) -> tuple[Any, Any, Any]:
        """The weights of x^(K+1), of x and of -1, in whatever kind of number the rates are."""
        own = cls._own_rate(retrial)
        return arrival, service + own, arrival + own

    @classmethod
    def closed_form(cls, queue: Any, *arguments: Any) -> sp.Expr | None:
        power, linear, constant = cls._coefficients(*queue.args[:3])
        if queue.max_retrials is sp.oo:
            return constant / linear
        if queue.max_retrials == 0:
            return constant / (power + linear)
        if queue.max_retrials == 1:
            root = sp.sqrt(linear**2 + 4 * power * constant)
            # The first form reads better; the second does not cancel when a formula is run in doubles.
            return (root - linear) / (2 * power) if root.is_number else 2 * constant / (root + linear)
        return None

    def _known_power(self, exponent: sp.Expr) -> sp.Expr | None:
        power, linear, constant = self._coefficients(*self.subject.args[:3])
        return (constant - linear * self) / (power * self) if exponent == self.subject.max_retrials else None

    def _sympystr(self, printer: Any) -> str:
        return f'{printer._print(self.subject)}.failure_probability(1, method="{self._approximation}")'

    def _latex_body(self, printer: Any) -> str:
        return rf"\{self._accent}{{\alpha}}{_latex_parameters(self.subject, printer)}"


class SungChaeRoot(FailureRoot):
    """The root of Sung and Chae's equation (26)."""

    _approximation, _accent = "sung-chae", "hat"

    @staticmethod
    def _own_rate(retrial_rate: Any) -> Any:
        return retrial_rate


class RtaRoot(FailureRoot):
    """The root of their equation (18), where retrials see time averages."""

    _approximation, _accent = "rta", "tilde"

    @staticmethod
    def _own_rate(retrial_rate: Any) -> Any:
        return 0


ROOTS: dict[str, type[FailureRoot]] = {root._approximation: root for root in (SungChaeRoot, RtaRoot)}


def _single_retrial(queue: Any, attempts: sp.Expr) -> sp.Expr | None:
    arrival, service, retrial, _ = queue.args
    a, b = arrival / retrial, (arrival + service) / retrial + 1
    if a.is_number and a > _LARGEST_KUMMER_ARGUMENT:
        return None
    idle, busy = _kummer(a, b, a), queue._load * _kummer(a + 1, b, a)
    # The loss is also 1 - P_B/ρ, but that cancels in light traffic.
    lost = queue._load * (a + 1) / b * _kummer(a + 2, b + 1, a)
    return (busy if attempts == 1 else lost) / (idle + busy)


def _kummer(a: sp.Expr, b: sp.Expr, w: sp.Expr) -> sp.Expr:
    """Φ(a, b; w), in terms of exp(w) where a and b are small whole numbers."""
    if not (a.is_Integer and b.is_Integer and b <= _LARGEST_EXPANDED):
        return sp.hyper([a], [b], w)
    t = sp.Dummy()
    weight = sp.Poly(t ** (a - 1) * (1 - t) ** (b - a - 1), t) * a * sp.binomial(b - 1, a)
    # Euler's integral of exp(w t) times this weight, by parts.
    primitive = sum(((-1) ** k / w ** (k + 1) * weight.diff((t, k)) for k in range(1, b)), weight * (1 / w))
    return primitive.eval(1) * sp.exp(w) - primitive.eval(0)


def _latex_parameters(queue: Any, printer: Any) -> str:
    parameters = list(map(printer._print, queue.args))
    return rf"\left({', '.join(parameters[:3])}; {', '.join(parameters[3:])}\right)"
