import csv
import html
import io
import json
import re
import shutil
import subprocess

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

import symqueue
from symqueue import InputError, table

HOSTILE = [
    "=1+1",
    "+A1",
    "-A1",
    "@SUM(A1)",
    "a;=1+1",
    'a,"b"',
    r"\input{other} 100% & $x_1^2$ #1 ~",
    "[1] ρ ≤ λ | <b>x</b> *y* `z` [a](b) &amp; ~~c~~ -- <!--",
    "*",
]


def test_csv_has_one_number_in_a_field_and_reasons_in_the_last():
    result = table({"a": "1/x", "b": "-x"}, x="0,3,-1/3", digits=3)
    rows = list(csv.reader(io.StringIO(result.csv())))
    assert rows[0] == ["x", "a", "b", "failure"]
    assert rows[1][:3] == ["0", "", "0"]
    assert re.match("a: .*division by zero", rows[1][3])
    assert rows[2:] == [["3", "0.333", "-3.00", ""], ["-1/3", "-3.00", "0.333", ""]]
    assert table({"a": "x/3"}, x=1, digits=1, enclose=True).csv() == "x,a lower,a upper\n1,0.333,0.334\n"


def test_json_records_how_the_values_came_about():
    assert json.loads(table({"y": "exp(-x)"}, x=[1000], digits=20).json()) == {
        "version": symqueue.__version__,
        "digits": 20,
        "ok": True,
        "parameters": ["x"],
        "columns": [{"label": "y", "expression": "exp(-x)"}],
        "rows": [{"point": {"x": "1000"}, "values": [{"value": "5.0759588975494567653e-435", "error": "proved"}]}],
    }


@pytest.mark.parametrize("delimiter", ",;")
def test_no_field_of_csv_is_a_formula(delimiter):
    result = table({**dict.fromkeys(HOSTILE, "x"), "minus": "-oo", "\t=2": "x"}, x="-pi")
    fields = [field for row in csv.reader(io.StringIO(result.csv()), delimiter=delimiter) for field in row]
    assert any("'=1+1" in field for field in fields)
    assert [field for field in fields if re.match(r'[\s"]*[=+@-](?!3\.14)', field)] == []


def markdown_headings(result):
    page = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(result.markdown())
    return re.findall("<th>(.*?)</th>", page)


@given(st.one_of(st.sampled_from(HOSTILE), st.text("ab \\`*_[]()<>|&$~!#;:-", min_size=1).map(str.strip).filter(bool)))
def test_labels_stay_text_in_markdown_and_html(label):
    result = table({label: "1"}, {sp.Symbol("x"): 1})
    _, heading = markdown_headings(result)
    assert "<" not in heading
    assert html.unescape(heading) == label
    shown = re.findall("<th .*?>(.*?)</th>", result._repr_html_())[1]
    assert "$" not in re.sub("<code>.*</code>", "", shown)
    assert re.sub("</?code>", "", shown) == html.escape(label)


def test_expressions_stay_text_in_markdown():
    assert markdown_headings(table("a*b*a", a=1, b=1))[2] == "<code>a*b*a</code>"


def test_latex_uses_booktabs_and_keeps_every_digit():
    assert table({"50% of ρ": "rho/2"}, rho="1e-20,oo", digits=3).latex().splitlines() == [
        r"\begin{tabular}{ll}",
        r"\toprule",
        r"$\rho$ & 50\% of $\rho$ \\",
        r"\midrule",
        r"$1 \times 10^{-20}$ & $5.00 \times 10^{-21}$ \\",
        r"$\infty$ & $\infty$ \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_a_symbol_cannot_smuggle_markup():
    odd = sp.Symbol(r"\input{a}<b>")
    result = table(odd + 1, {odd: 1})
    assert r"\input" not in result.latex()
    assert "<b>" not in result._repr_html_()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_compiles(tmp_path):
    tables = [
        table(dict.fromkeys(HOSTILE, "1/0^x"), x="0,1"),
        table(dict.fromkeys(HOSTILE, "1")),
        table(["λ*a_b^2", "MG1(λ, General('S')).waiting_time.mean()"], λ="1e-9,pi/9"),
        table("x/3", x="1e40,-oo", enclose=True),
    ]
    body = "\n".join(result.latex() for result in tables)
    preamble = r"\documentclass{article}\usepackage{amsmath,booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{body}\\end{{document}}", encoding="utf-8")
    run = subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert run.returncode == 0, run.stdout[-800:]


def test_a_notebook_shows_mathematics_and_only_the_start_of_a_long_table():
    rho = sp.Symbol("rho")
    result = table(1 / (rho - 100), rho="1:100")
    page = result._repr_html_()
    assert r"$\rho$" in page
    assert r"$\frac{1}{\rho - 100}$" in page
    assert page.count("<tr>") == 61
    assert "100 rows in all, with 1 failure" in page
    assert len(repr(result).splitlines()) == 62
    assert len(str(result).splitlines()) == 102


def test_save_takes_the_format_from_the_name(tmp_path):
    result = table("x", x="1,2")
    for name, text in {"a.CSV": result.csv(), "a.tex": result.latex(), "a": result.text() + "\n"}.items():
        result.save(tmp_path / name)
        assert (tmp_path / name).read_text() == text
    with pytest.raises(InputError, match="the formats are"):
        result.save(tmp_path / "a.xlsx")
