"""The table of queues against measures in docs/models/ggs.md says what is so."""

import re
from pathlib import Path

import pytest
import sympy as sp

from symqueue import NoMethodError, Queue, Uniform, enclose
from symqueue.symbolic.core.measure import Measure

PAGE = Path(__file__).parents[4] / "docs" / "models" / "ggs.md"
ROWS = re.findall(r'^\|[^|]*\| `"([^"]+)"` \|(.*)\|$', PAGE.read_text(encoding="utf-8"), re.MULTILINE)
COLUMNS = [
    lambda q: q.delay_probability() + q.loss_probability() + q.waiting_time.mean() + q.number_in_system.mean(),
    lambda q: q.number_in_system.pmf(2) + q.number_in_queue.pmf(1) + q.number_found.pmf(2),
    lambda q: q.waiting_time.sf(2.5),
    lambda q: q.sojourn_time.sf(2.5),
]


def example(notation, rate):
    arrivals = Uniform(0, 2 / rate) if notation.startswith("G") else rate
    return Queue(notation, arrivals, Uniform(0, 2) if "/G/" in notation else 1, 0.25 if "+" in notation else None)


def kind(column, notation):
    try:
        enclose(column(example(notation, sp.S.Half)), 5)
    except NoMethodError:
        return "no"
    return "digits" if column(example(notation, sp.Symbol("rate", positive=True))).has(Measure) else "formula"


@pytest.mark.slow
@pytest.mark.parametrize(("notation", "cells"), ROWS, ids=[notation for notation, _ in ROWS])
def test_a_row(notation, cells):
    assert [kind(column, notation) for column in COLUMNS] == [cell.strip() for cell in cells.split("|")]


def test_the_rows_are_found():
    assert len(ROWS) > 20
