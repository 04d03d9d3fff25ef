"""How quickly input past each limit is refused, as a whole process under a memory cap of 1 GB."""

from benchmarks.measuring import duration, header, row, run_python

CASES = {
    "digits": ["pi", "--digits", "1000000000"],
    "phases": ["MG1(0.5, Erlang(1000000000, mean=1)).renewal(1)"],
    "states of PH/PH/s": ["GIGs(Erlang(9, mean=1/90), Erlang(9, mean=1), 100).waiting_time.mean()"],
    "servers": ["GIGs(Exponential(9e8), Deterministic(1), 1000000000).waiting_time.mean()"],
    "states of the retrial chain": ["RetrialQueue(1, 1, 1, max_retrials=40).loss_probability()"],
    "servers of the retrial queue": ["RetrialQueue(400, 1, 1, max_retrials=3, servers=500).loss_probability()"],
    "states of a chain": [
        "MarkovChain({a: [0, 99999], b: [0, 99999]}, "
        "[Move(1, {a: a + 1}), Move(2, {a: a - 1, b: b + 1}), Move(3, {b: b - 1})]).stationary(a + b).mean()"
    ],
    "states of a chain's formula": [
        "MarkovChain({a: [0, 99], b: [0, 99]}, "
        "[Move(x, {a: a + 1}), Move(y, {a: a - 1, b: b + 1}), Move(1, {b: b - 1})]).stationary(a + b).mean().doit()"
    ],
    "states of M/M/s/K": ['Queue("M/M/3/1000000000", 2.5, 1).loss_probability()'],
    "room of M/G/1/K": ['Queue("M/D/1/1000000000", 0.9, 1).loss_probability()'],
    "room of GI/M/s/K": ['Queue("D/M/3/1000000000", 2.5, 1).loss_probability()'],
    "states of PH/PH/s/K": ['Queue("E5/E5/50/1000", 45, 1).loss_probability()'],
    "states of D/PH/s": ['Queue("D/E9/100", 90, 1).waiting_time.mean()'],
    "servers for the counts of GI/M/s": ['Queue("D/M/50000", 45000, 1).number_in_system.pmf(45000)'],
    "terms of a series": ["VacationQueue(0.5, Exponential(1), vacation=Exponential(1)).number_in_system.pmf(10^9)"],
    "order of a moment": ["MG1(0.5, Erlang(3, mean=1)).waiting_time.moment(10^6)"],
    "grid size": ["x", "--for", "x=0:1e12:1"],
    "length of text": ["x+" * 50_000 + "x"],
    "nesting of text": ["(" * 5000 + "x" + ")" * 5000],
    "size of an exact number": ["factorial(10**6)"],
}


def report() -> None:
    header("limit", "time", "exit status", "refused in one line")
    for name, arguments in CASES.items():
        process = run_python("-m", "symqueue", "eval", *arguments, memory_cap=2**30)
        is_refusal = process.output.startswith("error: ") and process.output.count("\n") == 1
        is_planned = "a fault" not in process.output and "more memory" not in process.output
        row(name, duration(process.seconds), process.status, "yes" if is_refusal and is_planned else "NO")
