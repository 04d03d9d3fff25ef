import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

from symqueue import (
    MG1,
    Erlang,
    Finite,
    FromLST,
    GIGs,
    InputError,
    Lomax,
    Mixture,
    Pareto,
    Uniform,
    enclose,
    evaluate,
    from_scipy,
    simulate,
)

LAWS = {
    "expon": [(), (0, 2), (0.5, 2)],
    "gamma": [(2.5,), (2.5, 1, 0.3)],
    "erlang": [(3, 0, 0.5)],
    "chi2": [(3, 0, 2), (4,)],
    "uniform": [(1, 2)],
    "lognorm": [(0.5, 0, 2), (0.5, 0.25, 2)],
    "gibrat": [(0, 2)],
    "weibull_min": [(1.5, 0, 2)],
    "rayleigh": [(0, 2)],
    "pareto": [(2.5, 0, 2), (1.5, -2, 2), (1.5, 1, 2)],
    "lomax": [(3, 0, 2)],
    "genpareto": [(0.25, 0, 2), (0, 0, 2), (-0.5, 0, 2)],
    "beta": [(2, 3, 1, 2), (1.5, 2.2)],
    "triang": [(0.25, 1, 2), (0,), (1,)],
    "halfnorm": [(0, 2)],
    "invgauss": [(0.5, 0, 2)],
    "geom": [(0.3,), (0.3, -1), (0.3, 2)],
    "poisson": [(2.5,), (2.5, 1)],
    "randint": [(1, 6), (-2, 3, 2)],
    "bernoulli": [(0.7, 1)],
    "binom": [(5, 0.3)],
    "nbinom": [(2.5, 0.4)],
}


BY_QUADRATURE = ("lognorm", "pareto", "genpareto", "beta", "invgauss")
CASES = [
    pytest.param(name, given, marks=[pytest.mark.slow] * (name in BY_QUADRATURE and given != LAWS[name][0]))
    for name in LAWS
    for given in LAWS[name]
]


@pytest.mark.parametrize(("name", "arguments"), CASES, ids=str)
def test_a_frozen_law_keeps_its_meaning(name, arguments):
    frozen = getattr(stats, name)(*arguments)
    law, x = from_scipy(frozen), round(frozen.ppf(0.6), 2)
    ours = [float(evaluate(measure, 12)) for measure in (law.mean(), law.var(), law.cdf(x))]
    assert ours == pytest.approx([frozen.mean(), frozen.var(), frozen.cdf(x)], rel=1e-10)


def test_models_take_frozen_laws_however_they_are_written():
    written = [stats.gamma(2, 0, 0.5), stats.gamma(a=np.int64(2), scale=np.float32(0.5)), stats.erlang(2, scale=0.5)]
    assert {MG1(0.5, frozen) for frozen in written} == {MG1(0.5, Erlang(2, mean=1))}
    assert GIGs(stats.uniform(loc=1), stats.pareto(b=3), 2) == GIGs(Uniform(1, 2), Pareto(3, 1), 2)
    assert from_scipy(stats.pareto(3, loc=-1)) == Lomax(3)
    thirds = stats.rv_discrete(values=([1, 2, 4], [1 / 3] * 3))
    assert from_scipy(thirds) == from_scipy(thirds()) == Finite(dict.fromkeys([1, 2, 4], sp.Rational(1, 3)))
    assert from_scipy(thirds(loc=1)).mean() == sp.Rational(10, 3)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="an older SciPy")
def test_the_newer_objects():
    first, second = stats.Uniform(a=0, b=1), stats.Uniform(a=1, b=3)
    mixed = stats.Mixture([first, second], weights=[0.25, 0.75])
    assert from_scipy(mixed) == Mixture([0.25, 0.75], [Uniform(0, 1), Uniform(1, 3)])
    assert from_scipy(stats.Binomial(n=3, p=0.5)) == from_scipy(stats.binom(3, 0.5))
    for other, name in ((stats.Normal(mu=5, sigma=1), "Normal"), (2 * first, "Uniform")):
        with pytest.raises(InputError, match=f"{name}.* has no exact law"):
            from_scipy(other)


class gamma_gen(stats.rv_continuous):
    def _pdf(self, x):
        return 2 * x


@pytest.mark.parametrize(
    ("frozen", "cause"),
    [
        (stats.norm(5, 1), "SciPy's norm has no exact law"),
        (stats.fisk(3), "SciPy's fisk has no exact law"),
        (gamma_gen(a=0, b=1, name="gamma")(), "has no exact law"),
        (stats.gamma, r"as in gamma\(a\)"),
        (stats.expon(-0.1), "expon: it takes negative values.*floc=0"),
        (stats.expon(scale=-1), "scale must be positive"),
        (stats.gamma([1, 2]), "a must be one number"),
        (stats.lognorm(float("nan")), "NaN"),
        (type(stats.expon)(a=0, b=5, name="expon")(), "support was changed by hand"),
        (type(stats.poisson)(a=1, name="poisson")(2), "support was changed by hand"),
        (stats.rv_histogram(([1, 2], [0, 1, 2])), "rv_histogram is not read; give the measured values to Empirical"),
        (stats.randint(0, 10**9), "from 1 to 2000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_law_that_cannot_be_mapped_is_named(frozen, cause):
    with pytest.raises(InputError, match=cause):
        MG1(0.1, frozen)


def test_the_pareto_law(assert_digits):
    law, theirs = Pareto(2.5, 0.6), stats.pareto(2.5, scale=0.6)
    for x in (0, 0.5, 0.6, 3):
        assert [float(law.cdf(x)), float(law.pdf(x))] == pytest.approx([theirs.cdf(x), theirs.pdf(x)], rel=1e-14)
    assert float(law.quantile(0.3)) == pytest.approx(theirs.ppf(0.3), rel=1e-14)
    assert (law.quantile(0), law.moment(3), Pareto(1, 2).mean(), Pareto(2, 1).var()) == (sp.S("3/5"), *[sp.oo] * 3)
    with mpmath.workdps(40):
        assert_digits(enclose(law.lst(1)).midpoint, 2.5 * mpmath.expint(3.5, mpmath.mpf("0.6")), 30)
    assert law.cdf(1) in simulate(law, 20_000).cdf(1)


@pytest.mark.slow
def test_pareto_service():
    s, queue = sp.Symbol("s"), MG1(0.4, Pareto(3, 1))
    wait = queue.waiting_time
    assert (wait.mean(), wait.var()) == (sp.Rational(3, 2), sp.oo)
    found = enclose(wait.cdf(1.5), 10).midpoint
    assert found in simulate(wait).cdf(1.5)
    by_transform = MG1(0.4, FromLST(3 * s**3 * sp.uppergamma(-3, s))).waiting_time.cdf(1.5)
    assert float(found) == pytest.approx(float(evaluate(by_transform, 10)), rel=1e-9)
    with pytest.raises(InputError, match="too heavy"):
        queue.decay_rate()


@pytest.mark.parametrize("gap", [-9000, 0, 1, 2500])
def test_the_tails_of_a_poisson_law_with_a_huge_mean(gap):
    frozen, n = stats.poisson(2e6), 2 * 10**6 + gap
    law = from_scipy(frozen)
    ours = [float(enclose(tail(n), 15).midpoint) for tail in (law.cdf, law.sf)]
    assert ours == pytest.approx([frozen.cdf(n), frozen.sf(n)], rel=1e-9, abs=0)
