"""The probability of a condition is the mean of its indicator."""

from flint import fmpq

from symqueue.numeric.evaluator.balls import Number
from symqueue.numeric.evaluator.program import measure
from symqueue.numeric.evaluator.registry import solves
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.chain.laws import Probability, Stationary


@solves(Probability, Stationary)
def _probability(indicator: Stationary) -> Number:
    return measure(Moment, indicator, fmpq(1))
