"""`symqueue verify`."""

import click

from symqueue.cli.status import Status
from symqueue.derivations.papers import PAPERS


@click.command("verify", epilog=f"The papers: {', '.join(PAPERS)}.")
@click.argument("papers", nargs=-1, metavar="[PAPER]...")
@click.option("--format", "style", type=click.Choice(["text", "json"]), default="text", show_default=True)
@click.option("--steps", is_flag=True, help="Show every premise, step and table, not only the summary and the errata.")
def verify_command(papers: tuple[str, ...], style: str, steps: bool) -> Status:
    """Derive the papers' formulas afresh, and hold their printed tables against exact values."""
    from symqueue.reports import verify

    report = verify(*papers)
    click.echo(report.text(steps=steps) if style == "text" else report.json())
    return Status.FINE if report.ok else Status.FAILED if report._has_failed else Status.UNDECIDED
