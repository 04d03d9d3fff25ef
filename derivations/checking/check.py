"""`check`: is a statement proved, supported, refuted or undecided?"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal

import sympy as sp
from flint import acb, fmpq

from symqueue.derivations.checking import proof
from symqueue.derivations.checking.chain_formulas import in_formulas, test_the_rest
from symqueue.derivations.checking.comparison import Comparer, Comparison, Outcome
from symqueue.derivations.checking.deduction import is_worth_trying
from symqueue.derivations.checking.search import Points, given_points, has_witness, search, test_proof
from symqueue.derivations.checking.statement import Statement, without_weaker_bounds, worded
from symqueue.derivations.checking.time_limit import OutOfTime, or_else, within
from symqueue.derivations.checking.trial import Findings
from symqueue.numeric.evaluator.balls import Number, accuracy, as_ball, to_rational
from symqueue.numeric.evaluator.precision import checked_digits
from symqueue.numeric.evaluator.rounding import significant
from symqueue.symbolic.core.conditions import Conditions
from symqueue.symbolic.core.constant import decided
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.core.symbols import declared_conditions
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.symbolic.models.chain.ranges.balance import Imbalance

Verdict = Literal["proved", "supported", "refuted", "undecided"]

FEWEST_POINTS = 3
_DIGITS_TO_SETTLE = 1300  # more than `decided` works with
_SECONDS_TO_SIMPLIFY = 5
_SECONDS_TO_DEDUCE = 5
_SECONDS_TO_SEARCH_WIDELY = 4


@dataclass(frozen=True, repr=False)
class CheckResult:
    """The answer of `check`. It is true if the `verdict` is "proved" or "supported"."""

    verdict: Verdict
    reason: str
    _statement: Statement
    counterexample: dict[Any, Any] | None = None
    """For a refuted statement, the exact value of each symbol, and the law put in place of each abstract one."""
    sides: tuple[str, str] | None = None
    """For a refuted statement, the decimal values of its two sides there."""
    _overturned: bool = False
    """Whether the counterexample turned up in the test of a proof, which is then a fault of the prover."""

    @property
    def conditions(self) -> Conditions:
        """The conditions under which the verdict was reached."""
        return self._statement.conditions

    def __bool__(self) -> bool:
        return self.verdict in ("proved", "supported")

    def __repr__(self) -> str:
        conditions = dict.fromkeys(map(worded, without_weaker_bounds(self.conditions)))
        given = f"\ngiven {', '.join(conditions)}" if conditions else ""
        return f"{self.verdict}: {self.reason}{given}"


def check(
    lhs: Any,
    rhs: Any = None,
    assume: Any = (),
    *,
    relation: str = "==",
    points: Points | None = None,
    digits: int | None = None,
    time_limit: float | None = 30,
) -> CheckResult:
    """Judge `lhs <relation> rhs` for all real values of its symbols that meet the conditions.

    `lhs` may also be a whole relation, as in `check(a <= b)`. The conditions are those in `assume` and those that the
    sides carry. If algebra gives no proof, the sides are compared at `points` (by default a seeded search) to `digits`
    digits (by default 300, or 50 where a solver is needed). After `time_limit` seconds the verdict is "undecided".
    """
    statement = Statement.of(lhs, rhs, relation, assume)
    places = None if digits is None else checked_digits(digits)
    return judge(statement, points, places, None if time_limit is None else checked_seconds(time_limit))


def checked_seconds(time_limit: Any) -> float:
    seconds = real(time_limit, "the time limit")
    if not (seconds.is_number and seconds > 0):
        raise InputError(f"the time limit must be a positive number of seconds, got {shown(time_limit)}")
    return float(min(seconds, 10**6))


def judge(statement: Statement, points: Points | None, digits: int | None, seconds: float | None) -> CheckResult:
    if not statement.everything.has(MarkovChain):
        return _judge(statement, points, digits, seconds)
    if statement.everything.has(Imbalance):
        timed_out = CheckResult("undecided", f"the time limit of {seconds or 0:g} s ran out", statement)
        return or_else(timed_out, seconds, lambda: _judge_balance(statement, points))
    deadline = time.monotonic() + (seconds or 0)

    def left() -> float | None:
        return seconds and max(deadline - time.monotonic(), seconds / 10)

    # Without symbols, bounds settle most statements at less cost than an exact value.
    first = None if statement.symbols else _judge(statement, points, digits, seconds and seconds / 2)
    if first is not None and first.verdict in ("proved", "refuted"):
        return first
    solved = or_else(None, seconds and seconds / 3, lambda: in_formulas(statement))
    if solved is None or (points and not _are_inside(points, solved)):
        return _judge(statement, points, digits, left()) if first is None else first
    result, findings = _judge(solved, points, digits, left()), Findings()
    if result and statement.symbols and not points:
        or_else(None, left(), lambda: test_the_rest(statement, solved.conditions, findings))
    if findings.counterexample:
        refuted = refutation(statement, *findings.counterexample)
        added = ", ".join(worded(part) for part in solved.conditions if part not in statement.conditions)
        return replace(refuted, reason=f"{refuted.reason}; but it is {result.verdict} if you assume {added}")
    return replace(result, _statement=replace(statement, conditions=solved.conditions))


def _judge_balance(statement: Statement, points: Points | None) -> CheckResult:
    from symqueue.derivations.checking.balance import BalanceCheck  # which loads SciPy

    balance = BalanceCheck(statement)
    if failure := balance.failure(points):
        state, values = (", ".join(f"{key} = {_written(n)}" for key, n in part.items()) for part in failure[:2])
        sides = _decimal(failure.flows.lhs), _decimal(failure.flows.rhs)
        place = f"in the state {state}, at {values}" if values else f"in the state {state}"
        reason = f"{place}, the flow out is {sides[0]} and the flow in is {sides[1]}"
        return CheckResult("refuted", reason, balance.statement, failure.state | failure.values, sides)
    if balance.is_proved():
        reason = "the balance equations hold in every state; so the weights over their sum, if finite, are stationary"
        if provisos := balance.provisos():
            reason += f", provided that {' and '.join(provisos)}"
        return CheckResult("proved", reason, balance.statement)
    if balance.tested and balance.is_thorough:
        reason = f"the flows agree in {balance.tested} states that were tested, but {balance.obstacle}"
        return CheckResult("supported", reason, balance.statement)
    return CheckResult(
        "undecided", balance.obstacle or "no values were found that meet the conditions", balance.statement
    )


def _are_inside(points: Points, statement: Statement) -> bool:
    try:
        return all(given_points(statement, points, Findings(), None))
    except InputError:
        return False


def _judge(statement: Statement, points: Points | None, digits: int | None, seconds: float | None) -> CheckResult:
    findings = Findings()
    reached: list[CheckResult] = []

    def is_deduced() -> bool:
        if reason := or_else(None, min(_SECONDS_TO_DEDUCE, (seconds or math.inf) / 3), lambda: _deduction(statement)):
            reached.append(_tested(statement, reason, points, findings))
        return bool(reached)

    def work() -> None:
        _refuse_a_clash(statement)
        # Algebra that gets nowhere must leave time to look for a counterexample.
        if reason := or_else(None, seconds and seconds / 3, lambda: _proof(statement)):
            reached.append(_tested(statement, reason, points, findings))
            return
        search(
            statement, points, digits, findings, min(_SECONDS_TO_SEARCH_WIDELY, (seconds or math.inf) / 2), is_deduced
        )
        if reached:
            return
        reached.append(_by_numbers(statement, findings, len(points) if points else FEWEST_POINTS))
        is_open = findings.held and reached[0].verdict in ("supported", "undecided")
        if is_open and (settled := _settled(statement)) is not None:
            reached.append(settled)
        if reached[-1].verdict == "supported" and within(
            _SECONDS_TO_SIMPLIFY, lambda: proof.simplifies_to_zero(statement)
        ):
            reached.append(
                CheckResult("proved", "SymPy simplifies the difference to 0, and the numbers agree", statement)
            )

    try:
        within(seconds, work)
    except OutOfTime:
        if findings.counterexample:
            return refutation(statement, *findings.counterexample)
        if not reached:
            return CheckResult("undecided", f"the time limit of {seconds:g} s ran out", statement)
    except RecursionError:
        return CheckResult("undecided", "the expressions are nested too deeply", statement)
    return reached[-1]


def _refuse_a_clash(statement: Statement) -> None:
    if not proof.is_empty(statement.symbols, statement.conditions):
        return
    clash = statement.conditions
    for condition in statement.conditions:
        others = tuple(other for other in clash if other != condition)
        clash = others if proof.is_empty(statement.symbols, others) else clash
    symbols = [symbol for symbol in statement.symbols if not clash or sp.Tuple(*clash).has(symbol)]
    declared = [f"{symbol} is declared not to be real" for symbol in symbols if symbol.is_real is False]
    declared += [f"{worded(part)} (declared)" for symbol in symbols for part in declared_conditions(symbol)]
    raise InputError(f"no values meet all the conditions: {', '.join([*map(worded, clash), *declared])}")


def _proof(statement: Statement) -> str | None:
    with suppress(RecursionError):  # SymPy loops on some remainders; the numbers may still tell
        if proof.is_identity(statement):
            return "the sides are the same by exact algebra"
        if proof.holds_in_every_case(statement):
            return "exact algebra closes it for all values that the conditions allow"
    return None


def _deduction(statement: Statement) -> str | None:
    with suppress(RecursionError):
        if is_worth_trying(statement) and proof.holds_in_every_case(statement, deduces=True):
            return "exact algebra and calculus close it for all values that the conditions allow"
    return None


def _tested(statement: Statement, reason: str, points: Points | None, findings: Findings) -> CheckResult:
    """A proof counts only if the numbers do not contradict it, and if it is about some values at all."""
    test_proof(statement, points, findings)
    if findings.counterexample:
        return replace(refutation(statement, *findings.counterexample), _overturned=True)
    if findings.held or findings.has_values:
        return CheckResult("proved", reason, statement)
    if statement.everything.has(MarkovChain):  # algebra takes for granted that its laws exist
        return CheckResult(
            "undecided", f"no point was found where the sides have values: {findings.obstacle}", statement
        )
    if findings.skipped and findings.skipped == findings.undefined:
        return CheckResult("undecided", f"no point was found where it says anything: {findings.obstacle}", statement)
    if not findings.skipped and not has_witness(statement):
        return CheckResult("undecided", "no values were found that meet all the conditions", statement)
    return CheckResult("proved", reason, statement)


def _settled(statement: Statement) -> CheckResult | None:
    """Two constants that agree to all the digits of the search may still differ further out."""
    truth = decided(sp.Rel(statement.lhs, statement.rhs, statement.relation, evaluate=False))
    if truth is sp.true:
        return CheckResult("proved", "proved bounds on both sides decide it", statement)
    if truth is not sp.false or statement.symbols:
        return None
    found = Comparer(statement).compare({}, _DIGITS_TO_SETTLE)
    return refutation(statement, {}, found) if found.outcome is Outcome.FAILS else None


def _by_numbers(statement: Statement, findings: Findings, fewest: int) -> CheckResult:
    if findings.counterexample:
        return refutation(statement, *findings.counterexample)
    held, has_parameters = findings.held, bool(statement.symbols or statement.abstract_laws)
    if not held:
        return CheckResult(
            "undecided", f"algebra does not close it, and no numbers test it: {findings.obstacle}", statement
        )
    if statement.is_strict and findings.digits:
        return CheckResult("undecided", f"at some point the sides agree to {findings.digits} digits", statement)
    if not has_parameters and held[0].outcome is Outcome.HOLDS and not held[0].is_estimated:
        return CheckResult("proved", "proved bounds on both sides decide it", statement)
    is_mostly_unknown = findings.skipped - findings.undefined >= len(held)
    if has_parameters and (is_mostly_unknown or len(held) < fewest) and (findings.skipped or statement.symbols):
        why = findings.obstacle if findings.skipped else "no more were found inside the conditions"
        return CheckResult("undecided", f"it could be tested at only {len(held)} of the points: {why}", statement)
    how = f"the sides agree to {findings.digits} digits" if findings.digits else "it holds"
    if findings.digits and statement.relation != "==" and has_parameters:
        how = f"it holds, or {how},"
    where = f" at {len(held)} point{'s' * (len(held) > 1)}" if has_parameters else ""
    left = f" ({findings.skipped} more could not be computed)" if findings.skipped else ""
    return CheckResult("supported", f"{how}{where}{left}, but algebra gave no proof", statement)


def refutation(statement: Statement, values: dict[Any, Any], found: Comparison) -> CheckResult:
    left, right = _decimal(found.lhs), _decimal(found.rhs)
    where = f"at {', '.join(f'{key} = {_written(value)}' for key, value in values.items())} " if values else ""
    reason = f"{where}the left side is {left} and the right side is {right}"
    if accuracy(found.gap) > 0 and found.gap != 0 and abs(as_ball(found.gap)) * 10**5 < abs(as_ball(found.lhs)):
        reason += f", a difference of {_decimal(found.gap, 3)}"
    if found.is_estimated:
        reason += " (by a solver whose error is estimated, not proved)"
    return CheckResult("refuted", reason, statement, values, (left, right))


def _written(value: Any) -> str:
    """An exact value: a long fraction as a decimal, if it is one."""
    if getattr(value, "is_Rational", False) and value.q > 10 and 10 ** (places := value.q.bit_length()) % value.q == 0:
        return format(Decimal(f"{value.p * 10**places // value.q}e-{places}"), "f").rstrip("0")
    return str(value)


def _decimal(value: Number, most_digits: int = 10) -> str:
    """As many digits as are sure to be right, and no idle zeros after an exact value."""
    if isinstance(value, acb) and value.imag.contains(0):
        return _decimal(value.real, most_digits)
    if isinstance(value, acb):
        return f"{_decimal(value.real)} + {_decimal(value.imag)}i".replace("+ -", "- ")
    if isinstance(value, fmpq) and value.q == 1 and abs(value) < 10**most_digits:
        return str(value)
    if accuracy(value) < 4:
        return "about 0" if value.contains(0) else f"about {significant(value, 1)}"
    for digits in range(most_digits, 1, -1):
        ends = (value, value) if isinstance(value, fmpq) else (value.mid() - value.rad(), value.mid() + value.rad())
        text = significant(ends[0], digits)
        if text == significant(ends[1], digits):
            is_exact = isinstance(value, fmpq) and "e" not in text and to_rational(value) == sp.Rational(text)
            return text.rstrip("0") if is_exact and "." in text else text
    return f"about {significant(value, 2)}"
