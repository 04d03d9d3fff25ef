"""The audit that users get."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from symqueue import __version__
from symqueue.auditing.judging import Judgement, Tolerance
from symqueue.auditing.records import Record, Records
from symqueue.symbolic.core.errors import SymqueueError
from symqueue.tables.contents import parameter_field, parameter_heading, point_record
from symqueue.tables.failures import Failure
from symqueue.tables.grid import Values
from symqueue.writing.document import Document
from symqueue.writing.sheet import Field, Sheet
from symqueue.writing.words import counted, listing, tally

_MOST_LISTED = 10
_FACTOR = re.compile(r"10(\^|[⁻²³⁴⁵⁶⁷⁸⁹])|(?<!\d)%")
_WORDS = {"matches": "right", "wrong": "wrong", "failed": "could not be computed"}


@dataclass(frozen=True)
class AuditedCell:
    """One printed value. `right` is the true value as it should have been printed, and `computed` has more digits."""

    row: int
    column: str
    point: Values
    printed: str
    status: Literal["matches", "wrong", "failed"]
    right: str | None = None
    computed: str | None = None
    difference: str | None = None
    note: str = ""
    proved: bool = False
    covers: bool | None = None


class Audit(Document):
    """What `audit` found. It is true if every printed value matches."""

    def __init__(
        self,
        expression: str | Sequence[str],
        tolerance: Tolerance | None,
        records: Records,
        answers: list[Judgement | Failure],
        reading: str | None = None,
    ) -> None:
        expressions = [expression] if isinstance(expression, str) else expression
        self._expression, self._tolerance, self._reading = "; ".join(dict.fromkeys(expressions)), tolerance, reading
        self._absent, self._remarks, self._left_out = records.absent, records.remarks, records.left_out
        self._measures = {record.column: expressions[record.measure] for record in records.found}
        self._has_several = len(expressions) > 1
        pairs = list(zip(records.found, answers, strict=True))
        self._cells = tuple(_cell(*pair) for pair in pairs)
        self._failures = [(record.row, answer) for record, answer in pairs if isinstance(answer, Failure)]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before there were several measures lacks what describes them."""
        measures = {cell.column: state["_expression"] for cell in state["_cells"]}
        vars(self).update({"_left_out": [], "_measures": measures, "_has_several": False} | state)

    @property
    def cells(self) -> list[AuditedCell]:
        """Every printed value, in the order of the file."""
        return list(self._cells)

    @property
    def misses(self) -> list[AuditedCell]:
        """The cells that are wrong."""
        return [cell for cell in self._cells if cell.status == "wrong"]

    @property
    def ok(self) -> bool:
        """Whether every printed value could be judged, and matches."""
        return all(cell.status == "matches" for cell in self._cells)

    @property
    def coverage(self) -> float | None:
        """The share of the printed intervals that hold the true value; None if there are none."""
        covering, count = self._intervals
        return covering / count if count else None

    @property
    def _intervals(self) -> tuple[int, int]:
        verdicts = [cell.covers for cell in self._cells if cell.covers is not None]
        return sum(verdicts), len(verdicts)

    def __bool__(self) -> bool:
        return self.ok

    def _for_readers(self, most_rows: int | None = None) -> Sheet:
        cells = [cell for cell in self._cells if cell.status != "matches"]
        listed = cells[:most_rows]
        extras = ["column"] * self._has_several + ["printed", "right", "difference"]
        extras += ["note"] * any(cell.note for cell in listed)
        kinds: dict[str, Any] = dict.fromkeys(extras, "number") | {"column": "words", "note": "words"}
        headings = [Field("row"), *map(parameter_heading, self._cells[0].point), *map(Field, extras)]
        rows = [
            [Field(str(cell.row)), *map(parameter_field, cell.point.values())]
            + [Field(getattr(cell, name) or "", kinds[name]) for name in extras]
            for cell in listed
        ]
        rest = [f"... and {len(cells) - len(listed):,} more; print shows every one"] * (len(cells) > len(listed))
        return Sheet(headings, rows, rest + self._summary())

    def _summary(self) -> list[str]:
        columns = list(dict.fromkeys(cell.column for cell in self._cells))
        place = f"column {columns[0]}" if len(columns) == 1 else counted(len(columns), "column")
        covering, intervals = self._intervals
        rule = "by their intervals" if intervals == len(self._cells) else "at the printed digits"
        rule = rule if self._tolerance is None else f"with a tolerance of {self._tolerance}"
        counts = tally((cell.status for cell in self._cells), _WORDS, ",")
        lines = [f"{counted(len(self._cells), 'value')} in {place}, judged {rule}: {counts}."]
        if intervals:
            share = f"{covering:,} of {counted(intervals, 'interval')} ({round(100 * covering / intervals, 1):g}%)"
            by_chance = " Of 95% intervals, 1 in 20 misses by chance." * (covering < intervals)
            lines.append(f"The true value lies in {share}.{by_chance}")
        if estimated := sum(cell.status != "failed" and not cell.proved for cell in self._cells):
            lines.append(f"For {counted(estimated, 'value')} the verdict rests on an estimated error, not on a proof.")
        scaled = (cell.column for cell in self.misses if _FACTOR.search(cell.column) and "%" not in cell.printed)
        if heading := next(scaled, None):
            lines.append(f"A factor in the heading {heading} is not applied; put it in the expression.")
        if self._reading:
            lines.append(f"The expression was read as {self._reading}.")
        skipped = [f"{counted(self._absent, 'cell')} with no value"] * bool(self._absent)
        if self._remarks:
            skipped.append(f"the text in row{'s' * (len(self._remarks) > 1)} {listing(self._remarks, _MOST_LISTED)}")
        if self._left_out:
            skipped.append(f"the numbers in {listing(self._left_out, _MOST_LISTED)}")
        return lines + [f"Skipped: {'; '.join(skipped)}."] * bool(skipped)

    def _for_programs(self) -> list[list[str]]:
        extras = ("printed", "status", "right", "computed", "difference", "note", *["column"] * self._has_several)
        rows = [
            [str(cell.row), *point_record(cell.point).values(), *(getattr(cell, name) or "" for name in extras)]
            for cell in self._cells
        ]
        return [["row", *self._cells[0].point, *extras], *rows]

    def _record(self) -> dict[str, Any]:
        covering, count = self._intervals
        return {
            "version": __version__,
            "expression": self._expression,
            **({"read_as": self._reading} if self._reading else {}),
            "tolerance": self._tolerance and str(self._tolerance),
            "ok": self.ok,
            "cells_with_no_value": self._absent,
            "rows_of_text": self._remarks,
            "columns": self._measures,
            "columns_left_out": self._left_out,
            "intervals": {"count": count, "covering": covering, "share": self.coverage} if count else None,
            "cells": list(map(_cell_record, self._cells)),
        }

    def _complaint(self) -> SymqueueError | None:
        if not self._failures:
            return None
        row, failure = min(self._failures, key=lambda found: not found[1].is_bad_input)
        return failure.error(f"{counted(len(self._failures), 'value')} could not be computed; row {row}: ")


def _cell(record: Record, answer: Judgement | Failure) -> AuditedCell:
    known = record.row, record.column, record.values, str(record.figure)
    if isinstance(answer, Failure):
        return AuditedCell(*known, "failed", note=answer.reason)
    matches, right, computed, difference, note, is_proved, covers = answer
    return AuditedCell(*known, "matches" if matches else "wrong", right, computed, difference, note, is_proved, covers)


def _cell_record(cell: AuditedCell) -> dict[str, Any]:
    fields = vars(cell) | {"point": point_record(cell.point)}
    error = "proved" if fields.pop("proved") else "estimated"
    return fields | {"error": None if cell.status == "failed" else error}
