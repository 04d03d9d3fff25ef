"""The M/G/1 queue with impatient customers."""

from symqueue.symbolic.impatient.model import ImpatientQueue

__all__ = ["ImpatientQueue"]
