"""CSV and TSV, in the encodings and with the separators that people save them with."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from symqueue.auditing.pages import MAX_CELLS, MAX_ROWS, Datum, Page, Row, too_many_cells, trimmed
from symqueue.symbolic.core.errors import InputError, shown

_SEPARATORS = ",;\t|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# These agree on the digits and the ASCII signs, so a wrong one can fail but cannot change a number.
_CODE_PAGES = ("cp1252", "cp1253", "cp1250", "cp1251", "cp949", "cp932", "gb18030", "cp950", "mac_roman", "cp437")
_MARKDOWN_RULE = re.compile(r"^\|[ :]*--+[ :]*\|", re.MULTILINE)
_END = "\uffff"


def decodings(data: bytes, encoding: str | None) -> Iterator[str]:
    """The text; or, if the file does not say how it is encoded, each text that it may be."""
    declared = encoding or _evident_encoding(data)
    if declared:
        try:
            yield data.decode(declared)
        except LookupError:
            raise InputError(f"there is no encoding named {shown(declared, 40)}; try utf-8 or cp1252") from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"row {line} is not {declared} text") from None
        return
    if data.startswith(b"%PDF") or len(re.findall(rb"[\x00-\x08]", data[:4000])) > 2 + len(data[:4000]) // 100:
        raise InputError("it is neither text nor an xlsx workbook; save it as CSV or xlsx")
    data = data.removeprefix(codecs.BOM_UTF8)
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    if not damaged or len(text) - len(text.encode("ascii", "ignore")) > damaged:  # UTF-8, at most with stray bytes
        yield text
    for name in _CODE_PAGES if damaged else ():
        with suppress(UnicodeError):
            yield data.decode(name)


def text_pages(text: str) -> list[Page]:
    """The text as each separator divides it. The header will tell which is right."""
    text = text.removeprefix("\ufeff")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise too_many_cells()
    declared = re.match(r'"?sep=(.)"?\r*$', text.partition("\n")[0].partition("\r")[0], re.IGNORECASE)
    separators = declared[1] if declared and declared[1] != '"' else [sign for sign in _SEPARATORS if sign in text]
    return [Page(partial(_rows, text, separator), separator=separator) for separator in separators or ","]


def _evident_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _rows(text: str, separator: str) -> Iterator[Row]:
    if text.count(separator) > MAX_CELLS:
        raise too_many_cells()
    # A comment's quotes open nothing.
    written = (line.replace('"', "") if line.startswith("#") else line for line in io.StringIO(text, newline=None))
    if separator == "|" and _MARKDOWN_RULE.search(text):  # there a row may leave out its first bar
        written = (line if line.lstrip().startswith("|") or "|" not in line else f"|{line}" for line in written)
    # A quote that is never closed swallows the rest, and with it this last line.
    lines = itertools.chain(written, [_END])
    reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for fields in reader:
            if fields == [_END]:
                return
            if fields and fields[-1].endswith(_END):
                raise InputError(f"row {number} opens a quote that is never closed")
            yield Row(number, [Datum(trimmed(field)) for field in fields])
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"row {number} has a cell that is too long, or opens a quote that is never closed") from None
