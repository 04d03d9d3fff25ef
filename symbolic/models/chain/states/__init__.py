"""States that are listed one by one, and what leads where among them."""

from symqueue.symbolic.models.chain.states.space import MAX_STATES, StateSpace, TooLarge, among, explore, explore_from

__all__ = ["MAX_STATES", "StateSpace", "TooLarge", "among", "explore", "explore_from"]
