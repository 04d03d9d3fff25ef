import datetime
import io

import pytest
import sympy as sp

from symqueue import InputError, read_column
from tests.interface.auditing.test_workbooks import saved

VALUES = [sp.Rational(3, 2), sp.Rational(1, 4), 2]


def read(text, *arguments, **options):
    return read_column(io.BytesIO(text.encode()), *arguments, **options)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("1.5\n0.25\n2", None),
        ("\ufeffService time\r\n(s)\r\n1.5\r\n\r\n0.25\r\n2\r\n", None),
        ("# 3 jobs, in seconds\n1.5\n# 9\n2.5D-01\n2 # slow\n", None),
        ("at,time\n2024-01-01 10:00,1.5\n2024-01-01 10:05,0.25\n2024-01-01 10:07,2\n", None),
        ("Log 7\njob;Service (s)\n1;1,5\n2;0,25\n3;2\n4;\n", "service"),
        ("# job wait service\n1 0 1.5\n2 0.5 0.25\n3 0 2\nElapsed time: 3 s\n", "service"),
        ("1,1.5\n2,0.25\n3,2\n", 2),
        ("1\t1.5\n2\t0.25\n3\t2\n", "2"),
        (",0\n0,1.5\n1,0.25\n2,2\n", None),
        (",s\n0,1.5\n1,0.25\n2,2\n", None),
        (r"\begin{tabular}{ll} job & $S$ \\ a & 1.5 \\ b & $\frac14$ \\ c & 2 \end{tabular}", "S"),
    ],
)
def test_a_column_as_it_is_saved(text, column):
    assert read(text, column) == VALUES


def test_a_workbook_gives_what_it_stores():
    def rounded(sheet):
        sheet["B3"].number_format = "0"

    assert read_column(saved([["job", "s"], ["a", 1.5], ["b", 0.25], ["c", 2]], rounded)) == VALUES
    with pytest.raises(InputError, match=r"row 2, column 1 .* a time.*plain number"):
        read_column(saved([["s"], [datetime.timedelta(seconds=90)]]))


def test_a_lone_column_with_decimal_commas_is_not_guessed():
    for text in ("1,5\n0,25\n2,0\n", "time\n1,5\n0,25\n2\n"):
        with pytest.raises(InputError, match="comma"):
            read(text)
        assert read(text, decimal="comma") == VALUES


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("", None, "it is empty"),
        ("s\n", None, "holds no number"),
        ("a,b\n1,2\n", None, "may be in 'a', 'b'; choose one with column="),
        ("a,b\n1,2\n", "c", "no column is named c"),
        ("a,b\n1,2\n", 3, "no column '3'"),
        ("a,b\n1,2\n2,\n3,4\n", "b", "row 3, column 2 .* missing value"),
        ("s\n1\nNaN\n2\n", None, "row 3, column 1 .* not a number"),
        ("s\n1\n2\nNaN\n", None, "row 4"),
        ("NaN\n1\n2\n", None, "row 1"),
        ("a,s\n1,timeout\n2,1\n", "s", "row 2"),
        ("s\n00:01:30\n", None, "plain number, and all in one unit"),
        ("id,s\n1,0 days 00:01:30\n", "s", "plain number, and all in one unit"),
        ('s\n"1,234"\n', None, "decimal=point"),
    ],
)
def test_nothing_is_left_out_in_silence(text, column, cause):
    with pytest.raises(InputError, match=cause):
        read(text, column)


def test_the_command_line_names_the_law_of_a_column(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text("job;s\n1;1,5\n2;0,25\n3;2\n")
    (tmp_path / "w.csv").write_text("lam,W\n0.4,0.842\n")
    data, wait = "--data=S=log.csv,column=s", "MG1(lam, S).waiting_time.mean()"
    table = run("eval", wait, data, "--for", "lam=0.2,0.4", "--jobs", 2, "--digits", 4, "--format", "json")[1]
    assert "0.2806" in table
    assert "0.8417" in table
    assert run("check", "E[S^2] == 101/48", data)[0] == run("audit", "w.csv", wait, data)[0] == 0
    for arguments, cause in [
        (["--data", "log.csv"], "needs a name and a file"),
        (["--data", "S=none.csv"], "no such file"),
        (["--data", "S=log.csv,colum=s"], "no option 'colum'; it takes column, sheet"),
        (["--data", "S=log.csv"], "choose one with column="),
        ([data, "--output", "log.csv"], "would overwrite"),
    ]:
        status, output, errors = run("eval", "S.mean()", *arguments)
        assert (status, output, errors.count("\n")) == (2, "", 1)
        assert cause in errors


@pytest.mark.parametrize("foot", ["mean,1.25", "Total:,3.75", "Std. dev.,0.9\nmax,2", "Average time,1.25"])
def test_a_summary_at_the_foot_is_no_measurement(foot):
    with pytest.raises(InputError, match=r"row 5 .* seems to sum up the rows above"):
        read(f"job,S\n1,1.5\n2,0.25\n3,2\n{foot}\n", "S")


@pytest.mark.parametrize("labels", [("min", "min", "min"), ("sum", "join", "count"), ("join", "sum", "sum")])
def test_a_column_of_such_words_is_no_summary(labels):
    assert read("kind,S\n{},1.5\n{},0.25\n{},2\n".format(*labels), "S") == VALUES
