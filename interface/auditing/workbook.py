"""The sheets of an xlsx workbook, with each number as the sheet shows it."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from symqueue.auditing.number_formats import SPREADSHEET_DIGITS, Rule, displayed, ends_in_percent, pattern_for
from symqueue.auditing.pages import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Datum, Page, Row, too_many_cells, trimmed
from symqueue.symbolic.core.errors import InputError, SymqueueError, shown, suggestion

MAX_UNPACKED_BYTES = 100_000_000

_LAST_ROW = 2**20
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_CONDITIONAL = re.compile(rb"<conditionalFormatting\s.*?</conditionalFormatting>", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


def workbook_pages(data: bytes, wanted: str | None) -> list[Page]:
    """The visible sheets, or the one that is `wanted`."""
    with _reading():
        archive = zipfile.ZipFile(io.BytesIO(data))
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("it is an archive, but not an xlsx workbook; save it as CSV or xlsx")
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacked, it is past the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
        sheets = _load(data, data_only=True).worksheets
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        chosen = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        chosen = [sheet for sheet in sheets if sheet.title.strip().casefold() == wanted.strip().casefold()]
    if not chosen:
        hint = suggestion(wanted or "", titles) or f"; it has {shown(', '.join(titles))}"
        raise InputError(f"it has no {'visible sheet' if wanted is None else f'sheet {shown(wanted, 40)}'}{hint}")
    return [Page(partial(_rows, data, archive, sheet), name=sheet.title) for sheet in chosen]


@contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns of every feature that it ignores, and has no one class for a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (SymqueueError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"the workbook is damaged ({shown(error)}); save it again, or as CSV") from None


def _load(data: bytes, *, data_only: bool) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise InputError("a workbook needs openpyxl: pip install openpyxl; or save it as CSV") from None
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)


def _rows(data: bytes, archive: zipfile.ZipFile, sheet: Any) -> Iterator[Row]:
    with _reading():
        # The streaming reader, which alone is safe on a large file, tells nothing of merged cells.
        markup = archive.read(sheet._worksheet_path)
        (merged, spans), rules = _merged(markup), _rules(markup, sheet)
        formulas = _cells(_load(data, data_only=False)[sheet.title]) if _FORMULA.search(markup) else iter(())
    values = _cells(sheet)
    above: dict[int, Datum] = {}
    while True:
        with _reading():
            (number, cells), (_, written) = next(values, (0, ())), next(formulas, (0, ()))
            if not cells:
                return
            row = [_datum(*pair, rules) for pair in itertools.zip_longest(cells, written[: len(cells)])]
        for index, span in spans.get(number, {}).items():
            if index < len(row) and row[index].text:
                row[index] = row[index]._replace(span=span)
        for index in merged.get(number, ()):
            row += [Datum()] * (index + 1 - len(row))
            row[index] = above.get(index, Datum())
        above = dict(enumerate(row))
        while row and row[-1] == Datum():
            row.pop()
        if row:  # a sheet may be formatted far beyond its contents
            yield Row(number, row)


def _cells(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """The rows that are written in the file, with their numbers."""
    sheet.reset_dimensions()  # some programs write wrong ones
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        if number > _LAST_ROW or count > 5 * MAX_CELLS:
            raise too_many_cells()
        if cells:
            yield number, cells[:MAX_COLUMNS]


def _merged(markup: bytes) -> tuple[dict[int, list[int]], dict[int, dict[int, int]]]:
    """For each row, the columns whose cell is one with the cell above it, and the widths of those that start in it."""
    from openpyxl.utils import range_boundaries

    continued: dict[int, list[int]] = {}
    spans: dict[int, dict[int, int]] = {}
    count = 0
    for reference in _MERGED.findall(markup):
        bounds: Any = range_boundaries(reference.decode())
        column, top, last, bottom = bounds
        spans.setdefault(top, {})[column - 1] = min(last - column + 1, MAX_COLUMNS)
        for number in range(top + 1, min(bottom, MAX_ROWS) + 1) if column <= MAX_COLUMNS else ():
            continued.setdefault(number, []).append(column - 1)
        if (count := count + min(bottom, MAX_ROWS) - top) > MAX_CELLS:
            raise too_many_cells()
    return continued, spans


def _rules(markup: bytes, sheet: Any) -> list[Rule]:
    """Those of conditional formatting that change a number format, the first to apply first."""
    from openpyxl.formatting.formatting import ConditionalFormatting
    from openpyxl.xml.functions import fromstring

    styles, rules = sheet.parent._differential_styles.styles, []
    for block in _CONDITIONAL.findall(markup) if any(style.numFmt for style in styles) else ():
        tree: Any = fromstring(re.sub(rb"<extLst.*?</extLst>", b"", block))
        group: Any = ConditionalFormatting.from_tree(tree)
        bounds = [area.bounds for area in group.sqref.ranges]
        for rule in group.rules:
            if rule.dxfId is not None and (style := styles[rule.dxfId].numFmt):
                test = rule.operator if rule.type == "cellIs" else None
                rules.append(Rule(rule.priority, bounds, test, list(rule.formula), style.formatCode))
    return sorted(rules, key=lambda rule: rule.priority)


def _datum(cell: Any, written: Any, rules: list[Rule]) -> Datum:
    value = cell.value
    if value is None:
        # A formula whose result is empty text has the type of a string.
        if written is not None and written.data_type == "f" and cell.data_type == "n":
            return Datum(str(written.value), fault="was never calculated; open the workbook and save it again")
        return Datum()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        text = str(value).removesuffix(" 00:00:00")
        return Datum(text, fault="is a date or a time; if it was typed as a fraction, enter it again as text")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Datum(trimmed(str(value)))
    number = Decimal(value if isinstance(value, int) else f"{value:.{SPREADSHEET_DIGITS}g}")
    if not number.is_finite():
        return Datum(str(value))
    pattern = pattern_for(number, cell.row, cell.column, cell.number_format or "General", rules)
    if pattern is None:
        fault = "takes its digits from a rule of conditional formatting that is not read; save the sheet as CSV"
        return Datum(str(number), str(number), fault)
    text = displayed(number, pattern)
    if "%" in pattern and not text.endswith("%") and ends_in_percent(number, pattern):
        return Datum(f"{text}%", stored=f"{number}%")
    is_fraction = re.fullmatch(r"-?\d+/[1-9]\d*", text)
    is_that_fraction = is_fraction and abs(Fraction(text) - Fraction(number)) <= abs(Fraction(number)) / 10**14
    if is_fraction and not is_that_fraction:
        text = str(number)
    return Datum(text, stored=text if is_that_fraction else str(number))
