import csv
import io
import json
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symqueue import MG1, Exponential, InputError, audit, table

WAIT = "MG1(rho, Exponential(mean=1)).waiting_time.mean()"


def judged(printed, expression, x="1", **options):
    (cell,) = audit(io.StringIO(f"x,y\n{x},{printed}"), expression, **options).cells
    return cell


@given(st.fractions(Fraction(1, 10), 30, max_denominator=50), st.integers(0, 50), st.sampled_from([-1, 0, 1]))
def test_only_the_correctly_rounded_figure_matches(x, places, slip):
    with localcontext(prec=120):
        right = (Decimal(x.numerator) / x.denominator).exp().quantize(Decimal(10) ** -places)
        printed = right + slip * Decimal(10) ** -places
    cell = judged(f"{printed:f}", "exp(x)", x)
    assert (cell.status, cell.right, cell.proved) == ("wrong" if slip else "matches", f"{right:f}", True)


@pytest.mark.parametrize(
    ("printed", "expression", "status", "right"),
    [
        ("0.5", "0.52*x", "matches", "0.5"),
        ("0.50", "0.52*x", "wrong", "0.52"),
        ("0.12", "x/8", "matches", "0.13"),
        ("0.13", "x/8", "matches", "0.13"),
        ("0.12", "x/8 + exp(-60)", "wrong", "0.13"),
        ("0.12", "x/8 + exp(-400)", "wrong", "0.13"),
        ("0.0000", "exp(-1000*x)", "matches", "0.0000"),
        ("0.000", "atan(x/2) + atan(x/3) - pi/4", "matches", "0.000"),
        ("0.001", "x - 1", "wrong", "0.000"),
        ("-0.33", "x/3", "wrong", "0.33"),
        ("5.08E-435", "exp(-1000*x)", "matches", "5.08e-435"),
        ("1.2E-05", "exp(-20*x)", "wrong", "2.1e-9"),
        ("1.2E+00", "x*pi", "wrong", "3.1e0"),
        ("0.10", "exp(1000*x)", "wrong", "2.0e434"),
        ("33.4%", "x/3", "wrong", "33.3%"),
        ("2/6", "x/3", "matches", "1/3"),
        ("1/3", "x/3 + 1e-30", "wrong", "1000000000000000000000000000003/3000000000000000000000000000000"),
        ("22/7", "x*pi", "wrong", "3.14159265359"),
        ("inf", "Lomax(x, scale=1).mean()", "matches", "oo"),
        ("99", "Lomax(x, scale=1).mean()", "wrong", "oo"),
        ("inf", "x", "wrong", "1.00000000000"),
    ],
)
def test_each_figure_is_judged_at_its_own_digits(printed, expression, status, right):
    cell = judged(printed, expression)
    assert (cell.status, cell.right) == (status, right)


def test_a_tie_or_an_equality_that_digits_cannot_settle_is_not_called_proved():
    quarter = "(atan(x/2) + atan(x/3))/pi"
    for printed in ("0.2", "0.3", "1/4"):
        cell = judged(printed, quarter)
        assert (cell.status, cell.proved) == ("matches", False)
        assert "too close to tell" in cell.note


def test_a_miss_has_its_difference_and_a_cut_figure_is_recognised():
    cell = judged("0.666", "2*x/3")
    assert (cell.computed, cell.difference, cell.note) == ("0.66667", "-0.00067", "cut off, not rounded")
    assert judged("0.665", "2*x/3").note == judged("0.334", "x/3").note == ""


@pytest.mark.parametrize(
    ("printed", "tolerance", "status"),
    [
        ("2.02", 0.02, "matches"),
        ("2.02", "0.0199", "wrong"),
        ("1.98", "1%", "matches"),
        ("1.979", "1 %", "wrong"),
        ("2.0", 0, "matches"),
        ("202%", "0.02", "matches"),
        ("203%", "0.02", "wrong"),
    ],
)
def test_tolerance(printed, tolerance, status):
    assert judged(printed, "2*x", tolerance=tolerance).status == status


@pytest.mark.parametrize("tolerance", [-1, "x", "oo", "0,5", "%", float("nan")])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match="the tolerance must be"):
        judged("1", "x", tolerance=tolerance)


@pytest.mark.parametrize("style", ["csv", "markdown"])
def test_a_table_passes_its_own_audit(style):
    text = "MG1(rho, Erlang(k, mean=1)).renewal(x)"
    written = getattr(table(text, rho="0.5,1", k="1,3", x="0,1/3,pi,1e3", digits=25), style)()
    result = audit(io.StringIO(written), text, jobs=2)
    assert result
    assert len(result.cells) == 16


def test_the_misprint_in_bae_and_kims_table_is_found():
    cell = judged("1.0835", "MG1(0.8, Erlang(10, mean=1)).renewal(x)", "0.1")
    assert (cell.status, cell.right, cell.computed) == ("wrong", "1.0833", "1.083287")


def test_a_sympy_expression_keeps_its_conditions():
    wait = MG1(sp.Symbol("rho"), Exponential(mean=1)).waiting_time.mean()
    result = audit(io.StringIO("rho,W\n0.5,1.0\n2,-2.0"), wait)
    assert [cell.status for cell in result.cells] == ["matches", "failed"]
    assert not result
    assert not result.misses


def test_a_heading_stays_text_in_every_report():
    result = audit(io.StringIO("x,<b>\\input $\x1b[0m\n1,2"), "x")
    assert "<b>" not in result._repr_html_()
    assert r"\<b\>" in result.markdown()
    assert r"\input" not in result.latex()
    assert "\x1b" not in result.text()


@pytest.fixture
def run(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_on(rows, *arguments):
        (tmp_path / "t.csv").write_text("rho,W\n" + rows)
        return run("audit", *(arguments or ("t.csv", WAIT)))

    return run_on


@pytest.mark.parametrize(
    ("rows", "status", "words"),
    [
        ("0.5,1.00", 0, "1 right."),
        ("0.5,1.00\n0.8,4.01", 1, "3    0.8  4.01     4.00"),
        ("0.5,1.00\n1,9", 2, "needs a load below 1"),
        ("0.8,4.01\n1,9", 1, "1 wrong, 1 could not be computed"),
    ],
)
def test_exit_status(run, rows, status, words):
    outcome, output, _ = run(rows)
    assert outcome == status
    assert words in output


def test_reports_for_programs(run, tmp_path, monkeypatch):
    assert run("0.8,4.01", "t.csv", WAIT, "--output", "report.json")[:2] == (1, "")
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["ok"], report["expression"], report["cells"][0]["point"]) == (False, WAIT, {"rho": "0.8"})
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"rho,W\n0.8,-0.79")))
    _, output, _ = run("", "-", "-rho", "--format", "csv")
    (row,) = csv.DictReader(io.StringIO(output))
    assert (row["row"], row["status"], row["right"]) == ("2", "wrong", "-0.80")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.csv", WAIT], "missing.csv: cannot read it: no such file"),
        ([".", WAIT], "cannot read it"),
        (["t.csv", "1/3"], "needs a symbol"),
        (["t.csv", WAIT.replace("mean()", "maen()")], "did you mean mean"),
        (["t.csv", WAIT, "--decimal", "dot"], "decimal must be one of"),
        (["t.csv", WAIT, "--output", "./t.csv"], "would overwrite"),
    ],
)
def test_bad_input_gets_one_line(run, tmp_path, arguments, cause):
    status, output, errors = run("0.5,1", *arguments)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors
    assert (tmp_path / "t.csv").read_text() == "rho,W\n0.5,1"
