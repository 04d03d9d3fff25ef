import pickle

import pytest
import sympy as sp

from symqueue import Erlang, Exponential, GIGs, InputError, parse

LAWS = Exponential(3), Erlang(2, mean=1)
LIMITED = [
    {"capacity": 7},
    {"patience": Exponential(2)},
    {"population": 5},
    {"capacity": 4, "population": 5},
    {"servers": sp.oo},
]


def test_a_plain_queue_has_three_arguments():
    queue = GIGs(*LAWS, 4, sp.oo, None, sp.oo)
    assert queue.args == (*LAWS, 4)
    assert (queue.capacity, queue.patience, queue.population, queue.loss_probability()) == (sp.oo, None, sp.oo, 0)


@pytest.mark.parametrize("limits", LIMITED)
def test_a_limited_queue_exists_in_overload_and_reads_back(limits):
    queue = GIGs(*LAWS, **limits)
    assert all(getattr(queue, name) == value for name, value in limits.items())
    assert queue == queue.func(*queue.args) == pickle.loads(pickle.dumps(queue)) == parse(str(queue))
    for measure in (queue.decay_rate, queue.approximate_wait):
        with pytest.raises(InputError, match="no capacity, patience or population"):
            measure()


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"servers": 3, "capacity": 2}, "capacity counts those in service"),
        ({"servers": sp.oo, "capacity": 2}, "capacity counts those in service"),
        ({"capacity": 2.5}, "capacity must be a whole number"),
        ({"population": 0}, "population must be positive"),
        ({"servers": -sp.oo}, "servers must be"),
        ({"patience": 2}, "patience must be a distribution"),
    ],
)
def test_bad_limits_are_named(limits, message):
    with pytest.raises(InputError, match=message):
        GIGs(*LAWS, **limits)
