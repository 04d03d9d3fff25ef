"""`read_column`: measured values, from any file that `audit` reads."""

import itertools
import re
from collections import Counter
from functools import partial
from typing import Any

import sympy as sp

from symqueue.auditing.columns import parameter_columns, with_numbers
from symqueue.auditing.figures import Spelling, is_absent, looks_like_number, starts_as_number
from symqueue.auditing.files import from_file, on_page, options_of
from symqueue.auditing.header import find_header, labels_of
from symqueue.auditing.heading import Header, as_header
from symqueue.auditing.pages import Datum, Page, Row
from symqueue.auditing.records import data_lines, read_at
from symqueue.symbolic.core.errors import InputError, shown

_SAMPLED_ROWS = 200
_REMEDY = "; each value must be a plain number, and all in one unit of time"
_SUMMARY = re.compile(
    r"((grand|sample) )?(mean|average|avg|median|total|sum|count|n|min(imum)?|max(imum)?|var(iance)?|sd|"
    r"std|st(d|andard)?\.? ?dev(iation)?)( (service|time|service time))?[.:=]?",
    re.IGNORECASE,
)


def read_column(
    file: Any,
    column: str | int | None = None,
    *,
    sheet: str | None = None,
    table: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[sp.Expr]:
    """The numbers in a column of `file` (a path, or an open file), as in `Empirical(read_column("log.csv", "S"))`.

    `column` is its name, or its number from 1, and may be left out if only one holds numbers. The kinds of file and
    the options are those of `audit`. A cell that is empty, or no number, is refused with its place.
    """
    options = options_of(sheet, table, encoding, decimal)
    try:
        return from_file(file, options, partial(_values, None if column is None else str(column), options.decimal))
    except InputError as error:
        message = re.sub(r"--decimal (\w+)", r"decimal=\1", str(error)).replace("like the symbol ", "")
        raise InputError(re.sub(r"--(sheet|table|encoding)\b", r"\1=", message)) from None


def _values(wanted: str | None, decimal: str | None, pages: list[Page]) -> list[sp.Expr]:
    if decimal == ",":  # then commas separate only quoted cells
        pages = [page for page in pages if page.separator != "," or _has_quoted_commas(page)]
    is_named = wanted is not None and not wanted.isdecimal()
    header, start = find_header(pages, (str(wanted),)) if is_named else _any_header(pages)
    with on_page(header.page):
        below = list(header.page.rows())[start:]
        index = parameter_columns(header).get(str(wanted)) if is_named else _unnamed_column(header, below, wanted)
        if index is None:
            raise InputError(f"no column is named {shown(wanted, 40)}")
        lines, remarks = data_lines(header, below, [index])
        if not lines:
            raise InputError(f"column {index + 1} holds no number{_REMEDY}")
        _refuse_a_summary([row for row, _ in lines], index)
        spelling = Spelling({row.cell(index) for row, _ in lines}, header.page.separator, decimal)
        skipped = set(remarks)
        gaps = [row for row in below if row.number in skipped and _is_a_gap(row, index, lines[0].row, lines[-1].row)]
        try:
            return [
                read_at(header, row, index, partial(_measured, spelling)) for row in gaps or (row for row, _ in lines)
            ]
        except InputError as error:
            raise InputError(f"{error}{_REMEDY * (';' not in str(error) or 'a time' in str(error))}") from None


def _refuse_a_summary(rows: list[Row], index: int) -> None:
    """A mean or a total at the foot is no measurement. A label that is repeated, such as the unit min, marks none."""
    for position, cell in enumerate(rows[-1].cells):
        if position == index or not _SUMMARY.fullmatch(cell.text):
            continue
        labelled = [row for row in rows if _SUMMARY.fullmatch(row.cell(position).text)]
        is_foot = len(labelled) < len(rows) and labelled == rows[-len(labelled) :]
        if is_foot and len({row.cell(position).text for row in labelled}) == len(labelled):
            label = shown(labelled[0].cell(position).text, 40)
            raise InputError(f"row {labelled[0].number} ({label}) seems to sum up the rows above it; take it out")


def _measured(spelling: Spelling, datum: Datum) -> sp.Expr:
    if datum.stored is None and is_absent(datum):
        raise InputError("is a missing value; take its row out")
    return spelling.parameter(datum)


def _is_a_gap(row: Row, index: int, first: Row, last: Row) -> bool:
    """Whether a row without a number is a missing value, and not a comment, units, a last note or a shorter column."""
    text = row.cell(index).text
    if row.is_comment or re.match(r"#(\s|[a-z]|$)", row.cells[0].text):
        return False
    if row.number > last.number:
        return bool(text) and (is_absent(row.cell(index)) or len(row.filled) > 1 or len(text.split()) == 1)
    return row.number > first.number or not re.fullmatch(r"[(\[].*[)\]]", text)


def _sample(page: Page) -> list[Row]:
    try:
        rows = list(itertools.islice(page.rows(), _SAMPLED_ROWS))
    except InputError:
        return []
    return [row._replace(is_comment=row.is_comment or row.cells[0].text.startswith("#")) for row in rows]


def _has_quoted_commas(page: Page) -> bool:
    return any("," in cell.text for row in _sample(page) for cell in row.cells)


def _any_header(pages: list[Page]) -> tuple[Header, int]:
    """On the page that divides the file best, the row above the first number, or else one that is made up."""

    def score(page: Page) -> tuple[int, bool]:
        cells = [cell for row in _sample(page) if not row.is_comment for cell in row.cells]
        numbers = sum(map(looks_like_number, cells))
        return 2 * numbers - sum(bool(re.search(r"\d", cell.text)) for cell in cells), page.separator == " "

    named = [page for page in pages if page.name and score(page)[0] > 0]
    if len(named) > 1:
        titles = shown(", ".join(page.name for page in named), 200)
        raise InputError(f"the {named[0].kind}s {titles} all hold numbers; choose one with --{named[0].kind}")
    page = max(pages, key=score)
    rows = _sample(page) or list(page.rows())
    numeric = [
        position for position, row in enumerate(rows) if not row.is_comment and any(map(starts_as_number, row.cells))
    ]
    if not numeric:
        raise InputError(f"it holds no number{_REMEDY}" if rows else "it is empty")
    ((width, _),) = Counter(len(rows[position].cells) for position in numeric).most_common(1)
    is_from_pandas = [cell.text for cell in rows[0].cells[:2]] == ["", "0"]  # which numbers unnamed columns
    start = numeric[0] + is_from_pandas
    while start and _is_units_or_missing(rows[start - 1]):
        start -= 1
    above = rows[start - 1] if start else Row(0, [])
    if not above.cells or (above.is_comment and len(above.cells) != width):
        above = Row(above.number, [Datum(f"column {index + 1}") for index in range(width)])
    return as_header(page, [above], (), range(width)), start


def _is_units_or_missing(row: Row) -> bool:
    return all(is_absent(cell) or re.fullmatch(r"[(\[].*[)\]]|nan", cell.text, re.IGNORECASE) for cell in row.cells)


def _unnamed_column(header: Header, below: list[Row], number: str | None) -> int:
    if number is not None:
        if not 1 <= int(number[:9]) <= header.width:
            raise InputError(f"it has no column {shown(number, 20)}; the first is 1, and the last {header.width}")
        return int(number) - 1
    candidates = with_numbers(list(header.headings), below) or list(header.headings)
    if len(candidates) != 1:
        hint = ", or give --decimal comma" * (header.page.separator == "," and header.width == 2)
        raise InputError(f"the values may be in {labels_of(header, candidates)}; choose one with column={hint}")
    return candidates[0]
