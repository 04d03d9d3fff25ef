"""The few digits that a grid gives for GI/G/1, against the exact methods for phases and against Lindley's recursion."""

import numpy as np
import pytest
from flint import arb, fmpq
from scipy.signal import fftconvolve
from sympy import Rational as R
from sympy import oo

from symqueue import (
    Deterministic,
    Empirical,
    Erlang,
    Gamma,
    GIGs,
    HyperExponential,
    Lomax,
    NoMethodError,
    PrecisionError,
    Uniform,
    evaluate,
)
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.models.ggs.walk.grid import Factor, _above

UNIFORM = GIGs(Uniform(0, 2), Uniform(0, 1))
WITH_PHASES = [
    GIGs(Erlang(2, mean=2), Uniform(R(1, 2), R(3, 2))),
    GIGs(Deterministic(2), Erlang(3, mean=1)),
    GIGs(Erlang(2, mean=1), Deterministic(1), 2),
    GIGs(Erlang(3, mean=3), Empirical([0, 1, 3])),
    GIGs(Uniform(1, 3), HyperExponential([R(1, 2), R(1, 2)], [1, 2])),
]


@pytest.mark.parametrize("size", [64, 512])
@pytest.mark.parametrize("queue", WITH_PHASES, ids=str)
def test_each_ball_holds_the_exact_value(queue, size):
    """Small grids, so that a bound that was left out would show."""
    step, present = Factor(int(queue.servers)), queue.number_in_system
    pairs = [
        (step, 0, queue.delay_probability()),
        (step, 1, queue.waiting_time.sf(1)),
        (step, 40, queue.waiting_time.sf(40)),
        (Factor(0), 2, queue.sojourn_time.sf(2)),
        (Factor(2), 0, queue.number_found.sf(1)),
        (Factor(1, renewals=1), 0, queue.number_found.mean()),
        (Factor(1, has_elapsed=True), 0, present.sf(1)),
        (Factor(1, has_elapsed=True, renewals=2), 0, present.factorial_moment(2) / 2),
    ]
    narrow = 0
    for factor, x, measure in pairs:
        exact = float(evaluate(measure, 17))
        with working(160):
            ball = _above(queue, size, factor, fmpq(x))
            assert ball.overlaps(arb(exact, exact * 1e-15)), measure
            narrow += bool(ball.rad() < 0.01)
    assert narrow >= 5 or size == 64


def lindley(cells):
    """U(0, 2)/U(0, 1)/1 on a lattice, by the trapezoidal rule: the masses of the wait, and those of a gap."""
    service, gap = (np.r_[0.5, np.ones(width * cells - 1), 0.5] / (width * cells) for width in (1, 2))
    step, wait = np.convolve(service, gap[::-1]), np.ones(1)
    for _ in range(100):
        after = fftconvolve(wait, step)
        wait = np.r_[after[: 2 * cells + 1].sum(), after[2 * cells + 1 : 12 * cells]]
    return wait, service


@pytest.mark.slow
def test_uniform_laws_against_the_recursion():
    wait, service = lindley(cells := 400)

    def below(masses, x):
        return masses[: int(x * cells)].sum() + masses[int(x * cells)] / 2

    times = np.arange(wait.size) / cells
    second_found = (wait * np.minimum(times / 2, 1)).sum()  # the wait outlasts a gap
    for measure, expected, digits in [
        (UNIFORM.waiting_time.cdf(R(1, 2)), below(wait, 0.5), 3),
        (UNIFORM.waiting_time.sf(R(1, 2)), 1 - below(wait, 0.5), 2),
        (UNIFORM.sojourn_time.cdf(R(3, 4)), below(np.convolve(wait, service), 0.75), 1),
        (UNIFORM.number_found.sf(1), second_found, 2),
    ]:
        assert float(evaluate(measure, digits)) == pytest.approx(expected, rel=10.0**-digits)


@pytest.mark.slow
def test_the_counts_agree_with_each_other():
    queue = GIGs(Gamma(R(7, 2), mean=2), Gamma(R(5, 2), mean=1))
    for law in (queue.number_in_system, queue.number_in_queue, queue.number_found):
        masses = [float(evaluate(law.pmf(n), 6 if n < 5 else 1)) for n in range(9)]
        for order in (0, 1, 2):
            total = sum(n**order * mass for n, mass in enumerate(masses))
            assert total == pytest.approx(float(evaluate(law.moment(order), 6)), rel=1e-3)


def test_a_constant_service_shifts_the_wait():
    queue = GIGs(Gamma(R(9, 2), mean=2), Deterministic(1))
    assert evaluate(queue.sojourn_time.sf(R(3, 2)), 4) == pytest.approx(evaluate(queue.waiting_time.sf(R(1, 2)), 4))
    assert evaluate(queue.sojourn_time.cdf(R(1, 2))) == 0


def test_a_quantile_to_few_digits():
    queue = GIGs(Gamma(R(9, 2), mean=2), Deterministic(1))
    point = evaluate(queue.waiting_time.quantile(R(19, 20)), 3)
    assert float(evaluate(queue.waiting_time.sf(float(point)), 4)) == pytest.approx(0.05, rel=3e-3)


@pytest.mark.slow
def test_the_digits_that_a_refusal_names_can_be_had():
    with pytest.raises(PrecisionError, match="ask for at most 5,"):
        evaluate(UNIFORM.waiting_time.cdf(R(1, 2)))
    assert float(evaluate(UNIFORM.waiting_time.cdf(R(1, 2)), 5)) == pytest.approx(0.878845, rel=1e-5)
    assert float(evaluate(UNIFORM.waiting_time.quantile(R(9, 10)), 3)) == pytest.approx(0.574, rel=1e-3)


@pytest.mark.parametrize(
    ("queue", "reason"),
    [
        (GIGs(Uniform(0, 2), Lomax(R(5, 2), 1)), "light tail"),
        (GIGs(Empirical([1, 3]), Empirical([1, 2])), "a law with a density"),
    ],
)
def test_what_the_grid_cannot_take(queue, reason):
    with pytest.raises(NoMethodError, match=reason):
        evaluate(queue.number_found.mean(), 2)
    assert queue.number_in_system.pmf(0) == 1 - queue.load
    assert queue.number_found.pmf(0) == 1 - queue.delay_probability()


@pytest.mark.parametrize("servers", [1, 2, oo])
def test_customers_who_never_meet(servers):
    queue = GIGs(Uniform(2, 3), Uniform(0, 1), servers)
    assert [queue.number_in_system.pmf(n) for n in range(3)] == [R(4, 5), R(1, 5), 0]
    assert queue.number_found.mean() == 0
