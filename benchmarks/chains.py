"""A tandem of two queues with room for c each, in symqueue and in Storm. Both sides build the model for each repeat."""

import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import Any

import stormpy
import sympy as sp

from benchmarks.measuring import duration, header, median_times, nudged, right_digits, row, run_python
from symqueue import MarkovChain, Move, enclose, evaluate

DIGITS = 30
TRUE_DIGITS = 45
PRISM = """ctmc
{constants}
module tandem
  a : [0..{room}] init 0;
  b : [0..{room}] init 0;
  <> a < {room} -> {first} : (a' = a + 1);
  <> a > 0 & b < {room} -> {second} : (a' = a - 1) & (b' = b + 1);
  <> b > 0 -> 11/10 : (b' = b - 1);
endmodule
rewards "n" true : a + b; endrewards
"""

_fresh = count()


def mean_number(room: int, first: Any, second: Any = 1) -> sp.Expr:
    a, b = sp.symbols("a b")
    moves = [Move(first, {a: a + 1}), Move(second, {a: a - 1, b: b + 1}), Move(1.1, {b: b - 1})]
    return MarkovChain({a: [0, room], b: [0, room]}, moves).stationary(a + b).mean()


def storm_mean_number(kind: type, room: int, first: Any, second: Any = 1) -> Any:
    constants = "\n".join(f"const double {rate};" for rate in (first, second) if isinstance(rate, sp.Symbol))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tandem.sm")
        path.write_text(PRISM.format(constants=constants, room=room, first=first, second=second))
        program = stormpy.parse_prism_program(str(path))
    wanted = stormpy.parse_properties('R{"n"}=? [S]', program)
    answer = stormpy.model_checking(stormpy.build_model[kind](program, wanted), wanted[0])[0]
    return answer if kind is stormpy.RationalFunction else answer.value


def report() -> None:
    header("work", "states", "symqueue", "its answer", "Storm", "its answer", "ratio")
    for room in (100, 319):
        in_digits(room)
    as_fraction(30)
    for room in (3, 4):
        as_formula(room)
    million = run_python("-c", f"from benchmarks.chains import *; enclose(mean_number(999, 0.8), {DIGITS})")
    answer = f"{DIGITS} proved digits, in {million.megabytes:.0f} MB" if million.status == 0 else "failed"
    row("digits, a whole process", "1,000,000", duration(million.seconds), answer, "", "", "")


def in_digits(room: int) -> None:
    calls = [
        lambda repeat: enclose(mean_number(room, nudged(0.8, repeat)), DIGITS),
        lambda repeat: storm_mean_number(float, room, nudged(0.8, repeat)),
    ]
    times, truth = median_times(calls), evaluate(mean_number(room, 0.8), TRUE_DIGITS)
    _row("digits", room, times, f"{DIGITS} proved digits", f"{right_digits(calls[1](0), truth)} right digits")


def as_fraction(room: int) -> None:
    """One run of each, since Storm's takes half a minute, and a nudged load would make the fractions longer."""
    mean_number(1, 0.8).doit()  # late imports
    (ours, own), (theirs, peer) = map(
        _timed, [lambda: mean_number(room, 0.8).doit(), lambda: storm_mean_number(stormpy.Rational, room, 0.8)]
    )
    agreement = "the same" if Fraction(str(peer)) == Fraction(own.p, own.q) else "another"
    _row("exact fraction", room, [ours, theirs], f"{len(str(own.q))} digits below the bar", agreement)


def as_formula(room: int) -> None:
    """Each repeat has symbols of its own, so that no cache answers."""
    answers = {}

    def solve(name: str, method: Callable[..., Any]) -> Callable[[int], None]:
        def call(_: int) -> None:
            rates = sp.symbols(f"lam{(number := next(_fresh))} mu{number}")
            answers[name] = method(*rates), rates

        return call

    ours = solve("ours", lambda *rates: mean_number(room, *rates).doit())
    times = median_times([ours, solve("Storm", lambda *r: storm_mean_number(stormpy.RationalFunction, room, *r))])
    (own, own_rates), (peer, peer_rates) = answers["ours"], answers["Storm"]
    there = sp.sympify(str(peer), dict(zip(map(str, peer_rates), sp.Tuple(2, 3), strict=True)))
    is_same = own.subs(dict(zip(own_rates, (2, 3), strict=True))) == there
    _row("formula in two rates", room, times, "factored", "the same at a point" if is_same else "another")


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    value = call()
    return time.perf_counter() - started, value


def _row(work: str, room: int, times: list[float], own: str, peer: str) -> None:
    ours, theirs = times
    row(work, f"{(room + 1) ** 2:,}", duration(ours), own, duration(theirs), peer, f"{ours / theirs:.2g}")
