import datetime
import io
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from openpyxl.formatting.rule import Rule
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat

from symqueue import InputError, audit
from symqueue.auditing import workbook
from symqueue.auditing.number_formats import displayed


def saved(rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    file = io.BytesIO()
    book.save(file)
    return io.BytesIO(file.getvalue())


def rewritten(file, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(file) as source, zipfile.ZipFile(result, "w") as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return io.BytesIO(result.getvalue())


@pytest.mark.parametrize(
    ("number", "pattern", "text"),
    [
        ("0.5", "General", "0.5"),
        ("0.5", "@", "0.5"),
        ("0.5", "0.0000", "0.5000"),
        ("0.125", "0.00", "0.13"),
        ("1200.4", "#,##0", "1200"),
        ("100.5", "0.0###", "100.5"),
        ("100", "#.##", "100"),
        ("-0.25", '0.0;[Red]\\(0.000\\);"-"', "-0.250"),
        ("2.5", '0.00 "s/0.1%"', "2.50"),
        ("0.1234", "0.0%", "12.3%"),
        ("0.000012", "0.00E+00", "1.20e-5"),
        ("0.333333333333333", "# ?/?", "1/3"),
        ("0.333333333333333", "0.00000000000000000000", "0.333333333333333"),
        ("0.00012345", "[<0.001]0.00E+00;0.0000", "1.23e-4"),
        ("0.12345", "[<0.001]0.00E+00;0.0000", "0.1235"),
        ("12.345", "[>=100]0;[Blue][>=10]0.0;0.00", "12.3"),
        ("1.2345", "[>=100]0;[>=10]0.0;0.00", "1.23"),
        ("1.2345", "[>=100]0;[>=10]0.0", "1.2345"),
        ("0.0004", '[<0.001]"<0.001";0.000', "<0.001"),
        ("12345", "##0.0E+0", "12.3e3"),
        ("0.00012345", "##0.0E+0", "123.5e-6"),
        ("999.99", "##0.0E+0", "1.0e3"),
        ("9.999", "0.00E+00", "1.00e1"),
        ("0", "0.000;-0.000;0", "0"),
        ("0", '0.000;-0.000;"-"', "-"),
        ("0", "0.000;-0.000;;@", ""),
        ("0", '_($* #,##0.00_);_($* (#,##0.00);_($* "-"??_);_(@_)', "-"),
        ("0", "0.00;0.0", "0.00"),
        ("-0.25", '0.000"a;b";@', "-0.250"),
        ("1234", '0.0,"k"', "1.2e3"),
        ("0.5234567", "# ##0.000", "0.523"),
        ("1234.567", "#'##0.00", "1234.57"),
        ("0.5234567", "0.000 000", "0.523457"),
        ("0.0005234", "0.00 E+00", "5.23e-4"),
    ],
)
def test_a_number_has_the_digits_that_its_format_shows(number, pattern, text):
    assert displayed(Decimal(number), pattern) == text


@pytest.mark.parametrize("pattern", ['0.0"%"', r"0.0\ \%", 'General"%"'])
def test_a_quoted_percent_sign_counts_as_it_shows(pattern):
    def formats(sheet):
        for place in ("A2", "B2", "B3"):
            sheet[place].number_format = pattern
        sheet["B4"].number_format = "0.0_%"  # only a blank of that width

    result = audit(saved([["x", "y"], [12.5, 12.5], [0.5, 0.5], [0.5, 0.5]], formats), "x")
    assert [(str(cell.point["x"]), cell.printed, cell.status) for cell in result.cells] == [
        ("1/8", "12.5%", "matches"),
        ("1/2", "0.5%", "wrong"),
        ("1/2", "0.5", "matches"),
    ]


def test_values_are_judged_as_shown_and_parameters_taken_as_stored():
    def formats(sheet):
        for place, pattern in {"B4": "0", "C4": "0.000", "C5": "0.000", "B6": "# ?/?", "C6": "# ?/?"}.items():
            sheet[place].number_format = pattern

    rows = [["Table 1"], [], [None, "X", "y"], [None, 0.1 + 0.2, 0.3], [None, 0.52, 0.5], [None, 1 / 3, 1 / 3]]
    result = audit(saved([*rows, [None, "0,25", "0,250"], [None, 1.234, 1.234], [None, 1, "–"]], formats), "x")
    assert [(cell.row, str(cell.point["x"]), cell.printed, cell.status) for cell in result.cells] == [
        (4, "3/10", "0.300", "matches"),
        (5, "13/25", "0.500", "wrong"),
        (6, "1/3", "1/3", "matches"),
        (7, "1/4", "0.250", "matches"),
        (8, "617/500", "1.234", "matches"),
    ]


def test_a_merged_parameter_holds_for_each_of_its_rows():
    rows = [["a", "x", "y"], [2, 1, 2], [None, 2, 4], [None, 3, 6]]
    assert audit(saved(rows, lambda sheet: sheet.merge_cells("A2:A4")), "a*x").ok
    with pytest.raises(InputError, match=r"sheet 'Sheet': row 4, column 1 \(a\): a has no value"):
        audit(saved(rows, lambda sheet: sheet.merge_cells("A2:A3")), "a*x")


def test_a_zero_that_shows_as_a_dash_is_no_value_but_still_a_parameter():
    def formats(sheet):
        for row in sheet["A2:B3"]:
            for cell in row:
                cell.number_format = '0.00;-0.00;"-"'

    result = audit(saved([["x", "y"], [0, 1], [1, 0]], formats), "x + 1")
    assert [(cell.point["x"], cell.printed, cell.status) for cell in result.cells] == [(0, "1.00", "matches")]


def test_conditional_formatting_sets_the_digits_or_is_refused():
    def book(**test):
        style = DifferentialStyle(numFmt=NumberFormat(numFmtId=170, formatCode="0.0"))
        rows = [["x", "y"], [0.25, 0.25], [10.04, 10.01]]
        return saved(rows, lambda sheet: sheet.conditional_formatting.add("A2:B9", Rule(dxf=style, **test)))

    result = audit(book(type="cellIs", operator="greaterThan", formula=["10"]), "x")
    assert [(cell.printed, cell.status) for cell in result.cells] == [("0.25", "matches"), ("10.0", "matches")]
    with pytest.raises(InputError, match=r"row 2, column 2 .*conditional formatting"):
        audit(book(type="expression", formula=["$A2>10"]), "x")


def test_a_merged_heading_holds_for_each_of_its_columns():
    rows = [[None, "a"], ["x", 2, 3], [5, 10, 15]]
    assert [cell.status for cell in audit(saved(rows, lambda sheet: sheet.merge_cells("B1:C1")), "a*x").cells] == [
        "matches"
    ] * 2

    def widen(sheet):
        sheet.merge_cells("A1:B1")
        sheet.merge_cells("A2:B2")

    assert audit(saved([["x", None, "y"], [1, None, 1]], widen), "x")


def test_the_sheet_with_the_table_is_found_and_two_are_ambiguous():
    def more(title, state="visible"):
        def add(sheet):
            sheet.parent.create_sheet("Notes", 0).append(["x", "is the level"])
            other = sheet.parent.create_sheet(title)
            other.append(["x", "y"])
            other.append([1, 5])
            other.sheet_state = state

        return saved([["x", "y"], [1, 1]], add)

    assert audit(more("Old", "hidden"), "x").ok
    with pytest.raises(InputError, match=r"Sheet, Run 2.*--sheet"):
        audit(more("Run 2"), "x")
    assert audit(more("Run 2"), "x", sheet="run 2").misses[0].printed == "5"
    with pytest.raises(InputError, match="did you mean Run 2"):
        audit(more("Run 2"), "x", sheet="Run2")


def test_a_formula_counts_by_its_saved_result():
    rows = [["x", "y"], [1, 1], [2, "=A3"]]
    with pytest.raises(InputError, match=r"row 3, column 2 \(y\): '=A3' was never calculated"):
        audit(saved(rows), "x")
    empty = b"<v></v>" if b"<v></v>" in zipfile.ZipFile(saved(rows)).read("xl/worksheets/sheet1.xml") else b"<v />"
    assert audit(rewritten(saved(rows), empty, b"<v>3</v>"), "x").misses[0].right == "2"


def test_wrong_dimensions_hide_no_row():
    assert len(audit(rewritten(saved([["x", "y"], [1, 1], [2, 2]]), b"A1:B3", b"A1:A1"), "x").cells) == 2


@pytest.mark.parametrize(
    ("value", "cause"), [(datetime.date(2024, 1, 3), "is a date"), (True, "not a number"), ("#NUM!", "not a number")]
)
def test_a_cell_that_is_no_number_is_named(value, cause):
    with pytest.raises(InputError, match=f"row 2, column 2 .*{cause}"):
        audit(saved([["x", "y"], [1, value]]), "x")


def test_damaged_and_oversized_workbooks_are_refused(monkeypatch):
    rows = [["x", "y"], [1, 1]]
    for damaged in (io.BytesIO(saved(rows).read()[:900]), rewritten(saved(rows), b"</sheetData>", b"")):
        with pytest.raises(InputError, match="damaged"):
            audit(damaged, "x")
    with pytest.raises(InputError, match="past the limits"):
        audit(rewritten(saved(rows), b'<row r="2"', b'<row r="99999999999"'), "x")
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked, it is past the limit"):
        audit(saved(rows), "x")
