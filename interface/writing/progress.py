"""Progress on standard error, shown only on a terminal or in a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from symqueue.numeric.evaluator.progress import long_work


@contextmanager
def progress(total: int | None = None) -> Iterator[Callable[[str], None]]:
    """Yields a function to call at each step, with a few words on what is being done."""
    if sys.stderr is None or not sys.stderr.isatty():
        steps, of_total = count(1), f" of {total}" if total else ""
        with long_work("symqueue") as say:
            yield lambda words: say(f"{next(steps)}{of_total} {words}")
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = [BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)]
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)

        def advance(words: str) -> None:
            bar.update(task, advance=1, description=words)
            bar.tasks[0].finished_time = None  # a step counts as it begins, so the clock must run on in the last

        yield advance
