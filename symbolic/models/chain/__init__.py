"""A model that its user states as the moves of a continuous-time Markov chain."""

from symqueue.symbolic.models.chain.model import MarkovChain
from symqueue.symbolic.models.chain.move import Move

__all__ = ["MarkovChain", "Move"]
