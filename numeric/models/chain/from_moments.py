"""The measures of a chain that follow from its moments."""

from flint import fmpq

from symqueue.numeric.evaluator.balls import Number, is_infinite
from symqueue.numeric.evaluator.program import measure
from symqueue.numeric.evaluator.registry import solves
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.chain.laws import ChainLaw, Probability, Stationary, Variance


@solves(Probability, Stationary)
def _probability(indicator: Stationary) -> Number:
    return measure(Moment, indicator, fmpq(1))


@solves(Variance, ChainLaw)
def _variance(law: ChainLaw) -> Number:
    second = measure(Moment, law, fmpq(2))
    return second if is_infinite(second) else second - measure(Moment, law, fmpq(1)) ** 2
