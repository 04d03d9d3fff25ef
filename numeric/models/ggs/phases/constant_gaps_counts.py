"""The numbers of customers in D/PH/s. From s on they are matrix-geometric."""

from flint import arb, arb_mat

from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.models.ggs.masses import Masses, solve_by_masses
from symqueue.numeric.models.ggs.phases.constant_gaps import Solution, block, levels_from, stationary
from symqueue.numeric.models.ggs.phases.phase_counts import MatrixGeometric
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route


def _masses(solution: Solution, states: list[arb]) -> Masses:
    """From the probabilities of the states in which nobody waits."""
    ratio, size = solution.ratio, solution.ratio.nrows()
    weights = [arb(0)] * solution.levels[-1]
    for level, mass in zip(solution.levels, states[:-size], strict=False):
        weights[level] += mass
    column = arb_mat(size, 1, levels_from(ratio, [arb(1)] * size))
    return MatrixGeometric(weights, row=arb_mat([states[-size:]]), step=ratio, column=column)


@per_precision
def _found(queue: GIGs) -> Masses:
    solution = stationary(queue)
    return _masses(solution, solution.before.entries())


@per_precision
def _in_system(queue: GIGs) -> Masses:
    """Over one gap, the times in the states, times the generator, are the change in their probabilities."""
    solution, working = stationary(queue), slice(1, None)
    change = block(solution.before - solution.after, slice(None), working) / real_of(traffic_of(queue).mean_gap)
    shares = block(solution.generator, working, working).transpose().solve(change.transpose(), nonstop=True).entries()
    return _masses(solution, [1 - _masses(solution, [arb(0), *shares]).total, *shares])


solve_by_masses(Route.DPHS, in_system=_in_system, found=_found)
