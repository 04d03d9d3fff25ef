"""Premises and claims, as data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

import sympy as sp

from symqueue.derivations.checking.check import CheckResult, judge, refutation
from symqueue.derivations.checking.comparison import Outcome
from symqueue.derivations.checking.search import search
from symqueue.derivations.checking.statement import Statement
from symqueue.derivations.checking.time_limit import or_else
from symqueue.derivations.checking.trial import Findings
from symqueue.derivations.claims.grounds import Grounds, Phrase

PREMISE_KINDS = ("definition", "assumption", "theorem", "ansatz")
SOURCES = ("paper", "transcription")

Role = Literal["step", "refutation", "erratum"]
Points = Sequence[Mapping[Any, Any]] | None

_SECONDS_PER_CLAIM = 300
_NO_GROUNDS = Grounds()


@dataclass(frozen=True)
class Premise:
    """What a derivation takes as given: a definition, a model's assumption, a theorem on trust, or an ansatz."""

    id: str
    text: str
    kind: str
    formulas: tuple[sp.Basic, ...]


@dataclass(frozen=True)
class Remark:
    """Context, on which nothing rests."""

    id: str
    text: str
    formulas: tuple[sp.Basic, ...]
    kind: ClassVar[str] = "remark"


@dataclass(frozen=True)
class Claim:
    """A computed left side held against a stated right side.

    A "step" must hold. A "refutation" and an "erratum" must be refuted; an erratum is one that was printed as true,
    and its `source` says whether the paper itself or only its transcription is known to have it.
    """

    id: str
    text: str
    statement: Statement
    role: Role = "step"
    source: str | None = None
    points: Points = None
    digits: int | None = None
    cases: Points = None
    """If given, the statement is claimed for these values only. `points` merely say where to test it."""
    grounds: Grounds = _NO_GROUNDS

    @property
    def uses(self) -> list[str]:
        """The ids of the premises and earlier claims from which its sides were made."""
        return [step.id for step in self.grounds.sources]

    @property
    def operation(self) -> str:
        """What was done to them, in words."""
        return self.grounds.account(self._where)

    @property
    def comparison(self) -> Phrase:
        """The words that follow the working."""
        return self.grounds.comparison(self._where)

    @property
    def _where(self) -> str:
        places = self.cases or self.points or ()
        noun = ("case" if self.cases else "point") + "s" * (len(places) != 1)
        return f"{'in' if self.cases else 'at'} {len(places)} {noun}" if places else ""

    def replayed(self, source: str, formulas: Sequence[sp.Basic]) -> "Claim":
        """The claim that the same operations give if the premise with this id has other formulas."""
        grounds = self.grounds.replayed(source, formulas)
        return replace(self, statement=grounds.statement(), grounds=grounds)

    def check(self) -> "ClaimResult":
        result = or_else(None, _SECONDS_PER_CLAIM, self._by_cases) if self.cases else None
        if result is None:
            result = judge(self.statement, self.cases or self.points, self.digits, _SECONDS_PER_CLAIM)
        return ClaimResult(self, result)

    def _by_cases(self) -> CheckResult | None:
        """The verdict, if the numbers settle it. Algebra is slow to give up on what is true in these cases only."""
        findings = Findings()
        search(self.statement, self.cases, self.digits, findings, 0)
        if findings.counterexample:
            return refutation(self.statement, *findings.counterexample)
        decided = [found for found in findings.held if found.outcome is Outcome.HOLDS and not found.is_estimated]
        if len(decided) == len(self.cases or ()):
            return CheckResult("proved", "proved bounds on both sides decide it in each of the cases", self.statement)
        return None


@dataclass(frozen=True)
class ClaimResult:
    claim: Claim
    result: CheckResult

    @property
    def verdict(self) -> str:
        return self.result.verdict

    @property
    def ok(self) -> bool:
        """Whether the verdict is the one that the claim's role calls for."""
        return bool(self.result) if self.claim.role == "step" else self.verdict == "refuted"
