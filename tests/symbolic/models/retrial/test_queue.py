import pickle

import pytest
import sympy as sp

from symqueue import InputError, NoMethodError, RetrialQueue, check, evaluate, lambdify, parse

lam, mu, gamma = sp.symbols("lam mu gamma", positive=True)
K, i = sp.symbols("K i")
METHODS = ["exact", "sung-chae", "rta"]


def is_proved(*sides):
    return check(*sides).verdict == "proved"


@pytest.mark.parametrize("method", METHODS)
def test_no_retrials_is_erlangs_loss_system(method):
    queue = RetrialQueue(lam, mu, gamma, 0)
    assert queue.loss_probability(method) == queue.busy_probability(method) == lam / (lam + mu)
    assert queue.mean_orbit(method) == queue.mean_orbit(method, given="idle") == 0
    assert queue.mean_sojourn_time(method) == 1 / (lam + mu)


def test_endless_retrials_are_the_classical_queue():
    queue, load = RetrialQueue(lam, mu, gamma, sp.oo), lam / mu
    assert queue.loss_probability() == 0 and queue.busy_probability() == load
    assert is_proved(queue.mean_orbit(), load**2 / (1 - load) * (1 + mu / gamma))
    assert is_proved(queue.mean_orbit(given="idle"), lam * load / (gamma * (1 - load)))
    assert is_proved(queue.mean_sojourn_time(), queue.mean_sojourn_time("sung-chae"))
    with pytest.raises(InputError):
        lambdify([lam, mu, gamma], queue.mean_orbit())(2, 1, 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [1, 3])
def test_the_parts_of_the_orbit_add_up(limit, method):
    queue = RetrialQueue(lam, mu, gamma, limit)
    busy, whole = queue.busy_probability(method), queue.mean_orbit(method)
    assert is_proved(sum(queue.mean_orbit(method, orbit=orbit) for orbit in range(1, limit + 1)), whole)
    given = [queue.mean_orbit(method, given=state) for state in ("idle", "busy")]
    assert is_proved((1 - busy) * given[0] + busy * given[1], whole)
    failures = sp.prod(queue.failure_probability(number, method) for number in range(1, limit + 1))
    assert is_proved(busy * failures, queue.loss_probability(method))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [0, 1, 2, sp.oo])
def test_substituting_is_building(limit, method, assert_digits):
    for name in ("busy_probability", "mean_sojourn_time"):
        late = getattr(RetrialQueue(lam, 2, 3, K), name)(method).subs({lam: 1, K: limit})
        assert_digits(evaluate(late, 12), evaluate(getattr(RetrialQueue(1, 2, 3, limit), name)(method), 15), 12)


@pytest.mark.parametrize("rates", [(1, 1, 1), (2, 3, 1), (6, 2, 2)])
def test_whole_kummer_parameters_give_exponentials(rates, assert_digits):
    elementary = RetrialQueue(*rates, 1).loss_probability()
    general = RetrialQueue(lam, mu, gamma, 1).loss_probability()
    assert general.has(sp.hyper) and not elementary.has(sp.hyper)
    assert_digits(evaluate(elementary), sp.N(general.subs(zip((lam, mu, gamma), rates, strict=True)), 40), 30)


@pytest.mark.parametrize("method", METHODS)
def test_measures_survive_text_and_pickling(method):
    queue = RetrialQueue(1, 2, 3, 4)
    for measure in (queue.loss_probability, queue.busy_probability, queue.mean_orbit):
        assert is_proved(parse(str(measure(method))), measure(method))
        assert pickle.loads(pickle.dumps(measure(method))) == measure(method)
    assert parse(str(queue.failure_probability(2, method))) == queue.failure_probability(2, method)


def test_servers_are_printed_unless_there_is_one():
    one, two = (RetrialQueue(1, 2, 3, 4, servers=servers) for servers in (1, 2))
    assert one == RetrialQueue(1, 2, 3, 4) and str(one) == "RetrialQueue(1, 2, 3, max_retrials=4)"
    assert str(two) == "RetrialQueue(1, 2, 3, max_retrials=4, servers=2)" and two.load == sp.Rational(1, 4)
    assert sp.latex(two.loss_probability()) == r"P_{\mathrm{loss}}\left(1, 2, 3; 4, 2\right)"
    for measure in (two.mean_orbit(), two.waiting_time.cdf(1), two.number_found.pmf(1)):
        assert parse(str(measure)) == measure == pickle.loads(pickle.dumps(measure))
    assert RetrialQueue(1, 2, 3, sp.oo, servers=K).busy_probability().subs(K, 1) == sp.S.Half


def test_what_holds_for_one_server_is_not_proved_for_two():
    queue = RetrialQueue(1, 1, 1, 1, servers=2)
    assert check(queue.busy_probability(), queue.load * (1 - queue.loss_probability())).verdict == "refuted"
    for action in (lambda: queue.mean_orbit("rta"), lambda: queue.loss_series(2)):
        with pytest.raises(NoMethodError, match="for one server, got servers = 2"):
            action()


def test_the_classical_queue_has_its_textbook_laws():
    queue, load, shape = RetrialQueue(lam, mu, gamma, sp.oo), lam / mu, lam / gamma + 1
    n, z = sp.Symbol("n", integer=True, nonnegative=True), sp.Symbol("z")
    assert is_proved(queue.number_in_system.pmf(n), (1 - load) ** shape * load**n * sp.rf(shape, n) / sp.factorial(n))
    assert is_proved(queue.number_found.pgf(z), ((1 - load) / (1 - load * z)) ** shape)
    assert is_proved(queue.number_in_system.var(), load * shape / (1 - load) ** 2)
    assert is_proved(queue.waiting_time.mean(), load / (1 - load) * (1 / mu + 1 / gamma))
    # Fast retrials serve in random order, which has the second moment of first come, first served over 1 - ρ/2.
    at_random = 2 * load / (mu - lam) ** 2 / (1 - load / 2)
    assert is_proved(sp.limit(queue.waiting_time.moment(2), gamma, sp.oo), at_random)


def test_a_late_limit_of_no_retrials_delays_nobody():
    queue = RetrialQueue(1, 1, 1, K)
    assert queue.delay_probability().subs(K, 0) == queue.waiting_time.sf(1).subs(K, 0) == 0
    assert queue.sojourn_time.moment(2).subs(K, 0) == 1


def test_proofs_know_the_equation_of_a_root_and_no_other():
    queue = RetrialQueue(lam, mu, gamma, K)
    assert is_proved(queue.busy_probability("rta"), queue.load * (1 - queue.loss_probability("rta")))
    root = queue.failure_probability(1, "sung-chae")
    assert check(lam * root ** (K + 1) + mu * root, lam).verdict == "refuted"


def test_latex():
    queue = RetrialQueue(1, 2, 3, K)
    assert sp.latex(queue.loss_probability()) == r"P_{\mathrm{loss}}\left(1, 2, 3; K\right)"
    assert sp.latex(queue.loss_probability("rta")) == r"\tilde{\alpha}\left(1, 2, 3; K\right)^{K + 1}"


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: RetrialQueue(0, 1, 1, 2), "arrival_rate must be positive"),
        (lambda: RetrialQueue(1, -1, 1, 2), "service_rate must be positive"),
        (lambda: RetrialQueue(1, 1, sp.oo, 2), "retrial_rate must be finite"),
        (lambda: RetrialQueue(1, 1, 1, 1.5), "max_retrials must be a whole number"),
        (lambda: RetrialQueue(1, 1, 1, -1), "max_retrials must not be negative"),
        (lambda: RetrialQueue(1, 1, 1, sp.oo), "load below 1"),
        (lambda: RetrialQueue(3, 1, 1, sp.oo, servers=3), "load below 1"),
        (lambda: RetrialQueue(1, 1, 1, 2, servers=0), "servers must be positive"),
        (lambda: RetrialQueue(1, 1, 1, 2, servers=1.5), "servers must be a whole number"),
        (lambda: RetrialQueue(1, 1, 1, 2, servers=sp.oo), "servers must be finite"),
        (lambda: RetrialQueue(1, 1, 1, 2, servers=10**9), "servers is past the limit"),
        (lambda: RetrialQueue(1, 1, 1, 2).loss_probability("sung_chae"), "did you mean sung-chae"),
        (lambda: RetrialQueue(1, 1, 1, 2).failure_probability(3, "rta"), "from 1 to 2, got 3"),
        (lambda: RetrialQueue(1, 1, 1, 2).failure_probability(0), "from 1 to 2, got 0"),
        (lambda: RetrialQueue(1, 1, 1, 2).failure_probability(1.5), "whole number"),
        (lambda: RetrialQueue(1, 1, 1, 0).failure_probability(1), "no retrials"),
        (lambda: RetrialQueue(1, 1, 1, 2).failure_probability(i).subs(i, 3), "from 1 to 3, got 4"),
        (lambda: RetrialQueue(1, 2, 1, sp.oo).failure_probability(i).subs(i, 0.5), "whole number"),
        (lambda: RetrialQueue(1, 2, 1, sp.oo).blocking_probability(10**12, "rta"), "from 1 to"),
        (lambda: RetrialQueue(1, 1, 1, 2).mean_orbit(orbit=3), "orbit must be from 1 to 2"),
        (lambda: RetrialQueue(1, 1, 1, 2).mean_orbit(given="free"), "idle, busy"),
        (lambda: RetrialQueue(1, 1, 1, K).loss_series(2), "max_retrials"),
        (lambda: RetrialQueue(1, 1, 1, 2).loss_series(0), "order"),
        (lambda: RetrialQueue(1, 1, gamma, 100).loss_series(3), "size limit"),
    ],
)
def test_bad_input_is_named(action, words):
    with pytest.raises(InputError, match=words):
        action()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [0, 1, 2, 3])
def test_a_series_leaves_a_remainder_of_the_next_order(limit, method):
    series = RetrialQueue(lam, mu, gamma, limit).loss_series(4 if method == "rta" else 3, method)
    rates = {lam: sp.Rational(3, 10**9), mu: 3, gamma: 2}
    loss = RetrialQueue(*rates.values(), limit).loss_probability(method)
    assert abs(evaluate(series.subs(rates) - loss, 3)) < (1e-43 if method == "rta" else 1e-34)


def test_retrials_have_no_limit_by_default():
    assert RetrialQueue(1, 1, 1, servers=2) == RetrialQueue(1, 1, 1, max_retrials=sp.oo, servers=2)
