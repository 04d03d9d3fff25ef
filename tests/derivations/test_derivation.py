import json

import pytest
import sympy as sp
from flint import arb

from symqueue import Cell, Derivation, InputError, Misprint, Noise, Reproduced, verify

x = sp.Symbol("x")
ROOT = sp.sqrt(2)


@pytest.mark.parametrize(
    ("printed", "value", "accounts", "status"),
    [
        ("1.4142", ROOT, [], "matches"),
        ("1.41420", ROOT, [], "unaccounted"),
        (".1414e1", lambda: arb(2).sqrt(), [], "matches"),
        ("0.12", sp.Rational(1, 8), [], "matches"),
        ("0.13", sp.Rational(1, 8), [], "matches"),
        ("0.12", sp.Rational(1, 8) + sp.exp(-50), [], "unaccounted"),
        ("1.4100", ROOT, [Reproduced("from 1.41", 1.41)], "explained"),
        ("1.4101", ROOT, [Reproduced("from 1.41", 1.41)], "unaccounted"),
        ("1.42", ROOT, [Noise("simulated", 0.001)], "explained"),
        ("1.43", ROOT, [Noise("simulated", 0.001)], "unaccounted"),
        ("1.4412", ROOT, [Misprint("1.4412", 2 * sp.sin(sp.pi / 4))], "erratum"),
        ("1.4413", ROOT, [Misprint("1.4412", 2 * sp.sin(sp.pi / 4))], "unaccounted"),
        ("1.4412", ROOT, [Misprint("1.4412", 1.4142)], "unaccounted"),
    ],
)
def test_the_status_of_a_cell(printed, value, accounts, status):
    assert Cell("row", "column", printed, value, accounts).check().status == status


def sample():
    derivation = Derivation("mine", "A sample")
    derivation.premise("1", "the ansatz", sp.Eq(sp.Symbol("y"), x**2), kind="ansatz")
    derivation.claim("2", "its slope", sp.diff(x**2, x), 2 * x)
    derivation.refutation("3", "the slope is 2x", sp.diff(x**2, x), x, erratum="transcription")
    derivation.table("table-1", "roots", [Cell("x = 2", "root", "1.4412", ROOT, [Misprint("1.4412", 2 / ROOT)])])
    return derivation


def test_a_demonstrated_erratum_is_no_failure_and_the_report_gives_the_right_value():
    report = verify(sample())
    report.require()
    assert "mine:3 (as transcribed): the slope is 2x" in report.text()
    assert "1.4412 -> 1.4142" in report.text()
    assert "mine:2" not in report.text()
    assert "[proved] mine:2: its slope" in report.text(steps=True)
    (data,) = json.loads(report.json())["papers"]
    assert [(claim["id"], claim["verdict"]) for claim in data["claims"]] == [
        ("mine:2", "proved"),
        ("mine:3", "refuted"),
    ]
    assert data["tables"][0]["cells"][0]["computed"] == "1.414214"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.claim("4", "wrong", x, x + 1), "mine:4 .* is refuted"),
        (lambda d: d.claim("4", "unknown", sp.Function("f")(x), 1), "is undecided"),
        (lambda d: d.refutation("4", "right after all", x, x), "is proved, but should be refuted"),
        (lambda d: d.table("table-2", "", [Cell("a", "b", "1.5", 1)]), "printed 1.5, right 1.0"),
    ],
)
def test_anything_else_fails(spoil, message):
    derivation = sample()
    spoil(derivation)
    report = verify(derivation)
    assert not report
    assert "NOT VERIFIED: mine" in report.text()
    with pytest.raises(AssertionError, match=message):
        report.require()


def test_bad_input():
    with pytest.raises(InputError, match="used twice"):
        sample().claim("2", "again", x, x)
    with pytest.raises(InputError, match="decimal in quotes"):
        Cell("a", "b", 0.25, 1)
    with pytest.raises(InputError, match="the expression itself"):
        Cell("a", "b", "0.25", lambda: 0.25).check()
    with pytest.raises(InputError, match="did you mean lee-bae"):
        verify("lee-bay")
