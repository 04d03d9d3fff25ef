import pickle
import subprocess
import sys
from fractions import Fraction

import pytest
import sympy as sp
from sympy import Eq, Ne

from symqueue import InputError, MarkovChain, Move, audit, check, enclose, evaluate, lambdify, parse, table, textbook

a, b, n, lam = sp.symbols("a b n lam")
WALK = "MarkovChain({n: [0, 3]}, [Move(lam, {n: n + 1}), Move(2, {n: n - 1})])"
PAIR = "MarkovChain({a: [0, 1], b: [0, 2]}, [Move(1, {a: 1 - a}), Move(1, {b: b + 1}), Move(1, {b: b - 1})])"
LET = ["lam = 1", f"C = {WALK}", f"D = {PAIR}"]  # C has the masses 8, 4, 2, 1 in 15, and D is uniform


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("C.probability(n == 0 or n > 2)", "9/15"),
        ("C.probability(n = 1)", "4/15"),
        ("C.probability(condition=n != 1)", "11/15"),
        ("C.probability(not (0 < n <= 2))", "9/15"),
        ("C.probability(n % 2 == 1 and n >= 1)", "5/15"),
        ("C.probability(2 > 3)", "0"),
        ("C.stationary(min(n, 1) + max(n - 2, 0) + n // 2).mean()", "11/15"),
        ("C.stationary(5*(n > 1)).mean()", "1"),
        ("C.stationary(1/(n + 1)).mean()", "131/180"),
        ("sum(n*C.stationary(n).pmf(n), n, 0, 3)", "11/15"),
        ("E[C.stationary(n)^2] + P(C.stationary(n) >= 3)", "22/15"),
        ("C.time_until(n = 2).mean()", "4"),
        ("D.probability(a = 1, b = 2)", "1/6"),
        ("E[D.stationary(a - b)] + P(D.stationary(a - b) < -1)", "-1/3"),
        ("MarkovChain({n: [0, 5]}, [Move(1, {n: n - 1}, when=n > 2)], start={n: 4}).stationary(n).mean()", "2"),
        ("MarkovChain(moves=[Move(1, {n: 1 - n})], bounds={n: [0, 1]}).at(time=0, function=n + 1).mean()", "1"),
    ],
)
def test_conditions_and_functions_of_the_state(text, value):
    expression = parse(text, let=LET)
    assert Fraction(value) in enclose(expression)
    assert Fraction(value) in enclose(parse(str(expression)))


@pytest.mark.parametrize("name", ["N", "S", "E", "I", "P", "gamma", "beta", "busy", "lambda", "ρ", "n_1", "sum", "t"])
def test_a_variable_may_have_any_name(name):
    chain = "MarkovChain({?: [0, 3]}, [Move(1*(3 - ?), {?: ? + 1}), Move(?*(1 + 1), {?: ? - 1}, when=? != 0)])"
    assert 1 in enclose(parse(f"E[{chain}.stationary(?)]".replace("?", name)))


def test_a_variable_is_bound_only_within_its_chain(run):
    assert Fraction(2, 15) in enclose(parse("C.stationary(n).pmf(n)", let=[*LET, "n = 2"]))
    parts = ["B = {n: [0, 3]}", "up = Move(x, {n: n + 1})", "rate(k) = 2*min(k, 1)", "full = n == 3"]
    let = [*parts, "Q(x) = MarkovChain(B, [up, Move(rate(n), {n: n - 1})])", "n = 7"]
    assert Fraction(106, 15) in enclose(parse("Q(1).probability(full) + n", let=let))
    both = parse("E[S] + MarkovChain({S: [0, 1]}, [Move(1, {S: 1 - S})]).stationary(S).mean()")
    assert str(both).count("E[S]") == 1 and not both.free_symbols
    status, output, _ = run(
        "eval", f"{WALK}.stationary(n).pmf(n)", "--for", "lam=2", "--for", "n=1,4", "--format", "csv"
    )
    assert status == 0 and [float(line.split(",")[-1]) for line in output.splitlines()[-2:]] == [0.25, 0]
    assert run("eval", "C.probability(n == 3)", "--let", f"C = {WALK}", "--for", "lam=2", "--digits", 2)[1] == "0.25\n"


def test_a_remainder_outside_a_chain_may_be_a_percentage():
    with pytest.raises(InputError, match="not allowed"):
        parse("50% + 3")


def test_what_is_printed_reads_back():
    moves = [
        Move(sp.Piecewise((lam, Eq(a, 0) | (b > 1)), (sp.E, True)), {a: a + 1}, when=~(Eq(a, 1) & Ne(b, 0))),
        Move(sp.Min(a, 2), {a: a - 1, b: sp.Mod(b + 1, 3)}, when=sp.Xor(a > 5, a > 0)),
    ]
    chain = MarkovChain({a: [0, 3], b: [0, 2]}, moves, start={b: 1})
    assert str(chain.probability(Eq(a, 1) & (b < 2))).endswith(").probability(a == 1 and b < 2)")
    for measure in [
        chain.probability(Eq(a, 1) | (b < 2)),
        chain.at(1, a - b).var(),
        chain.stationary(lam * a - b).mean(),
        chain.stationary(a - b).cdf(0),
        chain.time_until(Eq(a, 2) & Eq(b, 0)).cdf(2),
    ]:
        value = lambdify(lam, measure, 10)(2)
        assert lambdify(lam, parse(str(measure)), 10)(2) == value
        assert lambdify(lam, pickle.loads(pickle.dumps(measure)), 10)(2) == value
        assert "MarkovChain" in textbook(measure).text() and "MarkovChain" in textbook(measure).latex()


def test_tables_are_written_and_audited(tmp_path):
    text = f"{WALK}.probability(n == 1 or n == 3) + {WALK}.stationary(n - 2).mean()"
    path = tmp_path / "values.csv"
    path.write_text(table(text, lam=[1, 2], digits=6).csv())
    assert audit(path, text)
    path.write_text(path.read_text().replace("-0.933333", "-0.933433"))
    assert not audit(path, text)


def test_no_proof_takes_a_law_for_granted(run):
    assert run("check", f"{WALK}.probability(n == 3) <= {WALK}.probability(n > 1)", "--assume", "lam == 1")[0] == 0
    never = MarkovChain({n: [0, 3]}, [Move(1, {n: n + 1})]).time_until(n > 5)
    assert check(never.lst(lam), 0, lam > 0, relation=">").verdict == "refuted"
    ruin = MarkovChain({n: [0, 4]}, [Move(n * (4 - n), {n: n + step}) for step in (1, -1)], start={n: 1})
    assert check(ruin.time_until(Eq(n, 4)).cdf(sp.oo), 1).verdict == "refuted"
    law = ruin.stationary(n)
    assert check(law.cdf(2) + law.sf(2), 1).verdict == "undecided"
    assert evaluate(ruin.time_until(Eq(n, 4)).lst(0)) == 0.25


@pytest.mark.slow
def test_stating_a_chain_loads_no_arrays():
    code = (
        f"import sys, symqueue.parsing as p; str(p.parse('{WALK}.probability(n > 1)')); print('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"
