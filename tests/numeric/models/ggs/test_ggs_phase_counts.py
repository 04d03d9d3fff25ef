"""The numbers of customers and the sojourn time in PH/PH/s."""

import mpmath
import pytest
import sympy as sp

from symqueue import Erlang, Exponential, GIGs, HyperExponential, IndependentSum, MarkovChain, Move, enclose, evaluate
from tests.numeric.models.ggs.oracles import named_servers
from tests.numeric.models.ggs.test_ggs_phase_type import cyclic, two_phase_exponential

R = sp.Rational
QUEUE = GIGs(cyclic(R(1, 2)), HyperExponential([R(1, 3), R(2, 3)], [1, sp.sqrt(5)]), 3)
COUNTS = ["number_in_system", "number_in_queue", "number_found"]


def test_known_masses(assert_digits):
    queue = GIGs(Erlang(3, mean=1 / R("3.2")), Erlang(2, mean=1), 4)
    assert_digits(evaluate(queue.number_in_system.pmf(5)), "0.1322737388338", 12)
    assert_digits(evaluate(queue.number_found.pmf(5)), "0.1127617125415", 12)


@pytest.mark.parametrize("load", [R(1, 1000), R(3, 4), R(999_999, 10**6)])
@pytest.mark.parametrize("count", ["number_in_system", "number_found"])
def test_a_disguised_exponential_queue_has_erlangs_law(count, load):
    law = getattr(GIGs(two_phase_exponential(3 * load), two_phase_exponential(1), 3), count)
    head = [(3 * load) ** n / sp.factorial(n) for n in range(4)]
    empty, z = 1 / (sum(head[:3]) + head[3] / (1 - load)), sp.Symbol("z")
    for n in (0, 2, 3, 4, 60):
        assert empty * head[min(n, 3)] * load ** max(n - 3, 0) in enclose(law.pmf(n))
    assert empty * sum(head[:2]) in enclose(law.cdf(R(3, 2)))
    assert 1 - empty * sum(head[:2]) in enclose(law.sf(1))
    assert empty * head[3] * load**198 / (1 - load) in enclose(law.sf(200))
    pgf = empty * (sum(head[n] * z**n for n in range(3)) + head[3] * z**3 / (1 - load * z))
    assert pgf.subs(z, R(-1, 2)) in enclose(law.pgf(R(-1, 2)))
    assert pgf.diff(z, 4).subs(z, 1) in enclose(law.factorial_moment(4))


@pytest.mark.parametrize("count", COUNTS)
def test_masses_add_up_to_the_other_measures(assert_digits, count):
    law, z = getattr(QUEUE, count), sp.Symbol("z")
    with mpmath.workdps(40):
        masses = list(enumerate(evaluate(law.pmf(n), 25) for n in range(130)))
        assert_digits(evaluate(law.cdf(4)), sum(mass for _, mass in masses[:5]), 22)
        for order in (1, 3):  # the mean comes from Little's law, but not that of the number found
            assert_digits(evaluate(law.moment(order)), sum(mass * n**order for n, mass in masses), 20)
        slope = sum(mass * n * (n - 1) / mpmath.mpf(2) ** (n - 2) for n, mass in masses)
        assert_digits(evaluate(law.pgf(z).diff(z, 2).subs(z, R(1, 2))), slope, 22)
        assert abs(evaluate(law.pgf(sp.I / 2)) - sum(mass * 0.5j**n for n, mass in masses)) < 1e-15
    assert evaluate(law.pmf(R(1, 2))) == 0


def test_those_who_find_all_servers_busy_are_delayed(assert_digits):
    assert_digits(evaluate(QUEUE.number_found.sf(2)), evaluate(QUEUE.delay_probability(), 35), 30)


def test_pairs_in_the_queue_against_the_chain_with_named_servers(assert_digits):
    laws = Erlang(2, mean=R(2, 3)), cyclic(1)
    pairs = GIGs(*laws, 2).number_in_queue.factorial_moment(2) * laws[0].mean() ** 2
    assert_digits(evaluate(pairs), named_servers(*laws, 2)[2], 30)


@pytest.mark.parametrize(
    "measure",
    [
        lambda time: time.cdf(R(1, 10**9)),
        lambda time: time.sf(30),
        lambda time: time.pdf(1),
        lambda time: time.moment(3),
        lambda time: time.lst(2),
        lambda time: time.quantile(R(9, 10)),
    ],
)
def test_the_sojourn_time_is_the_wait_and_a_service(assert_digits, measure):
    general, special = (GIGs(cyclic(R(1, 2)), law, 3) for law in (two_phase_exponential(1), Exponential(1)))
    truth = evaluate(measure(IndependentSum(special.waiting_time, Exponential(1))), 30)
    assert_digits(enclose(measure(general.sojourn_time), 20).midpoint, truth, 20)


def test_no_sojourn_is_shorter_than_its_service(assert_digits):
    queue, x = GIGs(Erlang(3, mean=R(1, 3)), Erlang(2, mean=1), 4), sp.Symbol("x")
    assert evaluate(queue.sojourn_time.cdf(0)) == evaluate(queue.sojourn_time.pdf(0)) == 0
    slope = queue.sojourn_time.pdf(x).diff(x).subs(x, 0)
    assert_digits(evaluate(slope), evaluate(4 * (1 - queue.delay_probability()), 35), 30)


def test_against_a_markov_chain_with_room_to_spare(assert_digits):
    """E2/E2/3 by its moves. The chain holds 60 customers, and more would come with a chance below 1e-30."""
    n, stage, late = sp.symbols("n stage late", integer=True)
    moves = [
        Move(2, {stage: 1}, when=sp.Eq(stage, 0)),
        Move(2, {stage: 0, n: n + 1}, when=sp.Eq(stage, 1)),
        Move(2 * (sp.Min(n, 3) - late), {late: late + 1}),
        Move(2 * late, {late: late - 1, n: n - 1}),
    ]
    chain = MarkovChain({n: [0, 60], stage: [0, 1], late: [0, 3]}, moves)
    queue = GIGs(Erlang(2, mean=1), Erlang(2, mean=1), 3)
    for count in (0, 2, 3, 7):
        assert_digits(evaluate(queue.number_in_system.pmf(count)), evaluate(chain.stationary(n).pmf(count)), 25)
        found = 2 * chain.probability(sp.Eq(n, count) & sp.Eq(stage, 1))
        assert_digits(evaluate(queue.number_found.pmf(count)), evaluate(found), 25)
    assert_digits(evaluate(queue.waiting_time.mean()), evaluate(chain.stationary(sp.Max(n - 3, 0)).mean()), 25)
