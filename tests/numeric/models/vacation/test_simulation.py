import pytest

from symqueue import (
    Deterministic,
    DiscreteVacationQueue,
    Erlang,
    Finite,
    Geometric,
    NoMethodError,
    Poisson,
    Uniform,
    VacationQueue,
    simulate,
)

LIMIT, BATCH = Finite({0: 0.25, 1: 0.25, 3: 0.5}), Finite({1: 0.5, 2: 0.5})
MODELS = {
    "continuous": lambda order: VacationQueue(0.25, Deterministic(1), Uniform(1, 3), LIMIT, BATCH, order),
    "slotted": lambda order: DiscreteVacationQueue(0.125, Geometric(0.5), Poisson(2), LIMIT, BATCH, order),
}
QUANTITIES = [
    "number_in_system",
    "number_in_queue",
    "number_left_in_queue",
    "no_vacation_factor",
    "idle_factor",
    "idle_period",
    "vacations_taken",
    "idle_arrivals",
    "residual_idle_period",
    "no_vacation_wait",
    "batch_waiting_time",
    "waiting_time",
    "sojourn_time",
    "busy_period",
]


@pytest.mark.parametrize("time", MODELS)
@pytest.mark.parametrize("name", QUANTITIES)
def test_each_quantity(time, name):
    law = getattr(MODELS[time]("fcfs"), name)
    sample = simulate(law, 20_000, confidence=0.9999)
    assert law.mean() in sample.mean()
    assert law.cdf(1) in sample.cdf(1)  # an atom or a kink of most of them


@pytest.mark.parametrize("time", MODELS)
@pytest.mark.parametrize("name", ["waiting_time", "sojourn_time"])
def test_lcfs_second_moments_are_right_and_differ_from_fcfs(time, name):
    fcfs, lcfs = (getattr(MODELS[time](order), name) for order in ("fcfs", "lcfs"))
    sample = simulate(lcfs, 100_000, confidence=0.999, max_size=100_000)
    assert lcfs.mean() in sample.mean()
    assert lcfs.moment(2) in sample.moment(2)
    assert fcfs.moment(2) not in sample.moment(2)
    assert lcfs.cdf(3) in sample.cdf(3)


@pytest.mark.parametrize("time", MODELS)
def test_shares_of_the_idle_time(time):
    queue = MODELS[time]("fcfs")
    simulated = simulate(queue, 20_000, confidence=0.999)
    assert queue.vacation_fraction() in simulated.vacation_fraction()
    assert queue.dormant_fraction() in simulated.dormant_fraction()


def test_a_decomposition_has_no_rule_to_simulate():
    with pytest.raises(NoMethodError, match="how its server idles"):
        simulate(VacationQueue(0.5, Erlang(2, mean=1)).with_idle_arrivals(3).number_in_queue)
