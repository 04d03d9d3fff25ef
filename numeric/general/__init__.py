"""Solvers for service laws that are not phase-type, and samplers for the continuous laws."""

from symqueue.numeric.general import laws, mg1, overshoot, samplers  # noqa: F401
