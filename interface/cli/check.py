"""`symqueue check`."""

import click

from symqueue.cli.arguments import ExpressionCommand, let_option, show_readings
from symqueue.cli.data import data_option
from symqueue.cli.status import Status

_STATUSES = {"proved": Status.FINE, "supported": Status.FINE, "refuted": Status.FAILED, "undecided": Status.UNDECIDED}


@click.command("check", cls=ExpressionCommand)
@click.argument("statement")
@click.option("--assume", "assumptions", multiple=True, metavar="COND", help='A condition, such as "0 < a < 1".')
@data_option
@let_option
@click.option("--digits", type=int, help="Digits to which the sides must agree where algebra gives no proof.")
@click.option("--time-limit", type=float, default=30, show_default=True, metavar="SECONDS", help="Then: undecided.")
def check_command(
    statement: str, assumptions: tuple[str, ...], let: tuple[str, ...], digits: int | None, time_limit: float
) -> Status:
    """Prove or refute STATEMENT, such as "A == B". The relation may also be <=, <, >= or >.

    A chain is judged link by link, and conditions may follow after commas. LaTeX stands between $ signs, or is the
    whole text.
    """
    from symqueue.checking import check
    from symqueue.derivations.checking.check import checked_seconds
    from symqueue.derivations.checking.time_limit import OutOfTime, within
    from symqueue.parsing.preparing import readings, setting_of
    from symqueue.parsing.reader import read, read_claim

    seconds = checked_seconds(time_limit)
    setting = setting_of([statement, *assumptions], let)

    def reading() -> list[object]:
        return [*read_claim(statement, setting), *(read(text, setting=setting).value for text in assumptions)]

    try:
        # Building a closed form can be slow too, so the limit covers the reading.
        claim, *given = within(seconds, reading)
    except OutOfTime:
        click.echo(f"undecided: the time limit of {seconds:g} s ran out")
        return Status.UNDECIDED
    result = check(claim, assume=given, digits=digits, time_limit=seconds)
    click.echo(result)
    show_readings(readings(setting), apart=False)
    return _STATUSES[result.verdict]
