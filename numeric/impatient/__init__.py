"""Solvers and samplers for the M/G/1 queue with impatient customers."""

from symqueue.numeric.impatient import busy_period, samplers, workload  # noqa: F401
