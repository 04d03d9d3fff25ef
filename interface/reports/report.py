"""The outcome of verifying some derivations."""

import json
from collections.abc import Iterable, Sequence

from symqueue.cores import MAX_JOBS, usable_cores
from symqueue.derivations.claims.derivation import Derivation
from symqueue.derivations.claims.verification import Verification
from symqueue.derivations.papers import PAPERS, known_paper
from symqueue.reports.data import report_data
from symqueue.reports.sharing import verified
from symqueue.reports.text import problems, report_text
from symqueue.symbolic.core.errors import InputError
from symqueue.symbolic.core.exact import whole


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

    def markdown(self) -> str:
        """Everything, as Markdown with LaTeX between $$. A figure is given as a table of its values."""
        from symqueue.reports.markdown import report_markdown

        return report_markdown(self._verifications)

    def html(self) -> str:
        """Everything, as one page that works offline: typeset steps, corrected tables and redrawn figures."""
        from symqueue.reports.page import report_page

        return report_page(self._verifications)

    def _repr_markdown_(self) -> str:
        from symqueue.reports.markdown import notebook_markdown

        return notebook_markdown(self._verifications)


def verify(*derivations: str | Derivation | Sequence[str | Derivation], jobs: int | None = None) -> Report:
    """Judge every claim and printed cell of these papers (by name) or derivations; by default, of all the papers.

    They may also come as a list. The work is shared among `jobs` processes, by default one for each core.
    """
    given = [
        item
        for one in derivations or PAPERS
        for item in (one if isinstance(one, Sequence) and not isinstance(one, str) else [one])
    ]
    if not given:
        raise InputError("verify got an empty list, so there is nothing to verify")
    chosen = [item if isinstance(item, Derivation) else known_paper(item) for item in given]
    count = min(usable_cores(), MAX_JOBS) if jobs is None else whole(jobs, "jobs", 1, MAX_JOBS)
    return Report(verified(list(dict.fromkeys(chosen)), count))
