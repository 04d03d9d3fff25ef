"""Everyday questions as text, against values from separate solvers."""

from pathlib import Path

import pytest

from symqueue import enclose, parse

LINES = Path(__file__).with_name("everyday.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize(("value", "text"), [line.split(" ", 1) for line in LINES])
def test_thirty_proved_digits(assert_digits, value, text):
    assert_digits(enclose(parse(text)).midpoint, value, 30)
