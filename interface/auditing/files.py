"""From a user's file to its pages. The kind of a file shows in its contents; its name is often wrong."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from symqueue.auditing.blanks import blank_page
from symqueue.auditing.delimited import decodings, text_pages
from symqueue.auditing.header import NoHeader
from symqueue.auditing.pages import MAX_FILE_BYTES, Page
from symqueue.auditing.workbook import workbook_pages
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import one_of
from symqueue.writing.files import as_path

Reading = TypeVar("Reading")

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_OLD_WORKBOOK = bytes.fromhex("d0cf11e0")
_TABULAR = re.compile(r"\\begin *\{(?:\w*tabular|longtable|array|\w*tblr|NiceTabular|document)")
_ROW_OF_A_TABULAR = re.compile(r"&[^&\n]*\\\\")


class Options(NamedTuple):
    """What settles an ambiguous file."""

    sheet: str | None
    table: str | None
    encoding: str | None
    decimal: str | None


def options_of(sheet: Any, table: Any, encoding: Any, decimal: Any) -> Options:
    mark = None if decimal is None else _DECIMAL_MARKS[one_of(decimal, "decimal", _DECIMAL_MARKS)]
    sheet, table, encoding = (None if option is None else str(option) for option in (sheet, table, encoding))
    return Options(sheet, table, encoding, mark)


def from_file(file: Any, options: Options, read: Callable[[list[Page]], Reading]) -> Reading:
    """What `read` makes of the file's pages. An error names the file."""
    name = _name_of(file)
    try:
        return _from_contents(_contents(file), options, read)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@contextmanager
def on_page(page: Page) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        is_sheet = page.kind == "sheet"  # the rows of a text have the numbers of its lines
        raise InputError(f"sheet {shown(page.name, 40)}: " * is_sheet + str(error)) from None


def _from_contents(data: bytes | str, options: Options, read: Callable[[list[Page]], Reading]) -> Reading:
    if isinstance(data, bytes) and data.startswith(b"PK\x03\x04"):
        if options.table is not None:
            raise InputError("it is a workbook; leave out --table, or give --sheet")
        return read(workbook_pages(data, options.sheet))
    if isinstance(data, bytes) and data.startswith(_OLD_WORKBOOK):
        raise InputError("it is an old xls workbook, or one with a password; save it as CSV or plain xlsx")
    if options.sheet is not None:
        raise InputError("it is text and has no sheets; leave out --sheet")
    errors: list[InputError] = []
    for text in [data] if isinstance(data, str) else decodings(data, options.encoding):
        try:
            return read(_pages_of(text.removeprefix("\ufeff"), options))
        except InputError as error:
            errors.append(error)
    likeliest = min(errors, key=lambda error: isinstance(error, NoHeader))
    is_garbled = len(errors) > 1 and not str(likeliest).isascii()
    raise InputError(str(likeliest) + "; the file is not UTF-8, so it may need --encoding" * is_garbled)


def _pages_of(text: str, options: Options) -> list[Page]:
    is_latex = _TABULAR.search(text) and ("&" in text or r"\end" in text)
    if is_latex or _ROW_OF_A_TABULAR.search(text):
        from symqueue.auditing.tabular import tabular_pages  # other files need not wait for the reader of TeX

        pages = tabular_pages(text, options.table, is_bare=not is_latex)
        return pages if is_latex else [*pages, *text_pages(text)]
    if options.table is not None:
        raise InputError("it has no LaTeX table; leave out --table")
    return [*text_pages(text), blank_page(text)]


def _name_of(file: Any) -> str:
    name = getattr(file, "name", None) if hasattr(file, "read") else os.fspath(as_path(file))
    return shown(name, 200)[1:-1] if isinstance(name, str) else "the table"


def _contents(file: Any) -> bytes | str:
    try:
        if hasattr(file, "read"):
            data = file.read(MAX_FILE_BYTES + 1)
        else:
            with as_path(file).open("rb") as opened:
                data = opened.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        hint = "; for a table in a string, pass io.StringIO(text)" * (isinstance(file, str) and "\n" in file)
        raise InputError(f"cannot read it: {(error.strerror or str(error)).lower()}{hint}") from None
    except ValueError as error:
        raise InputError(f"cannot read it ({shown(error)}); pass its path") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"it is past the limit of {MAX_FILE_BYTES // 10**6} MB")
    return data
