"""The whole Markov chain, idle states included, written down move by move and solved directly in doubles."""

from itertools import product

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve


def moves(state, lam, mu, gamma, servers, endless):
    busy, *orbits = state

    def changed(started, *steps):
        counts = list(orbits)
        for orbit, step in steps:
            if orbit < len(counts):
                counts[orbit] += step
        return (busy + started, *counts)

    yield lam, changed(0, (0, 1)) if busy == servers else changed(1)
    if busy:
        yield busy * mu, changed(-1)
    for orbit, count in enumerate(orbits):
        if count and busy < servers:
            yield count * gamma, changed(1, (orbit, -1))
        elif count and not endless:
            yield count * gamma, changed(0, (orbit, -1), (orbit + 1, 1))


def generator(lam, mu, gamma, limit, cut, servers=1):
    """The states, one a row as (busy, n_1, ..., n_K), and the generator. A limit of None is none."""
    states = [s for s in product(range(servers + 1), *[range(cut + 1)] * (limit or 1)) if sum(s[1:]) <= cut]
    index = {state: i for i, state in enumerate(states)}
    entries = []
    for i, state in enumerate(states):
        for rate, target in moves(state, lam, mu, gamma, servers, limit is None):
            if target in index:
                entries += [(rate, i, index[target]), (-rate, i, i)]
    rates, rows, columns = zip(*entries, strict=True)
    return np.array(states), coo_array((rates, (rows, columns)), dtype=float).tocsc()


def law_of(matrix):
    weights = np.append(1, spsolve(matrix[1:, 1:].T, -matrix[[0], 1:].toarray().ravel()))
    return weights / weights.sum()


def stationary(*model):
    states, matrix = generator(*model)
    return states, law_of(matrix)
