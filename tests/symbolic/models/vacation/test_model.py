import pickle

import pytest
import sympy as sp

from symqueue import (
    Decomposition,
    Deterministic,
    DiscreteEquilibrium,
    DiscreteVacationQueue,
    Erlang,
    Exponential,
    Finite,
    FromPGF,
    General,
    GeneralDiscrete,
    Geometric,
    InputError,
    Lomax,
    Poisson,
    SlottedTime,
    VacationQueue,
    check,
    evaluate,
    lambdify,
    parse,
)

lam, p, rho, theta, z = sp.symbols("lambda p rho theta z", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
S, V, X = General("S"), General("V"), GeneralDiscrete("X")
ONE = Exponential(1)


def proved(first, second):
    return check(first, second).verdict == "proved"


@pytest.mark.parametrize("discipline", ["fcfs", "lcfs"])
def test_the_mean_wait_reads_as_in_the_textbooks(discipline):
    queue = VacationQueue(lam, S, V, batch=X, discipline=discipline)
    terms = sp.Add.make_args(queue.waiting_time.mean().subs(queue.load, rho))
    expected = [
        lam * X.mean() * S.moment(2) / (2 * (1 - rho)),
        X.factorial_moment(2) * S.mean() / (2 * X.mean() * (1 - rho)),
        V.moment(2) / (2 * V.mean()),
    ]
    assert {sp.factor(term) for term in terms} == {sp.factor(term) for term in expected}


def test_a_geometric_limit():
    queue = VacationQueue(lam, S, V, max_vacations=Geometric(p))
    plain, weight = queue.no_vacation_wait, lam / (lam * V.mean() + p * V.lst(lam))
    assert proved(queue.waiting_time.mean(), plain.mean() + weight * V.moment(2) / 2)
    assert proved(queue.waiting_time.var(), plain.var() + weight * V.moment(3) / 3 - (weight * V.moment(2) / 2) ** 2)


def test_the_n_policy_from_a_new_idle_factor():
    plain = VacationQueue(lam, S)
    policies = [
        Decomposition(lam, S, DiscreteEquilibrium(Deterministic(N))),
        plain.with_idle_factor(FromPGF((1 - z**N) / (N * (1 - z)), z)),
        plain.with_idle_arrivals(N),
    ]
    for policy in policies:
        assert proved(policy.mean_wait(), plain.waiting_time.mean() + (N - 1) / (2 * lam))
        assert proved(policy.number_in_system.var(), plain.number_in_system.var() + (N**2 - 1) / 12)


def test_the_n_policy_in_numbers(assert_digits):
    # The balance equations of M/M/1 give (1 - ρ^(n+1))/N below N, and (1 - ρ^N) ρ^(n-N+1)/N from there on.
    number, half = VacationQueue(0.5, ONE).with_idle_arrivals(20).number_in_system, sp.S.Half
    assert_digits(evaluate(number.pmf(3)), evaluate((1 - half**4) / 20, 40), 30)
    assert_digits(evaluate(number.pmf(99)), evaluate((1 - half**20) * half**80 / 20, 40), 30)


def test_a_slotted_decomposition():
    queue = DiscreteVacationQueue(0.1, Geometric(0.5), Deterministic(3), batch=2)
    rebuilt = Decomposition(SlottedTime(0.1), Geometric(0.5), queue.idle_factor, batch=2)
    assert rebuilt.mean_wait() == queue.waiting_time.mean()
    assert evaluate(queue.with_idle_arrivals(queue.idle_arrivals).idle_factor.pmf(2)) == evaluate(
        queue.idle_factor.pmf(2)
    )


def test_vacations_taken_by_counting():
    taken = VacationQueue(1, Exponential(2), ONE, Finite({0: 0.25, 1: 0.25, 3: 0.5})).vacations_taken
    masses = [taken.pmf(n) for n in range(5)]
    assert masses == [sp.Rational(k, 8) for k in (2, 4, 1, 1, 0)]
    assert sp.expand(sp.cancel(taken.pgf(z))) == sum(mass * z**n for n, mass in enumerate(masses))
    assert (taken.sf(1), taken.var(), evaluate(taken.quantile(0.75))) == (sp.Rational(1, 4), sp.Rational(55, 64), 1)


def test_vacations_of_length_zero_change_nothing_but_their_count():
    queue, plain = VacationQueue(0.5, ONE, Deterministic(0), max_vacations=3), VacationQueue(0.5, ONE)
    assert queue.waiting_time.lst(theta) == plain.waiting_time.lst(theta)
    assert (queue.idle_period.var(), queue.vacations_taken.mean(), queue.vacations_taken.var()) == (4, 3, 0)


def test_the_atom_at_zero():
    assert VacationQueue(lam, S, V).waiting_time.cdf(0) == 0
    assert proved(VacationQueue(lam, S, batch=X).waiting_time.cdf(0), (1 - lam * X.mean() * S.mean()) / X.mean())
    assert evaluate(VacationQueue(0.5, ONE).waiting_time.quantile(0.5)) == 0


def test_heavy_tails():
    queue = VacationQueue(0.5, Lomax(2.5, 1), Lomax(3.5, 1))
    assert queue.waiting_time.mean() == sp.Rational(5, 3)
    assert 0 < evaluate(queue.busy_period.var(), 10) < 100
    assert queue.waiting_time.var() is queue.busy_period.moment(3) is queue.number_in_system.var() is sp.oo


def test_abstract_laws_can_be_made_concrete_later():
    abstract = VacationQueue(0.25, S, V, GeneralDiscrete("L"), X, "lcfs").waiting_time
    laws = {S: Erlang(2, 2), V: ONE, GeneralDiscrete("L"): Poisson(2), X: Geometric(0.5)}
    concrete = abstract.subs(laws)
    assert proved(abstract.var().subs(laws), concrete.var())
    assert abstract.cdf(2).subs(laws) == concrete.cdf(2)


def test_conditions_are_kept_and_enforced():
    slots = sp.Symbol("d", real=True)
    mean = lambdify([lam, slots], DiscreteVacationQueue(lam, Deterministic(slots)).waiting_time.mean())
    assert mean(0.25, 2) == 0.5
    for values in [(0.5, 2), (0.25, 1.5), (0.25, 0)]:
        with pytest.raises(InputError):
            mean(*values)


@pytest.mark.parametrize(
    "queue",
    [
        VacationQueue(0.25, ONE, Deterministic(2), Geometric(0.5), 2, "LCFS"),
        DiscreteVacationQueue(0.25, Deterministic(2), Poisson(1)),
        VacationQueue(0.25, Deterministic(1)).with_idle_arrivals(3),
        VacationQueue(0.25, ONE, batch=2).with_idle_arrivals(4),
    ],
)
def test_measures_print_and_pickle(queue):
    node = queue.number_in_system.pmf(5)
    assert parse(str(node)) == pickle.loads(pickle.dumps(node)) == node
    assert r"\Pr" in sp.latex(node)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: VacationQueue(0.5, ONE, ONE, batch=2), "load below 1, got rho = 1"),
        (lambda: DiscreteVacationQueue(0.5, Deterministic(3)), "load below 1"),
        (lambda: VacationQueue(0, ONE), "arrival_rate must be positive"),
        (lambda: DiscreteVacationQueue(1.5, Deterministic(1)), "arrival_probability must be"),
        (lambda: VacationQueue(0.1, ONE, batch=Poisson(2)), "batch must have no mass at 0"),
        (lambda: VacationQueue(0.1, ONE, batch=Finite({0: 0.5, 2: 0.5})), "batch must have no mass at 0"),
        (lambda: VacationQueue(0.1, ONE, batch=0), "batch must be at least 1"),
        (lambda: VacationQueue(0.1, ONE, batch=1.5), "batch must be a whole number"),
        (lambda: DiscreteVacationQueue(0.1, ONE), "in slotted time, service must take whole values"),
        (lambda: DiscreteVacationQueue(0.1, Deterministic(1), Deterministic(0.5)), "in slotted time, vacation"),
        (lambda: DiscreteVacationQueue(0.1, Finite({0: 0.5, 1: 0.5})), "service must have no mass at 0"),
        (lambda: DiscreteVacationQueue(0.1, Deterministic(0)), "service must have no mass at 0"),
        (lambda: VacationQueue(0.1, ONE, Deterministic(0)), "vacations of length 0 never end"),
        (lambda: DiscreteVacationQueue(0.1, Deterministic(1), Poisson(0)), "vacations of length 0 never end"),
        (lambda: VacationQueue(0.1, ONE, Lomax(1, 1)), "vacation must have a finite mean"),
        (lambda: VacationQueue(0.1, ONE, ONE, -1), "max_vacations must be at least 0"),
        (lambda: VacationQueue(0.1, ONE, ONE, ONE), "max_vacations must take whole values"),
        (lambda: VacationQueue(0.1, ONE, max_vacations=2), "needs vacation="),
        (lambda: VacationQueue(0.1, ONE, 2), "vacation must be a distribution"),
        (lambda: VacationQueue(0.1, ONE, discipline="lifo"), "discipline must be one of"),
        (lambda: Decomposition(0.1, ONE, ONE), "idle_factor must take whole values"),
        (lambda: VacationQueue(0.1, ONE).with_idle_arrivals(0), "arrivals must be at least 1"),
        (lambda: VacationQueue(0.1, ONE, batch=2).with_idle_arrivals(3), "whole batches"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()
