"""What holds in every queue, whatever method gives its measures."""

from fractions import Fraction as F
from typing import NamedTuple

import pytest
from sympy import oo

from symqueue import (
    MG1,
    Deterministic,
    DiscreteVacationQueue,
    Erlang,
    Exponential,
    Finite,
    Gamma,
    Geometric,
    ImpatientQueue,
    PriorityQueue,
    Queue,
    RetrialQueue,
    Uniform,
    VacationQueue,
    evaluate,
    simulate,
)

LAWS = ["number_in_system", "number_in_queue", "number_found", "waiting_time", "sojourn_time"]
DIGITS = 20


class Case(NamedTuple):
    queue: object
    admitted: object
    """The customers who are admitted in a unit of time."""
    has_poisson_arrivals: bool = True


def classes(second_rate, preemptive):
    services = [Erlang(2, mean=1), Deterministic(1), Exponential(2)]
    return PriorityQueue([F(1, 5), second_rate, F(1, 5)], services, preemptive)


QUEUES = {
    "M/D/1": Case(MG1(F(3, 5), Deterministic(1)), F(3, 5)),
    "M/G/1": Case(MG1(F(1, 2), Gamma(F(1, 2), mean=1)), F(1, 2)),
    "impatient": Case(ImpatientQueue(F(6, 5), Uniform(0, 2), 2), F(6, 5)),
    "impatient, by phases": Case(ImpatientQueue(F(4, 5), Erlang(3, mean=1), 2), F(4, 5)),
    "vacations, batches": Case(
        VacationQueue(F(1, 5), Exponential(1), Deterministic(2), 2, Geometric(F(1, 2))), F(2, 5)
    ),
    "vacations, LCFS": Case(VacationQueue(F(1, 2), Exponential(1), Exponential(1), discipline="lcfs"), F(1, 2)),
    "vacations, slots": Case(
        DiscreteVacationQueue(F(1, 10), Finite({1: F(1, 2), 3: F(1, 2)}), Geometric(F(1, 2)), 1, batch=2), F(1, 5)
    ),
    "retrials, two at most": Case(RetrialQueue(1, 1, 2, 2), 1),
    "retrials, two servers": Case(RetrialQueue(3, 2, 1, 1, servers=2), 3),
    "retrials, endless": Case(RetrialQueue(1, 2, 1, oo), 1),
    "retrials, endless, three servers": Case(RetrialQueue(F(3, 2), 1, 1, oo, servers=3), F(3, 2)),
    "priorities": Case(classes(F(1, 4), False), F(13, 20)),
    "priorities, class 2": Case(classes(F(1, 4), False).of_class(2), F(1, 4)),
    "priorities, above an overload": Case(classes(2, False).of_class(1), F(1, 5)),
    "preemption": Case(classes(F(1, 4), True), F(13, 20)),
    "preemption, class 2": Case(classes(F(1, 4), True).of_class(2), F(1, 4)),
}


def kendall(notation, arrivals, service=1, patience=None):
    """Little's law is tested with a rate of admission that is read off the counts alone."""
    queue = Queue(notation, arrivals, service, patience)
    idle = 1 if queue.population is oo else queue.population - queue.number_in_system.mean()
    blocked = 0 if queue.capacity is oo else queue.number_found.pmf(queue.capacity)
    is_poisson = notation.startswith("M") and queue.population is oo
    return Case(queue, idle * (1 - blocked) / queue.interarrival.mean(), is_poisson)


KENDALL = {
    notation: kendall(notation, *parameters)
    for notation, *parameters in [
        ("M/M/3", 2),
        ("D/M/1", F(1, 2)),
        ("D/M/3", 2),
        ("M/D/2", 1),
        ("E2/D/2", 1),
        ("E2/E2/2", 1),
        ("M/E2/2", 1),
        ("E2/G/1", F(1, 2), Uniform(0, 2)),
        ("D/E2/1", F(1, 2)),
        ("D/E2/2", 1),
        ("M/G/3/3", 2, Uniform(0, 2)),
        ("M/M/2/5", 2),
        ("M/D/1/5", 1),
        ("D/M/2/5", 2),
        ("E2/M/2/5+M", 2, 1, F(1, 2)),
        ("E2/E2/2/5", 2),
        ("M/E2/2/5+M", 2, 1, F(1, 2)),
        ("M/G/inf", 2, Uniform(0, 2)),
        ("D/M/inf", 2),
        ("M/M/2/4/6", F(1, 2)),
        ("M/D/1//5", F(1, 5)),
        ("M/E2/2/4/6", F(1, 2)),
        ("M/M/2+M", 3, 1, F(1, 2)),
        ("D/M/2+M", 3, 1, F(1, 2)),
        ("M/M/2+D", 3, 1, F(1, 2)),
        ("M/D/1+D", 1, 1, F(1, 2)),
    ]
}
QUEUES |= KENDALL


def cases(keep=lambda case: True):
    return pytest.mark.parametrize("case", [pytest.param(case, id=name) for name, case in QUEUES.items() if keep(case)])


@cases()
@pytest.mark.parametrize(("count", "time"), [("number_in_system", "sojourn_time"), ("number_in_queue", "waiting_time")])
def test_littles_law(assert_digits, case, count, time):
    expected = evaluate(case.admitted * getattr(case.queue, time).mean(), DIGITS + 5)
    assert_digits(evaluate(getattr(case.queue, count).mean(), DIGITS + 5), expected, DIGITS)


@cases(lambda case: case in KENDALL.values())
@pytest.mark.parametrize("count", ["number_in_system", "number_in_queue"])
def test_the_mean_is_the_sum_of_the_tails(case, count):
    """Not all of these have a generating function, and most take one of their means from Little's law."""
    law, total = getattr(case.queue, count), 0
    for n in range(100):
        total += (tail := evaluate(law.sf(n), 12))
        if tail <= 1e-10 * total:
            break
    assert float(total) == pytest.approx(float(evaluate(law.mean())), rel=1e-9)


@cases()
def test_the_busy_servers_are_those_present_who_do_not_wait(assert_digits, case):
    queue, servers = case.queue, getattr(case.queue, "servers", 1)
    busy = queue.number_in_system.mean() - queue.number_in_queue.mean()
    assert_digits(evaluate(queue.utilization(), DIGITS + 5), evaluate(busy / servers, DIGITS + 5), DIGITS)
    if isinstance(queue, PriorityQueue):
        rate = busy / (queue.sojourn_time.mean() - queue.waiting_time.mean())
    else:
        rate = busy * (queue.service_rate if isinstance(queue, RetrialQueue) else 1 / queue.service.mean())
    assert_digits(evaluate(queue.throughput(), DIGITS + 5), evaluate(rate, DIGITS + 5), DIGITS)


@cases(lambda case: case not in KENDALL.values())
@pytest.mark.parametrize("count", ["number_in_system", "number_in_queue"])
def test_the_mean_is_that_of_the_generating_function(case, count):
    """A model may take its mean from Little's law, so the mean is held against the rest of the law too."""
    law, step = getattr(case.queue, count), F(1, 10**12)
    assert float(evaluate((1 - law.pgf(1 - step)) / step, 12)) == pytest.approx(float(law.mean()), rel=1e-9)


@cases(lambda case: case.has_poisson_arrivals)
def test_poisson_arrivals_see_time_averages(assert_digits, case):
    for n in (0, 1, 3):
        expected = evaluate(case.queue.number_in_system.pmf(n), DIGITS + 5)
        assert_digits(evaluate(case.queue.number_found.pmf(n), DIGITS + 5), expected, DIGITS)


@cases()
def test_to_be_delayed_is_to_wait(assert_digits, case):
    expected = evaluate(case.queue.waiting_time.sf(0), DIGITS + 5)
    assert_digits(evaluate(case.queue.delay_probability(), DIGITS + 5), expected, DIGITS)


@cases()
def test_nobody_leaves_at_once_and_the_wait_has_a_density(case):
    assert evaluate(case.queue.sojourn_time.cdf(0)) == 0
    if case in KENDALL.values():
        assert evaluate(case.queue.waiting_time.pdf(F(1, 3)), 5) >= 0


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:simulate")  # a loss of 0 is an event that never occurs
@cases(lambda case: case not in KENDALL.values())  # those are simulated beside their solvers
def test_a_simulation_agrees(case):
    run = simulate(case.queue, 30_000, confidence=0.9999, max_size=30_000)
    for name in LAWS:
        law, sample = getattr(case.queue, name), getattr(run, name)
        assert law.mean() in sample.mean(), name
        for x in (0, 1, 2, 3):
            assert law.cdf(x) in sample.cdf(x), (name, x)
    for name in ("delay_probability", "loss_probability", "throughput", "utilization"):
        assert getattr(case.queue, name)() in getattr(run, name)(), name
