"""The numbers of customers in PH/PH/s. From s on they are matrix-geometric, with the ratio R = E[exp(T gap)]."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from flint import acb, acb_mat, arb, arb_mat, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.methods.chains import chain_of
from symqueue.numeric.models.ggs.masses import Masses, solve_by_masses
from symqueue.numeric.models.ggs.phases.stationary import stationary
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import phases_of
from symqueue.symbolic.models.ggs.routes import Route

_ONE = fmpq(1)


@dataclass(frozen=True, kw_only=True)
class MatrixGeometric(Masses):
    """The weights from i places past the last on add up to row step^i column."""

    row: arb_mat
    step: arb_mat
    column: arb_mat

    def beyond(self, count: int) -> Masses:
        """For the count at which the tail begins."""
        return replace(self, weights=[sum(self.weights) + self.tail(count, z=fmpq(0))], row=self.row * self.step)

    def tail(self, first: int, polynomial: Sequence[int] = (1,), z: Number = _ONE) -> Number:
        row, masses = self._row_at(first), self.column - self.step * self.column
        if len(polynomial) == 1 and (z == 0 or z == 1):
            return polynomial[0] * (row * (self.column if z == 1 else masses))[0, 0]
        kind, size, total = acb_mat if isinstance(z, acb) else arb_mat, self.step.nrows(), arb(0)
        step, identity = kind(self.step) * as_ball(z), kind(size, size, 1)
        inverse = (identity - step).solve(identity, nonstop=True)
        while polynomial:
            masses = inverse * masses
            total += polynomial[0] * (row * masses)[0, 0]
            row, polynomial = row * step, [after - before for before, after in pairwise(polynomial)]
        return total

    def _row_at(self, n: int) -> arb_mat:
        row, power, steps = self.row, self.step, n - len(self.weights)
        while steps > 2 * power.nrows():
            row, power, steps = row * power if steps % 2 else row, power * power, steps // 2
        for _ in range(steps):
            row *= power
        return row


@per_precision
def _ratio(queue: GIGs) -> arb_mat:
    """The arrival phases are eliminated one by one, as in a flow graph whose weights are functions of T."""
    waiting, (initial, arrivals) = stationary(queue).waiting.balls(), chain_of(phases_of(queue)[0])
    identity, outside = arb_mat(waiting.nrows(), waiting.nrows(), 1), arrivals.size
    weights = {
        **arrivals.entries,
        **{(outside, j): chance for j, chance in enumerate(initial)},
        **{(i, outside): rate for i, rate in enumerate(arrivals.exits)},
    }
    graph: dict[int, dict[int, arb_mat]] = {i: {} for i in range(outside + 1)}
    for (i, j), weight in weights.items():
        if isinstance(weight, arb) or weight != 0:
            graph[i][j] = identity * weight
    for phase in range(outside):
        onward = graph.pop(phase)
        stay = (waiting - onward.pop(phase)).solve(identity, nonstop=True)
        for row in graph.values():
            if phase in row:
                through = row.pop(phase) * stay
                for j, weight in onward.items():
                    row[j] = through * weight + row.get(j, 0)
    return graph[outside][outside]


def _with_all_busy(queue: GIGs, weights: list[Real], column: list[arb]) -> Masses:
    row = arb_mat([stationary(queue).entering])
    return MatrixGeometric(weights, row=row, step=_ratio(queue), column=arb_mat(len(column), 1, column))


@per_precision
def _found(queue: GIGs) -> Masses:
    solution = stationary(queue)
    return _with_all_busy(queue, solution.found, solution.delayed)


@per_precision
def _in_system(queue: GIGs) -> Masses:
    solution = stationary(queue)
    return _with_all_busy(queue, solution.times, solution.waiting.solve([arb(1)] * len(solution.entering)))


solve_by_masses(Route.PHASES, in_system=_in_system, found=_found)
