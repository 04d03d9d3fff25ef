"""Which columns hold the printed values."""

from collections.abc import Sequence
from contextlib import suppress

from symqueue.auditing.figures import Spelling, is_interval, looks_like_number
from symqueue.auditing.header import MOST_LISTED_COLUMNS, labels_of
from symqueue.auditing.heading import Header
from symqueue.auditing.labels import matched
from symqueue.auditing.pages import Row
from symqueue.symbolic.core.errors import InputError, shown, suggestion
from symqueue.writing.words import listing

_SAMPLED_ROWS = 50


def parameter_columns(header: Header) -> dict[str, int]:
    for name, indices in header.parameters.items():
        if len(indices) > 1:
            places = " and ".join(str(index + 1) for index in indices)
            raise InputError(
                f"row {header.row.number}: columns {places} are each named like {name}; rename all but one"
            )
    return {name: indices[0] for name, indices in header.parameters.items()}


def with_numbers(indices: Sequence[int], rows: Sequence[Row]) -> list[int]:
    return [index for index in indices if any(looks_like_number(row.cell(index)) for row in rows)]


def chosen_columns(header: Header, rows: Sequence[Row], wanted: str | None) -> list[int]:
    """Those of one measure: a single column, or one for each setting of the symbols that run across."""
    chosen = _only_measure(header, rows) if wanted is None else _named_columns(header, wanted)
    if wanted is None or len(chosen) > 1:
        _refuse_half_a_setting(header, rows, header.headings[chosen[0]].words)
    return chosen


def _refuse_half_a_setting(header: Header, rows: Sequence[Row], words: str) -> None:
    """A CSV file cannot show how far a heading spans, and the measure must not pass on some of its columns."""
    for index in header.others:
        heading = header.headings[index]
        lacking = [name for name in header.across if name not in heading.settings]
        is_alike = heading.words == words and heading.settings.keys() - header.panel.keys()
        if lacking and is_alike and with_numbers([index], rows):
            raise InputError(
                f"{header.place(header.row, index)} has no value for {', '.join(lacking)}; "
                "if a heading spans several columns, repeat it above each"
            )


def _only_measure(header: Header, rows: Sequence[Row]) -> list[int]:
    if not header.measures:
        raise InputError(f"row {header.row.number} names the parameters, but no column of printed values")
    candidates = with_numbers(header.measures, rows) or header.measures
    kinds = list(dict.fromkeys(header.headings[index].words for index in candidates))
    alike = [index for index in header.measures if header.headings[index].words == kinds[0]]
    if len(candidates) == 1 and not header.across:
        return candidates
    plain = [index for index in candidates if not _estimates_another(header, rows, index, candidates)]
    if len(plain) == 1 and not header.across:
        return plain
    if len(kinds) == 1 and (_differ_in_settings(header, alike) or (header.across and len(header.rows) == 1)):
        return alike
    is_grouped = header.across and len(kinds) > 1 and all(kinds)
    labels = (
        listing([shown(kind, 40) for kind in kinds], MOST_LISTED_COLUMNS)
        if is_grouped
        else labels_of(header, candidates)
    )
    raise InputError(f"row {header.row.number}: the printed values may be in {labels}; choose one with --column")


def _estimates_another(header: Header, rows: Sequence[Row], index: int, candidates: Sequence[int]) -> bool:
    """Whether the column holds intervals for the quantity that a plain one holds, as a simulation beside a formula."""
    rows = [row for row in rows[:_SAMPLED_ROWS] if looks_like_number(row.cell(index))]
    if not all(is_interval(row.cell(index)) for row in rows):
        return False
    plain = [other for other in candidates if not any(is_interval(row.cell(other)) for row in rows)]
    if len(plain) != 1:
        return False
    spelling = Spelling([row.cell(column) for row in rows for column in (index, *plain)], header.page.separator, None)
    near = 0
    for row in rows:
        with suppress(InputError):
            centre, value = (spelling.figure(row.cell(column)).value for column in (index, *plain))
            near += bool(abs(centre - value) <= abs(centre) / 4)
    return 2 * near > len(rows)


def _named_columns(header: Header, wanted: str) -> list[int]:
    headings = {index: header.headings[index] for index in header.measures}
    spellings = [
        {(index, 0): heading.label for index, heading in headings.items()},
        {(index, 0): heading.words for index, heading in headings.items()},
        {(index, 0): " ".join(heading.texts) for index, heading in headings.items()},
        {(index, level): text for index, heading in headings.items() for level, text in enumerate(heading.texts)},
    ]
    for labels in spellings:
        indices = [index for index, _ in matched([wanted.strip()], labels).get(wanted.strip(), [])]
        if not _differ_in_settings(header, indices):
            places = " or ".join(str(index + 1) for index in indices)
            raise InputError(f"several columns are named {shown(wanted, 40)}; give --column the number {places}")
        if indices:
            return indices
    by_number = {str(index + 1): index for index in headings}
    if wanted not in by_number:
        hint = (
            suggestion(wanted, spellings[0].values()) or f"; beside the parameters it has {labels_of(header, headings)}"
        )
        raise InputError(f"row {header.row.number} has no column of values named {shown(wanted, 40)}{hint}")
    return [by_number[wanted]]


def _differ_in_settings(header: Header, indices: Sequence[int]) -> bool:
    return len({frozenset(header.headings[index].settings.items()) for index in indices}) == len(indices)
