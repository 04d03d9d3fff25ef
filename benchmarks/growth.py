"""Time and memory at the usual size and at ten times that, each in a fresh process."""

from benchmarks.measuring import duration, header, row, run_python

_VACATIONS = "VacationQueue(1/3, Erlang(2, mean=1), vacation=Erlang(3, mean=2), batch=Finite({{1: 1/2, 2: 1/2}}))"
_E10 = "MG1(0.8, Erlang(10, mean=1))"


def _value(text: str, digits: str = "30") -> str:
    return f"evaluate(parse('{text}'), {digits})"


CASES = [
    ("digits of H(0.5) in M/E10/1", 30, _value(f"{_E10}.renewal(0.5)", "{n}")),
    (
        "digits of the mean wait in E9/E2/4",
        30,
        _value("GIGs(Erlang(9, mean=1/3.6), Erlang(2, mean=1), 4).waiting_time.mean()", "{n}"),
    ),
    (
        "digits of the mean wait in M/D/8",
        30,
        _value("GIGs(Exponential(7.2), Deterministic(1), 8).waiting_time.mean()", "{n}"),
    ),
    ("stages k, for H(2) in M/Ek/1", 20, _value("MG1(0.8, Erlang({n}, mean=1)).renewal(2)")),
    ("stages k, for the mean overshoot over 2", 20, _value("MG1(0.8, Erlang({n}, mean=1)).overshoot(2).mean()")),
    (
        "stages k, for the mean wait in Ek/M/1",
        20,
        _value("GIGs(Erlang({n}, mean=1/0.9), Exponential(1), 1).waiting_time.mean()"),
    ),
    ("servers in M/D/s", 50, _value("GIGs(Exponential(0.9*{n}), Deterministic(1), {n}).waiting_time.mean()")),
    ("servers in D/M/s", 50, _value("GIGs(Deterministic(1/(0.9*{n})), Exponential(1), {n}).waiting_time.mean()")),
    (
        "points of the M/E10/1 CDF",
        1000,
        f"list(map(lambdify('x', parse('{_E10}.waiting_time.cdf(x)')), [20*i/{{n}} for i in range({{n}})]))",
    ),
    ("n in `pmf(n)` of a vacation queue", 100, _value(f"{_VACATIONS}.number_in_system.pmf({{n}})")),
]

_PROGRAM = """
import time, scipy.linalg
from symqueue import evaluate, lambdify, parse
evaluate(parse("MG1(0.5, Erlang(3, mean=1)).renewal(1)"))  # late imports
for kendall in ("E2/E3/4", "M/D/2", "D/M/2"):
    evaluate(parse(f"Queue({{kendall!r}}, 1, 1).waiting_time.mean()"))
started = time.perf_counter()
{work}
print(time.perf_counter() - started)
"""


def report() -> None:
    header("what grows", "from, to", "time", "then", "factor", "peak memory")
    for name, size, work in CASES:
        small, large = (run_python("-c", _PROGRAM.format(work=work.format(n=n))) for n in (size, 10 * size))
        before, after = float(small.output), float(large.output)
        memory = f"{small.megabytes:.0f} → {large.megabytes:.0f} MB"
        row(name, f"{size:,} → {10 * size:,}", duration(before), duration(after), f"{after / before:.3g}", memory)
