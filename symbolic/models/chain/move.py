"""One kind of transition."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditions import Requirement
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.models.chain.printing import readable
from symqueue.symbolic.models.chain.variables import as_condition, as_symbol


class Move(Parametric):
    """At `rate`, the variables in `changes` take their new values, all at once, in the states where `when` holds.

    The rate, the new values and the condition may depend on the state. A move that would leave the bounds does not
    happen.
    """

    def __new__(cls, rate: Any, changes: Any, when: Any = True) -> Self:
        if not isinstance(changes, Mapping | sp.Dict | sp.Tuple) or not changes:
            raise InputError(f"a move needs its new values, such as {{n: n + 1}}, got {shown(changes)}")
        pairs = changes if isinstance(changes, sp.Tuple) else changes.items()
        changed = [sp.Tuple(as_symbol(old), real(new, f"the new value of {old}")) for old, new in pairs]
        if len({old.name for old, _ in changed}) < len(changed):
            raise InputError(f"a move gives one variable two new values: {shown(changes)}")
        return cls._build(real(rate, "the rate of a move"), sp.Tuple(*changed), as_condition(when, "when"))

    @property
    def rate(self) -> sp.Expr:
        """How often the move happens while it can."""
        return self.args[0]

    @property
    def changes(self) -> dict[sp.Symbol, sp.Expr]:
        """The new value of each variable that changes."""
        return dict(self.args[1])

    @property
    def when(self) -> Boolean:
        """Where the move can happen."""
        return self.args[2]

    def _requirements(self) -> Iterator[Requirement]:
        if not self.rate.free_symbols:
            yield Requirement(self.rate >= 0, f"the rate of a move must not be negative, got {shown(self.rate)}")

    def _sympystr(self, printer: Any) -> str:
        return super()._sympystr(readable(printer))

    def _printed_arguments(self) -> list[tuple[str, Any]]:
        return [("", self.rate), ("", self.changes), *([] if self.when is sp.true else [("when", self.when)])]
