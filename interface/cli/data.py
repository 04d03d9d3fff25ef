"""`--data`: measured values from a file, as a law that an expression can name. Text itself never opens a file."""

import os
import re
import sys
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from symqueue.cli.arguments import Destination
from symqueue.symbolic.core.errors import InputError, shown

if TYPE_CHECKING:
    from symqueue.symbolic.laws import Empirical

_OPTIONS = ("column", "sheet", "table", "decimal", "encoding")
_OPTION = re.compile(rf",\s*({'|'.join(_OPTIONS)})\s*=")


def data_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """For a command that takes `let`, to which the laws are added."""

    @click.option(
        "--data",
        multiple=True,
        metavar="NAME=FILE",
        help="Name the law of the values in a file, as in S=times.csv or S=log.xlsx,column=service.",
    )
    @wraps(command)
    def with_data(data: tuple[str, ...], let: tuple[str, ...], **options: Any) -> Any:
        laws = [_named_law(text, options.get("output")) for text in data]
        return command(let=(*let, *laws), **options)

    return with_data


def _named_law(text: str, output: str | None) -> tuple[str, "Empirical"]:
    name, _, source = text.partition("=")
    file, *rest = _OPTION.split(source)
    if not name.strip().isidentifier() or not file:
        raise InputError(f"--data needs a name and a file, as in S=times.csv,column=service, got {shown(text)}")
    if (unknown := re.search(r",\s*(\w+)\s*=", file)) and not os.path.exists(file):
        raise InputError(f"--data has no option {shown(unknown[1], 40)}; it takes {', '.join(_OPTIONS)}")
    Destination("text", output, apart_from=file)

    from symqueue.auditing import read_column
    from symqueue.symbolic.laws import Empirical

    values = read_column(sys.stdin.buffer if file == "-" else file, **dict(zip(rest[::2], rest[1::2], strict=True)))
    try:
        return name.strip(), Empirical(values)
    except InputError as error:
        raise InputError(f"{shown(file, 200)[1:-1]}: {error}") from None
