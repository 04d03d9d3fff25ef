"""The solvers of every law that is known by its transform."""

from collections.abc import Callable
from functools import lru_cache, partial, wraps
from math import factorial
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball, as_integer, as_real, widened
from symqueue.numeric.evaluator.elementary import power
from symqueue.numeric.evaluator.precision import goal_bits
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.transforms import moments
from symqueue.numeric.transforms.delayed import Lattice, TooMuchWork
from symqueue.numeric.transforms.inversion import Curve
from symqueue.numeric.transforms.laurent import NoExpansion, TooManyTerms
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated, Root
from symqueue.numeric.transforms.pieces import Numbers
from symqueue.numeric.transforms.probabilities import MOST_TERMS, probability
from symqueue.numeric.transforms.series_algebras import Taylor
from symqueue.numeric.transforms.stretches import excess_moment, explicit_parts, require_sound
from symqueue.numeric.transforms.unfolding import unfolded, with_delays
from symqueue.symbolic.core.errors import InputError, NoMethodError, PrecisionError, shown
from symqueue.symbolic.laws.distribution import MAX_MOMENT_ORDER, Distribution
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Pgf, Pmf, Sf
from symqueue.symbolic.laws.piecewise import LawParts, PiecewiseLaw
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.transforms import Equilibrium
from symqueue.symbolic.transforms.transform import Generating, Kind, Laplace, LongPgf
from symqueue.symbolic.transforms.transform_law import Recipe, TransformLaw

_MARKOV_ORDER = 40
_TICKS_PER_STEP = 64


def order_of(number: Number) -> int:
    order = as_integer(number)
    if order is None or not 0 <= order <= MAX_MOMENT_ORDER:
        raise InputError(f"the order must be a whole number from 0 to {MAX_MOMENT_ORDER}, got {number}")
    return order


def refusing(solver: Callable[..., Any]) -> Callable[..., Any]:
    """Turn the engine's reasons for giving up into errors for users."""

    @wraps(solver)
    def solve(subject: sp.Basic, *arguments: Number) -> Any:
        require_sound(subject)
        try:
            return solver(subject, *arguments)
        except TooManyTerms as limit:
            raise PrecisionError(f"this measure of {shown(subject, 200)} is past a limit of size: {limit}") from None
        except NoExpansion as reason:
            raise NoMethodError(f"there is no exact method for {shown(subject, 200)}: {reason}") from None
        except TooMuchWork:
            far = "this point lies too far out for the limit of work: too many kinks, phases or terms lie below it"
            raise PrecisionError(f"{far} in {shown(subject, 200)}") from None

    return solve


def tail_of(transform: sp.Expr, rate: fmpq = fmpq(0)) -> Curve:  # noqa: B008
    """P(X > x), from the transform of X."""
    return Curve((1 - transform) / VARIABLE, 0, rate, is_bounded=True)


def law_function(reading: str, law: Distribution, x: Real) -> Real:
    """`reading` is "pmf", "cdf" or "sf"."""
    if reading == "sf" and type(law) is Equilibrium and (parts := _parts_to_integrate(law.args[0])):
        return excess_moment(parts, x, 1) / real_of(Moment(law.args[0], 1))
    try:
        if Structure(law).is_lattice:
            return probability(unfolded(Generating, law).expression, reading, x)
        if (lattice := _on_a_lattice(law)) is not None and x < lattice[1] * MOST_TERMS:
            return probability(lattice[0], reading, x / lattice[1])
        curve = Curve(Laplace(law, VARIABLE), -1)
        return curve.jump(x) if reading == "pmf" else curve(x) if reading == "cdf" else tail_of(curve.transform)(x)
    except TooMuchWork:
        if reading != "cdf" or not (tail := _bound_on_tail(law, x)) < arb(2) ** -goal_bits():
            raise
        return widened(arb(1), tail)


def _parts_to_integrate(law: Distribution) -> LawParts | None:
    """For a law whose transform takes quadrature in any case, one integral is quicker than an inversion."""
    is_integrated = isinstance(law, PiecewiseLaw) and unfolded(Laplace, law).expression.has(Integrated)
    return explicit_parts(law) if is_integrated else None


@lru_cache(maxsize=64)
def _on_a_lattice(law: Distribution) -> tuple[sp.Expr, fmpq] | None:
    """For a law on the multiples of a unit, the generating function of that multiple, and the unit."""
    formula = with_delays(unfolded(Laplace, law).expression)
    lattice = Lattice.of(formula)
    if VARIABLE in formula.expression.free_symbols or lattice.slack is not None or not formula.delays:
        return None
    at_zero = {symbol: sp.S.Zero for symbol, _ in formula.delays}
    if min(lattice.ticks) > _TICKS_PER_STEP or any(
        root.xreplace(at_zero) != 0 for root in formula.expression.atoms(Root)
    ):
        return None
    powers = {symbol: VARIABLE**ticks for (symbol, _), ticks in zip(formula.delays, lattice.ticks, strict=True)}
    return formula.expression.xreplace(powers), lattice.unit


def _bound_on_tail(law: Distribution, x: Real) -> arb:
    """Markov's inequality, for points so far out that the distribution function is 1 to all digits."""
    if not (isinstance(law, TransformLaw) and Recipe(law).has_finite_moment(_MARKOV_ORDER)):
        return arb(1)
    return moments.moment(law, _MARKOV_ORDER) / arb(x) ** _MARKOV_ORDER


def law_density(law: Distribution, x: Real, order: fmpq) -> Real:
    curve = Curve(Laplace(law, VARIABLE), order_of(order))
    has_atoms_only = VARIABLE not in Curve(curve.transform, 0).formula.expression.free_symbols
    return fmpq(0) if has_atoms_only else curve(x)


def _transform(kind: Kind, law: TransformLaw, point: Number, order: fmpq) -> Number:
    formula, n = unfolded(kind, law), order_of(order)
    if n == 0:
        return Numbers(point).of(formula)
    if isinstance(point, acb) and not point.imag.is_zero():
        raise NoExpansion("the derivatives of its transform are computed at real points only")
    return Taylor(n + 5, as_real(point)).of(formula)[n] * factorial(n)


@solves(LongPgf, Distribution)
def _long_pgf(law: Distribution, z: Number, order: fmpq) -> Number:
    n, atoms = order_of(order), Structure(law).atoms or {}
    terms = (real_of(p * sp.ff(k, n)) * power(as_ball(z), real_of(k - n)) for k, p in atoms.items() if sp.ff(k, n) != 0)
    return sum(terms, fmpq(0))


for node, reading in ((Pmf, "pmf"), (Cdf, "cdf"), (Sf, "sf")):
    solves(node, TransformLaw)(refusing(partial(law_function, reading)))
solves(Pdf, TransformLaw)(refusing(law_density))
solves(Moment, TransformLaw)(refusing(lambda law, n: moments.moment(law, order_of(n))))
solves(Lst, TransformLaw)(refusing(partial(_transform, Laplace)))
solves(Pgf, TransformLaw)(refusing(partial(_transform, Generating)))
