"""The progress bar on a terminal."""

import io
import sys

import rich.console

from symqueue.writing.progress import progress


def test_the_clock_runs_during_the_last_step(monkeypatch):
    terminal, seconds = io.StringIO(), [0.0]
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    console = rich.console.Console(
        file=terminal, force_terminal=True, force_interactive=True, width=100, get_time=lambda: seconds[0], _environ={}
    )
    monkeypatch.setattr(rich.console, "Console", lambda **_: console)
    with progress(1) as advance:
        advance("the only step")
        seconds[0] = 7.0
    assert "0:00:07" in terminal.getvalue()
