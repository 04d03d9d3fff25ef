"""Phase-type laws with two or three given moments, exactly."""

from typing import Any

import sympy as sp

from symqueue.symbolic.core.algebra import is_zero, tidy
from symqueue.symbolic.core.conditions import positive, undecided
from symqueue.symbolic.core.constant import Constant, is_constant
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import one_of, real, reals, whole
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.erlang import Erlang, Exponential
from symqueue.symbolic.laws.mixture import HyperExponential, Mixture
from symqueue.symbolic.laws.phase_type import PhaseType
from symqueue.symbolic.laws.phases import MAX_PHASES

FORMS = ("usual", "mixed-erlang", "hyperexponential", "coxian")
MAX_STAGES = MAX_PHASES // 2


class PhaseTypeFit(Distribution):
    """The phase-type law with the first two or three moments of `target`: a law, or a list [E[X], E[X²], ...].

    `moments` says how many of a law's to keep; two by default. `mean=` and `scv=`, the squared coefficient of
    variation, may stand for the target. `form` is "mixed-erlang", "hyperexponential" or "coxian". The result is an
    ordinary law, such as a `HyperExponential`.
    """

    def __new__(
        cls, target: Any = None, moments: Any = None, form: str = "usual", *, mean: Any = None, scv: Any = None
    ) -> Any:
        form = one_of(form, "form", FORMS)
        mean, second, *third = _wanted(target, moments, mean, scv)
        undecided([positive(mean, "the mean")])
        # In units of the mean, which may therefore be a symbol.
        scaled = [tidy(moment / mean**order) for order, moment in enumerate([second, *third], 2)]
        if not all(map(is_constant, scaled)):
            raise InputError(f"a fit needs numbers, but for the mean; got E[X²]/E[X]² = {shown(scaled[0])}")
        if _sign(scaled[0] - 1) <= 0:
            raise InputError(
                f"a phase-type law has a positive variance, so E[X²] must exceed E[X]² = {shown(mean**2, 40)}, "
                f"got {shown(second, 40)}"
            )
        return _from_three(form, mean, *scaled) if third else _from_two(form, mean, scaled[0] - 1)


def _wanted(target: Any, moments: Any, mean: Any, scv: Any) -> list[sp.Expr]:
    if (target is None) == (mean is None) or (mean is None) != (scv is None):
        raise InputError("give a law, or a list of its first two or three moments, or both mean= and scv=")
    count = None if moments is None else whole(moments, "moments", 2, 3)
    if target is None:
        values = [real(mean, "mean"), real(mean, "mean") ** 2 * (1 + real(scv, "scv"))]
    elif hasattr(target, "cdf") or isinstance(target, sp.Expr):
        law = as_law(target, "target")
        values = [law.moment(order) for order in range(1, (count or 2) + 1)]
        if sp.oo in values:
            raise InputError(f"moment {values.index(sp.oo) + 1} of {shown(law)} is infinite, so no fit can keep it")
    else:
        values = list(reals(target, "the moments"))
    if len(values) not in (2, 3) or len(values) < (count or 2):
        raise InputError(f"the fit needs {count or 'two or three'} moments, got {len(values)}")
    return values[:count]


def _sign(number: sp.Expr) -> int:
    if number.is_Rational:
        return int(sp.sign(number))
    if is_zero(number):
        return 0
    is_positive = Constant(number).is_positive
    if is_positive is None:
        raise InputError(f"the moments lie on the border between two fits: the sign of {shown(number)} is unknown")
    return 1 if is_positive else -1


def _stages_above(bound: sp.Expr) -> int:
    """The least whole number above the bound."""
    for stages in range(1, MAX_STAGES + 1):
        if _sign(stages - bound) > 0:
            return stages
    raise InputError(f"a fit to these moments is past the limit of {MAX_STAGES} stages")


def _from_two(form: str, mean: sp.Expr, scv: sp.Expr) -> Distribution:
    """The three fits in Tijms, "A First Course in Stochastic Models"; the Coxian one is Marie's."""
    spread = _sign(scv - 1)
    if spread == 0:
        return Exponential(mean=mean)
    if form == "coxian":
        if _sign(2 * scv - 1) < 0:
            raise _out_of_range(form, "at least 1/2", scv)
        return _coxian(mean / 2, 1 / (2 * scv), mean * scv)
    if spread > 0:
        if form == "mixed-erlang":
            raise _out_of_range(form, "at most 1", scv)
        p = (1 + sp.sqrt((scv - 1) / (scv + 1))) / 2
        return HyperExponential([p, 1 - p], [2 * p / mean, 2 * (1 - p) / mean])
    if form == "hyperexponential":
        raise _out_of_range(form, "at least 1", scv)
    k = _stages_above(1 / scv)
    if _sign(k - 1 - 1 / scv) == 0:
        return Erlang(k - 1, mean=mean)
    p = (k * scv - sp.sqrt(k * (1 + scv) - k**2 * scv)) / (1 + scv)
    return Mixture([p, 1 - p], [Erlang(stages, (k - p) / mean) for stages in (k - 1, k)])


def _from_three(form: str, mean: sp.Expr, second: sp.Expr, third: sp.Expr) -> Distribution:
    """Johnson and Taaffe's mixture of two Erlang laws with the same, least number of stages."""
    if _sign(third - second**2) <= 0:
        raise InputError(
            f"no phase-type law has these moments: E[X³] must exceed E[X²]²/E[X] = {shown(second**2 * mean**3, 40)}, "
            f"got {shown(third * mean**3, 40)}"
        )
    if _sign(second - 2) == 0 and _sign(third - 6) == 0:
        return Exponential(mean=mean)
    if form == "coxian":
        return _coxian_from_three(mean, second, third)
    k = _stages_above(1 / (second - 1))
    if form != "hyperexponential" and _sign((k - 1) * second - k) == 0 == _sign((k - 1) ** 2 * third - k * (k + 1)):
        return Erlang(k - 1, mean=mean)
    k = max(k, _stages_above(1 / (third / second**2 - 1) - 1))
    if form == "hyperexponential" and k > 1:
        raise InputError("the hyperexponential fit needs E[X²] > 2 E[X]² and E[X³] > 1.5 E[X²]²/E[X]; leave out form")
    centre, square = _stage_means(k, second, third)
    short, long = centre - sp.sqrt(square), centre + sp.sqrt(square)
    p = (1 + (centre - sp.Rational(1, k)) / sp.sqrt(square)) / 2
    rates = [1 / (short * mean), 1 / (long * mean)]
    return HyperExponential([p, 1 - p], rates) if k == 1 else Mixture([p, 1 - p], [Erlang(k, rate) for rate in rates])


def _stage_means(k: int, second: sp.Expr, third: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The midpoint of the two means of a stage, and the square of their distance from it.

    The moments of k stages with a random mean Y are k(k + 1)... times those of Y, and three moments fix two points.
    """
    y1, y2, y3 = sp.Rational(1, k), second / (k * (k + 1)), third / (k * (k + 1) * (k + 2))
    centre = (y3 - y1 * y2) / (2 * (y2 - y1**2))
    return centre, centre**2 - (y1 * y3 - y2**2) / (y2 - y1**2)


def _coxian_from_three(mean: sp.Expr, second: sp.Expr, third: sp.Expr) -> Distribution:
    if _sign(second - 2):
        centre, square = _stage_means(1, second, third)
        if _sign(square) >= 0:
            short, long = centre - sp.sqrt(square), centre + sp.sqrt(square)
            if _sign(short) > 0 and _sign(1 - short) > 0 and _sign(2 * centre - 1) >= 0:
                return _coxian(short * mean, (1 - short) / long, long * mean)
    raise InputError("no Coxian law with two phases has these three moments; leave out form")


def _coxian(first_mean: sp.Expr, going_on: sp.Expr, second_mean: sp.Expr) -> Distribution:
    return PhaseType([1, 0], [[-1 / first_mean, going_on / first_mean], [0, -1 / second_mean]])


def _out_of_range(form: str, allowed: str, scv: sp.Expr) -> InputError:
    return InputError(
        f"the {form} fit needs a squared coefficient of variation of {allowed}, got {shown(scv, 40)}; leave out form"
    )
