"""Over many seeds, a 99% interval must miss about once in 100, and must not owe that to its width."""

from statistics import median

import pytest

from symqueue import (
    MG1,
    BusyPeriod,
    Erlang,
    Exponential,
    GIGs,
    ImpatientQueue,
    Lognormal,
    Poisson,
    RetrialQueue,
    VacationQueue,
    evaluate,
    simulate,
)

SEEDS = 200
MOST_MISSES = 6  # an exact 99% interval has more once in 200 such tests

# A run of 8,000 at ρ = 0.8 is as short for the queue's memory as one of 200,000 at ρ = 0.96.
WAIT = MG1(0.8, Exponential(1)).waiting_time
LOGNORMAL_WAIT = MG1(0.455, Lognormal(0, 1)).waiting_time
VACATIONS = VacationQueue(0.3, Exponential(1), Erlang(2, mean=1), Poisson(1))

# The subject, the size, the measure, and the most that the median width may be, as a multiple of the true value.
CASES = {
    "mean": (WAIT, 8000, lambda x: x.mean(), 0.3),
    "variance": (WAIT, 8000, lambda x: x.var(), 0.7),
    "third moment": (WAIT, 8000, lambda x: x.moment(3), 1.2),
    "cdf": (WAIT, 8000, lambda x: x.cdf(2), 0.3),
    "rare tail": (WAIT, 8000, lambda x: x.sf(30), 10),
    "tail that is seldom seen at all": (WAIT, 8000, lambda x: x.sf(45), 400),
    "quantile": (WAIT, 4000, lambda x: x.quantile(0.95), 0.4),
    "transform": (WAIT, 8000, lambda x: x.lst(1), 0.4),
    "lognormal service, mean": (LOGNORMAL_WAIT, 10_000, lambda x: x.mean(), 0.3),
    "lognormal service, variance": (LOGNORMAL_WAIT, 10_000, lambda x: x.var(), 1),
    "busy period, variance": (BusyPeriod(0.6, Exponential(1)), 2000, lambda x: x.var(), 0.3),
    "rare mass": (Poisson(2), 1000, lambda x: x.pmf(8), 10),
    "generating function": (Poisson(2), 1000, lambda x: x.pgf(1.5), 0.2),
    "delay": (GIGs(Exponential(2.4), Exponential(1), 3), 4000, lambda x: x.delay_probability(), 0.3),
    "rare loss": (ImpatientQueue(0.7, Exponential(1), 12), 1500, lambda x: x.loss_probability(), 1.5),
    "conditional mean": (RetrialQueue(1, 2, 1, 2), 1000, lambda x: x.mean_orbit(given="busy"), 0.5),
    "ratio of times": (VACATIONS, 500, lambda x: x.vacation_fraction(), 0.5),
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:simulate")
@pytest.mark.parametrize("name", CASES)
def test_coverage_and_width(name):
    subject, size, measure, widest = CASES[name]
    truth = float(evaluate(measure(subject), 10))
    estimates = [measure(simulate(subject, size, seed=seed)) for seed in range(SEEDS)]
    misses = sum(not estimate.lower <= truth <= estimate.upper for estimate in estimates)
    width = median(estimate.upper - estimate.lower for estimate in estimates) / truth
    print(f"{name}: {misses} misses, width {width:.2f}")
    assert misses <= MOST_MISSES and width < widest
