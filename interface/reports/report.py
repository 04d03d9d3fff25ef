"""The outcome of verifying some derivations."""

import json
from collections.abc import Iterable

from symqueue.derivations.derivation import Derivation
from symqueue.derivations.papers import PAPERS, known_paper, paper
from symqueue.derivations.verification import Verification, verify_derivation
from symqueue.progress import progress
from symqueue.reports.data import report_data
from symqueue.reports.text import problems, report_text


class Report:
    """What `verify` found. It is true if every claim has its verdict and every printed cell is accounted for."""

    def __init__(self, verifications: Iterable[Verification]) -> None:
        self._verifications = tuple(verifications)

    @property
    def ok(self) -> bool:
        """Whether nothing failed and nothing is undecided. An erratum that is still demonstrated is no failure."""
        return all(verification.ok for verification in self._verifications)

    @property
    def _has_failed(self) -> bool:
        return any(verification.has_failed for verification in self._verifications)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self.text()

    def require(self) -> None:
        """Raise `AssertionError`, with all that failed or is undecided, unless the report is `ok`. For pytest."""
        __tracebackhide__ = True
        if not self.ok:
            raise AssertionError("\n".join(line for part in self._verifications for line in problems(part)))

    def text(self, *, steps: bool = False) -> str:
        """A summary and the errata of each derivation; with `steps`, everything."""
        return report_text(self._verifications, steps)

    def json(self) -> str:
        """Everything, as JSON."""
        return json.dumps(report_data(self._verifications), indent=1)


def verify(*derivations: str | Derivation) -> Report:
    """Judge every claim and printed cell of these papers (by name) or derivations; by default, of all the papers."""
    chosen = [item if isinstance(item, Derivation) else known_paper(item) for item in derivations or PAPERS]
    with progress() as advance:
        built = (paper(item) if isinstance(item, str) else item for item in dict.fromkeys(chosen))
        return Report(verify_derivation(derivation, advance) for derivation in built)
