import json
from decimal import Decimal, localcontext
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symqueue import MG1, Erlang, Exponential, General, InputError, NoMethodError, PrecisionError, table
from symqueue.numeric.evaluator.precision import estimated
from symqueue.numeric.models.retrial import solvers
from symqueue.tables import sources

RENEWAL = "MG1(rho, Exponential(mean=1)).renewal(x)"
WAIT = "MG1(rho, Erlang(k, mean=1)).waiting_time.mean()"


def entries(result):
    return [value for row in json.loads(result.json())["rows"] for value in row["values"]]


def test_values_agree_with_the_closed_form_and_with_its_limit_at_load_one(assert_digits):
    result = table({"H": RENEWAL}, rho="0.5:1.5:0.5", x="0:5:0.2", digits=40)
    assert len(result) == 3 * 26
    for row in result:
        with mpmath.workdps(80):
            rho, x = (mpmath.mpf(row[name].p) / row[name].q for name in ("rho", "x"))
            expected = 1 + x if rho == 1 else (1 - rho * mpmath.exp((rho - 1) * x)) / (1 - rho)
        assert_digits(row["H"], expected, 40)


@given(st.fractions(Fraction(1, 100), 1000, max_denominator=1000), st.integers(1, 60))
def test_every_digit_is_rounded_correctly(x, digits):
    (entry,) = entries(table("log(3 + x)", x=x, digits=digits))
    with localcontext(prec=digits + 30):
        truth = (3 + Decimal(x.numerator) / x.denominator).ln()
    with localcontext(prec=digits):
        assert Decimal(entry["value"]).as_tuple() == (+truth).as_tuple()


def test_text_sympy_and_functions_give_the_same_values():
    rho, k = sp.symbols("rho k")

    def wait(k, rho):
        return MG1(rho, Erlang(k, mean=1)).waiting_time.mean()

    result = table([WAIT, wait, rho * (1 + 1 / k) / (2 * (1 - rho))], {rho: [0.1, 0.9], "k": range(1, 3)}, digits=5)
    assert [entry["value"] for entry in entries(result)] == [
        value for value in ("0.11111", "0.083333", "9.0000", "6.7500") for _ in range(3)
    ]
    assert list(result.rows[0])[:4] == ["rho", "k", WAIT, "wait(k, rho)"]


@pytest.mark.parametrize(
    "text",
    [
        "MG1(0.8, Erlang(2, mean=1)).waiting_time.pdf(x)",
        "MG1(0.8, Erlang(3, mean=1)).waiting_time.cdf(x)",
        "MG1(0.5, Exponential(mean=1)).waiting_time.quantile(x/2)",
        "MG1(0.5, Erlang(2, mean=1)).waiting_time.moment(x)",
        "MG1(0.5, Erlang(2, mean=1)).waiting_time.lst(x)",
        "Poisson(2).pmf(x) + Geometric(0.5).cdf(x)",
        "Uniform(0.5, 2).pdf(x)",
        "1/(x - 2)",
    ],
)
def test_a_dense_grid_gives_what_each_point_gives_alone(text):
    dense = table(text, x="-2:3:0.25")
    assert entries(dense) == [entries(table(text, x=row["x"]))[0] for row in dense]


def test_each_model_is_built_a_few_times_however_many_points_it_has(monkeypatch):
    readings, read = [], sources.read
    monkeypatch.setattr(sources, "read", lambda *arguments: readings.append(arguments) or read(*arguments))
    assert table(RENEWAL, x="2:101", rho=[0.31, 0.32, 0.33]).ok
    assert len(readings) <= 4


def test_a_failing_point_has_the_reason_of_its_model_and_the_rest_are_kept():
    result = table({"W": WAIT}, rho=[1, 0.5], k=1)
    ((point, label, error),) = result.failures
    assert (point, label, type(error)) == ({"rho": 1, "k": 1}, "W", InputError)
    assert "needs a load below 1, got rho = 1" in str(error)
    assert [row["W"] for row in result] == [None, 1]
    assert not result.ok


def test_a_closed_form_keeps_its_conditions():
    rho, mu = sp.symbols("rho mu")
    wait = MG1(rho, Exponential(rate=mu)).waiting_time.mean()
    for more in ({"mu": 1}, {}):
        result = table({"W": wait}, rho=[0.5, -1], **more)
        assert [point["rho"] for point, _, _ in result.failures] == [-1]
    assert "does not hold" in str(table(wait, rho=2, mu=1).failures[0][2])


def test_symbols_without_values_leave_formulas():
    rho = sp.Symbol("rho", real=True)
    assert [sp.cancel(row[WAIT] * (1 - rho) / rho) for row in table(WAIT, k=[1, 2])] == [1, sp.Rational(3, 4)]
    abstract = MG1(rho, General("S")).load
    for expression in (abstract, "MG1(rho, General('S')).load"):
        assert entries(table(expression, rho=2)) == [{"formula": "2*E[S]"}]


def test_enclosures_hold_the_value_and_their_text_is_rounded_outwards():
    result = table({"y": "x/3"}, x=[1, -2], digits=10, enclose=True)
    for row, entry in zip(result, entries(result), strict=True):
        assert row["x"] / 3 in row["y"]
        assert Fraction(entry["lower"]) < row["x"] / 3 < Fraction(entry["upper"])
        assert Fraction(entry["upper"]) - Fraction(entry["lower"]) < 1e-11


def test_an_estimated_error_is_recorded_and_has_no_enclosure(monkeypatch):
    solve = solvers.unlimited_retrials
    monkeypatch.setattr(solvers, "unlimited_retrials", lambda *given: estimated("a test solver") or solve(*given))
    text = "RetrialQueue(x, 1, 1, oo).blocking_probability(2)"
    (entry,) = entries(table(text, x=0.5, digits=3))
    assert entry["error"] == "estimated"
    assert entry["estimated_parts"]
    ((_, _, error),) = table(text, x=0.5, digits=3, enclose=True).failures
    assert isinstance(error, PrecisionError)
    assert "only an estimate" in str(error)


def test_an_unexpected_error_costs_one_point_only(monkeypatch):
    monkeypatch.delenv("SYMQUEUE_TRACEBACK", raising=False)

    def picky(x):
        if x == 3:
            raise NoMethodError("no method")
        return {1: 5}[x]

    reasons = [str(error) for _, _, error in table(picky, x="1:3").failures]
    assert "KeyError" in reasons[0]
    assert reasons[1:] == ["no method"]


@pytest.mark.parametrize(
    ("expressions", "options", "cause"),
    [
        (WAIT.replace("waiting", "waitng"), {"rho": [0.5, 0.6], "k": 1}, "did you mean waiting_time"),
        (WAIT.replace("waiting", "waitng"), {"rho": 0.5, "k": 1}, "did you mean waiting_time"),
        (["x", "Erlang(x)"], {"x": 1}, r"in 'Erlang\(x\)'"),
        ("expp(x)", {"x": 1}, "did you mean exp"),
        (WAIT, {"rh": 1}, "did you mean rho"),
        ("x", {"over": {"x": 1}, "x": 2}, "twice"),
        ("x", {"over": [1, 2]}, "must be a dict"),
        ({"x": "2*x"}, {"x": 1}, "label must differ"),
        ([], {}, "at least one"),
        ("1", {"digits": 0}, "digits"),
        ("1", {"enclose": "yes"}, "True or False"),
        (Exponential(mean=1).mean, {}, "call it"),
        (lambda *x: 1, {}, "must name"),
    ],
)
def test_bad_input_is_refused_once(expressions, options, cause):
    with pytest.raises(InputError, match=cause):
        table(expressions, **options)


@pytest.mark.parametrize("rounding", [float, sp.N, lambda x: 0.1 * x, lambda x: mpmath.mpf(x.p) / x.q])
def test_a_rounded_result_is_not_padded_with_wrong_digits(rounding):
    (entry,) = entries(table(lambda x: rounding(x), x="1/3"))
    assert entry["value"] is None
    assert "already rounded" in str(entry["failure"])


def test_a_method_is_a_function_of_its_arguments():
    wait = MG1(0.25, Exponential(1)).waiting_time
    assert table(wait.sf, x=[0, 4], digits=5).csv().split() == ["x,sf(x)", "0,0.25000", "4,0.012447"]
    with pytest.raises(InputError, match="call it"):
        table(wait.mean)
