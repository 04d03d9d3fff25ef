"""The table of docs/models/gg1.md."""

import re
from pathlib import Path

import pytest
import sympy as sp

from symqueue import Deterministic, Erlang, GIGs, UndefinedError, evaluate

PAGE = (Path(__file__).parents[4] / "docs" / "models" / "gg1.md").read_text(encoding="utf-8")
HEADER, _, *ROWS = (
    [cell.strip(" `") for cell in line.strip("|").split("|")]
    for line in re.search(r"^\| queue \| ρ .*?\n\n", PAGE, re.MULTILINE | re.DOTALL)[0].split("\n")[:-2]
)


def law(letter, mean):
    return Deterministic(mean) if letter == "D" else Erlang(int(letter[1:]), mean=mean)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: " at ".join(row[:2]))
def test_the_errors_of_the_approximations(row):
    (gaps, service, servers), load = row[0].split("/"), sp.Rational(row[1])
    queue = GIGs(law(gaps, 1 / (load * int(servers))), law(service, 1), int(servers))
    wait = float(evaluate(queue.waiting_time.mean(), 8))

    def error(name):
        try:
            return f"{round(100 * (float(evaluate(queue.approximate_wait(name), 8)) / wait - 1)):+}"
        except UndefinedError:
            return "\N{EN DASH}"

    assert row[2:] == [f"{wait:.3g}", *map(error, HEADER[3:])]
