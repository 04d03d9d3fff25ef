"""Impatient customers with endless room, against Erlang's A, an ample capacity, and each other's methods."""

from fractions import Fraction as F

import pytest
from flint import arb, fmpq

from symqueue import (
    Deterministic,
    Erlang,
    Exponential,
    GIGs,
    HyperExponential,
    Mixture,
    PrecisionError,
    Queue,
    enclose,
    evaluate,
)
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.models.ggs.variants import impatient_exponential, impatient_phases
from symqueue.symbolic.laws.measures import Pmf

PATIENCE = Exponential(F(1, 2))
BURSTS = Mixture([F(1, 4), F(3, 4)], [Deterministic(0), Exponential(1)])


def counts(queue):
    yield from (queue.loss_probability(), queue.delay_probability(), queue.sojourn_time.mean())
    for law in (queue.number_in_system, queue.number_in_queue, queue.number_found):
        yield from (law.pmf(0), law.cdf(3), law.sf(9), law.moment(2), law.pgf(F(-1, 2)))


def times(queue):
    for law in (queue.waiting_time, queue.sojourn_time):
        yield from (law.sf(2), law.pdf(1), law.moment(2), law.lst(1))


@pytest.mark.parametrize(
    ("gaps", "service", "measures"),
    [
        (Deterministic(F(1, 3)), Exponential(1), counts),
        (Erlang(2, mean=F(1, 3)), Exponential(1), times),
        (Exponential(3), Erlang(2, mean=1), counts),
        (HyperExponential([F(1, 2), F(1, 2)], [2, 4]), Erlang(2, mean=1), counts),
    ],
)
def test_an_ample_capacity_changes_no_digit(assert_digits, gaps, service, measures):
    endless, ample = GIGs(gaps, service, 2, patience=PATIENCE), GIGs(gaps, service, 2, 60, PATIENCE)
    for measure, expected in zip(measures(endless), measures(ample), strict=True):
        assert_digits(enclose(measure, 17).midpoint, evaluate(expected, 20), 15)


def test_the_cut_holds_erlangs_a_even_far_beyond_it():
    queue = Queue("M/M/2+M", 3, 1, F(1, 2))
    with working(64):
        found = impatient_exponential._found(queue)
        last = len(found.weights) - 1
        balls = {n: found.pmf(fmpq(n)) for n in (0, 5, last - 1, last, last + 1, last + 20)}
    with working(200):
        assert all(ball.contains(arb(real_of(queue.number_found.pmf(n)))) for n, ball in balls.items())


def test_the_cut_and_the_chain_agree():
    queue = Queue("E2/M/2+M", 3, 1, F(1, 2))
    with working(100):
        by_cut, by_chain = (
            impatient_exponential._found(queue).pmf(fmpq(4)),
            impatient_phases._found(Pmf, queue, fmpq(4)),
        )
        assert by_cut.overlaps(by_chain) and (by_cut - by_chain).rad() < 1e-18


def test_bursts_of_arrivals_against_endless_servers(assert_digits):
    """Where patience ends as fast as service, the number in the system is that of GI/M/inf."""
    impatient, endless = GIGs(BURSTS, Exponential(1), 2, patience=Exponential(1)), Queue("G/M/inf", BURSTS, 1)
    assert_digits(evaluate(impatient.number_found.sf(4), 12), evaluate(endless.number_found.sf(4), 15), 10)


def test_too_many_servers_are_named_as_the_cause():
    queue = GIGs(Deterministic(1), Exponential(1), impatient_exponential.MAX_CAPACITY, patience=PATIENCE)
    with pytest.raises(PrecisionError, match="500 servers are past the limit of 499"):
        evaluate(queue.number_found.mean())
