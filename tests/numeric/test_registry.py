import subprocess
import sys

import pytest

from symqueue import Erlang, NoMethodError, evaluate
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.models.ggs.solvers import MODULES, MORE_FOR_COUNTS
from symqueue.symbolic.core.measure import Measure
from tests.test_layout import imports


class Late(Measure):
    _method = "late"


def test_a_solver_that_is_registered_after_a_miss_is_found():
    node = Late(Erlang(2, 1), 7)
    with pytest.raises(NoMethodError):
        evaluate(node)
    solves(Late, Erlang)(lambda law, number: 6 * number)
    assert evaluate(node) == 42


def modules_after(code, names="symqueue import *"):
    script = f"import sys; from {names}; {code}; print(*sys.modules)"
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()


def test_solvers_bring_neither_samplers_nor_other_models_nor_scipy():
    loaded = modules_after("evaluate(RetrialQueue(1, 2, 0.0001, 1).loss_probability())")
    assert "symqueue.numeric.models.retrial.solvers" in loaded
    assert not {"scipy", "symqueue.numeric.models.ggs", "symqueue.numeric.simulation.retrial"} & set(loaded)


def test_samplers_bring_no_solvers():
    loaded = modules_after("simulate(Exponential(1), 1000)")
    assert "symqueue.numeric.simulation.basic_laws" in loaded
    assert not {"symqueue.numeric.transforms", "symqueue.numeric.models"} & set(loaded)


def test_an_erlang_queue_brings_neither_other_routes_nor_numpy():
    command = ["eval", "Queue('E9/E2/4', 3, 1).waiting_time.mean()"]
    loaded = modules_after(f"main({command})", "symqueue.cli import main")
    assert "symqueue.numeric.models.ggs.phases.erlang" in loaded
    assert not {"symqueue.numeric.models.ggs.walk", "symqueue.numeric.models.ggs.variants", "numpy"} & set(loaded)


REGISTRATIONS = """
import inspect
from symqueue.numeric.evaluator.registry import load
from symqueue.numeric.models.ggs import routes
from symqueue.symbolic.models.ggs.counts import Count

def solves_on(node, *served, of=object):
    frame = inspect.currentframe()
    while frame.f_code.co_name != "<module>":
        frame = frame.f_back
    for route in served:
        print(frame.f_globals["__name__"], route, issubclass(of, Count))
    return lambda solver: solver

routes.solves_on = solves_on
load("models.ggs")
"""


def test_each_route_loads_every_module_that_serves_it():
    def brought(names):
        found = {f"symqueue.numeric.models.ggs.{name}" for name in names if name}
        while more := {name for module in found for name in imports().get(module, ())} - found:
            found |= more
        return found

    run = subprocess.run([sys.executable, "-c", REGISTRATIONS], capture_output=True, text=True, check=True)
    listed = {str(route): route for route in MODULES}
    registered = {tuple(line.split()) for line in run.stdout.splitlines() if line.split()[1] in listed}
    assert len({name for _, name, _ in registered}) > 10
    for module, name, is_count in registered:
        route = listed[name]
        assert module in brought([*MODULES[route], is_count == "True" and MORE_FOR_COUNTS.get(route)]), name
