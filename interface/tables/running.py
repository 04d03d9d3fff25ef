"""Do the same work at many points: here, in new processes, or on the user's executor."""

import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor
from itertools import chain
from typing import Any, TypeVar

from symqueue.cores import MAX_JOBS
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import whole
from symqueue.tables.failures import Failure
from symqueue.writing.progress import progress

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_MOST_BATCHES = 512


class Runner:
    def __init__(self, jobs: Any = 1, executor: Any = None) -> None:
        self._jobs = whole(jobs, "jobs", 1, MAX_JOBS)
        # A Dask client has futures of its own kind, and offers a standard executor beside them.
        self._executor = executor.get_executor() if hasattr(executor, "get_executor") else executor
        if executor is not None and (isinstance(executor, type) or not hasattr(self._executor, "submit")):
            raise InputError(f"executor must be a concurrent.futures executor, got {shown(executor)}")
        if executor is not None and self._jobs > 1:
            raise InputError("give jobs or executor, not both")

    def run(
        self, work: Callable[[Item], Answer | Failure], items: Sequence[Item], order: Sequence[int]
    ) -> list[Answer | Failure]:
        """`work(item)` for each item. They are taken up in `order`, and neighbours in it go to the same worker."""
        if self._executor is not None:
            answers = _spread(self._executor, work, items, order, cancels=True)
        elif self._jobs > 1 and len(items) > 1:
            from symqueue.processes import processes  # slow to import

            with processes(min(self._jobs, len(items)), for_users_code=_is_users(work)) as pool:
                answers = _spread(pool, work, items, order, cancels=False)
        else:
            answers = {}
            with progress(len(items)) as advance:
                for position in order:
                    answers[position] = work(items[position])
                    advance("")
        return [answers[position] for position in range(len(items))]


def _batch(work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
    return list(map(work, items))


def _spread(
    executor: Executor,
    work: Callable[[Item], Answer | Failure],
    items: Sequence[Item],
    order: Sequence[int],
    *,
    cancels: bool,
) -> dict[int, Answer | Failure]:
    """With `cancels`, an interruption withdraws what has not begun. Our own pool is stopped whole instead."""
    from symqueue.processes import finishing

    size = -(-len(order) // _MOST_BATCHES)
    answers: dict[int, Answer | Failure] = {}
    batches = {}
    try:
        for start in range(0, len(order), size):
            positions = order[start : start + size]
            try:
                batches[executor.submit(_batch, work, [items[position] for position in positions])] = positions
            except BrokenExecutor as error:
                answers |= dict.fromkeys(positions, _lost(error))
        # The bar has a thread, so it starts only after the workers are forked.
        with progress(len(items)) as advance:
            for future in chain.from_iterable(finishing(batches)):
                try:
                    answers |= zip(batches[future], future.result(), strict=True)
                except Exception as error:
                    answers |= dict.fromkeys(batches[future], _lost(error))
                for _ in batches[future]:
                    advance("")
    except BaseException:
        for future in batches if cancels else ():
            future.cancel()
        raise
    return answers


def _lost(error: BaseException) -> Failure:
    return Failure(f"its worker gave no answer ({type(error).__name__}: {shown(error, 120)})")


def _is_users(work: Callable[..., Any]) -> bool:
    from symqueue.processes import holds_users_code

    try:
        return holds_users_code(work)
    except (pickle.PicklingError, AttributeError, TypeError):
        raise InputError(
            "with jobs, a function must be defined at the top level of a module; or give the expression as text"
        ) from None
