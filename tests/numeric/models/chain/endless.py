"""Chains with unbounded variables, for the tests of their solvers."""

import mpmath
import sympy as sp
from sympy import Eq, oo

from symqueue import MarkovChain, Move, enclose, evaluate

a, b, c, k, n = sp.symbols("a b c k n")


def walk(up, down, *others, top=oo, start=0):
    return MarkovChain({n: [0, top]}, [Move(up, {n: n + 1}), Move(down, {n: n - 1}), *others], {n: start})


def retrial(arrival, servers, speed, top=oo):
    moves = [
        Move(arrival, {k: k + 1}),
        Move(arrival, {n: n + 1}, when=Eq(k, servers)),
        Move(k, {k: k - 1}),
        Move(speed * n, {n: n - 1, k: k + 1}),
    ]
    return MarkovChain({n: [0, top], k: [0, servers]}, moves)


def pair(*moves, top=oo, start=None):
    return MarkovChain({a: [0, top], b: [0, top]}, moves, start)


def tandem(arrival, first, second, **options):
    return pair(Move(arrival, {a: a + 1}), Move(first, {a: a - 1, b: b + 1}), Move(second, {b: b - 1}), **options)


def agrees(expression, reference, digits=20):
    """The reference is a number, a text of digits, or an expression for another solver."""
    with mpmath.workdps(digits + 20):
        value = mpmath.mpf(reference) if isinstance(reference, str | mpmath.mpf) else evaluate(reference, digits + 5)
        return abs(enclose(expression, digits).midpoint - value) <= abs(value) * mpmath.mpf(10) ** -digits
