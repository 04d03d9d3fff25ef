"""Solvers and samplers for multi-server queues."""

from symqueue.numeric.ggs import (  # noqa: F401
    approximations,
    constant_service,
    constant_service_law,
    exponential_service,
    no_method,
    phase_type,
    samplers,
)
