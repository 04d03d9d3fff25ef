"""Random values of the continuous laws, and of users' own. Only the latter import the solvers, when they are drawn."""

from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np
from flint import acb, arb, fmpq

from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.simulation.runs import double, samples
from symqueue.symbolic.laws import Gamma, Lognormal, Lomax, Pareto, Uniform, Weibull
from symqueue.symbolic.laws.measures import Cdf, Quantile
from symqueue.symbolic.laws.own.formula_law import FormulaLaw
from symqueue.symbolic.laws.piecewise import Stretch

_CELLS_PER_PANEL = 1000
_NEGLECTED = fmpq(1, 10**8)


@samples(Gamma)
def _gamma(law: Gamma, size: int, generator: np.random.Generator) -> np.ndarray:
    return generator.gamma(double(law.shape), double(law.scale), size)


@samples(Uniform)
def _uniform(law: Uniform, size: int, generator: np.random.Generator) -> np.ndarray:
    return generator.uniform(double(law.low), double(law.high), size)


@samples(Weibull)
def _weibull(law: Weibull, size: int, generator: np.random.Generator) -> np.ndarray:
    return double(law.scale) * generator.weibull(double(law.shape), size)


@samples(Lognormal)
def _lognormal(law: Lognormal, size: int, generator: np.random.Generator) -> np.ndarray:
    return generator.lognormal(double(law.mu), double(law.sigma), size)


@samples(Lomax)
def _lomax(law: Lomax, size: int, generator: np.random.Generator) -> np.ndarray:
    return double(law.scale) * generator.pareto(double(law.shape), size)


@samples(Pareto)
def _pareto(law: Pareto, size: int, generator: np.random.Generator) -> np.ndarray:
    return double(law.scale) * (1 + generator.pareto(double(law.shape), size))


@samples(FormulaLaw)
def _from_table(law: FormulaLaw, size: int, generator: np.random.Generator) -> np.ndarray:
    low, high, masses = _table(law)
    cell = generator.choice(masses.size, size, p=masses / masses.sum())
    return low[cell] + (high[cell] - low[cell]) * generator.random(size)


@lru_cache(maxsize=8)
def _table(law: FormulaLaw) -> np.ndarray:
    """Narrow cells, as rows of their two ends and their masses. Its error is far below the noise of a simulation."""
    from symqueue.numeric.transforms.stretches import explicit_parts, require_sound

    with working(64):
        require_sound(law)
        parts = explicit_parts(law)
        if parts is None:
            return _from_the_distribution_function(law)
        cells = [(double(value), double(value), double(mass)) for value, mass in parts.atoms.items()]
        return np.array(cells + [cell for stretch in parts.stretches for cell in _cells(stretch)]).T


def _cells(stretch: Stretch) -> Iterator[tuple[float, float, float]]:
    from symqueue.numeric.transforms.sizes import LOGARITHM, Flank, Weight
    from symqueue.numeric.transforms.stretches import density_along

    def along(flank: Flank, u: float) -> float:
        with working(64 + int(3 * max(-u, 0))):
            return float(acb(flank.at({LOGARITHM: arb(float(u))})).real)

    density, whole = density_along(stretch), Weight(acb(0))
    for flank, (low, high, _) in density.mesh(whole, density.total(whole), 30)[0]:
        edges = np.linspace(low, high, _CELLS_PER_PANEL + 1)
        curve = np.polynomial.Chebyshev.interpolate(np.vectorize(partial(along, flank)), 24, [low, high])
        times = double(stretch.start + flank.origin) + flank.direction * double(flank.scale) * np.exp(edges)
        yield from zip(times[:-1], times[1:], np.maximum(np.diff(curve.integ()(edges)), 0), strict=True)


def _from_the_distribution_function(law: FormulaLaw) -> np.ndarray:
    from symqueue.numeric.laws.fallbacks import law_value
    from symqueue.numeric.transforms.excess import parts_of

    low, high = (float(law_value(Quantile, law, p)) for p in (_NEGLECTED, 1 - _NEGLECTED))
    atoms = [double(value) for value in parts_of(law).atoms]
    before = [np.nextafter(value, 0) for value in atoms]
    times = np.unique([0, *np.geomspace(max(low, high * 1e-12), high, 3 * _CELLS_PER_PANEL), *atoms, *before])
    reached = [float(law_value(Cdf, law, fmpq(*float(time).as_integer_ratio()))) for time in times]
    return np.array([[0, *times[:-1]], times, np.maximum(np.diff(reached, prepend=0), 0)])
