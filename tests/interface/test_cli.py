import json
import subprocess
import sys

import pytest

from symqueue import Derivation


def test_help_does_not_import_sympy():
    program = (
        "import sys; from symqueue.cli import main; main(['--help']); main(['verify', '--help']); print(*sys.modules)"
    )
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert "verify" in output
    assert not {"sympy", "numpy", "flint"} & set(output.split())


@pytest.mark.parametrize(
    ("arguments", "status", "start"),
    [
        (["-x^2 <= 0"], 0, "proved"),
        (["exp(x) + sin(x)^2 >= 1 + x"], 0, "supported"),
        (["sqrt(x^2) == x"], 1, "refuted: at x = -1"),
        (["sqrt(x^2) == x", "--assume", "0 < x < 1"], 0, "proved"),
        (["MG1(a, Exponential(1)).waiting_time.sf(0) < 1"], 0, "proved"),
        (["sin(1)^2 + cos(1)^2 < 1"], 3, "undecided"),
    ],
)
def test_check(run, arguments, status, start):
    code, output, errors = run("check", *arguments)
    assert (code, errors) == (status, "")
    assert output.startswith(start)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["eval", "MG1(1.2, Exponential(1)).waiting_time.mean()"], 2, "needs a load below 1"),
        (["eval", "1", "--digits", "0"], 2, "digits must be"),
        (["eval", "1", "--digits", "many"], 2, "--digits"),
        (["eval", "9**9**9**9"], 3, "too large"),
        (["eval", "sin(1)^2 + cos(1)^2 - 1"], 3, "cannot be told from 0"),
        (["check", "x"], 2, "two sides"),
        (["check", "x == 1", "--assume", "x"], 2, "must be a relation"),
        (["verify", "bae-kin"], 2, "did you mean bae-kim"),
        (["verfy"], 2, "verify"),
    ],
)
def test_an_error_is_one_line_on_standard_error(run, arguments, status, message):
    code, output, errors = run(*arguments)
    assert (code, output) == (status, "")
    assert message in errors
    assert errors.count("\n") == 1


@pytest.mark.parametrize(
    ("stated", "status", "verdict"), [("x", 0, "proved"), ("2*x", 1, "refuted"), ("f(x)", 3, "undecided")]
)
def test_verify_sets_the_exit_status(run, monkeypatch, stated, status, verdict):
    import sympy as sp

    derivation = Derivation("kimura")
    derivation.claim("1", "a step", sp.Symbol("x"), sp.sympify(stated))
    monkeypatch.setattr("symqueue.reports.sharing.paper", lambda name: derivation)
    code, output, _ = run("verify", "--jobs", 1, "kimura", "--format", "json")
    assert (code, json.loads(output)["papers"][0]["claims"][0]["verdict"]) == (status, verdict)


def test_audit_says_that_the_file_comes_first(run, tmp_path):
    path = tmp_path / "squares.csv"
    path.write_text("x,y\n2,4\n")
    status, _, error = run("audit", "x^2", str(path))
    assert status == 2
    assert "give the file first" in error


def test_e_without_a_value_is_explained(run):
    assert "exp(1)" in run("eval", "e^x", "--for", "x=1,2", "--format", "csv")[2]
