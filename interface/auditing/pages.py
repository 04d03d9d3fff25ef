"""The cells of a file, whatever kind of file it was."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from symqueue.symbolic.core.errors import InputError

MAX_FILE_BYTES = 30_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 1_000
MAX_CELLS = 2_000_000
BLANKS = " "
"""The separator of a page whose columns stand between spaces or tabs."""

_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\x1a]")


class Datum(NamedTuple):
    text: str = ""
    """What the cell shows."""
    stored: str | None = None
    """For a number in a workbook, all its digits. Both texts then have a decimal point, whatever the language."""
    fault: str = ""
    """Why the cell cannot stand for a number."""
    span: int = 1
    """How many columns it covers. The others' cells are empty."""


class Row(NamedTuple):
    number: int
    cells: list[Datum]
    is_comment: bool = False
    remark: str = ""
    """A comment after the cells."""

    def cell(self, index: int) -> Datum:
        return self.cells[index] if index < len(self.cells) else Datum()

    @property
    def filled(self) -> list[int]:
        return [index for index, cell in enumerate(self.cells[:MAX_COLUMNS]) if cell.text]


class Page(NamedTuple):
    """A sheet of a workbook, a LaTeX table, or a text as one separator divides it."""

    read: Callable[[], Iterator[Row]]
    name: str = ""
    separator: str = ""

    @property
    def kind(self) -> str:
        """What a page with a name is, and so the option that chooses it."""
        return "table" if self.separator else "sheet"

    def rows(self) -> Iterator[Row]:
        """Those that are not blank. Rules, such as Markdown's, count as blank."""
        cells = 0
        for row in self.read():
            cells += len(row.cells)
            if row.number > MAX_ROWS or cells > MAX_CELLS:
                raise too_many_cells()
            if any(cell.fault or re.search(r"[^\W_]", cell.text) for cell in row.cells):
                yield row


def too_many_cells() -> InputError:
    return InputError(f"it is past the limits of {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")


def trimmed(text: str) -> str:
    return (text if text.isascii() and "\x1a" not in text else _INVISIBLE.sub("", text)).strip()
