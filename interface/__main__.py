"""The `symqueue` program."""

import gc
import os
import sys

from symqueue.cli import main


def launch() -> None:
    # Importing SymPy makes many lasting objects. Searching them for cycles, then and at exit, slows a short command.
    gc.set_threshold(100_000)
    if sys.argv[1:2] == ["verify"]:  # its processes fill the cores, and idle BLAS threads spin
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    launch()
