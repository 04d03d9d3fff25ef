"""Whole commands, each in a fresh process."""

from benchmarks.measuring import duration, header, row, run_python

COMMANDS = [
    ["--help"],
    ["eval", "MG1(0.8, Erlang(10, mean=1)).renewal(0.5)", "--digits", "40"],
    ["eval", "GIGs(Erlang(9, mean=1/3.6), Erlang(2, mean=1), servers=4).waiting_time.mean()"],
    ["eval", "RetrialQueue(1, 1, 1, max_retrials=3).loss_probability()"],
    ["eval", "RetrialQueue(1, 1, 1, max_retrials=6).loss_probability()", "--digits", "10"],
    ["eval", "MG1(0.8, Lomax(2.5, scale=1.5)).renewal(10)", "--digits", "20"],
    ["eval", "MG1(0.7, Weibull(2, scale=1)).overshoot(1.5).mean()", "--digits", "20"],
    ["verify", "bae-kim", "lee-bae"],
    ["verify", "kimura"],
    ["verify", "chae-kim-lee"],
    ["verify", "sung-chae"],
    ["verify"],
]


def report() -> None:
    header("command", "time", "peak memory", "exit status")
    for arguments in COMMANDS:
        process = run_python("-m", "symqueue", *arguments)
        written = " ".join(f'"{word}"' if " " in word else word for word in arguments)
        row(f"`symqueue {written}`", duration(process.seconds), f"{process.megabytes:.0f} MB", process.status)
