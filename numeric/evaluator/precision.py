"""The working precision, and the record of errors that are only estimated.

FLINT has one precision for the whole process. `working` therefore holds a lock while it changes it, so threads take
turns, and puts it back whatever happens.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, TypeVar

import mpmath
from flint import ctx

from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.core.exact import whole

MAX_DIGITS = 10_000
GUARD_BITS = 32
_SECONDS_OF_ONE_WAIT = 0.02

Value = TypeVar("Value")


@dataclass(slots=True)
class Attempt:
    """One pass over an expression at one precision."""

    must_prove: bool
    estimates: list[str]
    before: tuple[int, int, int]
    """FLINT's precision and series length, and mpmath's precision, as it found them."""


_lock = threading.RLock()
_attempts: list[Attempt] = []


def checked_digits(digits: Any) -> int:
    return whole(digits, "digits", 1, MAX_DIGITS)


def bits_for(digits: int) -> int:
    """Enough correct bits for a relative error safely below 10^-digits."""
    return digits * 3322 // 1000 + 4


def goal_bits() -> int:
    """The relative accuracy that a solver should aim at. The rest of the precision is there to be lost in rounding."""
    return max(ctx.prec - GUARD_BITS, 8)


@contextmanager
def working(bits: int, *, must_prove: bool = False) -> Iterator[Attempt]:
    """Work at this precision. The attempt that it yields lists what was only estimated within it."""
    lock, acquired = _lock, [False]
    try:
        # Neither a time limit nor, on Windows, Ctrl-C can end one long wait, so there are many short ones.
        # Acquiring and recording it are a single call, so that no interrupt falls between them.
        while not acquired[-1]:
            acquired.extend(map(lock.acquire, (True,), (_SECONDS_OF_ONE_WAIT,)))
        depth, must_prove = len(_attempts), must_prove or proof_is_required()
        attempt = Attempt(must_prove, [], (ctx.prec, ctx.cap, mpmath.mp.prec))
        try:
            _attempts.append(attempt)
            ctx.prec = bits
            yield attempt
        finally:
            del _attempts[depth:]
            ctx.prec, ctx.cap, outer_bits = attempt.before
            if mpmath.mp.prec != outer_bits:
                mpmath.mp.prec = outer_bits
            if depth:
                _attempts[-1].estimates.extend(attempt.estimates)
    finally:
        if acquired[-1]:
            lock.release()


def _after_fork() -> None:
    """Only the forking thread lives on in the child. If another was at work, undo what that had begun."""
    global _lock
    if _lock.acquire(blocking=False):
        _lock.release()
        return
    _lock = threading.RLock()
    if _attempts:
        ctx.prec, ctx.cap, mpmath.mp.prec = _attempts[0].before
        _attempts.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def proof_is_required() -> bool:
    """Whether `estimated` would refuse. A solver may then choose a slower method that has a proof."""
    return bool(_attempts) and _attempts[-1].must_prove


def estimated(part: str) -> None:
    """Declare, before the work is done, that the error of `part` will be estimated and not proved."""
    if proof_is_required():
        raise PrecisionError(f"no proved enclosure: only an estimate of the error exists for {part}; evaluate gives it")
    if _attempts and part not in _attempts[-1].estimates:
        _attempts[-1].estimates.append(part)


def per_precision(function: Callable[..., Value]) -> Callable[..., Value]:
    """Cache a solver's set-up by its (hashable) arguments and the precision. A hit repeats its `estimated` calls."""

    @lru_cache(maxsize=32)
    def compute(bits: int, must_prove: bool, *arguments: Any) -> tuple[Value, list[str]]:
        with working(bits, must_prove=must_prove) as attempt:
            return function(*arguments), attempt.estimates

    @wraps(function)
    def cached(*arguments: Any) -> Value:
        value, estimates = compute(ctx.prec, proof_is_required(), *arguments)
        for part in estimates:
            estimated(part)
        return value

    return cached
