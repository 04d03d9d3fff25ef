import json
import subprocess
import sys

import pytest

WAIT = "MG1(rho, Exponential(mean=1)).waiting_time.mean()"


@pytest.fixture
def run(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: run("eval", *arguments)


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        (["1/3", "--digits", "4"], "0.3333"),
        (["1/x", "--for", "x=3", "--digits=4"], "0.3333"),
        (["1/3", "--digits", "2", "--enclose"], "[0.3333, 0.3334]"),
        (["-rho"], "-rho"),
        (["--digits", "2", "-1/3"], "-0.33"),
        (["x - x"], "0"),
        (["µ*lambda", "--for", "µ=2", "--for", " lambda = -3", "--digits", "2"], "-6.0"),
        (["1/4", "2*x", "--digits", "2"], "expression  value\n1/4         0.25\n2*x         2*x"),
        (["a*x", "--for", "x=1,2"], "x  a*x\n1  a\n2  2*a"),
        ([WAIT, "--for", "rho=0.5,0.8", "--label", "W", "--digits", "2", "--format", "csv"], "rho,W\n0.5,1.0\n0.8,4.0"),
    ],
)
def test_output(run, arguments, output):
    assert run(*arguments) == (0, output + "\n", "")


@pytest.mark.parametrize("style", ["text", "csv", "json", "markdown", "latex"])
def test_a_failing_point_is_marked_and_sets_the_status(run, style):
    status, output, errors = run(WAIT, "--for", "rho=0.8,1", "--digits", "5", "--format", style)
    assert status == 2
    assert "4.0000" in output
    assert "needs a load below 1" in output
    assert errors == "error: 1 of 2 values failed; at rho = 1: the waiting time needs a load below 1, got rho = 1\n"


def test_digits_that_cannot_be_had_give_status_three(run):
    status, output, _ = run(
        "RetrialQueue(1, 1, 1, x).loss_probability()", "--for", "x=0,40", "--enclose", "--digits", "2"
    )
    assert status == 3
    assert "[0.5000, 0.5000]" in output


def test_output_and_plot_go_to_files(run, tmp_path):
    pytest.importorskip("matplotlib")
    assert run(WAIT, "--for", "rho=0.5,1", "--output", "w.json", "--plot", "w.pdf", "--jobs", "2")[:2] == (2, "")
    assert len(json.loads((tmp_path / "w.json").read_text())["rows"]) == 2
    assert (tmp_path / "w.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["1/0"], "division by zero"),
        ([WAIT, "--for", "rho=2"], "load below 1"),
        (["x", "--for", "x"], "a name and its values"),
        (["x", "--for", "x=0:1e12:1"], "past the limit"),
        (["x", "--for", "x=1", "--for", "x=2"], "twice"),
        (["x", "--digts", "3"], "--digits"),
        (["x", "--enclose"], "needs a number"),
        (["a*x", "--for", "x=1,2", "--format", "csv"], "no value for a"),
        (["1", "2", "--label", "a"], "one --label for each"),
        (["x", "--for", "x=1,2", "--plot", "no/a.png"], "folder does not exist"),
        (["x", "--for", "x=1,2", "--plot", "kept.txt"], "would overwrite"),
    ],
)
def test_bad_input_gets_one_line_and_loses_nothing(run, tmp_path, arguments, cause):
    (tmp_path / "kept.txt").write_text("kept")
    status, output, errors = run(*arguments, "--output", "kept.txt")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_only_what_is_needed_is_imported():
    script = """
import sys
from symqueue.cli import main
for command in ("eval", "audit"):
    main([command, "--help"])
assert "sympy" not in sys.modules
assert main(["eval", "exp(x)", "--for", "x=1,2"]) == 0
assert not {"rich", "matplotlib", "openpyxl", "distributed", "concurrent.futures.process"} & set(sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
