"""CSV and TSV as people save them give what a clean file gives, or a message with the place."""

import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from symqueue import InputError, audit

TAIL = "rho*exp((rho - 1)*x)"
CLEAN = "rho,x,tail\n0.5,1,0.3033\n0.25,2,0.0558\n0.8,-0.5,0.8842\n"
EXPECTED = [("1/2", "1", "0.3033", "0.3033"), ("1/4", "2", "0.0558", "0.0558"), ("4/5", "-1/2", "0.8842", "0.8841")]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
GREEK = CLEAN.replace("rho", "ρ")


def audited(data, expression=TAIL, **options):
    return audit(io.BytesIO(data.encode() if isinstance(data, str) else data), expression, **options)


def found(result):
    return [(*map(str, cell.point.values()), cell.printed, cell.right) for cell in result.cells]


def each_line(template, text=CLEAN):
    return "".join(template.format(line) + "\n" for line in text.splitlines())


SAVED = {
    **{name: GREEK.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")},
    **{name: GREEK.encode(name) for name in ("cp1253", "cp949", "cp932", "gbk")},
    "cp1252": CLEAN.replace("tail", "durée").replace("-", "–").encode("cp1252"),
    "mac_roman": CLEAN.replace("-", "–").replace("\n", "\r").encode("mac_roman"),
    "stray byte": b"caf\xe9\n" + GREEK.encode(),
    "stray NUL": "a\0b\n" + CLEAN,
    "Excel's Unicode text": SEMICOLONS.replace(";", "\t").replace("\n", "\r\n").encode("utf-16"),
    "semicolons": SEMICOLONS,
    "declared separator": "sep=:\r\n" + CLEAN.replace(",", ":"),
    "quoted decimal commas": each_line('"{}"', SEMICOLONS.replace(";", '","')),
    "title": 'Table 2: the tail, rho, x, and so on\n"Made" by me\n\n' + SEMICOLONS,
    "settings above": "rho,x,2\n\n" + CLEAN,
    "two-row header": "input,,output\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "case and spaces": CLEAN.replace("rho,x,tail", " RHO , X ,Tail").replace(",", ", "),
    "units": CLEAN.replace("rho,x", r"$\rho$,x (min)").replace("tail\n", "tail\n-,[min],-\n"),
    "comments": "# " + CLEAN + '# 1,"2\nSource: 3 runs\n',
    "trailing separators": each_line("{},,"),
    "index column": each_line("7,{}").replace("7", "", 1),
    "column of words": each_line('{},"see\nnote"'),
    "repeated header": CLEAN.replace("0.25", "rho,x,tail\n0.25"),
    "Markdown": "```\n" + each_line("| {} |", CLEAN.replace("tail\n", "tail\n--,:-:,--\n").replace(",", " | ")) + "```",
    "no leading zeros": CLEAN.replace("0.", "."),
    "Unicode": CLEAN.replace("-", "−").replace("0.25", "\u200b０．２５\xa0"),
    "other parameters": CLEAN.replace("0.25,2", "1/4,2.0E+00").replace("0.8,", "80%,"),
    "no value": CLEAN + "0.1,1,—\n0.1,2,-\n0.1,3,\n0.1,4,n/a\n0.1,5\n",
    "kept zeros": CLEAN.replace("0.0558", '"=""0.0558"""').replace("0.3033", "'0.3033"),
}


@pytest.mark.parametrize("name", SAVED)
def test_the_result_is_that_of_the_clean_file(name):
    assert found(audited(SAVED[name])) == EXPECTED


@given(
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1253"]),
    st.permutations(range(3)),
    st.booleans(),
    st.sampled_from(["", "Results, by ρ; and x\n\n"]),
)
def test_the_variations_combine(separator, line_end, encoding, order, has_commas, title):
    rows = [[line.split(",")[i] for i in order] for line in GREEK.splitlines()]
    lines = [separator.join(f'"{cell.replace(".", ",")}"' if has_commas else cell for cell in row) for row in rows]
    assert found(audited((title + "\n".join(lines)).replace("\n", line_end).encode(encoding))) == EXPECTED


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        (".9396", "0.9396"),
        ("+1.50", "1.50"),
        ("12.", "12"),
        ("1.2E-05", "1.2e-5"),
        ("1,20e−05", "1.20e-5"),
        ("1.2D+03", "1.2e3"),
        ("1.2 × 10⁻⁵", "1.2e-5"),
        (r"$1.2 \times 10^{-5}$", "1.2e-5"),
        ("−1 / 3", "-1/3"),
        ("12,5 %", "12.5%"),
        ("1,234.50", "1234.50"),
        ("1.234,50", "1234.50"),
        ("1\u202f234,5", "1234.5"),
        ("1'234'567", "1234567"),
        ("0.123 456 7", "0.1234567"),
        ("1,234", "1.234"),
        ("1.234", "1.234"),
        ("-Inf", "-oo"),
    ],
)
def test_numbers_as_typed(typed, read):
    assert audited(f"x;y\n1;{typed}", "x").cells[0].printed == read


@pytest.mark.parametrize(
    "typed", ["0.5²", "0.5*", "(0.5)", "1.2.3", "1,2,3", "0.5 0.6", "1 1/2", "1/2/2024", "1-2", "NaN", "#DIV/0!", "###"]
)
def test_what_is_no_number_is_named_with_its_place(typed):
    for row, place in ((f"1;{typed}", r"column 2 \(y\)"), (f"{typed};1", r"column 1 \(x\)")):
        with pytest.raises(InputError, match=f"row 3, {place}: '{re.escape(typed)}' is not a number"):
            audited(f"x;y\n1;1\n{row}", "x")


@pytest.mark.parametrize(
    ("text", "as_point", "as_comma"),
    [("x\ty\n1\t1,234", "1234", "1.234"), ("x;y\n0,5;1.234", "1.234", "1234"), ("x;y\n0.5;1,234", "1234", "1.234")],
)
def test_a_mark_that_may_group_digits_is_never_guessed(text, as_point, as_comma):
    with pytest.raises(InputError, match=r"row 2, column 2 \(y\): '1.234' may be 1.234 or 1234; .*--decimal"):
        audited(text, "x")
    assert [audited(text, "x", decimal=mark).cells[0].printed for mark in ("point", "comma")] == [as_point, as_comma]


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ("", {}, "it is empty"),
        ("rho,x,y\n", {}, "no row below the header"),
        ("rho,x,y\n1,2,-\n", {}, "no value under 'y'"),
        ("Title\nload,x,y\n1,2,3", {}, "no column is named like the symbol rho; row 2 has 'load', 'x', 'y'"),
        ("rho (%),x,y\n50,2,3", {}, "no column is named like the symbol rho"),
        ("rho,x\n1,2", {}, "no column of printed values"),
        ("rho,x,x,y\n1,2,3,4", {}, "row 1: columns 2 and 3 are each named like x"),
        ("rho,x,a,b\n1,2,3,4", {}, "may be in 'a', 'b'; choose one with --column"),
        ("rho,x,a,a\n1,2,3,4", {"column": "a"}, "the number 3 or 4"),
        (CLEAN, {"column": "tial"}, "did you mean tail"),
        (CLEAN + "0.5,1,0,3033", {}, "row 5, column 4: '3033' stands past the header"),
        ("rho,x,y,by\n0.5,1,200,0.3,me", {"column": "y"}, "row 2, column 5: 'me' stands past the header"),
        (CLEAN + "0.5 1 0.3033", {}, "row 5, column 1 .* is not a number"),
        (CLEAN + ",3,0.4", {}, r"row 5, column 1 \(rho\): rho has no value.*--fill-down"),
        (CLEAN + "mean,,0.4", {}, "row 5, column 1 .*'mean' is not a number"),
        (CLEAN + "x,rho,tail\n1,0.5,0.3", {}, "row 5 starts a second table"),
        (CLEAN + '1,1,1,"oops\n1,1,2', {}, "row 5 opens a quote"),
        (CLEAN + "1,1,1/0", {}, "divides by zero"),
        (CLEAN + "1,1,0e-99999999999", {}, "past the limit"),
        (CLEAN + "1,1,0." + "3" * 20_000, {}, "past the limit"),
        (CLEAN + "," * 2_000_000, {}, "past the limits"),
        (CLEAN + "\n" * 300_000, {}, "past the limits"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1", {}, "neither text nor"),
        (bytes.fromhex("d0cf11e0a1b11ae1"), {}, "old xls"),
        (CLEAN.encode("utf-16")[:-1], {}, "is not utf-16"),
        (CLEAN, {"encoding": "utf-9"}, "no encoding named"),
        (CLEAN, {"sheet": "a"}, "has no sheets"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_what_is_ambiguous_or_broken_gets_a_message(data, options, cause):
    with pytest.raises(InputError, match=cause):
        audited(data, **options)


def test_options_settle_what_is_ambiguous():
    two = each_line("1,{}").replace("1", "run", 1)
    assert found(audited(two, column="TAIL")) == found(audited(two, column=4)) == EXPECTED
    assert audited("ש,y\n1,1".encode("cp1255"), "ש", encoding="cp1255").ok
    assert audited("a,x,y\n2,1,-\n,2,4\n3,1,3\n,2,6", "a*x", fill_down=True).ok


def test_the_closest_spelling_of_a_name_wins():
    result = audited("k,K,λ,Arrival rate,X,x\n1,2,3,4,5,6", "K + k + lam + arrival_rate + x")
    assert found(result) == [("2", "1", "3", "4", "6", "5", "16")]


def test_a_parameter_may_run_across_the_header():
    result = audited("x;ρ = 0,5;ρ=1/4\n1;0,3033;–\n2;0,18;0,0558")
    assert found(result) == [EXPECTED[0], ("1/2", "2", "0.18", "0.18"), EXPECTED[1]]


def test_nothing_is_skipped_in_silence():
    assert "Skipped: 1 cell with no value; the text in row 6." in audited(CLEAN + "1,1,-\nSource: me").text()
