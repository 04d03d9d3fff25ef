"""Solvers and simulation for the retrial queue."""

from symqueue.numeric.retrial import estimators, solvers  # noqa: F401
