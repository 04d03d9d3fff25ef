"""The table of queues against measures in docs/models/queue.md says what is so."""

import re
from pathlib import Path

import pytest
import sympy as sp

from symqueue import NoMethodError, PrecisionError, Queue, Uniform, enclose, parse
from symqueue.symbolic.core.measure import Measure

PAGE = Path(__file__).parents[1] / "docs" / "models" / "queue.md"
ROWS = re.findall(r'^\|[^|]*\| `("[^"]+"|\w+Queue\(.*\))` \|(.*)\|$', PAGE.read_text(encoding="utf-8"), re.MULTILINE)
COLUMNS = [
    lambda q: q.delay_probability() + q.loss_probability() + q.waiting_time.mean() + q.number_in_system.mean(),
    lambda q: q.number_in_system.pmf(2) + q.number_in_queue.pmf(1) + q.number_found.pmf(2),
    lambda q: q.waiting_time.sf(2.5),
    lambda q: q.sojourn_time.sf(2.5),
]


def example(text, rate):
    if not text.startswith('"'):
        return parse(re.sub(r"\ba\b", f"({rate})", re.sub(r"\bG\b", "Uniform(0, 2)", text)))
    notation = text.strip('"')
    arrivals = Uniform(0, 2 / rate) if notation.startswith("G") else rate
    return Queue(notation, arrivals, Uniform(0, 2) if "/G/" in notation else 1, 0.25 if "+" in notation else None)


def kind(column, notation):
    try:
        enclose(column(example(notation, sp.S.Half)), 8)
    except NoMethodError:
        return "no"
    except PrecisionError:
        enclose(column(example(notation, sp.S.Half)), 1)
        return "a few digits"
    return "digits" if column(example(notation, sp.Symbol("rate", positive=True))).has(Measure) else "formula"


@pytest.mark.slow
@pytest.mark.parametrize(("notation", "cells"), ROWS, ids=[notation for notation, _ in ROWS])
def test_a_row(notation, cells):
    assert [kind(column, notation) for column in COLUMNS] == [cell.strip() for cell in cells.split("|")]


def test_the_rows_are_found():
    assert len(ROWS) == PAGE.read_text(encoding="utf-8").split("| queue | example |")[1].count("\n| ") > 30
