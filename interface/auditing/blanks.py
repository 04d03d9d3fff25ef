"""Columns between blanks, as simulators print them. Blanks cannot show an empty cell, so every row must be full."""

import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from symqueue.auditing.figures import is_absent, looks_like_number, starts_as_number
from symqueue.auditing.pages import BLANKS, Datum, Page, Row, trimmed
from symqueue.symbolic.core.errors import InputError

_LONGEST_LINE = 131_072
_SAMPLED_LINES = 300
_COMMENT = re.compile(r"(?:[#%!]+|//)\s*(?:(?:columns|fields):\s*)?", re.IGNORECASE)
_WORDS_ABOVE_A_LINE = re.compile(r'^( +[^\W\d].*|".*)\n(?=(.*))', re.MULTILINE)
_REMARK = re.compile(r"\s#")
_GAP = re.compile(r"[ \t\xa0]{2,}")
_JOINING_SIGN = re.compile(r"\s?(\(?(?:±|\+/-|\+-)|[=×])\s?|\s(\\)\s|(?<=\d)\s(%)|(?<=failed) (?=\(\d)")
_WORD = r'"([^"]*)"|(\S+)'
_HEADINGS = (_WORD, r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]*[)\]])?)', r'"([^"]*)"|([^\t]+)')
"""Each word; a word with its unit; or all up to a wider gap."""


def blank_page(text: str) -> Page:
    return Page(partial(_rows, text), separator=BLANKS)


def _rows(text: str) -> Iterator[Row]:
    text = _with_index_heading(text)
    sample = (line for _, line, is_comment in itertools.islice(_lines(text), _SAMPLED_LINES) if not is_comment)
    counts = Counter(len(cells) for cells in map(_values, sample) if any(map(looks_like_number, cells)))
    width = max(counts, key=lambda count: (counts[count], count), default=None)
    for number, line, is_comment in _lines(text):
        cells = _values(line)
        is_data = 2 * sum(looks_like_number(cell) or is_absent(cell) for cell in cells) > len(cells)
        if len(cells) != (width or len(cells)) and not is_data and not starts_as_number(Datum(line)):
            ways = (_split(line, pattern) for pattern in _HEADINGS)
            cells = next((way for way in ways if len(way) == width), [Datum(line.replace("\t", " "))])
        if is_comment and not is_data and all(cell.text.endswith(",") for cell in cells[:-1]):
            cells = [Datum(cell.text.removesuffix(",")) for cell in cells]
        if _sets_parameters(cells):
            cells = [Datum(line.replace("\t", " "))]
        yield Row(number, cells, is_comment, "".join(_REMARK.split(line, maxsplit=1)[1:]))


def _with_index_heading(text: str) -> str:
    """pandas and R print no heading above their index, so it gets an empty one."""
    text = re.sub(r"\r\n?", "\n", text)
    heads = {found[1] for found in _WORDS_ABOVE_A_LINE.finditer(text) if _skips_an_index(found[1], found[2])}
    if len(heads) != 1:  # a wide table is printed in several blocks, whose columns differ
        return text
    return _WORDS_ABOVE_A_LINE.sub(lambda found: '"" ' * (found[1] in heads) + found[0], text)


def _skips_an_index(head: str, below: str) -> bool:
    """A heading too few may be any column's. Only the alignment, or R's quotes, show that it is the first one's."""
    headings, cells = (list(re.finditer(_WORD, line[:_LONGEST_LINE])) for line in (head, below))
    if len(cells) != len(headings) + 1:
        return False
    if all(word[0].startswith('"') for word in headings):
        return below.startswith('"') and not all(word[0].startswith('"') for word in cells)
    return [word.end() for word in headings] == [word.end() for word in cells[1:]]


def _lines(text: str) -> Iterator[tuple[int, str, bool]]:
    """Each with its number, and whether it is a comment. A tab stands for any wide gap."""
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"row {number} is too long")
        line = _GAP.sub("\t", trimmed(line))
        sign = _COMMENT.match(line)
        yield number, _JOINING_SIGN.sub(r"\1\2\3", line[sign.end() :] if sign else line), bool(sign)


def _values(line: str) -> list[Datum]:
    return _split(_REMARK.split(line, maxsplit=1)[0], _WORD)


def _split(line: str, pattern: str) -> list[Datum]:
    return [Datum((quoted or bare).strip()) for quoted, bare in re.findall(pattern, line)]


def _sets_parameters(cells: list[Datum]) -> bool:
    """As rho=0.5 k=2 does, which holds for every column."""
    return all("=" in cell.text for cell in cells) and len({cell.text.partition("=")[0] for cell in cells}) == len(
        cells
    )
