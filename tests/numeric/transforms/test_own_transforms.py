"""Laws of users that hide something from a plain inversion or quadrature."""

from contextlib import suppress

import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symqueue import (
    MG1,
    BusyPeriod,
    Erlang,
    Exponential,
    FromCDF,
    FromDensity,
    FromLST,
    Gamma,
    Geometric,
    GIGs,
    IndependentSum,
    Lomax,
    PrecisionError,
    RandomSum,
    VacationQueue,
    enclose,
    evaluate,
    parse,
)
from symqueue.numeric.evaluator.precision import estimated
from symqueue.numeric.models.ggs.phases import phase_type
from symqueue.numeric.models.ggs.phases.stationary import stationary

s, x = sp.symbols("s x")


def rippled(frequency):
    """The transform of exp(-x) (1 + cos(frequency x))."""
    return 1 / (1 + s) + (1 + s) / ((1 + s) ** 2 + frequency**2)


@pytest.mark.parametrize(
    ("expression", "digits", "value"),
    [
        (
            "FromLST((1/(1+s)+(1+s)/((1+s)^2+1000^2))/(1+1/(1+1000^2)),s).pdf(2)",
            30,
            "0.08560495547618382395425074016818839363176",
        ),
        (
            "FromLST((1/(1+s)+(1+s)/((1+s)^2+100^2))/(1+1/(1+100^2)),s).pdf(10)",
            15,
            "0.00007092480855429561544750021562010183594652",
        ),
        (
            "FromLST(0.01*(1+s/100)^(-100-1/2)/(1-0.99*(1+s/100)^(-100-1/2)),s).pdf(150)",
            15,
            "0.002242458388933804595457162778741320528071",
        ),
        (
            "FromLST(0.01*(1+s/1000)^(-1000-1/2)/(1-0.99*(1+s/1000)^(-1000-1/2)),s).pdf(150)",
            15,
            "0.002443541482484321898684772136914146113471",
        ),
        (
            "MG1(0.5,FromLST((1/(1+s)+(1+s)/((1+s)^2+50^2))/(1+1/(1+50^2)),s)).waiting_time.sf(30)",
            30,
            "0.0000001514914071552085838010701078317964482001",
        ),
        (
            "VacationQueue(0.5,FromLST((1/(1+s)+(1+s)/((1+s)^2+50^2))/(1+1/(1+50^2)),s)).waiting_time.sf(30)",
            30,
            "0.0000001514914071552085838010701078317964482001",
        ),
        (
            "FromCDF((1-1e-25)*(1-exp(-x))+1e-25*(erf(100*(x-20))+erf(2000))/(1+erf(2000)),x).mean()",
            30,
            "1.0000000000000000000000019",
        ),
        ("FromDensity(exp(1+x-exp(x)),x).mean()", 30, "0.596347362323194074341078499369279"),
        ("Mixture([0.5,0.5],[Uniform(0,1),Uniform(2,3)]).quantile(0.5)", 30, "1"),
        (
            "IndependentSum(GIGs(Erlang(2,mean=2),Erlang(2,mean=1)).waiting_time,Erlang(2,mean=1)).cdf(1)",
            30,
            "0.445963135920163809058144865147431",
        ),
    ],
)
def test_values_from_separate_solvers(expression, digits, value, assert_digits):
    assert_digits(evaluate(parse(expression), digits), value, digits)


@settings(max_examples=12)
@given(st.integers(1, 400), st.integers(1, 40))
def test_a_ripple_is_never_missed(frequency, point):
    transform = rippled(frequency)
    with mp.workdps(60):
        expected = mp.exp(-point) * (1 + mp.cos(frequency * point)) / (1 + mp.mpf(1) / (1 + frequency**2))
    assert expected in enclose(FromLST(transform / transform.subs(s, 0), s).pdf(point), 15)


@pytest.mark.parametrize(("stages", "point"), [(30, 40), (300, 25)])
def test_a_geometric_sum_of_nearly_constant_terms(stages, point):
    term = (1 + s / stages) ** -(stages + sp.S.Half)
    with mp.workdps(60):
        shapes = ((n, n * (stages + mp.mpf(0.5))) for n in range(1, 4 * point))
        expected = mp.fsum(
            (mp.mpf(9) / 10) ** (n - 1) * mp.exp(a * mp.log(stages * point) - stages * point - mp.loggamma(a))
            for n, a in shapes
        ) / (10 * point)
    assert expected in enclose(FromLST(term / (10 - 9 * term), s).pdf(point), 25)


@pytest.mark.parametrize(
    "service", [Gamma(2.5, mean=1), Lomax(3.5, scale=2.5), FromDensity(3 * x * (2 - x) / 4, x, 0, 2)]
)
def test_two_models_give_one_wait_with_a_proof(service, assert_digits):
    tails = (enclose(queue(0.5, service).waiting_time.sf(1.5), 20).midpoint for queue in (MG1, VacationQueue))
    assert_digits(*tails, 19)


def test_a_busy_period_as_a_service_law(assert_digits):
    def transform(theta):
        busy = 2 / (1.5 + theta + mp.sqrt(theta + 1.5 - mp.sqrt(2)) * mp.sqrt(theta + 1.5 + mp.sqrt(2)))
        return 0.5 / (theta - (1 - busy) / 4)

    with mp.workdps(40):
        expected = mp.invertlaplace(transform, 3, method="talbot")
    assert_digits(enclose(MG1(0.25, BusyPeriod(0.5, Exponential(1))).waiting_time.cdf(3)).midpoint, expected, 30)


def test_a_density_whose_terms_cancel_far_out():
    with mp.workdps(50):
        assert mp.pi / 2.5 / mp.sin(mp.pi / 2.5) in enclose(FromCDF(x**2.5 / (1 + x**2.5)).mean(), 20)


GOMPERTZ, FAINT = 1 - sp.exp(1 - sp.exp(x)), sp.Rational(1, 10**40)


def test_a_far_bump_beside_a_steep_tail():
    law = FromCDF(GOMPERTZ * (1 - FAINT) + FAINT * (1 - sp.exp(-((x / 10**50) ** 4))))
    with mp.workdps(60):
        assert mp.e * mp.e1(1) * (1 - mp.mpf(10) ** -40) + 10**10 * mp.gamma(1.25) in enclose(law.mean(), 15)
        assert mp.log(2) in enclose(FromCDF(sp.tanh(x)).mean(), 15)


def test_a_far_copy_of_a_steep_law_is_never_dropped(assert_digits):
    law = GOMPERTZ
    mixed = FromCDF(law * (1 - FAINT) + FAINT * law.subs(x, x / 10**50))
    with suppress(PrecisionError):
        assert_digits(evaluate(mixed.mean() / FromCDF(law).mean(), 8), 10**10 + 1, 8)


@pytest.mark.parametrize(
    ("transform", "point", "tail"),
    [
        (2**-s / (1 + s), 1, lambda: 2 / mp.e),
        (
            1 / sp.cosh(sp.sqrt(2 * s)),
            3,
            lambda: sum(
                (-1) ** (k // 2) * 4 / (k * mp.pi) * mp.exp(-3 * (k * mp.pi) ** 2 / 8) for k in range(1, 15, 2)
            ),
        ),
        (4 / sp.pi * sp.atan(1 / (s + 1)), 2, lambda: -4 / mp.pi * mp.e1(2 + 2j).imag),
        (
            sp.exp(-s * (s + 2) / (s + 1)),
            2,
            lambda: sum(mp.gammainc(n, 1, regularized=True) / mp.fac(n) for n in range(1, 50)) / mp.e,
        ),
    ],
)
def test_transforms_in_other_forms(transform, point, tail):
    with mp.workdps(50):
        assert tail() in enclose(FromLST(transform).sf(point), 15)


def test_a_geometric_sum_of_erlang_laws(assert_digits):
    term = (1 + s / 100) ** -100
    expected = evaluate(RandomSum(Geometric(0.5), Erlang(100, mean=1)).pdf(3), 20)
    assert_digits(evaluate(FromLST(term / (2 - term)).pdf(3), 15), expected, 15)


def test_a_load_above_one_that_only_quadrature_knows(assert_digits):
    laws = FromDensity(sp.exp(-x) * (1 + sp.cos(3 * x)) * 10 / 11), FromLST(rippled(3) * 10 / 11)
    assert_digits(*(evaluate(MG1(3, law).renewal(2), 12) for law in laws), 11)


def test_a_heavy_tailed_transform_on_the_imaginary_axis(assert_digits):
    with mp.workdps(40):
        assert_digits(evaluate(Lomax(2.5).lst(3 * sp.I), 20), 2.5 * mp.exp(3j) * mp.expint(3.5, 3j), 20)


def test_a_sum_with_an_estimated_wait_has_no_enclosure_once_it_is_cached(monkeypatch):
    monkeypatch.setattr(phase_type, "stationary", lambda queue: estimated("a test solver") or stationary(queue))
    wait = GIGs(Erlang(2, mean=1.0625), Erlang(2, mean=1), servers=2).waiting_time
    tail = IndependentSum(wait, Exponential(1)).sf(4)
    evaluate(tail, 15)
    with pytest.raises(PrecisionError, match="only an estimate"):
        enclose(tail, 15)
