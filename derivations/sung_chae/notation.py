"""The paper's symbols, and the few operations that all its parts use."""

import sympy as sp

from symqueue.symbolic.algebra import tidy
from symqueue.symbolic.retrial import RetrialQueue

lam, mu, gamma, rho = sp.symbols("lambda mu gamma rho", positive=True)
K = sp.Symbol("K", integer=True, positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
P_B, P_I, L_B, L_I = sp.symbols("P_B P_I L_B L_I", positive=True)


def queue(limit: sp.Expr | int) -> RetrialQueue:
    """The model with symbolic rates."""
    return RetrialQueue(lam, mu, gamma, limit)


def solved(equation: sp.Expr, unknown: sp.Expr) -> sp.Expr:
    """The one solution of `equation` = 0, which is linear in the unknown once its denominator is cleared."""
    slope, rest = sp.Poly(sp.numer(sp.together(equation)), unknown).all_coeffs()
    return tidy(-rest / slope)
