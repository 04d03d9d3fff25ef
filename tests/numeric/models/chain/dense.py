"""A second route: states by a plain search over Python functions, and dense matrices in fractions or in mpmath."""

from fractions import Fraction

import mpmath
from flint import fmpq, fmpq_mat


def generator(start, moves, stop=lambda state: False):
    """`moves(state)` gives pairs of a rate and a new state. The states where `stop` holds are left out."""
    states, rates = [start], {}
    for state in states:
        for rate, new in moves(state):
            if rate and new != state:
                if new not in states and not stop(new):
                    states.append(new)
                rates[state, new] = rates.get((state, new), 0) + Fraction(rate)
                rates[state, state] = rates.get((state, state), 0) - Fraction(rate)
    return states, [[rates.get((old, new), Fraction(0)) for new in states] for old in states]


def solved(rows, column):
    matrix = fmpq_mat([[fmpq(entry.numerator, entry.denominator) for entry in row] for row in rows])
    right = fmpq_mat([[fmpq(entry.numerator, entry.denominator)] for entry in column])
    return [Fraction(int(entry.p), int(entry.q)) for entry in matrix.solve(right).entries()]


def stationary(start, moves):
    states, rows = generator(start, moves)
    equations = [*list(zip(*rows, strict=True))[1:], [1] * len(states)]
    return dict(zip(states, solved(equations, [0] * (len(states) - 1) + [1]), strict=True))


def transient(start, moves, time, stop=lambda state: False):
    """By the Taylor series, with digits to spare for its cancellation."""
    states, rows = generator(start, moves, stop)
    with mpmath.workdps(150):
        entries = [
            (i, j, mpmath.mpf(q.numerator) / q.denominator)
            for i, row in enumerate(rows)
            for j, q in enumerate(row)
            if q
        ]
        term = total = [mpmath.mpf(state == start) for state in states]
        k = 0
        while max(map(abs, term)) > 1e-100:
            k, before, term = k + 1, term, [0] * len(states)
            for i, j, rate in entries:
                term[j] += before[i] * rate * time / k
            total = [old + new for old, new in zip(total, term, strict=True)]
    return dict(zip(states, total, strict=True))
