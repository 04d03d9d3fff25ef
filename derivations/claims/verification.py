"""Judge everything in a derivation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symqueue.derivations.checking.check import CheckResult
from symqueue.derivations.claims.cells import CellResult
from symqueue.derivations.claims.claim import Claim, ClaimResult, Premise, Remark
from symqueue.derivations.claims.derivation import Derivation, PrintedTable

Findings = list[dict[str, Any]]
"""The fields of a claim's result, or of each cell's, without the claim or cell. So they can pass between processes."""


@dataclass(frozen=True)
class TableResult:
    table: PrintedTable
    cells: tuple[CellResult, ...]


@dataclass(frozen=True)
class Verification:
    derivation: Derivation
    claims: tuple[ClaimResult, ...]
    tables: tuple[TableResult, ...]

    @property
    def cells(self) -> list[CellResult]:
        return [cell for table in self.tables for cell in table.cells]

    @property
    def steps(self) -> list[Premise | Remark | ClaimResult]:
        """The argument in its order, without a claim that was added after the verification."""
        judged = {result.claim.id: result for result in self.claims}
        found = (judged.get(step.id) if isinstance(step, Claim) else step for step in self.derivation.steps)
        return list(filter(None, found))

    @property
    def premises(self) -> list[Premise]:
        return [step for step in self.derivation.steps if isinstance(step, Premise)]

    @property
    def trusted(self) -> list[Premise]:
        """The theorems that are taken on trust."""
        return [premise for premise in self.premises if premise.kind == "theorem"]

    @property
    def remarks(self) -> list[Remark]:
        return [step for step in self.derivation.steps if isinstance(step, Remark)]

    @property
    def unused_premises(self) -> list[Premise]:
        """Those from which no claim was made. They fail nothing."""
        used = {source for judged in self.claims for source in judged.claim.uses}
        return [premise for premise in self.premises if premise.id not in used]

    @property
    def failed_grounds(self) -> dict[str, list[ClaimResult]]:
        """For each claim that has any, the failed or undecided claims on which it rests, directly or through others."""
        failed = {judged.claim.id: judged for judged in self.claims if not judged.ok}
        found: dict[str, list[ClaimResult]] = {}
        for judged in self.claims:
            uses = judged.claim.uses
            behind = {*uses, *(earlier.claim.id for source in uses for earlier in found.get(source, ()))}
            if bad := [earlier for name, earlier in failed.items() if name in behind]:
                found[judged.claim.id] = bad
        return found

    @property
    def wrong_claims(self) -> list[Claim]:
        """The errata among the claims that are still demonstrated."""
        return [judged.claim for judged in self.claims if judged.claim.role == "erratum" and judged.ok]

    @property
    def wrong_cells(self) -> list[tuple[TableResult, list[CellResult]]]:
        found = ((table, [cell for cell in table.cells if cell.status == "erratum"]) for table in self.tables)
        return [(table, cells) for table, cells in found if cells]

    @property
    def has_failed(self) -> bool:
        wrong = any(not claim.ok and claim.verdict != "undecided" for claim in self.claims)
        return wrong or not all(cell.ok for cell in self.cells)

    @property
    def ok(self) -> bool:
        return all(claim.ok for claim in self.claims) and all(cell.ok for cell in self.cells)


def verify_derivation(derivation: Derivation) -> Verification:
    return verification_of(derivation, [findings_on(part) for part in parts_of(derivation)])


def parts_of(derivation: Derivation) -> list[Claim | PrintedTable]:
    """All that is judged. Each part can be judged alone."""
    return [*derivation.claims, *derivation.tables]


def findings_on(part: Claim | PrintedTable) -> Findings:
    if isinstance(part, Claim):
        return [_without(part.check().result, "_statement")]
    return [_without(cell.check(), "cell") for cell in part.cells]


def verification_of(derivation: Derivation, findings: Sequence[Findings]) -> Verification:
    """From the findings on each of its parts, in their order."""
    claims, tables = [], []
    for part, found in zip(parts_of(derivation), findings, strict=True):
        if isinstance(part, Claim):
            claims.append(ClaimResult(part, CheckResult(_statement=part.statement, **found[0])))
        else:
            cells = (CellResult(cell, **fields) for cell, fields in zip(part.cells, found, strict=True))
            tables.append(TableResult(part, tuple(cells)))
    return Verification(derivation, tuple(claims), tuple(tables))


def _without(result: CheckResult | CellResult, subject: str) -> dict[str, Any]:
    return {name: value for name, value in vars(result).items() if name != subject}
