"""`symqueue verify` on files of the user's, and `--output`."""

import json
import sys
from pathlib import Path

import pytest

HEAD = "import sympy as sp\nfrom symqueue import *\nx = sp.Symbol('x')\nd = Derivation('mine')\n"
GOOD = HEAD + "d.claim('1', 'ρ', (x + 1)**2, x**2 + 2*x + 1)\n"


@pytest.fixture
def verify_file(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def verify_file(text, *arguments):
        Path("mine.py").write_bytes(text.encode() if isinstance(text, str) else text)
        return run("verify", "mine.py", *arguments)

    return verify_file


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        (GOOD + "alias = d", ["mine"]),
        (GOOD + "e = Derivation('other'); e.claim('1', '', x, x)", ["mine", "other"]),
        (GOOD + "unused = Derivation('draft')\ndef derive(): return d", ["mine"]),
        (GOOD + "def derive(): yield d", ["mine"]),
        (GOOD + "print('chatter')\nif __name__ == '__main__': raise SystemExit(5)", ["mine"]),
        (GOOD + "import dataclasses\n@dataclasses.dataclass\nclass A:\n  a: 'int'", ["mine"]),
        ("\ufeff" + GOOD.replace("\n", "\r\n"), ["mine"]),
        (("# coding: cp1253\n" + GOOD).encode("cp1253"), ["mine"]),
    ],
)
def test_the_derivations_of_a_file_are_found(verify_file, text, ids):
    status, output, _ = verify_file(text, "--format", "json")
    assert (status, [paper["id"] for paper in json.loads(output)["papers"]]) == (0, ids)


def test_a_file_imports_its_neighbours_and_leaves_the_process_as_it_was(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("work").mkdir()
    Path("work/my_neighbour.py").write_text(GOOD, encoding="utf-8")
    Path("work/mine.py").write_text("import os\nfrom my_neighbour import d\nos.chdir('work')")
    before = list(sys.path)
    assert run("verify", "work/mine.py", "--output", "out.txt")[0] == 0
    del sys.modules["my_neighbour"]
    assert (sys.path, (tmp_path / "out.txt").exists()) == (before, True)


@pytest.mark.parametrize(
    ("tail", "status", "message"),
    [
        ("d.claim(", 2, "mine.py, line 5: SyntaxError: '(' was never closed"),
        ("\nd.claim('1', '', y, x)", 2, "mine.py, line 6: NameError: name 'y' is not defined"),
        ("def derive():\n  return MG1(-1, Exponential(1))", 2, "mine.py, line 6: arrival_rate"),
        ("def derive():\n  pass", 2, "mine.py, line 5: derive() must return a Derivation or a list of them, got None"),
        ("def derive(load):\n  return d", 2, "mine.py, line 5: derive() must need no arguments"),
        ("import no_such_module", 2, "mine.py, line 5: ModuleNotFoundError"),
        ("raise SystemExit(0)", 2, "mine.py, line 5: the file exits, so nothing was verified"),
        ("def f(): f()\nf()", 2, "mine.py, line 5: RecursionError"),
        ("raise PrecisionError('two\\nlines')", 3, "mine.py, line 5: two lines"),
        ("d.table('t', '', [Cell('r', 'c', '1', lambda: 1/0)])", 2, "mine.py, line 5: ZeroDivisionError"),
        ("d.claim('1', '', x, x)\nd.figure('f', '', '', '', lambda: [][0])", 2, "mine.py, line 6: IndexError"),
        ("d.table('t', '', [Cell('r', 'c', '1', x)])", 2, "mine:t: "),
        ("", 2, "mine.py: the derivation 'mine' has no claim and no table"),
        ("del d", 2, "mine.py has neither a function derive() nor a Derivation"),
        ("\0", 2, "mine.py"),
        ("e = Derivation('mine'); d.claim('1', '', x, x); e.claim('1', '', x, x)", 2, "two derivations have the id"),
    ],
)
def test_an_error_is_one_line_and_the_old_report_is_kept(verify_file, tmp_path, tail, status, message):
    (tmp_path / "old.html").write_text("old")
    code, output, errors = verify_file(HEAD + tail, "--output", "old.html")
    assert (code, output, errors.count("\n")) == (status, "", 1)
    assert errors.startswith(f"error: {message}")
    assert {path.name for path in tmp_path.iterdir()} == {"mine.py", "old.html"}
    assert (tmp_path / "old.html").read_text() == "old"


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        (["--output", "r.html"], "<!DOCTYPE html>"),
        (["--output", "r.MD"], "# Verification report"),
        (["--output", "r.json"], "{"),
        (["--output", "r"], "mine"),
        (["--format", "markdown", "--output", "r.rst"], "# Verification report"),
    ],
)
def test_the_format_follows_the_name(verify_file, arguments, start):
    assert verify_file(GOOD, *arguments) == (0, "", "")
    assert Path(arguments[-1]).read_text(encoding="utf-8").startswith(start)


def test_a_failed_verification_still_gives_its_report(verify_file):
    status, output, _ = verify_file(HEAD + "d.claim('1', '', x, 2*x)", "--format", "html")
    assert (status, "NOT VERIFIED: mine" in output) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--output", "mine.py", "--format", "text"], "Python file"),
        (["--output", "link.html"], "would overwrite"),
        (["--output", "r.pdf"], "give --format"),
        (["--output", "missing/r.html"], "its folder does not exist"),
        (["notes.ipynb"], "neither a paper"),
        (["kimora"], "did you mean kimura"),
    ],
)
def test_bad_arguments_are_refused_before_the_file_is_run(verify_file, tmp_path, arguments, message):
    (tmp_path / "link.html").symlink_to("mine.py")
    status, _, errors = verify_file("1/0", *arguments)
    assert (status, message in errors, Path("mine.py").read_text()) == (2, True, "1/0")


def test_a_missing_file_is_named(run, tmp_path):
    status, _, errors = run("verify", tmp_path / "gone.py")
    assert (status, "cannot read" in errors, "gone.py" in errors) == (2, True, True)
