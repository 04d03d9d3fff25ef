"""Find the header, which may have several rows, on one of a file's pages."""

import itertools
from collections.abc import Collection, Iterator, Sequence

from symqueue.auditing.figures import looks_like_number
from symqueue.auditing.heading import Header, as_header, covered, is_banner
from symqueue.auditing.labels import corner_in, matched
from symqueue.auditing.pages import BLANKS, Page, Row
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.writing.words import counted, listing

MAX_ROWS_ABOVE_HEADER = 100
MAX_ROWS_OF_HEADER = 4
MOST_LISTED_COLUMNS = 12

_SAMPLED_ROWS = 100
_MOST_COLUMNS_OF_A_TALL_HEADER = 200


class NoHeader(InputError):
    pass


def find_header(pages: Sequence[Page], names: tuple[str, ...]) -> tuple[Header, int]:
    """The rows that name every symbol and have the most rows of numbers below them; a title may name them too.

    With the header comes the position of the first row below it.
    """
    found: list[tuple[tuple[int, ...], Header]] = []
    nearest: list[tuple[tuple[int, ...], Header]] = []
    errors = []
    for page in pages:
        try:
            rows = list(itertools.islice(page.rows(), MAX_ROWS_ABOVE_HEADER + _SAMPLED_ROWS))
        except InputError as error:  # under a wrong separator, quotes may not pair up
            errors.append(error)
            continue
        for position, header in _candidates(page, rows, names):
            is_wordy, has_separator = not any(map(looks_like_number, header.row.cells)), page.separator != BLANKS
            if missing := header.missing:
                nearest.append(((-len(missing), is_wordy, len(header.others), has_separator), header))
            elif not _is_a_title(header, rows[position + 1 :]):
                numeric = _rows_of_data(header, rows[position + 1 :])
                is_typed = not header.row.is_comment or is_banner(header.row)
                found.append(((numeric, has_separator, is_wordy, len(header.parameters), is_typed, position), header))
    if not found:
        if errors:
            raise errors[0]
        raise _no_header(max(nearest, key=lambda entry: entry[0])[1] if nearest else None)
    rivals = list({id(header.page): header for rank, header in found if rank[0] and header.page.name}.values())
    if len(rivals) > 1:
        kind, titles = rivals[0].page.kind, shown(", ".join(header.page.name for header in rivals), 200)
        raise InputError(f"the {kind}s {titles} all have such columns; choose one with --{kind}")
    rank, header = max(found, key=lambda entry: entry[0])
    return header, rank[-1] + 1


def _candidates(page: Page, rows: list[Row], names: tuple[str, ...]) -> Iterator[tuple[int, Header]]:
    """Each row, with as many of those above it as name its symbols or group its columns."""
    occupied = {index for row in rows for index in row.filled}

    def groups_columns(row: Row) -> bool:
        return any(len(covered(row, index, occupied)) > 1 for index in row.filled)

    def is_data(row: Row) -> bool:
        return any(looks_like_number(cell) and cell.span == 1 for cell in row.cells)

    height = MAX_ROWS_OF_HEADER if len(occupied) <= _MOST_COLUMNS_OF_A_TALL_HEADER else 1
    is_settled = False  # then units or notes that follow are no part of the header
    for bottom, row in enumerate(rows[: MAX_ROWS_ABOVE_HEADER + 1]):
        header = alone = as_header(page, [row], names, occupied)
        for top in range(bottom - 1, max(bottom - height, -1), -1):
            if is_data(rows[top]) or (is_settled if header.missing else not groups_columns(rows[top])):
                break
            taller = as_header(page, rows[top : bottom + 1], names, occupied)
            if taller.missing and not header.missing:
                break
            header = taller
        yield bottom, alone if header.missing else header
        is_whole = not header.missing and not groups_columns(row) and not is_banner(row)
        is_settled = is_whole or (is_settled and not is_data(row))


def _rows_of_data(header: Header, below: list[Row]) -> int:
    parameters, measures = [indices[0] for indices in header.parameters.values()], header.measures
    rows = [row for row in below if not row.is_comment]
    if header.page.separator == BLANKS:
        rows = [row for row in rows if len(row.cells) == header.width]
    if parameters:
        return sum(all(looks_like_number(row.cell(index)) for index in parameters) for row in rows)
    return sum(any(looks_like_number(row.cell(index)) for index in measures) for row in rows)


def _is_a_title(header: Header, below: list[Row]) -> bool:
    """A comment may happen to have a word for each column, while the true header follows it."""
    first = next((row for row in below if not row.is_comment and len(row.cells) == header.width), None)
    return bool(header.row.is_comment and first and all(cell.text[:1].isalpha() for cell in first.cells))


def labels_of(header: Header, indices: Collection[int]) -> str:
    return listing([shown(header.label(index), 40) for index in indices], MOST_LISTED_COLUMNS) or "none"


def _no_header(nearest: Header | None) -> NoHeader:
    if nearest is None:
        return NoHeader("it is empty")
    missing = nearest.missing
    for text in (cell.text for cell in nearest.row.cells if "/" in cell.text):
        if pair := corner_in(text.replace("/", " \\ "), nearest.names):
            return NoHeader(
                f"no column is named like the symbols {', '.join(pair)}; if {shown(text, 40)} in row "
                f"{nearest.row.number} is a corner head, write it as down\\across, such as {pair[0]}\\{pair[1]}"
            )
    words = nearest.row.cell(0).text.split() if len(nearest.row.cells) == 1 else []
    named = matched(missing, dict(enumerate(words)))
    if len(named) == len(missing):
        return NoHeader(
            f"row {nearest.row.number} has {counted(len(words), 'word')}, and the rows below it have another number of "
            "cells; between blanks, each column needs one heading, an index too, and an empty cell needs a -"
        )
    hint = "; between blanks, each column needs one heading" * bool(named)
    return NoHeader(
        f"no column is named like the symbol{'s' * (len(missing) > 1)} {', '.join(missing)}; "
        f"row {nearest.row.number} has {labels_of(nearest, nearest.headings)}{hint}"
    )
