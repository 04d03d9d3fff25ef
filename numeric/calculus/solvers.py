"""The solvers of every law that is known by its transform."""

from collections.abc import Callable
from functools import partial, wraps
from math import factorial
from typing import Any

from flint import acb, ctx, fmpq

from symqueue.numeric.balls import Number, Real, as_ball, as_real
from symqueue.numeric.calculus import bromwich, moments, termwise
from symqueue.numeric.calculus.algebra import Numbers
from symqueue.numeric.calculus.delayed import TooMuchWork
from symqueue.numeric.calculus.laurent import NoExpansion
from symqueue.numeric.calculus.probabilities import probability
from symqueue.numeric.calculus.series_algebras import Taylor
from symqueue.numeric.calculus.unfolding import VARIABLE, unfolded, with_delays
from symqueue.numeric.laws.phase_type import order_of
from symqueue.numeric.precision import proof_is_required
from symqueue.numeric.solvers import solves
from symqueue.symbolic.calculus.transform import Generating, Kind, Laplace
from symqueue.symbolic.calculus.transform_law import TransformLaw
from symqueue.symbolic.errors import NoMethodError, PrecisionError, shown
from symqueue.symbolic.law_measures import Cdf, Lst, Moment, Pdf, Pgf, Pmf, Sf

_FEW_PIECES = 6


def _refusing(solver: Callable[..., Any]) -> Callable[..., Any]:
    """Turn the kernels' reasons for giving up into errors for users."""

    @wraps(solver)
    def solve(law: TransformLaw, *arguments: Number) -> Any:
        try:
            return solver(law, *arguments)
        except NoExpansion as reason:
            raise NoMethodError(f"there is no exact method for {shown(law, 200)}: {reason}") from None
        except TooMuchWork:
            raise PrecisionError(
                f"too many kinks or phases lie below x for the limit of work, in {shown(law, 200)}; try a smaller x"
            ) from None

    return solve


def _distribution(reading: str, law: TransformLaw, x: Real) -> Real:
    if law._lattice:
        return probability(law, reading, x)
    below = _inverse(law, 0, x)
    return below if reading == "cdf" else 1 - below


def _mass(law: TransformLaw, x: Real) -> Real:
    return probability(law, "pmf", x) if law._lattice else termwise.inverse_of(law, 0, termwise.horizon_for(x)).jump(x)


def _inverse(law: TransformLaw, derivative: int, x: Real) -> Real:
    """Term by term, with a proof, unless an estimate is allowed and much quicker, or is all there is."""
    if derivative and not with_delays(law).parts.has(VARIABLE):
        return fmpq(0)  # nothing but atoms
    horizon = termwise.horizon_for(x)
    try:
        is_long = termwise.plan_of(law, derivative, horizon).length > 1500 + 8 * ctx.prec
        if not is_long or proof_is_required() or len(bromwich.delays_up_to(law, x)) > _FEW_PIECES:
            return termwise.inverse_of(law, derivative, horizon)(x)
    except NoExpansion:
        pass
    return bromwich.estimate(law, derivative, x)


def _transform(kind: Kind, law: TransformLaw, point: Number, order: fmpq) -> Number:
    formula, n = unfolded(kind, law), order_of(order)
    ball = as_ball(point)
    if formula.roots and (abs(ball) > 1 if kind is Generating else ball.real < 0):
        raise NoExpansion("a busy period's transform is computed only where every law's converges")
    if n == 0:
        return Numbers(point).of(formula)
    if isinstance(point, acb) and not point.imag.is_zero():
        raise NoExpansion("the derivatives of its transform are computed at real points only")
    return Taylor(n + 5, as_real(point)).of(formula)[n] * factorial(n)


solves(Pmf, TransformLaw)(_refusing(_mass))
solves(Cdf, TransformLaw)(_refusing(partial(_distribution, "cdf")))
solves(Sf, TransformLaw)(_refusing(partial(_distribution, "sf")))
solves(Pdf, TransformLaw)(_refusing(lambda law, x, order: _inverse(law, order_of(order) + 1, x)))
solves(Moment, TransformLaw)(_refusing(lambda law, n: moments.moment(law, order_of(n))))
solves(Lst, TransformLaw)(_refusing(partial(_transform, Laplace)))
solves(Pgf, TransformLaw)(_refusing(partial(_transform, Generating)))
