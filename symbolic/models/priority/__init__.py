"""The M/G/1 queue with priority classes."""

from symqueue.symbolic.models.priority.model import PriorityQueue

__all__ = ["PriorityQueue"]
