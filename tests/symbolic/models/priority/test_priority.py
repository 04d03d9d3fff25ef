import pickle

import pytest
import sympy as sp

from symqueue import (
    Deterministic,
    Erlang,
    Exponential,
    General,
    InputError,
    Lomax,
    NoMethodError,
    Pareto,
    PrecisionError,
    PriorityQueue,
    Uniform,
    check,
    evaluate,
    parse,
    textbook,
    transform_moment,
)
from symqueue.symbolic.core.measure import Measure

RATES, SERVICES = sp.symbols("lambda1:4", positive=True), [General(f"S{k}") for k in (1, 2, 3)]
LOADS = [rate * service.mean() for rate, service in zip(RATES, SERVICES, strict=True)]
RESIDUAL = sum(rate * service.moment(2) for rate, service in zip(RATES, SERVICES, strict=True)) / 2
ONE = Exponential(1)
theta = sp.Symbol("theta", positive=True)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_cobhams_formula_follows_from_the_transform(k):
    wait = PriorityQueue(RATES, SERVICES).of_class(k).waiting_time
    cobham = RESIDUAL / ((1 - sum(LOADS[: k - 1])) * (1 - sum(LOADS[:k])))
    assert check(wait.mean(), cobham).verdict == "proved"
    assert check(transform_moment(wait.lst(theta), theta, kind="lst"), cobham).verdict == "proved"


def test_the_conservation_law():
    classes = map(PriorityQueue(RATES, SERVICES).of_class, (1, 2, 3))
    weighted = sum(own.load * own.waiting_time.mean() for own in classes)
    assert check(weighted, sum(LOADS) * RESIDUAL / (1 - sum(LOADS))).verdict == "proved"
    assert check(weighted, RESIDUAL / (1 - sum(LOADS))).verdict == "refuted"


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize("time", ["waiting_time", "wait_until_first_service", "sojourn_time"])
def test_the_written_out_moments_are_those_of_the_transform(preemptive, time):
    queue = PriorityQueue([0.1, 0.2, 0.15, 1], [Uniform(0, 2), Erlang(2, 3), Deterministic(2), ONE], preemptive)
    law = getattr(queue.of_class(3), time)
    for order in (1, 2):
        assert law.moment(order) == transform_moment(law.lst(theta), theta, order, kind="lst")


def test_class_1_has_formulas_with_exponential_services(assert_digits):
    mu, x = sp.symbols("mu x", positive=True)
    tail = PriorityQueue(RATES[:2], [ONE, Exponential(mu)]).of_class(1).waiting_time.sf(x)
    expected = evaluate(PriorityQueue([0.25, 0.5], [ONE, Exponential(2)]).of_class(1).waiting_time.sf(3), 35)
    assert not tail.has(Measure)
    assert_digits(evaluate(tail.subs({RATES[0]: sp.S(1) / 4, RATES[1]: sp.S.Half, mu: 2, x: 3})), expected, 30)


def test_a_formula_is_not_carried_into_an_overload():
    wait = PriorityQueue([0.5, RATES[1]], [ONE, ONE]).of_class(1).waiting_time
    with pytest.raises(InputError, match="does not hold"):
        wait.mean().subs(RATES[1], 3)
    assert wait.subs(RATES[1], 3).mean() == 2


def test_measures_print_parse_and_pickle():
    queue = PriorityQueue([0.3, 0.2], [Erlang(2, mean=1), Deterministic(2)], preemptive=True)
    for node in (queue.of_class(2).wait_until_first_service.sf(1), queue.number_found.pmf(3)):
        assert parse(str(node)) == pickle.loads(pickle.dumps(node)) == node
        assert r"\operatorname{PriorityQueue}" in sp.latex(node)


def test_the_load_of_one_class_is_not_printed_as_rho():
    assert "ρ" not in str(textbook(PriorityQueue(RATES, SERVICES).of_class(2).waiting_time.mean()))


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: PriorityQueue([1, 2], [ONE]), "equally long, got 2 and 1"),
        (lambda: PriorityQueue([], []), "arrival_rates must not be empty"),
        (lambda: PriorityQueue(1, ONE), "arrival_rates must be a list"),
        (lambda: PriorityQueue([1, -1], [ONE, ONE]), "arrival rate of class 2 must be positive"),
        (lambda: PriorityQueue([1], [2]), "each entry of services must be a distribution"),
        (lambda: PriorityQueue([1, 1], [ONE, Lomax(1, 1)]), "service of class 2 must have a finite mean"),
        (lambda: PriorityQueue([0.1], [ONE], "yes"), "preemptive must be True or False"),
        (lambda: PriorityQueue([0.1], [ONE]).of_class(0), "from 1 to 1, got 0"),
        (lambda: PriorityQueue([0.5, 0.5], [ONE, ONE]).of_class(2), "class 2, .* needs a load below 1"),
        (lambda: PriorityQueue([0.5, 0.5], [ONE, ONE]).waiting_time, "all classes together.* needs a load below 1"),
        (lambda: PriorityQueue([0.5, 0.5], [ONE, ONE], True).delay_probability(), "all classes together"),
    ],
)
def test_bad_input_is_named(build, complaint):
    with pytest.raises(InputError, match=complaint):
        build()


def test_many_classes_have_a_total_mean_only():
    number = PriorityQueue([0.1] * 7, [ONE] * 7).number_in_system
    assert number.mean() == sp.Rational(7, 3)
    with pytest.raises(NoMethodError, match="up to 6 classes"):
        evaluate(number.pmf(1))


def _above_a_heavy_tail(middle_rate):
    return PriorityQueue([sp.S.Half, middle_rate, 1], [ONE, ONE, Pareto(sp.Rational(3, 2), 1)]).of_class(1)


def test_a_heavy_tail_that_is_never_served_makes_no_moment_infinite():
    """With classes 1 and 2 filling the server, class 1 waits as long as one stays in M/M/1 at the load 1/2."""
    rate = sp.Symbol("rate", positive=True)
    wait, waiting = _above_a_heavy_tail(rate).waiting_time, _above_a_heavy_tail(rate).number_in_queue
    for measure, value in ((wait.mean(), 2), (wait.var(), 4), (wait.moment(3), 48), (waiting.moment(2), 3)):
        assert measure.subs(rate, sp.S.Half) == value
        assert measure.subs(rate, sp.Rational(1, 4)) is sp.oo
        with pytest.raises(InputError, match="does not hold"):
            measure.subs(rate, 1)


def test_a_load_of_1_in_disguise_is_not_taken_to_leave_time_for_a_heavy_tail():
    with pytest.raises(PrecisionError, match="cannot decide"):
        evaluate(_above_a_heavy_tail((sp.sin(1) ** 2 + sp.cos(1) ** 2) / 2).waiting_time.mean())
