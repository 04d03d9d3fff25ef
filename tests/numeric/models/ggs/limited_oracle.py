"""A second route to small phase-type queues with finite room: every state listed, and dense exact algebra."""

from collections import Counter
from math import factorial

import sympy as sp
from flint import arb_mat, fmpq, fmpq_mat

from symqueue.symbolic.laws.structure import Structure


def rational(value):
    return fmpq(int(value.p), int(value.q))


def phases(law):
    """The chances of each first phase; and for each phase the rates to the next ones, with None for the end."""
    found = Structure(law).phases()
    rates = [{None: fmpq(0)} for _ in found.initial]
    for (i, j), rate in found.generator.items():
        rates[i][None] -= rational(rate)
        if i != j:
            rates[i][j] = rational(rate)
    return dict(enumerate(map(rational, found.initial))), rates


def generator(firsts, moves):
    """The states that can be reached, and the rates among them. A move to None leaves for good."""
    states, entries = list(firsts), Counter()
    for i, state in enumerate(states):
        for target, rate in moves(state):
            entries[i, i] -= rate
            if rate != 0 and target is not None:
                if target not in states:
                    states.append(target)
                entries[i, states.index(target)] += rate
    return states, fmpq_mat([[entries[i, j] for j in range(len(states))] for i in range(len(states))])


class Listed:
    def __init__(self, queue):
        self.queue, self.servers = queue, int(queue.servers)
        (self.restart, self.arrival), (self.begin, self.service) = map(phases, (queue.interarrival, queue.service))
        self.patience = fmpq(0) if queue.patience is None else rational(1 / queue.patience.mean())
        states, matrix = generator([(0, (), 0)], self.moves)
        for i in range(len(states)):
            matrix[i, 0] = 1
        first = fmpq_mat([[int(i == 0)] for i in range(len(states))])
        self.shares = dict(zip(states, matrix.transpose().solve(first).entries(), strict=True))
        calls = {state: p * self.sources(state) * self.arrival[state[0]][None] for state, p in self.shares.items()}
        self.calls = {state: rate / sum(calls.values()) for state, rate in calls.items()}
        work = sum(p * self.service[i][None] for (_, busy, _), p in self.shares.items() for i in busy)
        self.throughput, self.loss = work, 1 - work / sum(calls.values())

    def sources(self, state):
        return 1 if self.queue.population is sp.oo else int(self.queue.population) - len(state[1]) - state[2]

    def begun(self, busy):
        return [(tuple(sorted((*busy, i))), chance) for i, chance in self.begin.items()]

    def served(self, busy, waiting):
        """The next servers and number waiting, with the rate, and whether a server came free with nobody waiting."""
        for at, phase in enumerate(busy):
            others = busy[:at] + busy[at + 1 :]
            for target, rate in self.service[phase].items():
                if target is not None:
                    yield tuple(sorted((*others, target))), waiting, rate, False
                elif waiting:
                    yield from ((new, waiting - 1, rate * chance, False) for new, chance in self.begun(others))
                else:
                    yield others, 0, rate, True
        if waiting:
            yield busy, waiting - 1, waiting * self.patience, False

    def moves(self, state):
        phase, busy, waiting = state
        yield from (((phase, new, left), rate) for new, left, rate, _ in self.served(busy, waiting))
        for target, rate in self.arrival[phase].items():
            if target is not None:
                yield (target, busy, waiting), rate
                continue
            for first, chance in self.restart.items():
                flow = rate * chance * self.sources(state)
                if len(busy) < self.servers:
                    yield from (((first, new, 0), flow * share) for new, share in self.begun(busy))
                else:
                    yield (first, busy, waiting + bool(len(busy) + waiting < self.queue.capacity)), flow

    def count(self, name):
        masses = Counter()
        for (_, busy, waiting), p in (self.calls if name == "number_found" else self.shares).items():
            masses[waiting + len(busy) * (name != "number_in_queue")] += p
        return masses

    def time(self, name):
        own = [(i, chance) for i, chance in self.begin.items()] if name == "sojourn_time" else [(None, fmpq(1))]

        def moves(state):
            if isinstance(state, int):
                yield from self.service[state].items()
                return
            yield None, self.patience
            for new, left, rate, is_free in self.served(*state):
                yield from [(i, rate * chance) for i, chance in own] if is_free else [((new, left), rate)]

        firsts = Counter()
        for (_, busy, waiting), p in self.calls.items():
            if len(busy) + waiting < self.queue.capacity:
                for state, chance in own if len(busy) < self.servers else [((busy, waiting), 1)]:
                    firsts[state] += p * chance
        states, matrix = generator([state for state in firsts if state is not None], moves)
        return Absorption(fmpq_mat([[firsts[state] / sum(firsts.values()) for state in states]]), matrix)


class Absorption:
    def __init__(self, row, matrix):
        self.row, self.matrix = row, matrix
        self.unit = matrix**0

    def sf(self, x, order=0):
        return sum((arb_mat(self.row * self.matrix**order) * arb_mat(self.matrix * x).exp()).entries())

    def moment(self, n):
        return factorial(n) * sum((self.row * (-self.matrix).inv() ** n).entries())

    def lst(self, theta):
        return 1 - theta * sum((self.row * (self.unit * theta - self.matrix).inv()).entries())
