import pytest
import sympy as sp

from symqueue import Deterministic, Erlang, Exponential, GIGs, InputError, Queue, Uniform, parse

M2, M3 = Exponential(2), Exponential(3)
s, K = sp.symbols("s K", real=True)


@pytest.mark.parametrize(
    ("notation", "keywords", "expected"),
    [
        ("M/M/1", {}, GIGs(M2, M3)),
        (" m / m / 3 / 7 ", {}, GIGs(M2, M3, 3, 7)),
        ("M|M|2", {}, GIGs(M2, M3, 2)),
        ("M/M/∞", {}, GIGs(M2, M3, sp.oo)),
        (r"M/M/\infty", {}, GIGs(M2, M3, sp.oo)),
        ("M/M/2/inf/inf/FIFO", {}, GIGs(M2, M3, 2)),
        ("M/M/2/FCFS/5/9", {}, GIGs(M2, M3, 2, 5, population=9)),
        ("(M/M/2):(FCFS/5/∞)", {}, GIGs(M2, M3, 2, 5)),
        ("M/M/2//9", {}, GIGs(M2, M3, 2, population=9)),
        ("E3/D/1", {}, GIGs(Erlang(3, 6), Deterministic(sp.Rational(1, 3)))),
        ("E_3/E₂/1", {}, GIGs(Erlang(3, 6), Erlang(2, 6))),
        ("Ek/M/1", {"k": 3}, GIGs(Erlang(3, 6), M3)),
        ("M/M/13+M", {"patience_rate": 2}, GIGs(M2, M3, 13, patience=M2)),
        ("M/M/2/5 + D", {"patience_rate": 1}, GIGs(M2, M3, 2, 5, Deterministic(1))),
        ("M/M/2+G", {"patience_rate": Uniform(0, 1)}, GIGs(M2, M3, 2, patience=Uniform(0, 1))),
        ("M/M/s/K", {}, GIGs(M2, M3, s, K)),
        ("M/M/c/K", {"c": 3, "capacity": 7}, GIGs(M2, M3, 3, 7)),
        ("M/M/s/s", {"capacity": 4}, GIGs(M2, M3, 4, 4)),
        ("M/M/2", {"capacity": 4}, GIGs(M2, M3, 2, 4)),
    ],
)
def test_what_people_write(notation, keywords, expected):
    assert Queue(notation, 2, 3, **keywords) == expected
    written = "".join(f", {name}={value}" for name, value in keywords.items())
    assert "\\" in notation or parse(f'Queue("{notation}", 2, 3{written})') == expected


def test_a_law_may_stand_for_a_rate():
    assert Queue("GI/M/2", Uniform(0, 1), M3) == GIGs(Uniform(0, 1), M3, 2)


def test_a_letter_is_the_symbol_of_that_name_in_the_rates():
    own = sp.Symbol("s", integer=True, positive=True)
    assert Queue("M/M/s", own / 2, 1).load == sp.Rational(1, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('"M/M", 1, 2', "cannot read the notation"),
        ('"M/M/1/2/3/4", 1, 2', "cannot read the notation"),
        ("M/M/1, 1, 2", "in quotes"),
        ('"M/M/1.5", 1, 2', "servers must be a whole number"),
        ('"M/M/0", 1, 2', "servers must be positive"),
        ('"M/M/3/2", 1, 2', "capacity counts those in service"),
        ('"M/M/1", 2, 1', "load below 1"),
        ('"M/M/1", -1, 2', "arrival_rate must be positive"),
        ('"M/D/1", 1, 0', "service_rate must be positive"),
        ('"M/G/1", 1, 2', "give a law such as Gamma"),
        ('"H2/M/1", 1, 2', "HyperExponential"),
        ('"M/M/1", 1, Uniform(0, 1)', "not of the kind M"),
        ('"M/Ek/1", 1, 2', "write E2, E3"),
        ('"M/Q/1", 1, 2', "no law of Kendall's notation"),
        ('"M^X/M/1", 1, 2', "VacationQueue"),
        ('"Geo/Geo/1", 1, 2', "DiscreteVacationQueue"),
        ('"MAP/M/1", 1, 2', "MarkovChain"),
        ('"M/M/1/LIFO", 1, 2', "lcfs"),
        ('"M/E0/1", 1, 2', "stages must be positive, got E0"),
        ('"M/M/1/PS", 1, 2', "the mean sojourn time of M/M/1"),
        ('"M/M/1+M", 1, 2', "needs patience_rate"),
        ('"M/M/1", 1, 2, patience_rate=1', r"\+M"),
        ('"M/M/1", 1, 2, servers=2', "given twice"),
        ('"M/M/c", 1, 2, k=2', "has no letter 'k'"),
        ('"M/M/c", 1, 2, c=2, servers=3', "two different values"),
    ],
)
def test_a_refusal_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse(f"Queue({text})")
