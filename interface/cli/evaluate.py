"""`symqueue eval`."""

from typing import TYPE_CHECKING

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
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.writing.formats import FORMATS

if TYPE_CHECKING:
    from symqueue.tables import Table


@click.command("eval", cls=ExpressionCommand, short_help="Print values, a table of them, or a formula.")
@click.argument("expressions", nargs=-1, required=True, metavar="EXPRESSION...")
@click.option("--digits", type=int, default=30, show_default=True, help="Significant digits, all of them right.")
@click.option(
    "--for", "loops", multiple=True, metavar="NAME=VALUES", help="A list, x=0.1,0.5, or an exact range, x=0:5:0.25."
)
@click.option("--label", "labels", multiple=True, metavar="TEXT", help="A heading; give one for each expression.")
@click.option("--enclose", is_flag=True, help="Print intervals that are proved to hold the values.")
@click.option("--plot", metavar="FILE", help="Also draw the curves, as .png, .svg or .pdf.")
@data_option
@let_option
@output_options(FORMATS)
@jobs_option
def eval_command(
    expressions: tuple[str, ...],
    digits: int,
    loops: tuple[str, ...],
    labels: tuple[str, ...],
    enclose: bool,
    plot: str | None,
    let: tuple[str, ...],
    style: str | None,
    output: str | None,
    jobs: int,
) -> None:
    """Print the value of each EXPRESSION or, if it has free symbols, its formula.

    With --for, print a table over every combination of the values. A point that fails is marked with its reason and
    sets the exit status; the others are kept.
    """
    if labels and len(labels) != len(expressions):
        raise InputError(f"give one --label for each expression, got {len(labels)} for {len(expressions)}")
    parameters = list(map(_parameter, loops))
    destination = Destination(style, output, apart_from=plot)

    from symqueue.parsing.preparing import readings
    from symqueue.tables.building import PendingTable
    from symqueue.tables.plotting import horizontal_parameter
    from symqueue.tables.running import Runner

    runner = Runner(jobs)
    pending = PendingTable(
        list(zip(labels or [None] * len(expressions), expressions, strict=True)), parameters, digits, let
    )
    if plot is not None:
        horizontal_parameter(pending.axes, len(expressions), plot)
    # A forgotten parameter must not put formulas where a program expects numbers.
    if loops and (plot or enclose or destination.style in ("csv", "json")):
        pending.require_numbers("--plot" if plot else "--enclose" if enclose else f"--format {destination.style}")
    table = pending.compute(enclose, runner)
    has_notes = destination.style != "csv" and (destination.style != "text" or len(table) * len(expressions) > 1)
    in_table = [column.reading for column in table._contents.columns if has_notes and not output]
    show_readings([reading for reading in readings(pending.setting) if reading not in in_table], apart=True)
    _deliver(table, destination, plot)


def _parameter(loop: str) -> tuple[str, str]:
    name, sign, values = loop.partition("=")
    if not sign or not name.strip():
        raise InputError(f"--for needs a name and its values, as in x=0.1,0.5 or x=0:5:0.25, got {shown(loop)}")
    return name, values


def _deliver(table: "Table", destination: Destination, plot: str | None) -> None:
    from symqueue.tables.failures import Failure
    from symqueue.writing.textbook import textbook

    first, *others = table._contents.entries[0]
    if destination.style != "text" or len(table) > 1 or others:
        is_read = destination.is_terminal
        destination.write(
            table._for_readers().for_terminal().text() if is_read else getattr(table, destination.style)()
        )
    elif not isinstance(first, Failure):
        destination.write(textbook(first.value).text() if first.is_formula and destination.is_terminal else first.text)
    if plot is not None:
        table.plot(plot)
    if complaint := table._complaint():
        raise complaint
