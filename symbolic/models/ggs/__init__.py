"""Multi-server queues."""

from symqueue.symbolic.models.ggs.kendall import Queue
from symqueue.symbolic.models.ggs.model import GIGs

__all__ = ["GIGs", "Queue"]
