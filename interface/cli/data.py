"""`--data`: measured values from a file, as a law that an expression can name. Text itself never opens a file."""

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

_OPTION = re.compile(r",\s*(column|sheet|table|decimal|encoding)\s*=")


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
    Destination("text", output, apart_from=file)

    from symqueue.auditing import read_column
    from symqueue.symbolic.laws import Empirical

    values = read_column(sys.stdin.buffer if file == "-" else file, **dict(zip(rest[::2], rest[1::2], strict=True)))
    try:
        return name.strip(), Empirical(values)
    except InputError as error:
        raise InputError(f"{shown(file, 200)[1:-1]}: {error}") from None
