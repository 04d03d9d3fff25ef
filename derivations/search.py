"""Test a statement at many points, and make a counterexample as simple as it can be."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symqueue.derivations.comparison import Comparer, Comparison, Outcome
from symqueue.derivations.points import SEED, between_roots, candidates, simpler_values
from symqueue.derivations.statement import Statement
from symqueue.numeric.balls import as_ball, from_rational
from symqueue.numeric.precision import working
from symqueue.numeric.program import Point
from symqueue.symbolic.errors import InputError, SymqueueError, shown
from symqueue.symbolic.exact import exact
from symqueue.symbolic.laws import Deterministic, Erlang, Exponential, Finite, Geometric, HyperExponential, Poisson

QUICK_DIGITS = 8
SOLVER_DIGITS = 50
CLOSED_FORM_DIGITS = 300
FEWEST_DIGITS = 20
_LAW_CHOICES = 5
_DESCENT_STEPS = 150


@dataclass
class Findings:
    counterexample: tuple[dict[Any, Any], Comparison] | None = None
    held: list[Comparison] = field(default_factory=list)
    digits: int | None = None
    """The fewest digits to which the sides agreed, among the points where they could not be told apart."""
    skipped: int = 0
    obstacle: str = "no point inside the conditions was found"


def search(statement: Statement, points: Sequence[Mapping[Any, Any]] | None, digits: int | None) -> Findings:
    """With `points`, only those are tried; they may name concrete laws for the abstract ones."""
    findings, close = Findings(), []
    for laws, comparer, point in _given(statement, points) if points else _chosen(statement, findings):
        result = comparer.compare(point, min(QUICK_DIGITS, digits or QUICK_DIGITS))
        if result.outcome is Outcome.AGREES:
            close.append((laws, comparer, point))
        elif _record(findings, laws, comparer, point, result, None if points else QUICK_DIGITS):
            return findings
    for laws, comparer, point in close:
        wanted = digits or (CLOSED_FORM_DIGITS if comparer.is_cheap else SOLVER_DIGITS)
        result = comparer.compare(point, wanted)
        if result.outcome is Outcome.UNKNOWN and digits is None:
            result = comparer.compare(point, wanted := FEWEST_DIGITS)
        if result.outcome is Outcome.AGREES:
            findings.digits = min(wanted, findings.digits or wanted)
        if _record(findings, laws, comparer, point, result, None if points else wanted):
            break
    return findings


def _record(
    findings: Findings, laws: dict[Any, Any], comparer: Comparer, point: Point, result: Comparison, digits: int | None
) -> bool:
    """Note one result, and say whether it is a counterexample. With `digits`, a simpler one is looked for."""
    if result.outcome is Outcome.FAILS:
        point, result = _simplified(comparer, point, result, digits) if digits else (point, result)
        findings.counterexample = ({**laws, **point}, result)
    elif result.outcome is Outcome.UNKNOWN:
        findings.skipped += 1
        findings.obstacle = result.obstacle or "a side is not real"
    else:
        findings.held.append(result)
    return result.outcome is Outcome.FAILS


def _given(statement: Statement, points: Sequence[Mapping[Any, Any]]) -> Iterator[tuple[dict, Comparer, Point]]:
    for given in points:
        laws = {law: given[law] for law in statement.abstract_laws if law in given}
        by_name = {str(key): value for key, value in given.items()}
        comparer = Comparer(statement.replaced(laws) if laws else statement)
        missing = [str(symbol) for symbol in comparer.statement.symbols if str(symbol) not in by_name]
        if missing:
            raise InputError(f"the point {shown(dict(given))} gives no value for {', '.join(missing)}")
        values = {symbol: exact(by_name[str(symbol)], str(symbol)) for symbol in comparer.statement.symbols}
        point = {symbol: from_rational(value) if value.is_Rational else value for symbol, value in values.items()}
        if not comparer.allows(point):
            raise InputError(f"the point {shown(dict(given))} lies outside the conditions")
        yield laws, comparer, point


def _chosen(statement: Statement, findings: Findings) -> Iterator[tuple[dict, Comparer, Point]]:
    for laws, concrete in islice(_concrete_versions(statement), _LAW_CHOICES):
        try:
            comparer = Comparer(concrete)
        except SymqueueError as error:
            findings.obstacle = str(error)
            return
        effort = 1 if laws or not comparer.is_cheap else 8
        points = []
        for point in candidates(concrete, comparer.allows, effort):
            points.append(point)
            yield laws, comparer, point
        if comparer.is_cheap and concrete.symbols and not laws:
            for start in points[:2]:
                yield from (
                    (laws, comparer, p) for p in islice(between_roots(concrete, start), 40) if comparer.allows(p)
                )
            if concrete.relation != "==" and points:
                yield laws, comparer, _tightest(comparer, points)


def _concrete_versions(statement: Statement) -> Iterator[tuple[dict, Statement]]:
    """The statement with concrete laws in place of the abstract ones, as far as the conditions allow."""
    abstract = statement.abstract_laws
    if not abstract:
        yield {}, statement
        return
    half, rare = sp.S.Half, sp.Rational(1, 10**6)
    continuous = [Exponential(1), Erlang(2, rate=3), Deterministic(half), HyperExponential([half, half], [1, 3])]
    continuous.append(HyperExponential([1 - rare, rare], [1, rare]))
    discrete = [Geometric(half), Finite({1: half, 3: half}), Deterministic(2), Finite({0: half, 2: half}), Poisson(1)]
    discrete.insert(4, Finite({1: 0.99, 100: 0.01}))
    generator, seen = random.Random(SEED), []
    for attempt in range(60):
        options = [discrete if law._lattice else continuous for law in abstract]
        picks = [o[(attempt + i) % len(o)] if attempt < 5 else generator.choice(o) for i, o in enumerate(options)]
        if picks not in seen:
            seen.append(picks)
            laws = dict(zip(abstract, picks, strict=True))
            try:
                yield laws, statement.replaced(laws)
            except SymqueueError:
                continue


def _tightest(comparer: Comparer, points: list[Point]) -> Point:
    """Walk downhill from the point where an inequality has the least room."""

    def room(point: Point) -> float:
        result = comparer.compare(point, QUICK_DIGITS) if comparer.allows(point) else None
        if result is None or result.outcome in (Outcome.UNKNOWN, Outcome.AGREES):
            return float("inf")
        with working(53):
            gap = abs(as_ball(result.gap))
            return -1.0 if result.outcome is Outcome.FAILS else float(gap.mid()) if gap > 0 else float("inf")

    moderate = [point for point in points if all(isinstance(v, fmpq) and v.height_bits() < 10 for v in point.values())]
    best = min(moderate or points, key=room)
    least, step, generator = room(best), 0.5, random.Random(SEED)
    for _ in range(_DESCENT_STEPS if moderate else 0):
        symbol = generator.choice(comparer.statement.symbols)
        with working(40):
            shift = (abs(best[symbol]) or 1) * arb(generator.gauss(0, step))
            trial = {**best, symbol: (best[symbol] + shift).mid().fmpq()}
        if (found := room(trial)) < least:
            best, least, step = trial, found, min(step * 2, 0.5)
        else:
            step *= 0.85
        if least < 0:
            break
    return best


def _simplified(comparer: Comparer, point: Point, result: Comparison, digits: int) -> tuple[Point, Comparison]:
    for symbol in comparer.statement.symbols:
        values = simpler_values(point[symbol])
        # A solver is costly, so it gets only the roundings of the value that it has.
        for value in values if comparer.is_cheap else [v for v in values if _is_near(v, point[symbol])][:2]:
            trial = {**point, symbol: value}
            if comparer.allows(trial) and (found := comparer.compare(trial, digits)).outcome is Outcome.FAILS:
                point, result = trial, found
                break
    return point, result


def _is_near(value: fmpq, other: Any) -> bool:
    return isinstance(other, fmpq) and abs(value - other) < abs(other) / 5
