"""The time until a finite Markov chain is absorbed."""

from collections.abc import Iterator
from functools import cached_property, partial
from operator import mul
from typing import Any, Self

import sympy as sp
from flint import fmpq, fmpq_mat
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditions import Requirement, nonnegative, probabilities
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import listed, reals
from symqueue.symbolic.core.measure import density_from_tail
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.phases import MAX_PHASES, Phases, closure, exponential

_MOST_SYMBOLIC_PHASES = 4
_MOST_RATIONAL_PHASES = 30
_LONGEST_EXPANDED_CONSTANT = 10  # operations


class PhaseType(Distribution):
    """The phase-type law with these `initial` probabilities and this `generator` of the transient phases."""

    def __new__(cls, initial: Any, generator: Any) -> Self:
        start = reals(initial, "initial")
        if len(start) > MAX_PHASES:
            raise InputError(f"a law with {len(start)} phases is past the limit of {MAX_PHASES}")
        rows = listed(generator.tolist() if hasattr(generator, "tolist") else generator, "generator")
        matrix = sp.Tuple(*(reals(row, "a row of generator") for row in rows))
        if {len(matrix), *map(len, matrix)} != {len(start)}:
            raise InputError(f"generator must be {len(start)} by {len(start)}, like initial, got {shown(matrix)}")
        return cls._build(start, matrix)

    @property
    def initial(self) -> sp.Tuple:
        """The probability of starting in each phase."""
        return self.args[0]

    @property
    def generator(self) -> sp.ImmutableMatrix:
        """The transition rates among the transient phases."""
        return sp.ImmutableMatrix(self.args[1])

    @cached_property
    def _all_phases(self) -> Phases:
        entries = {(i, j): rate for i, row in enumerate(self.args[1]) for j, rate in enumerate(row) if rate != 0}
        return Phases(tuple(self.initial), entries)

    def _requirements(self) -> Iterator[Requirement]:
        yield from probabilities(self.initial, "initial")
        entries = self._all_phases.generator
        for (i, j), rate in entries.items():
            if i != j:
                yield nonnegative(rate, f"generator[{i}][{j}], which is off the diagonal,")
        totals = (sp.Add(*row) for row in self.args[1])
        exits = [-(total if total.is_Rational else sp.expand(total)) for total in totals]
        for i, rate in enumerate(exits):
            if not (rate.is_Rational and rate.p >= 0):
                yield Requirement(rate >= 0, f"row {i} of generator must sum to 0 or less, got {shown(-rate)}")
        leaving = closure({i for i, rate in enumerate(exits) if rate != 0}, [(j, i) for i, j in entries])
        trapped = sorted(set(range(len(exits))) - leaving)
        yield Requirement(not trapped, f"generator never ends from the phases {shown(trapped)}: no exit can be reached")
        if self.args[1].free_symbols and len(exits) <= _MOST_SYMBOLIC_PHASES:
            yield Requirement(sp.factor((-self.generator).det()) > 0, "generator must not be singular")

    def _phases(self) -> Phases:
        return self._reachable_phases

    @cached_property
    def _reachable_phases(self) -> Phases:
        return self._all_phases.reachable()

    def _resolvent(self, theta: sp.Expr, power: int) -> sp.Expr | None:
        """α (θ - T)^-power 1, where that is small enough to be worth writing out."""
        phases = self._phases()
        is_rational = theta.is_Rational and all(entry.is_Rational for entry in phases.generator.values())
        if phases.size > (_MOST_RATIONAL_PHASES if is_rational else _MOST_SYMBOLIC_PHASES):
            return None
        if is_rational:
            return _rational_resolvent(phases, theta, power)
        initial, generator = phases.matrices()
        variable = sp.Dummy() if theta != 0 else theta
        names = _long_constants([*initial, *generator])
        initial, generator = (matrix.applyfunc(partial(_abbreviated, names)) for matrix in (initial, generator))
        shifted = variable * sp.eye(phases.size) - generator
        numerator = sp.expand(sum(initial * shifted.adjugate(method="berkowitz") ** power))
        ratio = sp.factor(numerator / shifted.det(method="berkowitz") ** power).subs(variable, theta)
        return ratio.xreplace({name: constant for constant, name in names.items()})

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        value = self._resolvent(sp.S.Zero, int(n)) if n.is_Integer and n <= 8 else None
        return None if value is None else sp.factorial(n) * value

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        tail = self._resolvent(theta, 1)
        return None if tail is None else 1 - theta * tail

    def _tail_transform(self, theta: sp.Expr) -> sp.Expr:
        tail = self._resolvent(theta, 1)
        return super()._tail_transform(theta) if tail is None else tail

    def _converges(self, theta: sp.Expr) -> Boolean:
        phases = self._phases()
        if phases.size > (_MOST_SYMBOLIC_PHASES if theta.free_symbols or self.free_symbols else _MOST_RATIONAL_PHASES):
            return theta >= 0
        # θ - T has a non-negative inverse exactly if its leading minors are positive.
        shifted = theta * sp.eye(phases.size) - phases.matrices()[1]
        return sp.And(*(shifted[:k, :k].det(method="domain-ge") > 0 for k in range(1, phases.size + 1)))

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        if x == 0 or self._phases().size > 2:
            return sp.S.One if x == 0 else None
        initial, generator = self._phases().matrices()
        survival = exponential(generator, x)
        return None if survival is None else sum(initial * survival)

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        if x == 0:
            return -sp.Add(*(self.initial[i] * rate for (i, _), rate in self._all_phases.generator.items()))
        return density_from_tail(self._sf, x)

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.Zero, sp.oo


def _rational_resolvent(phases: Phases, theta: sp.Rational, power: int) -> sp.Expr:
    shifted, column = fmpq_mat(phases.size, phases.size), fmpq_mat([[1]] * phases.size)
    for i in range(phases.size):
        shifted[i, i] = fmpq(theta.p, theta.q)
    for at, rate in phases.generator.items():
        shifted[at] -= fmpq(rate.p, rate.q)
    for _ in range(power):
        column = shifted.solve(column)
    times = (sp.Rational(int(time.p), int(time.q)) for time in column.entries())
    return sum(map(mul, phases.initial, times), sp.S.Zero)


def _split(entry: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return entry.as_independent(*entry.free_symbols, as_Add=False) if entry.free_symbols else (entry, sp.S.One)


def _long_constants(entries: list[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """A symbol for each long constant factor, such as the nested roots of a fit, which is slow to expand."""
    constants = (_split(entry)[0] for entry in entries)
    return {constant: sp.Dummy() for constant in constants if sp.count_ops(constant) > _LONGEST_EXPANDED_CONSTANT}


def _abbreviated(names: dict[sp.Expr, sp.Expr], entry: sp.Expr) -> sp.Expr:
    constant, rest = _split(entry)
    return names[constant] * rest if constant in names else entry
