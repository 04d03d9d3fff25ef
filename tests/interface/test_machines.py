"""Threads, forks, signals and code pages, as other machines have them."""

import io
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest
import sympy as sp
from flint import ctx, fmpq

from symqueue import Cell, Derivation, InputError, evaluate, table, verify
from symqueue.cli import main
from symqueue.derivations.checking.time_limit import OutOfTime, within
from symqueue.numeric.evaluator.precision import proof_is_required, working
from symqueue.reports import sharing

needs_fork = pytest.mark.skipif(multiprocessing.get_all_start_methods()[0] != "fork", reason="workers are not forked")


@contextmanager
def another_thread_at_work():
    began, may_end, outlasted = threading.Event(), threading.Event(), []

    def work():
        with working(999, must_prove=True):
            began.set()
            outlasted.append(may_end.wait(60))

    thread = threading.Thread(target=work)
    thread.start()
    began.wait()
    try:
        yield
    finally:
        may_end.set()
        thread.join()
    assert outlasted == [True]


def report_state(results):
    results.put((ctx.prec, proof_is_required(), float(evaluate(sp.sqrt(2)))))


@needs_fork
@pytest.mark.filterwarnings("ignore:This process")
def test_a_fork_inherits_nothing_of_another_threads_work():
    context, bits = multiprocessing.get_context("fork"), ctx.prec
    results = context.Queue()
    with another_thread_at_work():
        child = context.Process(target=report_state, args=(results,))
        child.start()
    try:
        assert results.get(timeout=60) == (bits, False, 2**0.5)
    finally:
        child.kill()
        child.join()


def test_a_time_limit_ends_the_wait_for_another_thread():
    with another_thread_at_work(), pytest.raises(OutOfTime):
        within(0.05, lambda: evaluate(sp.sqrt(3)))
    assert float(evaluate(sp.sqrt(3))) == 3**0.5


def test_jobs_beside_another_thread():
    may_end = threading.Event()
    threading.Thread(target=may_end.wait).start()
    try:
        assert [row["y"] for row in table({"y": "x^2"}, x="1:3", jobs=2)] == [1, 4, 9]
    finally:
        may_end.set()


def test_redirected_output_is_utf8_under_any_code_page(monkeypatch):
    streams = [io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True) for _ in range(2)]
    monkeypatch.setattr(sys, "stdout", streams[0])
    monkeypatch.setattr(sys, "stderr", streams[1])
    assert main(["verify", "é-ρ"]) == 2
    assert main(["verify", "--help"]) == 0
    print("é ≤ ρ")
    assert "é ≤ ρ" in streams[0].buffer.getvalue().decode() and "é-ρ" in streams[1].buffer.getvalue().decode()


def many_parts(value):
    """Claims of each verdict, and tables whose values come from a function that cannot be pickled."""
    d, x = Derivation("many"), sp.Symbol("x")
    for n in range(4):
        d.claim(f"square-{n}", "", (x + n) ** 2, x**2 + 2 * n * x + n % 3 * n)
    for n in range(20):
        d.table(f"table-{n}", "", [Cell("a", "b", "0.5", lambda n=n: value(n))])
    return d


@pytest.fixture
def with_a_worker(monkeypatch):
    """Make a cell's function under which this process waits until a worker has reached a cell."""
    monkeypatch.setattr(sharing, "can_fork", lambda: True)  # the test runner has threads of its own
    monkeypatch.setattr("symqueue.processes.can_fork", lambda: True)
    reached, parent = multiprocessing.get_context("fork").Semaphore(0), os.getpid()

    def made(value, in_worker=lambda: None):
        def cell(n):
            if os.getpid() == parent:
                assert reached.acquire(timeout=60)
            reached.release()
            if os.getpid() != parent:
                in_worker()
            return value(n)

        return cell

    yield made
    assert not multiprocessing.active_children()


def test_parts_that_share_their_solutions_go_to_one_process():
    d = Derivation("some")
    for name in ("table-1-rises", "figure-2-low", "table-10", "3.1", "figure-3-high"):
        d.claim(name, "", 1, 1)
    d.table("table-1", "", [Cell("a", "b", "0.5", sp.S.Half)])
    assert sharing._batches(sharing.parts_of(d)) == [[0, 5], [1, 4], [2], [3]]


def half_or_third(n):
    return fmpq(1, 2 + n % 2)


@needs_fork
@pytest.mark.filterwarnings("ignore:This process")
@pytest.mark.parametrize("in_worker", [lambda: None, lambda: os._exit(1), lambda: 1 / 0], ids=["well", "dies", "fails"])
def test_the_report_is_the_same_whatever_a_worker_does(with_a_worker, in_worker):
    shared = verify(many_parts(with_a_worker(half_or_third, in_worker)), jobs=3)
    assert shared.json() == verify(many_parts(half_or_third), jobs=1).json()


@needs_fork
@pytest.mark.filterwarnings("ignore:This process")
def test_an_error_names_its_table_whoever_met_it(with_a_worker):
    with pytest.raises(InputError, match="many:table-13: a cell needs"):
        verify(many_parts(with_a_worker(lambda n: "text" if n == 13 else half_or_third(n))), jobs=2)


def test_progress_counts_every_part(monkeypatch):
    steps = []

    @contextmanager
    def progress(total):
        yield lambda _: steps.append(total)

    monkeypatch.setattr(sharing, "progress", progress)
    verify(many_parts(half_or_third))
    assert steps == [1] + [24] * 24


def test_bad_jobs_are_refused(run):
    assert run("verify", "--jobs", "0")[::2] == (2, "error: jobs must be a whole number from 1 to 256, got 0\n")


WITHOUT_UNIX = """
import concurrent.futures.process, multiprocessing, os, random, signal, sys
multiprocessing.set_start_method("spawn")
for module, names in {os: "fork register_at_fork sched_getaffinity", signal: "SIGALRM alarm setitimer"}.items():
    for name in names.split():
        vars(module).pop(name, None)
sys.modules["resource"] = None

from symqueue import check, parse, table, verify
from symqueue.reports import sharing

print("the script runs")
assert check(parse("x^2"), 0, relation=">=", time_limit=20)
assert [row["y"] for row in table({"y": "2*x"}, x="1:3", jobs=2)] == [2, 4, 6]
here, judge = [], sharing.findings_on
sharing.findings_on = lambda part: here.append(part) or judge(part)
report = verify("kimura", "lee-bae", jobs=2)
assert report and len(here) < sum(len(each.claims) + len(each.tables) for each in report._verifications)
"""


@pytest.mark.slow
def test_a_script_without_a_guard_on_a_machine_without_fork(tmp_path):
    (script := tmp_path / "script.py").write_text(WITHOUT_UNIX, encoding="utf-8")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=600)
    assert (done.stdout, done.stderr, done.returncode) == ("the script runs\n", "", 0)


ENDLESS = """
import os, time
from symqueue import Cell, Derivation

def endless():
    os.write(2, b"at work\\n")
    while True:
        time.sleep(0.01)

d = Derivation("endless")
for n in range(20):
    d.table(str(n), "", [Cell("a", "b", "1", endless)])
"""


@needs_fork
def test_ctrl_c_gives_one_line_and_leaves_no_process(tmp_path):
    (file := tmp_path / "endless.py").write_text(ENDLESS, encoding="utf-8")
    with subprocess.Popen(
        [sys.executable, "-m", "symqueue", "verify", file, "--jobs", "3"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as program:
        assert [program.stderr.readline() for _ in range(3)] == ["at work\n"] * 3
        os.killpg(program.pid, signal.SIGINT)
        assert program.stderr.read().strip() == "error: interrupted"
    assert program.returncode == 130
    with pytest.raises(ProcessLookupError):
        os.killpg(program.pid, 0)
