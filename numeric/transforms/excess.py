"""The transform of what lies beyond a level: E[exp(-s(X - level)); X > level]."""

from functools import lru_cache

import sympy as sp

from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated, Root, Shifted
from symqueue.numeric.transforms.stretches import exceeds, moved
from symqueue.numeric.transforms.unfolding import of_stretch, unfolded, with_delays
from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws import Empirical, Mixture
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.empirical import MOST_INVERTED
from symqueue.symbolic.laws.measures import Cdf, Pdf
from symqueue.symbolic.laws.own import FromLST
from symqueue.symbolic.laws.piecewise import POINT, LawParts, PiecewiseLaw, Stretch
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.transforms.transform import Laplace


@lru_cache(maxsize=64)
def beyond(law: Distribution, level: sp.Expr, rate: sp.Expr = sp.S.Zero) -> sp.Expr:
    """In VARIABLE. The law's own transform must converge to the right of `rate`."""
    if level == 0:
        return unfolded(Laplace, law).expression - Cdf(law, 0)
    if isinstance(law, Mixture):
        return sp.Add(*(weight * beyond(part, level, rate) for weight, part in Structure(law).components))
    atoms, stretches = parts_of(law)
    later = (mass * sp.exp((level - value) * VARIABLE) for value, mass in atoms.items() if exceeds(value, level))
    rate = rate if len(stretches) == 1 or all(stretch.density is not None for stretch in stretches) else sp.nan
    return sp.Add(*later, *(_of_the_rest(stretch, level, rate) for stretch in stretches if exceeds(stretch.end, level)))


def _of_the_rest(stretch: Stretch, level: sp.Expr, rate: sp.Expr) -> sp.Expr:
    if stretch.density is not None and not _loses_its_formula(stretch):
        return of_stretch(moved(stretch, level))
    if not exceeds(level, stretch.start):
        return sp.exp(level * VARIABLE) * of_stretch(stretch)
    whole = sp.powsimp(sp.exp(stretch.start * VARIABLE) * of_stretch(stretch), combine="exp", deep=False)
    return Shifted(whole, level - stretch.start, rate, VARIABLE)


@lru_cache(maxsize=64)
def _loses_its_formula(stretch: Stretch) -> bool:
    """Then one more inversion costs less than a new quadrature for each level."""
    is_elementary = stretch.end is sp.oo and not of_stretch(stretch).has(Integrated)
    return is_elementary and of_stretch(moved(stretch, stretch.start + 1)).has(Integrated)


@lru_cache(maxsize=64)
def parts_of(law: Distribution) -> LawParts:
    """The law's atoms away from 0, and its smooth stretches."""
    if (parts := Structure(law).parts) is not None:
        return parts
    if isinstance(law, Empirical):
        raise NoExpansion(f"the excess over a level needs at most {MOST_INVERTED} distinct values; round them")
    if (atoms := Structure(law).atoms) is not None:
        return LawParts(atoms, [])
    transform = unfolded(Laplace, law).expression
    if not with_delays(transform).delays:
        density = without_conditions(Pdf(law, POINT))
        is_explicit = not density.has(Measure, sp.Piecewise)
        return LawParts({}, [Stretch(sp.S.Zero, sp.oo, density if is_explicit else None, transform)])
    if Structure(law).is_lattice or transform.has(Root, Integrated, Measure):
        raise NoExpansion("the excess over a level needs a law with finitely many kinks, and a formula for each piece")
    return parts_of(FromLST(transform, VARIABLE))


@lru_cache(maxsize=64)
def abscissa_of(law: Distribution) -> sp.Expr | None:
    """The supremum of the r with E[exp(rX)] finite, if it is known."""
    if isinstance(law, Mixture):
        known = [abscissa_of(part) for _, part in Structure(law).components]
        return sp.S.Zero if 0 in known else None if None in known else sp.Min(*known)
    if Structure(law).atoms is not None or isinstance(law, PiecewiseLaw):
        return Structure(law).abscissa if isinstance(law, PiecewiseLaw) else sp.oo
    transform = unfolded(Laplace, law).expression
    return (
        None
        if Structure(law).is_lattice or transform.has(Root, Integrated, Measure)
        else Structure(FromLST(transform, VARIABLE)).abscissa
    )
