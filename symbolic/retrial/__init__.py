"""The retrial queue."""

from symqueue.symbolic.retrial.queue import RetrialQueue

__all__ = ["RetrialQueue"]
