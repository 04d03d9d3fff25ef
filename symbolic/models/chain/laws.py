"""The random quantities of a chain: functions of its state, and first passage times."""

from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.algebra import is_zero, tidy
from symqueue.symbolic.core.conditions import Requirement, merged, nonnegative
from symqueue.symbolic.core.constant import Constant, decided
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import exact
from symqueue.symbolic.core.exact_values import Exact
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws import Deterministic
from symqueue.symbolic.laws.distribution import Quantity, as_law
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.chain.printing import readable
from symqueue.symbolic.models.chain.variables import BindsState


def formulas() -> ModuleType:
    """They need NumPy and SciPy, which a chain that is only stated does not."""
    from symqueue.symbolic.models.chain.formulas import measures

    return measures


class ChainLaw(BindsState, Quantity):
    """A random quantity of a chain."""

    def var(self) -> sp.Expr:
        """The variance; `oo` if the second moment is infinite."""
        return self._result(Variance(self))

    def _solved(self, measure: Measure) -> Exact:
        if not isinstance(measure, Variance):
            return self._formula(measure)
        second, needs = self._formula(Moment.held(self, 2))
        if second is sp.oo:
            return Exact(second, needs)
        mean, others = self._formula(Moment.held(self, 1))
        # As one set of cases. Where two read 0/0 alike, SymPy would take their difference for 0.
        variance = sp.piecewise_fold(second - mean**2)
        return Exact(variance if variance.has(sp.Piecewise, sp.Sum) else tidy(variance), merged(needs, others))

    def _formula(self, measure: Measure) -> Exact:
        raise NotImplementedError

    @staticmethod
    def _has_no_value(formula: sp.Basic, replace: Callable[[sp.Expr], sp.Expr]) -> bool:
        """Whether a divisor becomes a 0 that only algebra shows, as 2·2^s - 2^(s + 1). SymPy takes 0 over it for 0."""
        divisors = (power.base for power in formula.atoms(sp.Pow) if power.exp.is_negative and power.base.is_Add)
        return any((new := replace(old)) != old and new.free_symbols and is_zero(new) for old in divisors)


class StateLaw(ChainLaw):
    """The law of a function of the state that is never negative. The function is the last argument."""

    def pgf(self, z: Any) -> sp.Expr:
        """E[z^X]. With endless states, z may be a number above 1 too; the mean may then be infinite."""
        point = exact(z, "z")
        if not self.model._is_bounded and point.is_number and (point - 1).is_positive:
            return self._of(point**self._function).mean()
        return super().pgf(z)

    def lst(self, theta: Any) -> sp.Expr:
        """E[exp(-θX)]. With endless states, θ may be a negative number too; the mean may then be infinite."""
        point = exact(theta, "theta")
        if not self.model._is_bounded and point.is_number and point.is_negative:
            return self._of(sp.exp(-point * self._function)).mean()
        return super().lst(theta)

    @property
    def _function(self) -> sp.Expr:
        return self.args[-1]

    def _of(self, function: sp.Expr) -> Self:
        """The law of another such function, at the same time."""
        return type(self)(*self.args[:-1], function)

    @property
    def _lattice(self) -> bool:
        return bool(self._function.is_integer)

    @property
    def _discrete(self) -> bool:
        return True

    def _radius(self) -> sp.Expr | None:
        return sp.oo if self.model._is_bounded else None

    def _converges(self, theta: sp.Expr) -> Boolean:
        return sp.true if self.model._is_bounded else theta >= 0


class Stationary(StateLaw):
    """`Stationary(chain, function)`."""

    _attribute = "stationary"
    _letter = r"\pi"
    _mixes_classes = False

    def _formula(self, measure: Measure) -> Exact:
        return formulas().of_stationary(measure)


class Limiting(Stationary):
    """`Limiting(chain, function)`. With several closed classes, each counts with the chance of ending up in it."""

    _mixes_classes = True

    def _sympystr(self, printer: Any) -> str:
        return printer._print(Transient._build(self.model, sp.oo, self._function))

    def _latex(self, printer: Any) -> str:
        return printer._print(Transient._build(self.model, sp.oo, self._function))


class Transient(StateLaw):
    """`Transient(chain, time, function)`."""

    _attribute = "at"
    _letter = "X"

    def __new__(cls, chain: Any, time: sp.Expr, function: sp.Expr) -> Any:
        return Limiting(chain, function) if time is sp.oo else cls._build(chain, time, function)

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative(self.args[1], "the time")

    def _formula(self, measure: Measure) -> Exact:
        return formulas().of_transient(measure)


class PassageTime(ChainLaw):
    """`PassageTime(chain, condition)`. Where the condition may never hold, the law has mass at infinity."""

    _attribute = "time_until"
    _letter = "T"

    def __new__(cls, chain: Any, condition: Boolean) -> Any:
        if decided(substituted(condition, chain.start)) is sp.true:
            return Deterministic(0)
        return cls._build(chain, condition)

    def _requirements(self) -> Iterator[Requirement]:
        chain, condition = self.args
        yield Requirement(sp.Not(substituted(condition, chain.start)), "the condition holds at the start")

    def _chance_finite(self) -> sp.Expr:
        return Reaching(self)

    def _formula(self, measure: Measure) -> Exact:
        return formulas().of_passage(measure)


@as_law.register
def _as_part_of_another(time: PassageTime, name: str) -> PassageTime:
    """Sums, mixtures and queues take their laws to be finite."""
    is_finite = formulas().has_finite_mean(*time.args)
    if is_finite is None and not time.free_symbols:
        is_finite = bool(Constant(Moment.held(time, 1)).is_finite)
    if is_finite is False:  # with symbols, it is asked again when they get values
        raise InputError(
            f"{name} must be a time that is sure to end, with a finite mean, and that is not proved of {shown(time)}"
        )
    return time


class Variance(Measure):
    """`Variance(law)`. It is no difference of moments, since both may turn out to be infinite."""

    _method = "var"
    is_extended_nonnegative = True

    def _in_other_measures(self) -> sp.Expr:
        return Moment(self.subject, 2) - Moment(self.subject, 1) ** 2

    def _latex_body(self, printer: Any) -> str:
        return rf"\mathrm{{Var}}\left[{printer._print(self.subject)}\right]"


class Probability(Measure):
    """`Probability(Stationary(chain, indicator))` is the share of the time that the indicator's condition holds."""

    _method = "probability"
    is_nonnegative = True

    def _in_other_measures(self) -> sp.Expr:
        return Moment(self.subject, 1)

    @property
    def _condition(self) -> Boolean:
        function = self.subject._function
        is_plain = function.is_Piecewise and [value for value, _ in function.args] == [1, 0]
        return function.args[0].cond if is_plain else sp.Eq(function, 1)

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.subject.model)}.probability({readable(printer)._print(self._condition)})"

    def _latex_body(self, printer: Any) -> str:
        chain, condition = map(printer._print, (self.subject.model, self._condition))
        return rf"\Pr\nolimits_{{{chain}}}\left({condition}\right)"


class Reaching(Measure):
    """`Reaching(passage_time)` is the probability that the time is finite."""

    _method = "reaching"
    is_nonnegative = True

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.subject)}.cdf(oo)"

    def _latex_body(self, printer: Any) -> str:
        return rf"\Pr\left({printer._print(self.subject)} < \infty\right)"
