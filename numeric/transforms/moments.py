"""High moments in ball arithmetic: the series that `symbolic.calculus.series` writes out for the low ones."""

from collections.abc import Callable
from math import factorial

import sympy as sp
from flint import arb, arb_poly, fmpq, fmpz

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.walk import Step
from symqueue.numeric.transforms.algebra import Known
from symqueue.numeric.transforms.laurent import Laurent, NoExpansion
from symqueue.numeric.transforms.series_algebras import Taylor
from symqueue.numeric.transforms.unfolding import unfolded
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.transforms import BusyPeriod
from symqueue.symbolic.transforms.arrivals import offered_load
from symqueue.symbolic.transforms.series import series_of, vanishes
from symqueue.symbolic.transforms.transform import Generating, Kind, Transform
from symqueue.symbolic.transforms.transform_law import SMALL, Recipe, TransformLaw


def moment(law: TransformLaw, n: int) -> arb:
    series = _about_origin(Recipe(law).kind, law, n + 1)
    if Recipe(law).kind is not Generating:
        return series[n] * (-1) ** n * factorial(n)
    return from_binomial_moments(n, lambda k: series[k] * (-1) ** k)


def from_binomial_moments(n: int, of_order: Callable[[int], Real]) -> Real:
    """E[X^n] from E[C(X, k)] for k = 1, ..., n."""
    return sum(fmpz.stirling_s2(n, k) * factorial(k) * of_order(k) for k in range(1, n + 1)) if n else arb(1)


@per_precision
def _about_origin(kind: Kind, law: Distribution, length: int) -> Laurent:
    """The transform in powers of θ, or of 1 - z."""
    if not isinstance(law, TransformLaw) or not Recipe(law).serves(kind):
        values = [real_of(Moment(law, k)) for k in range(length)]
        if kind is Generating:
            values = [sum(fmpz.stirling_s1(n, k) * values[k] for k in range(n + 1)) for n in range(length)]
        return Laurent(arb_poly([value * fmpq((-1) ** k, factorial(k)) for k, value in enumerate(values)]), length)
    formula = Recipe(law).formula(kind, kind.gap(SMALL))
    if isinstance(law, BusyPeriod):
        return _busy_period(law, formula, length)
    for spare in (0, 1, 2, 8, 32):  # each division at the removable singularity costs a term
        series = _AboutOrigin(length + spare).value(formula, {}).from_power(0)
        if series.order >= length:
            return series
    raise NoExpansion("its series loses too many terms to cancellation")


def _busy_period(law: BusyPeriod, equation: sp.Expr, length: int) -> Laurent:
    """Each coefficient stands on both sides of the equation, on the right with the factor ρ."""
    itself, idle = Recipe(law).kind(law, Recipe(law).kind.gap(SMALL)), 1 - real_of(offered_load(*law.args))
    coefficients = [arb(1)]
    for n in range(1, length):
        algebra = _AboutOrigin(n + 1, supply=length)
        coefficients.append(algebra.value(equation, {itself: algebra.series(coefficients)})[n] / idle)
    return Laurent(arb_poly(coefficients), length)


class _AboutOrigin(Taylor):
    """Exact algebra says which leading terms are 0, since a ball cannot."""

    def __init__(self, length: int, supply: int | None = None) -> None:
        super().__init__(length)
        self.supply = supply or length

    def _step(self, part: sp.Expr, known: Known) -> Step[Laurent]:
        if part == SMALL:
            return self.variable, ()
        if part.is_Pow and part.base.has(SMALL) and part.exp.is_Integer and part.exp < 0:
            leading = series_of(part.base, SMALL).leading_power()
            return lambda base: base.from_power(leading) ** int(part.exp), [part.base]
        if not (isinstance(part, Transform) and part.has(SMALL)):
            return super()._step(part, known)
        kind, (law, point) = type(part), part.args
        centre = series_of(point, SMALL).regular()[0]
        if vanishes(centre - kind.origin):
            point, outer = kind.gap(point), _about_origin(kind, law, self.supply)
        else:
            outer = Taylor(self.length + 4, real_of(centre)).of(unfolded(kind, law))
        return lambda inner: inner.inside([outer[k] for k in range(self.length)]), [point]
