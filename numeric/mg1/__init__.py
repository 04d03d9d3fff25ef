"""Solvers for M/G/1 with phase-type service, and samplers for M/G/1 with any."""

from symqueue.numeric.mg1 import phase_type, samplers  # noqa: F401
