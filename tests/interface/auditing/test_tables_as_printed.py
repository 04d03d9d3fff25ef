"""Tables as papers and simulators print them give what a clean CSV gives, or a message with the place."""

import csv
import io
import json
from pathlib import Path

import pytest

from symqueue import Audit, InputError, audit, table

TAIL = "rho*exp((rho - 1)*x)"
WAIT = "rho/(1 - rho)"
PAPER = Path(__file__).with_name("paper.tex")
CLEAN = "rho,x,tail\n0.5,1,0.3033\n0.25,1,0.1181\n0.5,2,0.1839\n0.25,2,0.0557\n"


def audited(text, expression=TAIL, **options):
    return audit(io.BytesIO(text.encode()), expression, **options)


def found(result):
    return sorted((*map(str, cell.point.values()), cell.printed, cell.right) for cell in result.cells)


def tabular(rows, columns="lll"):
    return f"\\begin{{tabular}}{{{columns}}}\n{rows}\n\\end{{tabular}}\n"


def two_way(corner, separator=","):
    return f"{corner},0.5,0.25\n1,0.3033,0.1181\n2,0.1839,0.0557\n".replace(",", separator)


BLANKS = CLEAN.replace(",", " ")
ROWS = CLEAN.replace(",", " & ").replace("\n", " \\\\\n").replace("rho", r"$\rho$")
BODY = r"1 & 0.3033 & 0.1181 \\ 2 & 0.1839 & 0.0557"
PAIRS = r"1 & 0.3033 & 9 & 0.1181 & 9 \\ 2 & 0.1839 & 9 & 0.0557 & 9"
LOADS = r"& \multicolumn{2}{c}{$\rho = 0.5$} & \multicolumn{2}{c}{$\rho = 0.25$} \\"
COLUMN_TYPES = r"""\newcolumntype{P}{r<{\%}} \newcolumntype{Z}[1]{>{#1}P} \newcolumntype{N}{S}
\newcolumntype{L}[1]{>{\raggedright\arraybackslash\hspace{0pt}}p{#1}}
"""
PRINTED = {
    "blanks": BLANKS,
    "aligned blanks": "  " + BLANKS.replace(" ", "    ").replace("\n", "\r\n  ").replace("tail", "tail\n---- -- ----"),
    "header in a comment": "# M/M/1, seed 42\n# sweep rho x\n#\n# " + BLANKS + "# 0.5 3 0.9\nElapsed time: 12 s\n",
    "tabs under a comment": "#rho x tail\n" + BLANKS.partition("\n")[2].replace(" ", "\t"),
    "remarks after rows": BLANKS.replace("0.1839", "0.1839  # 3 runs").replace("\n0.25", "\n\n0.25"),
    "units": BLANKS.replace("x tail", "x (min) P(W>x)"),
    "headings of two words": BLANKS.replace("rho x tail", "rho  x  tail probability"),
    "quoted headings": BLANKS.replace("rho x tail", '"rho" "x" "the tail"'),
    "Fortran": " RHO X TAIL\n" + BLANKS.partition("\n")[2].replace("0.5 ", "0.5000D+00 ").replace(" 2 ", " 2.0d0 "),
    "decimal commas": BLANKS.replace(".", ","),
    "blocks": "# rho = 0.5\n# x tail\n1 0.3033\n2 0.1839\n\n# rho = 0.25\n# x tail\n1 0.1181\n2 0.0557\n",
    "settings between blanks": "x  rho = 0.5  rho = 0.25\n1 0.3033 0.1181\n2 0.1839 0.0557\n",
    **{corner: two_way(corner) for corner in ("x\\ρ", "x\\rho", "x \\ rho", r"$x\backslash\rho$", r"$x$\\$\rho$")},
    "corner between blanks": "# " + two_way("x \\ rho", "  "),
    "corner in Markdown": two_way("| x\\ρ", " | ").replace("\n", "\n|---|---|---|\n", 1),
    "corner the other way": "\\rho\\x,1,2\n0.5,0.3033,0.1839\n0.25,0.1181,0.0557\n",
    "name above the values": ",rho,\n" + two_way("x"),
    "pandas": "    rho  x    tail\n0  0.50  1  0.3033\n1  0.25  1  0.1181\n7  0.50  2  0.1839\n9  0.25  2  0.0557\n",
    "R's write.table": '"rho" "x" "tail"\n"1" 0.5 1 0.3033\n"2" 0.25 1 0.1181\n"3" 0.5 2 0.1839\n"4" 0.25 2 0.0557\n',
    **{
        head: BLANKS.replace("rho x tail", head)
        for head in ("# 1:rho 2:x 3:tail", "# Columns: rho x tail", "# rho, x, tail", "Load (ρ)  Time x  tail")
    },
    "bold in Markdown": CLEAN.replace("0.1839", "**0.1839**").replace(",", " | "),
    "a symbol named once": two_way("x").replace(",0.5", ",ρ = 0.5"),
    "a described symbol": tabular(r"& \multicolumn{2}{c}{Traffic intensity $\rho$} \\ $x$ & 0.5 & 0.25 \\" + BODY),
    "a remark on LaTeX": CLEAN.replace("tail", "tail,note").replace("0.1839", r"0.1839,see \begin{tabular}"),
    "tabular": tabular("\\toprule\n" + ROWS + r"\bottomrule"),
    "bare rows": ROWS,
    "one line": tabular(ROWS).replace("\n", " "),
    "corner in LaTeX": tabular(r"$x\backslash\rho$ & $0.5$ & $\frac14$ \\ \hline " + BODY),
    "slash box": tabular(r"\backslashbox{$x$}{$\varrho$} & 0.5 & 0.25 \\" + BODY),
    "spanning name": tabular(r"& \multicolumn{2}{c}{$\rho$} \\ \cmidrule{2-3} $x$ & 0.5 & 0.25 \\" + BODY),
    "tall stub": tabular(r"\multirow{2}{*}{$x$} & \multicolumn{2}{c}{$\rho$} \\ & 0.5 & 0.25 \\" + BODY),
    "high stub": tabular(r"$x$ & \multicolumn{2}{c}{$\rho$} \\ & 0.5 & 0.25 \\" + BODY),
    "spanning measure": tabular(r"$x$ & \multicolumn{2}{c}{Tail} \\ & $\rho=0.5$ & $\rho=0.25$ \\" + BODY),
    "two symbols across": tabular(
        r"\multicolumn{2}{c}{$x=1$} & \multicolumn{2}{c}{$x=2$} \\ $\rho=.5$ & $\rho=.25$ & $\rho=.5$ & $\rho=.25$ \\"
        "0.3033 & 0.1181 & 0.1839 & 0.0557"
    ),
    "panels": tabular(
        r"$x$ & Tail \\ \multicolumn{2}{l}{(a) $\rho=0.5$} \\ 1 & 0.3033 \\ 2 & 0.1839 \\"
        r"\multicolumn{2}{l}{(b) $\rho=0.25$} \\ 1 & 0.1181 \\ 2 & 0.0557"
    ),
    "aligned on the point": tabular(ROWS.replace("& 0.", "& 0&").replace("tail", r"\multicolumn{2}{c}{T}"), "llr@{.}l"),
    "decimal commas in LaTeX": tabular(ROWS.replace(".", "{,}")),
    "long table": "\\begin{longtable}{lll}\\caption{Tail}\\\\\n"
    + r"$\rho$ & $x$ & tail \\ \endfirsthead \multicolumn{3}{c}{continued} \\"
    + ROWS.replace("tail \\\\", r"tail \\ \endhead")
    + r"\end{longtable}",
}


@pytest.mark.parametrize("name", PRINTED)
def test_the_result_is_that_of_the_clean_file(name):
    assert found(audited(PRINTED[name])) == found(audited(CLEAN))


@pytest.mark.parametrize(
    "head", [LOADS, r"& \multicolumn{4}{c}{$\rho$} \\ & \multicolumn{2}{c}{0.5} & \multicolumn{2}{c}{0.25} \\"]
)
def test_a_measure_is_chosen_under_each_setting(head):
    text = tabular(head + r"$x$ & Exact & Sim. & Exact & Sim. \\" + PAIRS)
    assert found(audited(text, column="exact")) == found(audited(CLEAN))
    with pytest.raises(InputError, match=r"may be in 'Exact', 'Sim.'; choose one with --column"):
        audited(text)


def test_our_own_latex_passes_its_audit():
    written = table({"tail": TAIL, "W": WAIT}, rho="1/3,0.5", x="0,2.5,900", digits=12).latex()
    result = audited(written, {"tail": TAIL, "W": WAIT})
    assert (result.ok, len(result.cells)) == (True, 12)


def test_a_whole_paper(run):
    result = audit(PAPER, {"Exact": TAIL, "Tail Simulated": TAIL, "Mean wait": WAIT}, table="tab:tail")
    assert [(cell.row, *map(str, cell.point.values()), cell.printed, cell.status) for cell in result.cells] == [
        (30, "1/2", "1", "0.3033", "matches"),
        (30, "1/2", "1", "0.30 ± 0.01", "matches"),
        (30, "1/2", "1", "1.00", "matches"),
        (31, "1/2", "25/2", "9.7e-4", "matches"),
        (31, "1/2", "25/2", "9.5e-4 ± 0.1e-4", "wrong"),
        (34, "1/4", "2", "5.58e-2", "matches"),
        (34, "1/4", "2", "0.056 ± 0.002", "matches"),
        (34, "1/4", "2", "0.333", "matches"),
        (35, "1/4", "4", "0.0125", "wrong"),
        (35, "1/4", "4", "0.33", "matches"),
    ]
    status, output, _ = run(
        "audit", PAPER, TAIL, TAIL, WAIT, "--table", 2, "--column=Exact", "--column=4", "--column=Mean wait"
    )
    assert (status, output.strip()) == (1, result.text())
    assert "The true value lies in 2 of 3 intervals (66.7%)." in output
    assert "Skipped: 2 cells with no value; the text in row 36." in output
    assert audit(PAPER, TAIL, table="tab:two-way")
    with pytest.raises(
        InputError, match="tables 'tab:tail, tab:two-way' all have such columns; choose one with --table"
    ):
        audit(PAPER, TAIL)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        (r"$-$0.5", "-0.5"),
        (r"--0.5", "-0.5"),
        (r"$1.2\cdot 10^{ -3 }$", "1.2e-3"),
        (r"1.2$\times$10$^{-3}$", "1.2e-3"),
        (r"1.2\texttimes10\textsuperscript{3}", "1.2e3"),
        (r"$10^{-3}$", "1e-3"),
        (r"4.29($-$1)", "4.29e-1"),
        (r"4.29(0)", "4.29e0"),
        (r"$1.09_{\pm 0.02}$", "1.09 ± 0.02"),
        (r"{\bfseries 12.5\,\%}", "12.5%"),
        (r"\textcolor{red}{12\,345.6}\footnote{From 3 runs.}", "12345.6"),
        (r"0.10\textsuperscript{a,b}", "0.10"),
        (r"$0.10^{b}$**", "0.10"),
        (r"$-\frac{1}{3}$", "-1/3"),
        (r"$\infty$", "oo"),
        (r"\num{1.09 +- 0.02}", "1.09 ± 0.02"),
        (r"\makecell[r]{1.09\\($\pm$0.02)}", "1.09 ± 0.02"),
        (r"1.09 & $\pm$ & 0.02", "1.09 ± 0.02"),
    ],
)
def test_numbers_in_latex(typed, read):
    assert audited(tabular(rf"$x$ & $y$ \\ 1 & {typed}"), "x").cells[0].printed == read


@pytest.mark.parametrize(
    "typed",
    [
        r"$0.5^{2}$",
        r"0.5\textsuperscript{1}",
        r"$10^{a}$",
        r"$1\frac{1}{2}$",
        r"$0.\overline{3}$",
        r"\sout{0.5} 0.6",
        r"\makecell{1\\234}",
        r"$<0.001$",
        r"0.1--0.2",
        r"1.09(2)",
        r"1.09 (-2)",
        r"12.9(-2)",
        r"\num{5.2 +- 1.1e-3}",
        r"\num[round-mode=places]{0.12345}",
        r"\SI{3}{\milli\second}",
    ],
)
def test_latex_that_may_mean_another_number_is_refused(typed):
    with pytest.raises(InputError, match=r"row 3, column (2 \(y\)|1 .* siunitx)"):
        audited(tabular(f"$x$ & $y$ \\\\\n 1 & {typed}"), "x")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BLANKS + "0.5 0.1116\n", "row 6 has 2 cells, but the header has 3"),
        (BLANKS + "0.5 1 000 0.1116\n", "row 6 has 4 cells"),
        (BLANKS + "0.5 3 ******\n", "row 6, column 3 .* is not a number"),
        (BLANKS + "0.5 3 0.1116-100\n", "is not a number"),
        (BLANKS + "# x rho tail\n3 0.5 0.1116\n", "row 6 starts a second table"),
        (BLANKS.replace("tail", "the tail"), "each column needs one heading"),
        ("# sweep rho x\n" + BLANKS.replace("rho", "load"), "no column is named like the symbol rho"),
        (PRINTED["blocks"] + "# and now for rho = 0.8 too\n1 0.65\n", "row 10 starts a second table"),
        (PRINTED["blocks"].replace("# rho = 0.5", "# at half load"), "row 3 has no value for rho"),
        ("x,rho=2(1-a)\n1,0.3\n", "is not a number"),
        (two_way("x/rho"), "no column is named like"),
        (tabular(r"\slashbox{$x$}{$\rho$} & 0.5 & 0.25 \\" + BODY), "is a corner head, write it as down"),
        (CLEAN.replace("x", "log x"), "no column is named like the symbol x"),
        (",x=1,x=2\nrho=0.5,0.3033,0.1839\nrho=0.25,0.1181,0.0557\n", "no column is named like"),
        (PRINTED["pandas"] + "   a  b  c\n0  1  2  3\n", "an index too"),
        (two_way(r"$x\rho$"), "no column is named like"),
        (two_way("x\\rho").replace("0.25", "0.25?"), r"row 1, column 3 .*'0.25\?' is not a number"),
        (two_way("x\\rho") + "x\\rho,0.8,0.9\n1,0.6,0.8\n", "row 4"),
        (tabular(ROWS + r"& 3 & 0.1"), "rho has no value.*--fill-down"),
        (tabular(ROWS + r"0.5 & \multicolumn{2}{c}{3}"), "spans several columns"),
        (tabular(ROWS + r"\input{more}"), "names a file, which is not opened"),
        (tabular(ROWS + r"0.5 & 3 & {0.1 \\ 0.5 & 4 & 0.2"), "brace without a partner|not a number"),
        (tabular(ROWS).replace(r"\end{tabular}", ""), "is never closed"),
        (tabular(LOADS + r"$x$ & & & & \\" + PAIRS), "choose one with --column"),
        (tabular(rf"{LOADS} $x$ & T & & T & \\ 1 & .3 & & .1 & \\ {LOADS.replace('5', '6')} 1 & .4 & & .1"), "second"),
        (r"\begin{document}\input{table}\end{document}", "has no tabular"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_what_is_ambiguous_or_broken_gets_a_message(text, cause):
    with pytest.raises(InputError, match=cause):
        audited(text)


def test_a_factor_in_a_heading_is_pointed_out():
    text = tabular(r"$x$ & $y$ ($\times 10^{-3}$) \\ 0.002 & 2.0")
    assert "A factor in the heading y (× 10^-3) is not applied" in audited(text, "x").text()
    assert "factor" not in audited(text, "1000*x").text()


def test_a_column_without_a_setting_is_not_skipped_in_silence():
    result = audited("x\\rho,,0.5,limit\n1,2,0.3033,1\n")
    assert "Skipped: the numbers in column 2, limit." in result.text()


@pytest.mark.parametrize(
    ("printed", "status", "right"),
    [
        ("1.09 ± 0.02", "matches", "1.10"),
        ("1.1 +/- 0.01", "matches", "1.10"),
        ("1.08+-0.02", "matches", "1.10"),
        ("1.079 ± 0.02", "wrong", "1.100"),
        (r"$1.12 \pm 0.01$", "wrong", "1.10"),
        ("1,09 ± 0,02", "matches", "1.10"),
        ("1.09 (±0.02)", "matches", "1.10"),
        ("1.099 ± 2.0e-03", "matches", "1.1000"),
        ("(10.9 ± 0.2)e-1", "matches", "1.10e0"),
        ("109% ± 2%", "matches", "110%"),
        ("(105 ± 2)%", "wrong", "110%"),
    ],
)
def test_an_interval_is_right_if_it_holds_the_true_value(printed, status, right):
    for text in (f"x;y\n1.1;{printed}", f"x y\n1.1 {printed}")[: 1 if "$" in printed else 2]:
        (cell,) = audited(text, "x").cells
        assert (cell.status, cell.right, cell.covers, cell.proved) == (status, right, status == "matches", True)


@pytest.mark.parametrize("printed", ["1.1 ± 2%", "1.1 ± -0.1", "1.1 ± 0.2e-3", "5.2 ± 1.1 × 10^-3", "1 ± 1 ± 1", "1 ±"])
def test_an_unclear_interval_is_refused(printed):
    with pytest.raises(InputError, match="row 2, column 2"):
        audited(f"x,y\n1,{printed}", "x")


def test_the_share_of_intervals_that_cover_is_reported():
    text = "x,y\n1,1.0 ± 0.1\n2,2.1 ± 0.1\n3,3.2 ± 0.1\n4,4.0 ± 0\n5,5.0\n"
    result, tolerant = audited(text, "x"), audited(text, "x", tolerance=0.2)
    assert (result.ok, result.coverage, tolerant.ok, tolerant.coverage) == (False, 0.75, True, 0.75)
    assert json.loads(result.json())["intervals"] == {"count": 4, "covering": 3, "share": 0.75}
    assert audited(CLEAN).coverage is None
    with pytest.raises(InputError, match="is an interval"):
        audited("x,y\n1 ± 0.1,1", "x")


def test_several_measures_in_one_run():
    text = "rho,x,tail,W,sim\n0.5,1,0.3033,1.0,0.3\n0.8,1,0.6550,4.1,0.7\n"
    result = audited(text, {"W": WAIT, "tail": TAIL})
    assert result.cells == audited(text, [WAIT, TAIL], column=["W", 3]).cells
    assert [(cell.row, cell.column, cell.right) for cell in result.misses] == [(3, "W", "4.0")]
    assert [row["column"] for row in csv.DictReader(io.StringIO(result.csv()))] == ["tail", "W"] * 2
    assert json.loads(result.json())["columns"] == {"tail": TAIL, "W": WAIT}
    assert len(audited(text, column=["tail", "sim"]).cells) == 4
    with pytest.raises(InputError, match="one --column for each expression, got 1 for 2"):
        audited(text, [WAIT, TAIL], column="W")


BLOCKS = "# rho = 0.5\n# x tail\n1 0.3033\n\n# {}\n1 0.1181\n"


@pytest.mark.parametrize("words", ["rho: 0.25", "rho 0.25", "ρ ≈ 0.25", "Rho -> 1/4", r"$\rho$ lowered to .25"])
@pytest.mark.parametrize("separator", " ,")
def test_an_old_setting_is_not_kept_past_words_that_may_change_it(words, separator):
    text = f"rho=0.5\nx{separator}tail\n1{separator}0.3033\n# {words}\n1{separator}0.1181\n"
    with pytest.raises(InputError, match="row 4 may give rho a new value"):
        audited(text)


def test_a_setting_beside_a_clear_one_is_doubted_too():
    with pytest.raises(InputError, match="row 4 may give arrival_rate"):
        audited("k=1; arrival rate=2\nx,y\n1,2\nk=2; arrival rate 3\n1,6\n", "k*arrival_rate*x")


def test_words_on_a_setting_do_no_harm_if_it_is_set_anew_or_nothing_follows():
    assert audited(BLOCKS.format("rho was 0.5 so far\n# rho = 0.25") + "# rho took 2 values\n").ok


def test_a_measure_does_not_pass_on_half_of_its_columns():
    rows = "x\\rho,0.5,0.8,0.5,0.8\n1,2.0,1.25,4.0,2.6\n"
    with pytest.raises(InputError, match=r"column 3 \(rho=0.8\) has no value for k; .* repeat it"):
        audited(",k=1,,k=2,\n" + rows, "k*x/rho")
    assert [cell.printed for cell in audited(",k=1,k=1,k=2,k=2\n" + rows, "k*x/rho").misses] == ["2.6"]


@pytest.mark.parametrize(
    ("columns", "cell", "value"),
    [
        ("c>{0.}c", "25", "0.25"),
        (r"c@{\quad 0.}l", "25", "0.25"),
        ("c>{$-}c<{$}", "25", "-25"),
        (r"cc<{$\times10^{-3}$}", "25", "0.025"),
        (r"cr@{$\cdot10^{2}$}", "25", "2500"),
        (r"cr@{\%}", "25", "0.25"),
        ("cP", "25", "0.25"),
        ("c*{1}{Z{0.0}}", "25", "0.00025"),
        ("L{2cm}L{3cm}", "25", "25"),
        (r"c>{0.}c<{\%}", r"\multicolumn{1}{c}{25}", "25"),
        (r"c!{\vrule width 1pt}>{\columncolor[gray]{0.9}}c@{\hspace{2pt}};{2pt/2pt}", "25", "25"),
        ("cc", r"\textcolor[rgb]{1,0,0}{25}", "25"),
        ("cc", r"\color[gray]{0.5}25", "25"),
    ],
)
def test_a_cell_is_read_with_what_its_column_prints_around_it(columns, cell, value):
    assert audited(COLUMN_TYPES + tabular(rf"$x$ & $y$ \\ {value} & {cell}", columns), "x").ok


def test_an_index_without_a_heading_is_named_as_the_cause():
    with pytest.raises(InputError, match=r"row 1 has 2 words, and the rows below .* an index too"):
        audited("rho W\n0 0.5 1.00\n1 0.8 4.00\n", WAIT)


def test_rounding_is_noticed_behind_a_column_type():
    with pytest.raises(InputError, match="siunitx"):
        audited(COLUMN_TYPES + r"\sisetup{round-mode=places}" + tabular(ROWS, "llN"))


def test_a_spanning_setting_is_named_once():
    head = r"& \multicolumn{2}{c}{$\rho = 0.5$} & \multicolumn{2}{c}{0.25} \\ $x$ & Exact & Sim. & Exact & Sim. \\"
    assert found(audited(tabular(head + PAIRS), column="Exact")) == found(audited(CLEAN))


@pytest.mark.parametrize("heading", ["95%", "95% CI"])
def test_a_level_does_not_continue_a_setting(heading):
    assert f"Skipped: the numbers in {heading}." in audited(f"x,rho=0.5,{heading}\n1,0.3033,0.01\n").text()


def test_a_column_is_not_chosen_under_another_description():
    with pytest.raises(InputError, match="no column of values named 'Load A'"):
        audited("x,Time A\n1,1\n", "x", column="Load A")


def test_a_unit_is_not_taken_for_a_symbol():
    assert audited("Servers (s),y\n2,4\n", "2*s").ok
    with pytest.raises(InputError, match="no column is named like the symbol s"):
        audited("Time (s),y\n2,4\n", "2*s")


def test_intervals_beside_a_plain_column_are_skipped_only_if_they_estimate_it():
    result = audited("rho,W,sim\n0.5,1.00,1.1 ± 0.2\n0.8,4.00,3.9 ± 0.2\n", WAIT)
    assert [cell.printed for cell in result.cells] == ["1.00", "4.00"]
    assert "Skipped: the numbers in sim." in result.text()
    with pytest.raises(InputError, match="choose one with --column"):
        audited("rho,seconds,sim\n0.5,12.5,1.1 ± 0.2\n0.8,30.1,3.9 ± 0.2\n", WAIT)


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_our_own_table_with_a_failed_point_is_read(form):
    written = table({"W": WAIT}, rho="1/3,1,0.8", digits=8)
    assert found(audited(getattr(written, form)(), WAIT)) == found(audited(written.csv(), WAIT))


def test_an_audit_that_was_pickled_with_one_measure_is_restored():
    result, restored = audited(CLEAN), Audit.__new__(Audit)
    later = ("_left_out", "_measures", "_has_several")
    restored.__setstate__({name: value for name, value in vars(result).items() if name not in later})
    assert (restored.text(), restored.json(), restored.csv()) == (result.text(), result.json(), result.csv())


def test_a_zero_in_scientific_style_stands_for_zero_alone():
    text = "x,y\n0.004,0.00E+00\n1e-30,0.0e0\n0,0.00E+00\n0.004,0.00\n4e-6,0.00e-3\n"
    cells = audited(text, "x").cells
    assert [cell.status for cell in cells] == ["wrong", "wrong", "matches", "matches", "matches"]
    assert cells[0].right == "4.00e-3"
    assert audited("x,y\n1,0.00E+00\n", "sin(x)^2 + cos(x)^2 - 1").ok


def test_a_new_setting_beside_the_data_is_refused():
    text = "rho=0.5\nx,tail,note\n1,0.3033,rho=0.5\n"
    assert audited(text).ok
    with pytest.raises(InputError, match=r"row 4, column 3 .* gives rho a new value"):
        audited(text + "1,0.1181,rho=0.25\n")


def test_a_new_setting_in_a_comment_after_the_data_is_refused():
    text = "# rho=0.5\nx tail\n1 0.3033 # rho=0.5\n2 0.1839 # seed=7\n"
    assert audited(text).ok
    with pytest.raises(InputError, match="the comment in row 5 gives rho a new value"):
        audited(text + "1 0.1181  # rho = 0.25\n")
