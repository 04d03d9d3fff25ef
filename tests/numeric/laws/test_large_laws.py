"""Laws with very many values or stages are answered quickly, or refused with a remedy."""

import mpmath
import pytest
import scipy.stats

from symqueue import MG1, ArrivalsDuring, Empirical, Equilibrium, Erlang, Gamma, NoMethodError, Queue, evaluate


@pytest.mark.parametrize(
    "measure",
    [
        lambda law: MG1(0.5, law).overshoot(1).mean(),
        lambda law: Equilibrium(law).cdf(1),
        lambda law: Queue("M/G/1/3", 0.5, law).waiting_time.cdf(1),
    ],
)
def test_too_many_distinct_values_are_named_as_the_cause(measure):
    with pytest.raises(NoMethodError, match="at most 300 distinct measured values, and there are 400; round them"):
        evaluate(measure(Empirical([n / 200 for n in range(400)])), 8)


@pytest.mark.parametrize(
    ("law", "shape"),
    [(Gamma(10**9, mean=1), 10**9), (Erlang(10**5, mean=1), 10**5), (scipy.stats.gamma(1e8, scale=1e-8), 10**8)],
)
def test_arrivals_during_a_gamma_time_of_a_huge_shape_are_negative_binomial(law, shape):
    with mpmath.workdps(50):
        p = mpmath.mpf(shape) / (shape + 3)
        expected = mpmath.binomial(shape + 1, 2) * p**shape * (1 - p) ** 2
        assert abs(evaluate(ArrivalsDuring(3, law).pmf(2)) / expected - 1) < 1e-29
