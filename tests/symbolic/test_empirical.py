import datetime
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

from symqueue import (
    MG1,
    Deterministic,
    Empirical,
    Exponential,
    Finite,
    InputError,
    Queue,
    evaluate,
    lambdify,
    parse,
    simulate,
)

TIMES = np.random.default_rng(1).lognormal(-0.3, 0.75, 10_000)
FEW = TIMES[:45].round(2)


def as_finite(values):
    distinct, counts = np.unique(values, return_counts=True)
    return Finite({value: Fraction(int(count), len(values)) for value, count in zip(distinct, counts, strict=True)})


def test_every_container_gives_the_decimals_that_it_prints():
    law = Empirical([0.1, 2, 0.1, 1.25])
    values = [1.25, 0.1, 0.1, 2.0]
    others = [np.array(values), np.float32(values), np.float32(values)[:, None], iter(values), ["1.25", "1/10", 0.1, 2]]
    assert all(Empirical(other) == law for other in others)
    assert Empirical(np.array([3, 1], dtype=np.uint8)) == Empirical(range(1, 4, 2)) != law
    assert parse(str(law)) == law
    assert (law.mean(), law.size) == (sp.Rational(69, 80), 4)


def test_columns_of_pandas():
    pd = pytest.importorskip("pandas")
    for kind in ("float64", "float32", "Float64", "object"):
        assert Empirical(pd.Series([0.1, 2.5], index=[7, 3], dtype=kind)) == Empirical([0.1, 2.5])
    assert Empirical(pd.DataFrame({"s": [1, 2]})) == Empirical(pd.Series([1, 2], dtype="Int64")) == Empirical([1, 2])
    for column, cause in [
        (pd.Series([1, None], dtype="Int64"), "value 2 .* is missing"),
        (pd.Series(pd.to_timedelta([1, 2], unit="s")), "not a timedelta"),
        (pd.Series(pd.to_datetime(["2024-01-01"])), "not a date"),
        ([pd.Timedelta(seconds=1)], "not a timedelta"),
        (pd.DataFrame({"a": [1], "b": [2]}), "pick the column"),
    ]:
        with pytest.raises(InputError, match=cause):
            Empirical(column)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([], "at least one value"),
        ([1, float("nan")], "value 2 of Empirical is missing"),
        (np.float32([1, "nan"]), "value 2 of Empirical is missing"),
        (np.ma.masked_equal([1, 2], 2), "value 2 of Empirical is missing"),
        ([1, None], "is missing"),
        ([1, 2, -0.5], "value 3 .* not negative, got -0.5"),
        ([float("inf")], "must be finite"),
        (["time", 1], "the text 'time'"),
        ([True], "must be a number"),
        ([sp.pi], "Finite takes formulas"),
        ([[1, 2]], "must be a number"),
        ("times.csv", "opens no file.*read_column"),
        (3, "needs a list"),
        ({1: 0.5}, "use Finite"),
        ([1e-320], "round them"),
        ([datetime.timedelta(seconds=1)], r"not a timedelta.*t / datetime.timedelta\(seconds=1\)"),
        (np.array([1, 2], dtype="m8[ns]"), r"not a timedelta.*t / numpy.timedelta64"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_values_are_named(values, cause):
    with pytest.raises(InputError, match=cause):
        Empirical(values)


@pytest.mark.parametrize("time", [datetime.timedelta(minutes=2), np.timedelta64(2, "m"), np.timedelta64(2, "ns")])
def test_a_timedelta_is_no_parameter(time):
    x = sp.Symbol("x")
    uses = [Exponential, Exponential(1).cdf, lambdify(x, x), lambda t: lambdify(x, x, None)(np.array([t]))]
    for use in uses:
        with pytest.raises(InputError, match="not a timedelta"):
            use(time)


def test_text_opens_no_file(tmp_path):
    (tmp_path / "times.csv").write_text("1\n2\n")
    for call, cause in (("Empirical", "opens no file"), ("read_column", "unknown function")):
        with pytest.raises(InputError, match=cause):
            parse(f'{call}("{(tmp_path / "times.csv").as_posix()}")')


def test_many_values_print_briefly_and_pickle():
    law = Empirical(TIMES)
    tail = MG1(0.5, law).waiting_time.sf(1)
    assert max(len(str(tail)), len(sp.latex(tail))) < 200
    assert pickle.loads(pickle.dumps(tail)) == tail
    assert float(law.var()) == pytest.approx(TIMES.var(), rel=1e-13)
    assert float(law.quantile(0.9)) == np.quantile(TIMES, 0.9, method="inverted_cdf")
    assert complex(evaluate(law.lst(1 + sp.I))) == pytest.approx(np.exp(-(1 + 1j) * TIMES).mean(), rel=1e-13)
    assert law.mean() in simulate(law, 20_000).mean()


@pytest.mark.slow
def test_the_measures_are_those_of_the_finite_law(assert_digits):
    x = sp.Symbol("x", positive=True)
    on_a_value = sp.Rational(str(FEW[0]))
    measures = [
        lambda law: law.cdf(x),
        lambda law: law.sf(x),
        lambda law: law.pmf(x) + 1,
        lambda law: law.quantile(x / 5),
        lambda law: law.lst(x).diff(x, 2),
        lambda law: law.pgf(x / 5).diff(x),
    ]
    for measure in measures:
        ours, theirs = (lambdify(x, measure(law)) for law in (Empirical(FEW), as_finite(FEW)))
        for point in (on_a_value, on_a_value - sp.Rational(1, 1000), 1, sp.sqrt(2)):
            assert_digits(ours(point), theirs(point), 29)
    n = sp.Symbol("n", integer=True, positive=True)
    assert mpmath.almosteq(lambdify(n, Empirical(FEW).moment(n))(3), (FEW**3).mean(), 1e-13)


@pytest.mark.parametrize(
    ("service", "remedy"),
    [([1, 2], "pass Empirical"), (np.ones(3), "pass Empirical"), (datetime.timedelta(seconds=1), "one unit of time")],
)
def test_times_in_place_of_a_law_are_told_what_to_become(service, remedy):
    with pytest.raises(InputError, match=remedy):
        MG1(0.5, service)


def test_only_the_discrete_law_at_zero_has_a_density():
    assert Deterministic(0).pdf(1) == 0 == Queue("M/M/2/2", 1, 1).waiting_time.pdf(1)
    with pytest.raises(InputError, match="discrete"):
        Empirical([0, 1]).pdf(1)
