"""The simulation of vacation queues. Their digits come from `numeric.calculus`."""

from symqueue.numeric.vacation import samplers

__all__ = ["samplers"]
