"""Mean waits that were computed elsewhere, the hard cases among them."""

import pytest

from symqueue import enclose, evaluate, parse

VALUES = [
    ("Erlang(2, mean=1/(4*0.5)), Erlang(2, mean=1), servers=4", "0.0257438777824508488483807848542724"),
    ("Erlang(3, mean=1/(8*0.5)), Erlang(2, mean=1), servers=8", "0.00146771466874512655460243479852292"),
    ("Erlang(3, mean=1/(8*0.9)), Erlang(2, mean=1), servers=8", "0.325295978704339087033865093061865"),
    ("Erlang(9, mean=1/(4*0.9)), Erlang(2, mean=1), servers=4", "0.521108923110659199514670342929519"),
    ("Erlang(2, mean=1/(4*0.999999)), Erlang(2, mean=1), servers=4", "124999.664469423758879298319938047"),
    ("Erlang(2, mean=1/(4*0.001)), Erlang(2, mean=1), servers=4", "1.36255677126176911525496287081382e-21"),
    ("Erlang(2, mean=1/(32*0.1)), Erlang(2, mean=1), servers=32", "5.84053465021631120980570421184997e-35"),
    ("Exponential(rate=8*0.9), Deterministic(1), servers=8", "0.449973259435826097717527789933624"),
    ("Deterministic(1/(8*0.9)), Exponential(mean=1), servers=8", "0.362869221206732948921500229544896"),
    ("Exponential(rate=8*0.999999), Deterministic(1), servers=8", "62499.8110271393446460980856952147"),
    ("Deterministic(1/(8*0.999999)), Exponential(mean=1), servers=8", "62499.6977937110103776899002848442"),
    ("Exponential(rate=500*0.9), Deterministic(1), servers=500", "0.000172740546615664200718929718639904"),
    ("Deterministic(1/(500*0.9)), Exponential(mean=1), servers=500", "0.00000544941697276131883900266335399871"),
    ("Exponential(rate=8*0.01), Deterministic(1), servers=8", "4.33692872312857914596816748084893e-15"),
    ("Deterministic(1/(8*0.01)), Exponential(mean=1), servers=8", "4.61737104301364017432462777714777e-197"),
]


@pytest.mark.parametrize(("arguments", "value"), VALUES)
def test_known_mean_waits(arguments, value, assert_digits):
    wait = parse(f"GIGs({arguments}).waiting_time.mean()")
    for digits in (5, 12, 30):
        assert_digits(evaluate(wait, digits), value, digits)


@pytest.mark.parametrize(("arguments", "value"), VALUES)
def test_enclosures_are_proved(arguments, value):
    wait = parse(f"GIGs({arguments}).waiting_time.mean()")
    interval = enclose(wait, 15)
    assert parse(value) in interval
    assert evaluate(wait, 80) in interval
    assert interval.width < interval.lower * 1e-15
