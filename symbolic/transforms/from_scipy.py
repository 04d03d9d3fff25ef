"""SciPy's distributions as exact laws. They are known by their classes' names, so SciPy is never imported."""

import sys
from abc import ABC
from collections.abc import Callable
from typing import Any

import sympy as sp

from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import real, reals, whole
from symqueue.symbolic.laws import (
    Deterministic,
    Erlang,
    Exponential,
    Finite,
    Gamma,
    Geometric,
    Lognormal,
    Lomax,
    Mixture,
    Pareto,
    Poisson,
    Uniform,
    Weibull,
)
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.own import FromDensity
from symqueue.symbolic.laws.own.formula_law import BOUND
from symqueue.symbolic.transforms.combinations import FromPGF, IndependentSum

MAX_ATOMS = 2000

_MOST_STAGES = 100_000  # of an Erlang law
_ROUNDING = sp.Rational(1, 10**12)


class SciPyLaw(ABC):  # noqa: B024
    """Whatever derives from a class of scipy.stats."""

    @classmethod
    def __subclasshook__(cls, kind: type) -> bool:
        return any(_is_scipys(base) for base in kind.__mro__)


def from_scipy(frozen: Any) -> Distribution:
    """The exact law of a SciPy distribution, such as `scipy.stats.gamma(2, scale=3)`. Models call this themselves."""
    if not isinstance(frozen, SciPyLaw):
        raise InputError(f"expected a SciPy distribution, such as scipy.stats.expon(scale=2), got {shown(frozen)}")
    family: Any = getattr(frozen, "dist", frozen)
    name = type(family).__name__.removesuffix("_gen")
    if name == "rv_histogram":
        raise InputError(
            "SciPy's rv_histogram is not read; give the measured values to Empirical, "
            "or the bins to Mixture(shares, [Uniform(low, high), ...])"
        )
    if not _is_scipys(type(family)) or name not in (*_SCALED, *_LOCATED, "rv_sample", "Uniform", "Binomial", "Mixture"):
        raise InputError(
            f"SciPy's {shown(getattr(family, 'name', frozen), 60).strip(chr(39))} has no exact law here; "
            "give its density to FromDensity, or a sample of it to Empirical"
        )
    if not hasattr(frozen, "dist") and name in (*_SCALED, *_LOCATED):
        raise InputError(f"call SciPy's {name} with its parameters, as in {name}({family.shapes or 'scale=2'})")
    try:
        return _mapped(name, frozen)
    except InputError as error:
        raise InputError(f"SciPy's {getattr(family, 'name', name)}: {error}") from None


@as_law.register
def _scipy_as_law(value: SciPyLaw, name: str) -> Distribution:
    return from_scipy(value)


def _is_scipys(kind: type) -> bool:
    return str(kind.__module__).startswith("scipy.stats")


def _mapped(name: str, frozen: Any) -> Distribution:
    match name:
        case "Uniform":
            return Uniform(_number(frozen.a, "a"), _number(frozen.b, "b"))
        case "Binomial":
            return _binomial(sp.S.Zero, _number(frozen.n, "n"), _number(frozen.p, "p"))
        case "Mixture":
            return Mixture(_probabilities(frozen.weights), frozen.components)
    family = getattr(frozen, "dist", frozen)
    shapes = (family.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], getattr(frozen, "args", ()), strict=False))
    given = {"loc": 0, "scale": 1} | given | getattr(frozen, "kwds", {})
    loc, scale, *values = (_number(given[key], key) for key in ("loc", "scale", *shapes))
    if scale <= 0:
        raise InputError(f"scale must be positive, got {shown(scale)}")
    if name == "rv_sample":
        return Finite(dict(zip((x + loc for x in reals(family.xk, "xk")), _probabilities(family.pk), strict=True)))
    _refuse_another_support(name, frozen)
    if name in _SCALED:
        return _moved(_SCALED[name](scale, *values), loc)
    return _LOCATED[name](loc, *([scale] if hasattr(family, "pdf") else []), *values)


def _refuse_another_support(name: str, frozen: Any) -> None:
    """SciPy lets the ends a and b be set by hand, and then cuts the law off without scaling it."""
    usual = getattr(sys.modules["scipy.stats"], name)(*frozen.args, **frozen.kwds)
    for ours, theirs in ((frozen.dist, usual.dist), (frozen, usual)):
        if any(end != other for end, other in ((ours.a, theirs.a), (ours.b, theirs.b))):
            raise InputError("its support was changed by hand; give the density that you mean to FromDensity")


def _number(value: Any, name: str) -> sp.Expr:
    if getattr(value, "ndim", 0) or isinstance(value, list | tuple):
        raise InputError(f"{name} must be one number, got {shown(value, 40)}")
    return real(value[()] if hasattr(value, "ndim") else value, name)


def _probabilities(floats: Any) -> list[sp.Expr]:
    """Three times 0.3333333333333333 means three thirds."""
    values = reals(floats, "the probabilities")
    total = sp.Add(*values)
    return [value / total for value in values] if abs(total - 1) < _ROUNDING else list(values)


def _moved(law: Distribution, start: sp.Expr) -> Distribution:
    if start < 0:
        raise InputError(f"it takes negative values, from {float(start):g} on; if you fit it, pass floc=0")
    return IndependentSum(Deterministic(start), law) if start else law


def _gamma(scale: sp.Expr, shape: sp.Expr) -> Distribution:
    return Erlang(shape, 1 / scale) if shape.is_Integer and 0 < shape <= _MOST_STAGES else Gamma(shape, scale)


def _pareto(loc: sp.Expr, scale: sp.Expr, shape: sp.Expr) -> Distribution:
    return _moved(Lomax(shape, scale), loc + scale) if loc else Pareto(shape, scale)


def _generalised_pareto(scale: sp.Expr, c: sp.Expr) -> Distribution:
    if c < 0:
        return _beta(sp.S.Zero, -scale / c, sp.S.One, -1 / c)
    return Lomax(1 / c, scale / c) if c else Exponential(mean=scale)


def _beta(loc: sp.Expr, scale: sp.Expr, a: sp.Expr, b: sp.Expr) -> Distribution:
    if a <= 0 or b <= 0:
        raise InputError(f"a and b must be positive, got {shown(a)} and {shown(b)}")
    y, constant = (BOUND - loc) / scale, sp.gamma(a + b) / (sp.gamma(a) * sp.gamma(b) * scale)
    return FromDensity(constant * y ** (a - 1) * (1 - y) ** (b - 1), BOUND, loc, loc + scale)


def _triangular(loc: sp.Expr, scale: sp.Expr, c: sp.Expr) -> Distribution:
    if not 0 <= c <= 1:
        raise InputError(f"c must lie between 0 and 1, got {shown(c)}")
    y = (BOUND - loc) / scale
    rising, falling = y / c, (1 - y) / (1 - c)
    height = (
        falling if c == 0 else rising if c == 1 else sp.Piecewise((rising, loc + c * scale > BOUND), (falling, True))
    )
    return FromDensity(2 * height / scale, BOUND, loc, loc + scale)


def _half_normal(scale: sp.Expr) -> Distribution:
    return FromDensity(sp.sqrt(2 / sp.pi) / scale * sp.exp(-((BOUND / scale) ** 2) / 2), BOUND)


def _inverse_gaussian(scale: sp.Expr, mu: sp.Expr) -> Distribution:
    if mu <= 0:
        raise InputError(f"mu must be positive, got {shown(mu)}")
    exponent = -((BOUND - mu * scale) ** 2) / (2 * scale * mu**2 * BOUND)
    return FromDensity(sp.sqrt(scale / (2 * sp.pi)) * BOUND ** sp.Rational(-3, 2) * sp.exp(exponent), BOUND)


def _geometric(loc: sp.Expr, p: sp.Expr) -> Distribution:
    """SciPy's starts at 1, as ours does; loc=-1 counts the failures."""
    if loc >= 0:
        return _moved(Geometric(p), loc)
    trials = Geometric(p)
    return _moved(Mixture([p, 1 - p], [Deterministic(0), trials]), loc + 1)


def _whole_numbers(loc: sp.Expr, low: sp.Expr, high: sp.Expr) -> Distribution:
    count = whole(high - low, "high - low", 1, MAX_ATOMS)
    return Finite({loc + low + k: sp.Rational(1, count) for k in range(count)})


def _binomial(loc: sp.Expr, n: sp.Expr, p: sp.Expr) -> Distribution:
    trials = range(whole(n, "n", 0, MAX_ATOMS) + 1)
    return Finite({loc + k: sp.binomial(n, k) * p**k * (1 - p) ** (n - k) for k in trials})


def _negative_binomial(scale: sp.Expr, n: sp.Expr, p: sp.Expr) -> Distribution:
    if not (n > 0 and 0 < p <= 1):
        raise InputError(f"it needs n > 0 and 0 < p <= 1, got n = {shown(n)} and p = {shown(p)}")
    return FromPGF((1 + (1 - p) / p * (1 - BOUND)) ** -n, BOUND)


_SCALED: dict[str, Callable[..., Distribution]] = {
    "chi2": lambda scale, df: _gamma(2 * scale, df / 2),
    "erlang": _gamma,
    "expon": lambda scale: Exponential(mean=scale),
    "gamma": _gamma,
    "genpareto": _generalised_pareto,
    "gibrat": lambda scale: Lognormal(sp.log(scale), 1),
    "halfnorm": _half_normal,
    "invgauss": _inverse_gaussian,
    "lognorm": lambda scale, s: Lognormal(sp.log(scale), s),
    "lomax": lambda scale, c: Lomax(c, scale),
    "nbinom": _negative_binomial,
    "poisson": lambda scale, mu: Poisson(mu),
    "rayleigh": lambda scale: Weibull(2, scale * sp.sqrt(2)),
    "weibull_min": lambda scale, c: Weibull(c, scale),
}
"""The law for loc = 0, from the scale and the shapes."""

_LOCATED: dict[str, Callable[..., Distribution]] = {
    "bernoulli": lambda loc, p: _binomial(loc, sp.S.One, p),
    "beta": _beta,
    "binom": _binomial,
    "geom": _geometric,
    "pareto": _pareto,
    "randint": _whole_numbers,
    "triang": _triangular,
    "uniform": lambda loc, scale: Uniform(loc, loc + scale),
}
"""The law from loc, the scale of a continuous one, and the shapes."""
