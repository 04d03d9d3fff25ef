"""Multi-server queues."""

from symqueue.symbolic.ggs.model import GIGs

__all__ = ["GIGs"]
