"""Where to look for a counterexample: briefly, to test a proof, or far and wide where there is none."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any

import sympy as sp
from flint import fmpq

from symqueue.derivations.checking import points as where
from symqueue.derivations.checking.descent import Place, descend
from symqueue.derivations.checking.landmarks import landmarks, switches
from symqueue.derivations.checking.stand_ins import versions
from symqueue.derivations.checking.statement import Statement
from symqueue.derivations.checking.trial import FEWEST_DIGITS, Findings, Refuted, Trial
from symqueue.numeric.evaluator.balls import from_rational
from symqueue.numeric.evaluator.program import Point
from symqueue.symbolic.core.errors import InputError, SymqueueError, shown
from symqueue.symbolic.core.exact import exact

Points = Sequence[Mapping[Any, Any]]

_SIZES = (3, 10, 30, 100, 300, 1000, *(10**k for k in (4, 6, 9, 12, 16, 24, 40, 100, 300)))
_MOST_RAYS = 60
_MOST_STARTS = 9
_MOST_SWITCHES = 40
_LARGEST_SCANNED = 50
_SECONDS_TO_GO_FURTHER = 0.25
_SECONDS_TO_TEST_A_PROOF = 0.5


def test_proof(statement: Statement, points: Points | None, findings: Findings) -> None:
    """At simple and seeded points, the edges of the conditions, and the zeros of divisors and bases."""
    deadline = time.monotonic() + _SECONDS_TO_TEST_A_PROOF
    with suppress(Refuted):
        if points:
            for trial, point in given_points(statement, points[:1], findings, FEWEST_DIGITS):
                trial.at(point)
            return
        for trial in _trials(statement, findings, FEWEST_DIGITS):
            is_small = trial.comparer.is_cheap and trial.statement is statement
            trial.deadline = max(deadline, time.monotonic() + _SECONDS_TO_TEST_A_PROOF / 5)
            _try(
                trial,
                islice(where.simple(trial.statement.symbols), 100) if trial.statement.symbols else [{}],
                8 if is_small else 1,
            )
            _try(trial, (chart.point(chart.centre) for chart in trial.atlas), 12 if is_small else 2)
            _try(trial, _seeded(trial, 0.6, 40), 4 if is_small else 1)
            if trial.has_time and (trial.comparer.is_cheap or not statement.abstract_laws):
                parts = switches(trial.statement, thorough=False)[: _MOST_SWITCHES // 4]
                for start in (trial.inside[:1] + trial.inside[-1:])[: 1 + is_small]:
                    _try(trial, landmarks(parts, start), 20 if is_small else 4)
            if findings.held or time.monotonic() > deadline:
                return


def has_witness(statement: Statement) -> bool:
    """Whether some values are found to meet all the conditions that numbers can decide."""
    with suppress(Refuted):
        impossible = Statement(sp.S.Zero, sp.S.One, "==", statement.conditions)
        trials = chain(_trials(impossible, Findings(), None), _trials(impossible, Findings(), None, varying=True))
        for trial in trials:
            trial.simplifies, trial.comparer.is_lenient = False, True
            _near(trial, 4)
            _far(trial, trial.deadline)
        return False
    return True


def search(
    statement: Statement,
    points: Points | None,
    digits: int | None,
    findings: Findings,
    seconds: float,
    is_proved: Callable[[], bool] = lambda: False,
) -> None:
    """With `points`, only those are tried. Otherwise, after the nearest points, the rest get `seconds` at most.

    The nearest points refute most false statements, so a costly proof is sought only after them. It ends the search.
    """
    with suppress(Refuted):
        trials = []
        if points:
            for trial, point in given_points(statement, points, findings, digits):
                trial.at(point)
                trials.append(trial)
        for trial in () if points else _trials(statement, findings, digits):
            _near(trial, 8 if trial.comparer.is_cheap and not statement.abstract_laws else 1)
            trials.append(trial)
        if is_proved():
            return
        for trial in trials:
            trial.settle_ties()
        if points:
            return
        deadline = time.monotonic() + seconds
        wide = _trials(statement, findings, digits, varying=True) if statement.abstract_laws else trials
        for trial in wide:
            now = time.monotonic()
            if now > deadline:
                return
            _far(trial, now + (deadline - now) / (3 if statement.abstract_laws else 1))


def _trials(statement: Statement, findings: Findings, digits: int | None, *, varying: bool = False) -> Iterator[Trial]:
    for laws, concrete in versions(statement, varying=varying):
        try:
            yield Trial(concrete, laws, findings, digits)
        except SymqueueError as error:
            findings.obstacle = str(error)


def given_points(
    statement: Statement, points: Points, findings: Findings, digits: int | None
) -> Iterator[tuple[Trial, Point]]:
    """The user's points, which may name concrete laws for the abstract ones."""
    for given in points:
        laws = {law: given[law] for law in statement.abstract_laws if law in given}
        by_name = {str(key): value for key, value in given.items()}
        trial = Trial(statement.with_laws(laws) if laws else statement, laws, findings, digits)
        trial.simplifies = False
        missing = [str(symbol) for symbol in trial.statement.symbols if str(symbol) not in by_name]
        if missing:
            raise InputError(f"the point {shown(dict(given))} gives no value for {', '.join(missing)}")
        values = {symbol: exact(by_name[str(symbol)], str(symbol)) for symbol in trial.statement.symbols}
        point = {symbol: from_rational(value) if value.is_Rational else value for symbol, value in values.items()}
        if not trial.comparer.allows(point):
            raise InputError(f"the point {shown(dict(given))} lies outside the conditions")
        yield trial, point


def _try(trial: Trial, points: Iterable[Point | None], most: int) -> None:
    """Until `most` new points have been found inside the conditions."""
    goal = len(trial.inside) + most
    for point in points:
        trial.at(point)
        if len(trial.inside) >= goal or not trial.has_time:
            return


def _seeded(trial: Trial, spread: float, count: int) -> Iterator[Point | None]:
    return (chart.point(coordinates) for chart, coordinates in islice(where.seeded(trial.atlas, spread), count))


def _near(trial: Trial, effort: int) -> None:
    symbols = trial.statement.symbols
    if not symbols:
        trial.at({})
        return
    _try(trial, islice(where.simple(symbols), 200 * effort), 2 * effort)
    _try(trial, (chart.point(chart.centre) for chart in trial.atlas), 3 * effort)
    _try(trial, (ray.chart.point(ray.at(10)) for ray in where.rays(trial.atlas)), 4 * effort)
    _try(trial, _seeded(trial, 0.6, 100 * effort), 3 * effort)


def _far(trial: Trial, deadline: float) -> None:
    """Landmarks, large and small magnitudes, and a descent. The first two leave time for the last."""
    if not trial.statement.symbols:
        return
    is_cheap, is_inequality = trial.comparer.is_cheap, trial.statement.relation != "=="
    trial.deadline = deadline if not is_inequality else (time.monotonic() + 2 * deadline) / 3
    visited = [(chart, chart.centre) for chart in trial.atlas[:_MOST_RAYS]]
    visited += islice(where.seeded(trial.atlas, 0.6), 40 if is_cheap else 3)
    _try(trial, (chart.point(coordinates) for chart, coordinates in visited), len(visited))
    parts, starts = switches(trial.statement, thorough=True)[:_MOST_SWITCHES], trial.inside[:2] + trial.inside[-1:]
    centres = (chart.point(chart.centre) for chart in trial.atlas[:_MOST_STARTS])
    for start in [*starts, *filter(None, centres)] if is_cheap else starts[:1]:
        _try(trial, landmarks(parts, start), 60 if is_cheap else 12)
    visited += _along_rays(trial)
    _try(trial, _seeded(trial, 2.5 if is_cheap else 1, 100), 100 if is_cheap else 20)
    whole = where.whole_symbols(trial.statement.symbols, trial.statement.conditions)
    for start in starts[:1] if is_cheap or not trial.comparer.has_solver else ():
        counts = range(_LARGEST_SCANNED)
        _try(trial, ({**start, symbol: fmpq(n)} for n in counts for symbol in start if symbol in whole), 100)
    trial.deadline = deadline
    if is_inequality:
        descend(trial, visited)


def _along_rays(trial: Trial) -> list[Place]:
    """Outwards on all rays at once. A ray ends where its points grow costly, or cannot be computed."""
    visited: list[Place] = []
    rays = list(islice(where.rays(trial.atlas), _MOST_RAYS))
    for size in _SIZES:
        for ray in list(rays):
            started, coordinates = time.monotonic(), ray.at(size)
            result = trial.at(ray.chart.point(coordinates))
            if not trial.has_time:
                return visited
            visited.append((ray.chart, coordinates))
            if time.monotonic() - started > _SECONDS_TO_GO_FURTHER or (result and result.obstacle and size > 1000):
                rays.remove(ray)
    return visited
