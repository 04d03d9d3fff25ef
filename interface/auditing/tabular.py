"""The tables in a LaTeX file. Its own macros are put in, TeX is never run, and no other file is opened."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby, islice, pairwise
from pathlib import Path

from symqueue.auditing.figures import looks_like_number
from symqueue.auditing.pages import MAX_CELLS, MAX_COLUMNS, Datum, Page, Row, too_many_cells
from symqueue.auditing.typeset import Printed, printed
from symqueue.proofreading.macros import Expansion, Macro
from symqueue.proofreading.tokens import MAX_BYTES, Place, Stream, Token, joined, tex_tokens
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.writing.words import listing

_WITH_A_WIDTH = ("tabular*", "tabularx", "tabulary", "xltabular", "supertabular*")
_KINDS = re.compile(r"(super|x|xl)?tabular[*xy]?|NiceTabular|longtable|array|(long)?tblr")
_ROW_ENDS = (r"\\", r"\tabularnewline", r"\cr")
_INPUTS = (r"\input", r"\include", r"\subfile", r"\csvreader", r"\DTLforeach")
_UNREAD = r"\unread"
_ROUNDING = re.compile(r"round-mode\s*=\s*\{?(?!off|none)\w|table-auto-round|drop-exponent|table-omit-exponent")
_JOINTS = (".", ",", "±", "e", "×10^", "×")
_SIGNS_AHEAD = ("-", "–", "−", ".")
_MOST_LISTED = 12


@dataclass
class _Tabular:
    kind: str
    columns: list[Token]
    labels: list[str]
    column_types: dict[str, Macro] = field(default_factory=dict)
    rows: list[list[list[Token]]] = field(default_factory=lambda: [[[]]])
    lines: dict[int, int] = field(default_factory=dict)
    """For each row, the line of its first & or of its end."""
    depth: int = 0
    is_closed: bool = False

    def add(self, token: Token, stream: Stream) -> None:
        word = token.text
        self.depth += (word == "{" or word.startswith("\\begin{")) - (word == "}" or word.startswith("\\end{"))
        if self.depth or word not in ("&", *_ROW_ENDS):
            self.rows[-1][-1].append(token)
            return
        self.lines.setdefault(len(self.rows) - 1, token.place.line)
        if word == "&":
            self.rows[-1].append([])
            return
        self.rows.append([[]])
        if stream.peek(()) == "*":
            stream.take()
        stream.option()

    def as_one_cell(self, place: Place) -> list[Token]:
        """As a heading of two lines is often written."""
        if any(len(row) > 1 for row in self.rows):
            return [Token("table", place)]
        return [part for (cell,) in self.rows for part in (*cell, Token(r"\\", place))]


def tabular_pages(text: str, wanted: str | None, *, is_bare: bool) -> list[Page]:
    """Each table, or the one with the `wanted` label or number. A file that `is_bare` holds only the rows of one."""
    if len(text) > MAX_BYTES:
        raise InputError(f"it is past the limit of {MAX_BYTES // 10**6} MB for LaTeX")
    written = tex_tokens(re.sub(r"\r*\n|\r", "\n", text), Place("table", 1))
    kept = (token._replace(text=_UNREAD) if token.text in _INPUTS else token for token in written)
    tokens = [token for token in Expansion(Path("table"), []).of(kept) if token.text[0] != "%"]
    found = [table for table in _tabulars(Stream(tokens), is_bare) if any(len(row) > 1 for row in table.rows)]
    found = [table for table in found if table.kind != "array"] or found
    if not found and not is_bare:
        raise InputError(r"it is LaTeX, but has no tabular; a file that it names with \input is not opened")
    rounds = bool(_ROUNDING.search(joined(tokens)))
    pages = [
        Page(partial(_rows, table, rounds), (table.labels or [str(number)])[-1], "&")
        for number, table in enumerate(found, 1)
    ]
    if wanted is None:
        return pages
    for number, (table, page) in enumerate(zip(found, pages, strict=True), 1):
        if wanted in (str(number), *table.labels) and sum(wanted in other.labels for other in found) <= 1:
            return [page]
    names = [f"{number} {' '.join(table.labels)}".strip() for number, table in enumerate(found, 1)]
    raise InputError(f"{shown(wanted, 40)} names no single table; it has {shown(listing(names, _MOST_LISTED), 300)}")


def _tabulars(stream: Stream, is_bare: bool) -> list[_Tabular]:
    labels: list[str] = []  # those of the float that is open, which may come after its table
    found = [_Tabular("tabular", [], [], is_closed=True)] * is_bare
    unclosed, column_types = list(found), dict[str, Macro]()
    while stream:
        token = stream.take()
        edge = re.fullmatch(r"\\(begin|end)\{(.*)\}", token.text)
        if edge and _KINDS.fullmatch(edge[2]) and edge[1] == "begin":
            stream.option()
            if edge[2] in _WITH_A_WIDTH:
                stream.argument()
                stream.option()
            found.append(_Tabular(edge[2], stream.argument(), labels, column_types))
            unclosed.append(found[-1])
        elif edge and unclosed and edge[2] == unclosed[-1].kind:
            table = unclosed.pop()
            table.is_closed = table.depth == 0
            if unclosed:
                unclosed[-1].rows[-1][-1] += table.as_one_cell(token.place)
            labels = [] if table.kind.startswith("long") else labels
        elif edge and not unclosed and re.fullmatch(r"(sub|sideways|wrap)?table\*?", edge[2]):
            labels = []
        elif token.text == r"\newcolumntype":
            name, count = joined(stream.argument()).strip(), joined(stream.option() or []).strip()
            arguments = ("",) * (int(count) if re.fullmatch("[1-9]", count) else 0)
            column_types = column_types | {name: Macro(stream.argument(), arguments)}
        elif token.text == r"\label":
            label = joined(stream.argument())
            labels += [label] * (not label.startswith(("eq", "sec", "fig", "thm")))
        elif unclosed:
            unclosed[-1].add(token, stream)
    return found


@dataclass
class _Format:
    """What a column prints around each of its cells."""

    prefix: str = ""
    suffix: str = ""
    joint: str = ""
    """What ties it to the next column, as the point does in r@{.}l."""
    kind: str = ""


def _formats(columns: list[Token], own_types: dict[str, Macro]) -> list[_Format]:
    formats, stream, prefix = list[_Format](), Stream(columns), ""
    for _ in range(10 * MAX_COLUMNS):
        word = stream.take().text if stream else ""
        if word == "*":
            count, repeated = joined(stream.argument()).strip(), stream.argument()
            stream.put_back(repeated[:MAX_COLUMNS] * (int(count) if re.fullmatch(r"\d\d?", count) else 1))
        elif word in own_types:
            body, count_of_arguments = own_types[word].body[:MAX_COLUMNS], len(own_types[word].ends)
            given = {f"#{number + 1}": stream.argument()[:MAX_COLUMNS] for number in range(count_of_arguments)}
            stream.put_back([*islice((part for token in body for part in given.get(token.text, [token])), MAX_COLUMNS)])
        elif word == ";":
            stream.argument()
        elif word in ("@", "!", "<", ">"):
            text = printed(stream.argument()).text
            has_digits = bool(re.search(r"\d", text)) and "\\" not in text  # and not those of a length or a colour
            if word == ">":
                prefix += text * (has_digits or text in _SIGNS_AHEAD)
            elif formats and text in _JOINTS:
                formats[-1].joint = text
            elif has_digits and word != "<" and (text.endswith(".") or not formats):
                prefix += text
            elif formats and (has_digits or text == "%"):
                formats[-1].suffix += text
        elif word.isalpha():
            formats.append(_Format(prefix, kind=word))
            prefix = ""
            while stream.option() is not None or (stream.peek() == "{" and stream.argument()):
                pass
        elif not word:
            break
    return formats


def _rows(table: _Tabular, rounds: bool) -> Iterator[Row]:
    formats = [] if table.kind.endswith("tblr") else _formats(table.columns, table.column_types)
    grid: list[tuple[int, list[Printed]]] = []
    line, count = 0, 0
    for index, row in enumerate(table.rows):
        cells = _joined([printed(tokens) for tokens in row], formats)
        line = table.lines.get(index, line + 1)
        if (count := count + len(cells)) > MAX_CELLS:
            raise too_many_cells()
        if any(cell.text for cell in cells):
            grid.append((line, cells))
    _fill_multirows([cells for _, cells in grid])
    uses_siunitx = "S" in joined(table.columns) + "".join(column.kind for column in formats) or any(
        token.text in (r"\num", r"\tablenum") for row in table.rows for cell in row for token in cell
    )
    width = max((len(cells) for _, cells in grid), default=0)
    for line, cells in grid:
        data = [datum for cell, run in groupby(cells) for datum in _spanning(cell.text, len(list(run)))]
        if any(_UNREAD in datum.text for datum in data):
            data = [Datum("\\input", fault="names a file, which is not opened; put its rows in its place")] * width
        elif rounds and uses_siunitx:
            fault = "is changed by siunitx's options, so the file does not hold what is printed"
            data = [datum._replace(fault=fault) if looks_like_number(datum) else datum for datum in data]
        yield Row(line, data)
    if not table.is_closed:
        yield Row(line, [Datum(table.kind, fault="is never closed, or has a brace without a partner")] * width)


def _spanning(text: str, columns: int) -> list[Datum]:
    return [Datum(text, span=columns if text else 1), *[Datum()] * (columns - 1)]


def _joined(row: list[Printed], formats: list[_Format]) -> list[Printed]:
    """A cell for each column, with a number that was split to align it put together. A wide cell is repeated."""
    cells: list[Printed] = []
    spread = [cell for cell in row[:MAX_COLUMNS] for _ in range(cell.columns)][:MAX_COLUMNS]
    padded = [_Format(), *formats, *[_Format()] * len(spread)]
    for cell, (before, own) in zip(spread, pairwise(padded), strict=False):
        if (own.prefix or own.suffix) and not cell.has_own_format and looks_like_number(Datum(cell.text)):
            cell.text = own.prefix + cell.text + own.suffix
        if not before.joint:
            cells.append(cell)
        elif cell is not cells[-1] and cell.text:
            cells[-1] = replace(cells[-1], text=cells[-1].text + before.joint + cell.text)
    for index in range(len(cells) - 1, 0, -1):  # ± may have a column of its own
        left, right = cells[index - 1 : index + 1]
        if left is not right and left.text and right.text and (left.text == "±" or right.text[0] == "±"):
            cells[index - 1 : index + 1] = [replace(left, text=f"{left.text} {right.text}"), Printed()]
    return cells


def _fill_multirows(grid: list[list[Printed]]) -> None:
    for top, row in enumerate(grid):
        for index, cell in enumerate(row):
            if cell.rows == 1 or (index and row[index - 1] is cell):
                continue
            copy, direction = replace(cell, rows=1), 1 if cell.rows > 0 else -1
            for position in range(top + direction, top + cell.rows, direction):
                if not 0 <= position < len(grid) or index >= len(grid[position]) or grid[position][index].text:
                    break
                grid[position][index] = copy
