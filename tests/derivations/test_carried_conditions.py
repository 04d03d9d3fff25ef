"""The conditions that the sides of a claim bring with them."""

import sympy as sp

from symqueue import MG1, Erlang, Queue, check

lam, mu = sp.symbols("lam mu")


def test_conditions_past_solving_do_not_hide_an_identity():
    queue = MG1(0.5, Erlang(3, mean=1))
    scale = 1 / queue.decay_rate() - queue.waiting_time.mean()
    fitted = queue.overshoot_approximation(sp.Symbol("K", positive=True)).a
    assert check(-1 / (scale - 1), fitted).verdict == "proved"
    assert check(1 / (scale - 1), fitted).verdict == "refuted"


def test_a_condition_is_shown_once_and_without_a_factor():
    result = check(Queue("M/E2/1", lam, mu).waiting_time.mean(), 3 * lam / (4 * mu * (mu - lam)), assume=mu > 0)
    assert repr(result).endswith("given mu > 0, lam > 0, lam/mu < 1")
