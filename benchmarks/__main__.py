"""Run the named parts of the benchmark, or all of them, and print Markdown tables."""

import importlib
import os
import platform

import click

# A child process inherits its parent's peak memory, so the parts that compute in this one come last.
PARTS = ("commands", "growth", "limits", "ordinary", "peers", "everyday", "chains", "hard")


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
def main(parts: tuple[str, ...]) -> None:
    """Measure symqueue, side by side with its peers."""
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"  # before NumPy is imported
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in sorted(parts or PARTS, key=PARTS.index):
        print(f"\n## {part}\n", flush=True)
        importlib.import_module(f"benchmarks.{part}").report()


main()
