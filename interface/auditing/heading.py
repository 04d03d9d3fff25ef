"""What one or more rows say of each column, if they are the header."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from symqueue.auditing.figures import looks_like_number, starts_as_number
from symqueue.auditing.labels import corner_in, matched, settings_in, symbol_in
from symqueue.auditing.pages import Datum, Page, Row
from symqueue.symbolic.core.errors import shown


class Heading(NamedTuple):
    label: str
    texts: tuple[str, ...]
    """All that stands above the column."""
    words: str
    """What is left of that without the settings."""
    settings: dict[str, Datum]
    """The values that it gives to symbols."""


class Header(NamedTuple):
    page: Page
    rows: Sequence[Row]
    names: tuple[str, ...]
    parameters: dict[str, list[int]]
    """For each symbol that runs down the table, the columns named like it."""
    headings: dict[int, Heading]
    panel: dict[str, Datum]
    """The settings that stand in a row of their own, and may change further down."""

    @property
    def row(self) -> Row:
        return self.rows[-1]

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.rows)

    @property
    def across(self) -> list[str]:
        return [name for name in self.names if name not in self.parameters]

    @property
    def missing(self) -> list[str]:
        settings: Collection[str] = max((self.headings[index].settings for index in self.others), key=len, default=())
        return [name for name in self.across if name not in settings]

    @property
    def others(self) -> list[int]:
        taken = {index for indices in self.parameters.values() for index in indices}
        return [index for index in self.headings if index not in taken]

    @property
    def measures(self) -> list[int]:
        """The columns for which every symbol has a value."""
        count = len(self.across)
        return [index for index in self.others if len(self.headings[index].settings) == count]

    def label(self, index: int) -> str:
        return self.headings[index].label if index in self.headings else ""

    def place(self, row: Row, index: int) -> str:
        label = self.label(index)
        return f"row {row.number}, column {index + 1}" + f" ({shown(label, 40)[1:-1]})" * bool(label)


class _Entry(NamedTuple):
    cell: Datum
    is_shared: bool
    """Whether it stands above several columns."""
    is_banner: bool
    """Whether it stands above all."""


def covered(row: Row, index: int, occupied: Collection[int]) -> list[int]:
    """The columns under a cell. One that is always empty does not count."""
    return [column for column in range(index, index + row.cells[index].span) if column in occupied]


def is_banner(row: Row) -> bool:
    filled = row.filled
    return len(filled) == 1 and (filled[0] == 0 or row.cells[filled[0]].span == 1)


def as_header(page: Page, rows: Sequence[Row], names: tuple[str, ...], occupied: Collection[int]) -> Header:
    stacks = _stacks(rows, occupied)
    named_above = {
        (index, level): name
        for index, stack in stacks.items()
        for level, (upper, lower) in enumerate(pairwise(stack), 1)
        if upper.is_shared and starts_as_number(lower.cell) and (name := symbol_in(upper.cell.text, names))
    }
    own = {
        (index, level): entry.cell.text
        for index, stack in stacks.items()
        for level, entry in enumerate(stack)
        if not entry.is_shared and not any(looks_like_number(other.cell) for other in stack)
    }
    down = matched([name for name in names if name not in named_above.values()], own)
    parameters = {name: sorted({index for index, _ in places}) for name, places in down.items()}
    for (corner, _), text in own.items():
        pair = corner_in(text, names) if len(parameters) < len(names) else None
        if pair and not parameters.keys() & pair:
            parameters[pair[0]] = [corner]
            for index in (index for index in stacks if index > corner):
                levels = [level for level, entry in enumerate(stacks[index]) if starts_as_number(entry.cell)]
                named_above |= {(index, level): pair[1] for level in levels if (index, level) not in named_above}
    if len({indices[0] for indices in parameters.values()}) < len(parameters):
        parameters = {}  # one column under two names
    across = {name for name in names if name not in parameters}
    lowest = Counter(stack[-1].cell.text for stack in stacks.values())
    headings = {}
    for index, stack in stacks.items():
        heading = _heading(stack, [named_above.get((index, level)) for level in range(len(stack))], names, across)
        is_plain = not heading.settings and lowest[stack[-1].cell.text] == 1
        headings[index] = heading._replace(label=stack[-1].cell.text) if is_plain else heading
    banners = (settings_in(row.cells[row.filled[0]].text, names)[0] for row in rows if len(rows) > 1 and is_banner(row))
    panel = {name: value for settings in banners for name, value in settings.items() if name in across}
    return Header(page, rows, names, parameters, headings, panel)


def with_settings_continued(header: Header) -> Header:
    """Papers name a symbol once, as in the headings rho=0.5, 0.8, 0.9."""
    headings = dict(header.headings)
    for left, index in pairwise(header.others):
        before, heading = headings[left], headings[index]
        if len(before.texts) != len(heading.texts):
            continue
        texts, settings = list(heading.texts), dict(heading.settings)
        for level, (earlier, text) in enumerate(zip(before.texts, heading.texts, strict=True)):
            given = list(settings_in(earlier, tuple(header.across))[0])
            is_value = looks_like_number(Datum(text)) and ("%" in text) == ("%" in earlier)  # and not a level, 95%
            if is_value and len(given) == 1 and given[0] not in settings:
                settings[given[0]] = Datum(text)
                texts[level] = f"{earlier.partition('=')[0].strip()}={text}"
        if settings != heading.settings:
            words = filter(None, (settings_in(text, tuple(header.across))[1] for text in texts))
            headings[index] = Heading(" ".join(texts), tuple(texts), " ".join(words), settings)
    return header._replace(headings=headings)


def _stacks(rows: Sequence[Row], occupied: Collection[int]) -> dict[int, list[_Entry]]:
    """For each column with a heading of its own, what stands above it, from the top."""
    stacks: dict[int, list[_Entry]] = {}
    titled = {index for row in rows if not is_banner(row) for index in row.filled}
    for row in rows:
        is_over_all = len(rows) > 1 and is_banner(row) and not _names_its_column(row, titled)
        for index in row.filled:
            cell = row.cells[index]
            columns = sorted(occupied) if is_over_all else covered(row, index, occupied) or [index]
            entry = _Entry(cell._replace(span=1), is_over_all or len(columns) > 1, is_over_all)
            for column in columns:
                stack = stacks.setdefault(column, [])
                stack += [entry] * (not stack or stack[-1].cell.text != cell.text)
    return {index: stacks[index] for index in sorted(stacks) if not all(entry.is_banner for entry in stacks[index])}


def _names_its_column(banner: Row, titled: Collection[int]) -> bool:
    """As a lone x does, where the other rows of the header leave its column empty."""
    (index,) = banner.filled
    cell = banner.cells[index]
    return bool(titled) and index not in titled and cell.span == 1 and "=" not in cell.text


def _heading(stack: list[_Entry], values_of: list[str | None], names: tuple[str, ...], across: set[str]) -> Heading:
    """`values_of` has, for each entry that is a bare number, the symbol whose value it is."""
    settings, texts, words = dict[str, Datum](), [], []
    for entry, name, below in zip(stack, values_of, [*values_of[1:], None], strict=True):
        text = entry.cell.text
        if below and symbol_in(text, names) == below:
            continue
        given, rest = ({name: entry.cell}, "") if name else settings_in(text, names)
        given = {symbol: value for symbol, value in given.items() if symbol in across}
        settings |= given
        if not entry.is_banner:
            texts.append(f"{name}={text}" if name else text)
            words.append(rest if given else text)
    return Heading(" ".join(texts), tuple(texts), " ".join(filter(None, words)), settings)
