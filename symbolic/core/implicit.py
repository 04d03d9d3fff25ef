"""A measure that is defined as the root of an equation, which proofs may use."""

import sympy as sp

from symqueue.symbolic.core.measure import Measure


class ImplicitMeasure(Measure):
    def _known_power(self, exponent: sp.Expr) -> sp.Expr | None:
        """This node to a symbolic power, as a rational function of the node, if its equation gives that power."""
        raise NotImplementedError
