"""`symqueue verify`."""

from typing import TYPE_CHECKING

import click

from symqueue.cli.arguments import Destination, output_options
from symqueue.cli.status import Status
from symqueue.derivations.papers import PAPERS, known_paper
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.writing.files import as_path

if TYPE_CHECKING:
    from symqueue.derivations.claims.derivation import Derivation

_FORMATS = ("text", "json", "markdown", "html")
_BY_SUFFIX = {".json": "json", ".md": "markdown", ".markdown": "markdown", ".html": "html", ".htm": "html"}
_TEXT_SUFFIXES = ("", ".txt", ".text", ".log", ".out")


@click.command("verify", epilog=f"The papers: {', '.join(PAPERS)}.")
@click.argument("sources", nargs=-1, metavar="[PAPER | FILE.py]...")
@output_options(_FORMATS)
@click.option("--steps", is_flag=True, help="In text, show each step with its working, and each table cell.")
@click.option("--jobs", type=int, metavar="N", help="Share the work among N processes. By default: one for each core.")
def verify_command(
    sources: tuple[str, ...], style: str | None, output: str | None, steps: bool, jobs: int | None
) -> Status:
    """Check the formulas and tables of the papers.

    Each formula is derived afresh, and each printed table is held against exact values.

    A FILE.py of your own is run, and must have a function derive() or Derivation objects at module level.
    """
    files = [source for source in sources if _is_file(source)]
    destination = _destination(style, output, files)
    from symqueue.reports import verify
    from symqueue.reports.user_file import running

    with running(files):
        report = verify(*_chosen(sources, files), jobs=jobs)
        text = report.text(steps=steps) if destination.style == "text" else getattr(report, destination.style)()
    destination.write(text)
    return Status.FINE if report.ok else Status.FAILED if report._has_failed else Status.UNDECIDED


def _is_file(source: str) -> bool:
    if source.lower().endswith(".py"):
        return True
    if any(sign in source for sign in "./\\"):
        raise InputError(f"{shown(source, 200)} is neither a paper ({', '.join(PAPERS)}) nor a file that ends with .py")
    known_paper(source)
    return False


def _destination(style: str | None, output: str | None, files: list[str]) -> Destination:
    suffix = "" if output is None else as_path(output).suffix.lower()
    if suffix == ".py":
        raise InputError(f"--output would put a report in the Python file {shown(output, 200)}; give it another name")
    if style is None and suffix not in (*_BY_SUFFIX, *_TEXT_SUFFIXES):
        raise InputError(f"cannot tell a format from {shown(output, 200)}; give --format: {', '.join(_FORMATS)}")
    style = style or _BY_SUFFIX.get(suffix, "text")
    for name in files:
        Destination(style, output, apart_from=name)  # it may be a link to the file
    return Destination(style, output)


def _chosen(sources: tuple[str, ...], files: list[str]) -> "list[str | Derivation]":
    from symqueue.reports.user_file import derivations_in

    chosen: dict[str, str | Derivation] = {}
    for source in dict.fromkeys(sources):
        for item in derivations_in(source) if source in files else [source]:
            name = item if isinstance(item, str) else item.id
            if chosen.setdefault(name, item) is not item:
                raise InputError(f"two derivations have the id {shown(name)}; give each its own")
    return list(chosen.values())
