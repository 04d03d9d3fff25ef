"""`symqueue audit`."""

import os
import sys
from typing import Any

import click

from symqueue.cli.arguments import (
    Destination,
    ExpressionCommand,
    jobs_option,
    let_option,
    output_options,
    show_readings,
)
from symqueue.cli.data import data_option
from symqueue.cli.status import Status
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.writing.formats import FORMATS


@click.command("audit", cls=ExpressionCommand, short_help="Judge the printed values in a table.")
@click.argument("file")
@click.argument("expressions", nargs=-1, required=True, metavar="EXPRESSION...")
@click.option(
    "--column", multiple=True, metavar="NAME", help="The printed values, by name or number; one for each expression."
)
@click.option("--tolerance", metavar="SIZE", help="For simulated figures: a distance, 0.001, or a share, 2%.")
@click.option("--sheet", metavar="NAME", help="The sheet, if several have such a table.")
@click.option("--table", metavar="LABEL", help="The LaTeX table, by label or number, if several fit.")
@click.option("--decimal", metavar="point|comma", help="The decimal mark, if 1,234 could be read in two ways.")
@click.option("--encoding", metavar="NAME", help="The encoding, such as cp1255, if it is not found.")
@click.option("--fill-down", is_flag=True, help="An empty parameter repeats the one above it.")
@data_option
@let_option
@output_options(FORMATS)
@jobs_option
def audit_command(
    file: str, expressions: tuple[str, ...], style: str | None, output: str | None, **options: Any
) -> Status:
    """Judge each printed value in FILE against EXPRESSION.

    FILE is CSV, TSV, xlsx, LaTeX, or columns between blanks; - is standard input. Columns named like the expression's
    symbols are the parameters, and the remaining one holds the printed values. Each is judged at the digits that it
    was printed with, or by its ± interval. The report gives the right value for each miss.
    """
    if os.path.isfile(expressions[0]) and file != "-" and not os.path.exists(file):
        raise InputError(f"give the file first, and then the expression; there is no file {shown(file, 60)}")
    destination = Destination(style, output, apart_from=file)

    from symqueue.auditing import audit

    result = audit(sys.stdin.buffer if file == "-" else file, expressions, **options)
    destination.write(getattr(result, destination.style)())
    if result._reading and (output or destination.style == "csv"):
        show_readings([result._reading], apart=True)
    if result.misses:
        return Status.FAILED
    if complaint := result._complaint():
        raise complaint
    return Status.FINE
