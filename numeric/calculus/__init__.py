"""Series and inversion for laws that are known by their transforms."""

from symqueue.numeric.calculus import samplers, solvers

__all__ = ["samplers", "solvers"]
