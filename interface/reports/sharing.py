"""Share the claims and tables of derivations among processes.

A derivation holds functions, so it cannot be sent: a worker derives a paper again, or has a user's derivation from
the fork. This process derives them all, for the report, and then judges too. Whatever no worker answers, for any
reason, it judges itself, so an error is raised here, with its traceback.
"""

import gc
import multiprocessing
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing.sharedctypes import RawArray

from symqueue.derivations.claims.claim import Claim
from symqueue.derivations.claims.derivation import Derivation, PrintedTable
from symqueue.derivations.claims.verification import Findings, Verification, findings_on, parts_of, verification_of
from symqueue.derivations.papers import paper
from symqueue.processes import can_fork, finishing, processes
from symqueue.symbolic.core.errors import SymqueueError
from symqueue.writing.progress import progress

_WORKERS_PER_DERIVATION = 3  # more would only repeat the deriving
_FEWEST_PARTS_TO_SHARE = 20

Source = str | Derivation
Judged = dict[tuple[int, int, str], Findings]
"""By the positions of a derivation and of its part, and by the part's id, lest a worker has derived something else."""


class _Board:
    """How many batches of each derivation are taken, in shared memory. With no lock, a race only repeats a batch."""

    def __init__(self, count: int) -> None:
        self._taken, self._sizes = RawArray("i", count), RawArray("i", [-1] * count)
        self._begun = RawArray("i", count)

    def is_exhausted(self, position: int) -> bool:
        return 0 <= self._sizes[position] <= self._taken[position]

    def take(self, position: int, batches: list[list[int]]) -> Iterator[int]:
        """The positions of the parts that fall to this process."""
        self._sizes[position] = len(batches)
        while (index := self._taken[position]) < len(batches):
            self._taken[position] = index + 1
            for part in batches[index]:
                self._begun[position] += 1
                yield part

    @property
    def taken(self) -> int:
        """The parts, for the progress bar."""
        return sum(self._begun)


def _batches(parts: Sequence[Claim | PrintedTable]) -> list[list[int]]:
    """The parts that one process judges together, since they tend to need the same costly solutions.

    Those are a table with the claims that are named after it, and all the claims about figures.
    """
    tables = [f"{part.id}-" for part in parts if isinstance(part, PrintedTable)]
    batches: dict[str, list[int]] = {}
    for index, part in enumerate(parts):
        name, figures = f"{part.id}-", f"{part.id.partition(':')[0]}:figure-"
        batches.setdefault(next(filter(name.startswith, (*tables, figures)), name), []).append(index)
    return list(batches.values())


def verified(sources: Sequence[Source], jobs: int) -> list[Verification]:
    """With `jobs` processes, this one among them."""
    board, judged = _Board(len(sources)), Judged()
    with _workers(sources, jobs - 1, board) as shares:
        derivations = []
        with progress(len(sources)) as advance:
            for source in sources:
                advance(f"deriving {source}" if isinstance(source, str) else source.id)
                derivations.append(paper(source) if isinstance(source, str) else source)
        parts = [parts_of(derivation) for derivation in derivations]
        total, shown = sum(map(len, parts)), 0
        with progress(total) as advance:

            def show(words: str) -> None:
                nonlocal shown
                while shown < min(board.taken, total):
                    shown += 1
                    advance(words)

            def judge(position: int, index: int) -> None:
                part = parts[position][index]
                show(part.id)
                try:
                    judged[position, index, part.id] = findings_on(part)
                except SymqueueError as error:
                    error.args = (f"{part.id}: {error}",)
                    raise

            for position, own in enumerate(parts):
                for index in board.take(position, _batches(own)):
                    judge(position, index)
            for done in finishing(shares):
                show("")
                for share in done:
                    judged |= {} if share.exception() else share.result()
                if len(judged) == total:  # a worker may still be deriving a paper of which nothing is left
                    break
            for position, own in enumerate(parts):
                for index, part in enumerate(own):
                    if (position, index, part.id) not in judged:
                        judge(position, index)
    return [
        verification_of(derivation, [judged[position, index, part.id] for index, part in enumerate(parts[position])])
        for position, derivation in enumerate(derivations)
    ]


@contextmanager
def _workers(sources: Sequence[Source], most: int, board: _Board) -> Iterator[list[Future[Judged]]]:
    """They begin with the last derivations, and each with another. Once all are begun, they help each other."""
    forks = can_fork()
    shared = {
        position: source
        for position, source in reversed(list(enumerate(sources)))
        if isinstance(source, str) or (forks and len(parts_of(source)) >= _FEWEST_PARTS_TO_SHARE)
    }
    count, shares = min(most, _WORKERS_PER_DERIVATION * len(shared)), []
    with ExitStack() as stack:
        if count and not multiprocessing.current_process().daemon:  # a daemon may have no children
            with suppress(OSError, NotImplementedError, BrokenExecutor):  # the machine allows none
                prepare = partial(_prepare, shared, board)
                pool = stack.enter_context(processes(count, for_users_code=False, prepare=prepare))
                for position in list(shared) * min(count, _WORKERS_PER_DERIVATION):
                    shares.append(pool.submit(_share, position))
        yield shares


_in_a_worker: tuple[dict[int, Source], _Board]


def _prepare(sources: dict[int, Source], board: _Board) -> None:
    global _in_a_worker
    _in_a_worker = sources, board
    gc.set_threshold(100_000)  # as in the program itself


def _share(position: int) -> Judged:
    """Judge parts of one derivation until none is left."""
    sources, board = _in_a_worker
    if board.is_exhausted(position):
        return {}
    source, judged = sources[position], Judged()
    parts = parts_of(paper(source) if isinstance(source, str) else source)
    for index in board.take(position, _batches(parts)):
        with suppress(Exception, SystemExit):
            judged[position, index, parts[index].id] = findings_on(parts[index])
    return judged
