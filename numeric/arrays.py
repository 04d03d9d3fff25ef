"""A formula as a function of NumPy arrays."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from flint import acb

from symqueue.numeric.balls import as_ball
from symqueue.numeric.formula import Formula
from symqueue.numeric.precision import bits_for, working
from symqueue.symbolic.errors import InputError

ARRAY_DIGITS = 12


def over_arrays(formula: Formula) -> Callable[[Iterable[Any]], Any]:
    def apply(values: Iterable[Any]) -> Any:
        try:
            columns = np.broadcast_arrays(*map(np.asarray, values))
        except ValueError as mismatch:
            raise InputError(f"the arrays do not fit together: {mismatch}") from None
        result = np.empty(columns[0].shape if columns else ())
        for at in np.ndindex(result.shape):
            result[at] = _double(formula, [column[at] for column in columns])
        return result[()]

    return apply


def _double(formula: Formula, values: list[Any]) -> float:
    value = formula.result(formula.point(values), bits_for(16)).value
    if isinstance(value, acb):
        raise InputError(f"with digits=None the value must be real, got {value.str(6, radius=False)}")
    with working(64):
        return float(as_ball(value))
