"""From the pages of a file to its printed values, each with its exact parameters."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

from symqueue.auditing.columns import chosen_columns, parameter_columns, with_numbers
from symqueue.auditing.figures import Figure, Spelling, is_absent, looks_like_number, starts_as_number
from symqueue.auditing.files import on_page
from symqueue.auditing.header import find_header
from symqueue.auditing.heading import Header, as_header, is_banner, with_settings_continued
from symqueue.auditing.labels import mentions, named_with_a_number, settings_in
from symqueue.auditing.pages import BLANKS, MAX_ROWS, Datum, Page, Row
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.tables.grid import Values
from symqueue.writing.words import counted

Reading = TypeVar("Reading")

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|#+$)")  # but neither #DIV/0! nor the ### of a narrow column


class Record(NamedTuple):
    row: int
    column: str
    values: Values
    figure: Figure
    measure: int
    """The position of its expression."""

    def values_for(self, names: Sequence[str]) -> Values:
        return {name: self.values[name] for name in names}


class Records(NamedTuple):
    found: list[Record]
    absent: int
    """How many cells say that they have no value."""
    remarks: list[int]
    """The rows below the header that hold words and no number."""
    left_out: list[str]
    """The columns of numbers whose heading lacks the value of a symbol that runs across, or that were not chosen."""


class Line(NamedTuple):
    """A row of data, and the settings of the panel that it is in."""

    row: Row
    panel: dict[str, Datum]


def records_in(
    names: tuple[str, ...], wanted: Sequence[str | None], decimal: str | None, fill_down: bool, pages: Sequence[Page]
) -> Records:
    header, start = find_header(pages, names)
    header = with_settings_continued(header)
    with on_page(header.page):
        rows = list(header.page.rows())
        below = rows[start:]
        if not below:
            raise InputError(f"there is no row below the header in row {header.row.number}")
        parameters = parameter_columns(header)
        chosen = [chosen_columns(header, below, name) for name in wanted]
        columns = sorted((index, measure) for measure, indices in enumerate(chosen) for index in indices)
        if len(below) * len(columns) > MAX_ROWS:
            raise InputError(f"it has {len(below) * len(columns):,} values, past the limit of {MAX_ROWS:,}")
        used = [*parameters.values(), *(index for index, _ in columns)]
        _refuse_an_earlier_panel(header, rows[:start], used)
        lines, remarks = data_lines(header, below, used)
        cells = {cell for row, panel in lines for cell in (*map(row.cell, used), *panel.values())}
        cells |= {cell for heading in header.headings.values() for cell in heading.settings.values()}
        found = list(_read(header, lines, columns, Spelling(cells, header.page.separator, decimal), fill_down))
        for measure in set(range(len(wanted))) - {record.measure for record in found}:
            labels = ", ".join(shown(header.label(index), 40) for index in chosen[measure])
            raise InputError(f"there is no value under {labels}, below row {header.row.number}")
    left_out = _left_out(header, below)
    if wanted[0] is None:
        left_out += [header.label(index) for index in with_numbers(header.measures, below) if index not in used]
    return Records(found, len(lines) * len(columns) - len(found), remarks, left_out)


def _left_out(header: Header, below: list[Row]) -> list[str]:
    known = {*parameter_columns(header).values(), *header.measures}
    unknown = [index for index in range(min(known), header.width) if index not in known and header.across]
    return [header.label(index) or f"column {index + 1}" for index in with_numbers(unknown, below)]


def data_lines(header: Header, below: list[Row], used: list[int]) -> tuple[list[Line], list[int]]:
    """The rows of data, and the numbers of those that hold only words."""
    lines, remarks, panel = [], [], header.panel
    last, width = max(header.headings), header.width
    headers = [row.cells[: last + 1] for row in header.rows]
    in_doubt: dict[str, Row] = {}  # the settings that a row of words may have changed
    for row in below:
        cells = [row.cell(index) for index in used]
        is_comment = row.is_comment or (_COMMENT.match(row.cells[0].text) and not all(map(looks_like_number, cells)))
        if panel and is_banner(row) and (settings := _new_settings(header, row)):
            panel = panel | settings
            in_doubt = {name: at for name, at in (in_doubt | _doubts(header, row)).items() if name not in settings}
        elif row.cells[: last + 1] in headers:  # repeated, as on each page of a long table
            continue
        elif not is_comment and any(map(starts_as_number, cells)):
            for name, at in in_doubt.items():
                raise InputError(
                    f"row {at.number} may give {name} a new value; write it as {name} = 0.5 is written, or take it out"
                )
            _refuse_a_shift(header, row, last, width, used)
            _refuse_a_setting_beside_data(header, row, panel)
            lines.append(Line(row, panel))
        elif _starts_a_table(header, row, bool(is_comment)):
            raise InputError(f"row {row.number} starts a second table; audit one table at a time")
        else:
            remarks.append(row.number)
            in_doubt |= _doubts(header, row)
    return lines, remarks


def _doubts(header: Header, row: Row) -> dict[str, Row]:
    if not header.panel:
        return {}
    named = named_with_a_number(" ".join(cell.text for cell in row.cells), header.names)
    return {name: row for name in header.panel if name in named}


def _new_settings(header: Header, row: Row) -> dict[str, Datum]:
    settings, words = settings_in(row.cells[row.filled[0]].text, header.names)
    is_clear = settings.keys() <= header.panel.keys() and not mentions(words, header.names)
    return settings if is_clear else {}


def _starts_a_table(header: Header, row: Row, is_comment: bool) -> bool:
    """Whether a row of words changes what the columns below it mean."""
    texts = [row.cells[index].text for index in row.filled]
    if any(mentions(text, tuple(header.panel)) for text in texts):
        return True
    if is_comment and not (row.is_comment and len(row.cells) == header.width):
        return False
    if is_banner(row) and row.filled == [0]:
        return False
    if len(texts) > 1 and len(header.rows) > 1 and any(cell.span > 1 for cell in row.cells):
        return True
    if any(settings_in(text, tuple(header.across))[0] for text in texts):
        return True
    named = as_header(header.page, [row], header.names, row.filled).parameters
    return bool(named) and named.keys() >= header.parameters.keys()


def _refuse_an_earlier_panel(header: Header, above: list[Row], used: list[int]) -> None:
    """If the first panel's setting cannot be read, the header is found only at the second."""
    for row in above if header.panel else ():
        if not row.is_comment and row not in header.rows and all(looks_like_number(row.cell(index)) for index in used):
            names = ", ".join(header.panel)
            raise InputError(
                f"row {row.number} has no value for {names}; set it in a row of its own, next to the header"
            )


def _refuse_a_setting_beside_data(header: Header, row: Row, panel: dict[str, Datum]) -> None:
    """It may hold for that row alone, or from there on."""
    if not panel:
        return
    for index, text in [*((index, row.cells[index].text) for index in row.filled), (None, row.remark)]:
        for name, value in settings_in(text, header.names)[0].items():
            if panel.get(name, value) != value:
                place = f"the comment in row {row.number}" if index is None else header.place(row, index)
                raise InputError(f"{place} gives {name} a new value; set it in a row of its own")


def _refuse_a_shift(header: Header, row: Row, last: int, width: int, used: list[int]) -> None:
    """A cell too many or too few moves every later one, as a decimal comma between commas does."""
    if header.page.separator == BLANKS and len(row.cells) != width:
        raise InputError(
            f"row {row.number} has {counted(len(row.cells), 'cell')}, but the header has {width}; between blanks, "
            "write - for an empty cell, and # before a remark"
        )
    for index in range(last + 1, len(row.cells)) if header.page.separator else ():
        is_extra = index >= width and row.cells[index].text[:1] not in ("", "#")
        if is_extra or looks_like_number(row.cells[index]):
            hint = "; a number with a comma needs quotes, or semicolons between the cells"
            raise InputError(
                f"{header.place(row, index)}: {shown(row.cells[index].text, 40)} stands past the header's last column"
                + hint * (header.page.separator == ",")
            )
    for index, cell in enumerate(row.cells):
        spanned = range(index + 1, index + cell.span)
        if spanned and any(column in used for column in spanned) and starts_as_number(cell):
            raise InputError(f"{header.place(row, index)}: {shown(cell.text, 40)} spans several columns")


def read_at(
    header: Header, row: Row, index: int, read: Callable[[Datum], Reading], datum: Datum | None = None
) -> Reading:
    """A cell, or a setting that holds for it. An error names the place."""
    datum = datum or row.cell(index)
    try:
        return read(datum)
    except InputError as error:
        raise InputError(f"{header.place(row, index)}: {shown(datum.text, 40)} {error}") from None


def _read(
    header: Header, lines: list[Line], columns: list[tuple[int, int]], spelling: Spelling, fill_down: bool
) -> Iterator[Record]:
    parameter, parameters = cache(spelling.parameter), parameter_columns(header)
    across = {
        index: {
            name: read_at(header, header.row, index, parameter, cell)
            for name, cell in header.headings[index].settings.items()
        }
        for index, _ in columns
    }
    above: Values = {}
    for row, panel in lines:
        printed = [(index, measure) for index, measure in columns if not is_absent(row.cell(index))]
        values: Values = {}
        for name, index in parameters.items():
            cell = row.cell(index)
            if cell.stored is not None or not is_absent(cell):  # a workbook may show 0 as a dash
                values[name] = read_at(header, row, index, parameter)
            elif not cell.text and fill_down and name in above:
                values[name] = above[name]
            elif printed:
                hint = "; if it repeats the value above, add --fill-down" * (not cell.text and name in above)
                raise InputError(f"{header.place(row, index)}: {name} has no value{hint}")
        above = values
        for index, measure in printed:
            point = values | across[index]
            for name, cell in panel.items():
                if header.headings[index].settings[name] == header.panel[name]:  # and not a value of the column's own
                    point[name] = read_at(header, row, index, parameter, cell)
            ordered = {name: point[name] for name in header.names}
            yield Record(
                row.number, header.label(index), ordered, read_at(header, row, index, spelling.figure), measure
            )
