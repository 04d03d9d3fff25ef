import multiprocessing
import os
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import sympy as sp

from symqueue import MG1, Erlang, InputError, table
from symqueue.tables import running

RHO, X = sp.symbols("rho x")
EXPRESSIONS = {
    "text": "MG1(rho, Erlang(3, mean=1)).waiting_time.sf(x)",
    "node": MG1(RHO, Erlang(3, mean=1)).waiting_time.sf(X),
    "closed": MG1(RHO, Erlang(3, mean=1)).waiting_time.mean(),  # its conditions must reach the workers
}
GRID = {"x": "0:5:0.25", "rho": "0.5,1.5"}


@pytest.fixture(scope="module")
def alone():
    result = table(EXPRESSIONS, GRID, digits=40)
    assert len(result.failures) == 3 * 21
    return result


def assert_same(result, alone):
    assert result.json() == alone.json()
    for row, expected in zip(result, alone, strict=True):
        for label in EXPRESSIONS if row["rho"] < 1 else ():
            assert abs(row[label] - expected[label]) < 1e-40 * expected[label]


def test_processes_give_the_same_table_and_none_is_left(alone):
    assert_same(table(EXPRESSIONS, GRID, digits=40, jobs=2), alone)
    assert not multiprocessing.active_children()


def test_threads_give_the_same_table_and_stay_open(alone):
    with ThreadPoolExecutor(3) as threads:
        assert_same(table(EXPRESSIONS, GRID, digits=40, executor=threads), alone)
        assert threads.submit(abs, -1).result() == 1


def test_a_fresh_interpreter_gives_the_same_table(alone):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_same(table(EXPRESSIONS, GRID, digits=40, executor=pool), alone)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_table(alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    # Even with no dashboard the scheduler serves HTTP, so that too is held to the loopback address.
    options = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            dashboard_address=None,
            worker_dashboard_address=None,
            local_directory=tmp_path,
            **options,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        assert_same(table(EXPRESSIONS, GRID, digits=40, executor=client.get_executor()), alone)
        assert os.getpid() not in {row["pid"] for row in table({"pid": process_id}, x="1:8", executor=client)}


def process_id(x):
    return os.getpid()


def dies_at_three(x):
    return os._exit(1) if x == 3 else x


def test_jobs_are_other_processes():
    assert os.getpid() not in {row["pid"] for row in table({"pid": process_id}, x="1:4", jobs=2)}


def test_what_was_computed_is_kept_when_a_worker_dies():
    with ProcessPoolExecutor(1) as pool:
        result = table({"y": dies_at_three}, x="1:4", executor=pool)
    assert [row["y"] for row in result] == [1, 2, None, None]
    assert "its worker gave no answer" in str(result.failures[0][2])


def test_an_interruption_withdraws_the_work():
    class Interrupted:
        def __init__(self):
            self.futures = []

        def submit(self, *_):
            if len(self.futures) == 2:
                raise KeyboardInterrupt
            self.futures.append(Future())
            return self.futures[-1]

    executor = Interrupted()
    with pytest.raises(KeyboardInterrupt):
        table("x", x="1:5", executor=executor)
    assert [future.cancelled() for future in executor.futures] == [True, True]


@pytest.mark.parametrize("jobs", [1, 2])
def test_progress_counts_every_point(monkeypatch, jobs):
    steps = []

    @contextmanager
    def progress(total):
        yield lambda _: steps.append(total)

    monkeypatch.setattr(running, "progress", progress)
    table("x", x="1:600", jobs=jobs)
    assert steps == [600] * 600


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"jobs": 0}, "jobs must be"),
        ({"jobs": 2}, "top level of a module"),
        ({"executor": 4}, "concurrent.futures executor"),
        ({"executor": ThreadPoolExecutor}, "concurrent.futures executor"),
        ({"executor": ThreadPoolExecutor(), "jobs": 2}, "not both"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        table(lambda x: x, x="1,2", **options)
