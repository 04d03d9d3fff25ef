"""The command line. Its modules import SymPy only inside a command, so `--help` answers at once."""

import os
import sys
from collections.abc import Sequence

import click

from symqueue import __version__
from symqueue.cli.audit import audit_command
from symqueue.cli.check import check_command
from symqueue.cli.evaluate import eval_command
from symqueue.cli.proofread import proofread_command
from symqueue.cli.status import Status, status_of
from symqueue.cli.verify import verify_command
from symqueue.symbolic.core.errors import SymqueueError


@click.group(
    commands=[verify_command, eval_command, check_command, proofread_command, audit_command],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 fine; 1 a check failed; 2 bad input; 3 undecided, or the precision could not be had.",
)
@click.version_option(__version__, message="symqueue %(version)s")
def symqueue() -> None:
    """Verify queueing formulas, and compute reference values whose every digit is right."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit status. An error becomes one line on standard error."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A file or pipe gets UTF-8, whatever the code page. A legacy terminal gets escapes for what it lacks.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    longest_integer = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # the parser has its own limit
    try:
        return int(symqueue.main(arguments, "symqueue", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as help_page:
        click.echo(help_page.format_message(), err=True)
        return Status.BAD_INPUT
    except click.ClickException as error:
        return _fail(error.format_message(), Status.BAD_INPUT)
    except SymqueueError as error:
        return _fail(str(error), status_of(error))
    except (RecursionError, MemoryError) as error:
        cause = "is nested too deeply" if isinstance(error, RecursionError) else "needs more memory than there is"
        return _fail(f"the computation {cause}", Status.UNDECIDED)
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", Status.INTERRUPTED)
    except Exception as error:
        if os.environ.get("SYMQUEUE_TRACEBACK"):
            raise
        cause = f"{type(error).__name__}: {error}"
        return _fail(
            f"a fault in symqueue, so no result ({cause}); set SYMQUEUE_TRACEBACK=1 for details", Status.UNDECIDED
        )
    finally:
        sys.set_int_max_str_digits(longest_integer)


def _fail(message: str, status: Status) -> int:
    click.echo(f"error: {' '.join(message.split())}", err=True)
    return int(status)
