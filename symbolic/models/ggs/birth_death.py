"""The queues whose number in the system is a birth-death process, in the closed forms of the textbooks."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.algebra import is_zero
from symqueue.symbolic.core.growth import built_or_held, power
from symqueue.symbolic.models.ggs.count_formulas import CountFormulas, by_cases, neat

# Past these, a formula is longer than anyone wants to read, and a solver is quicker.
_MOST_TERMS_WRITTEN_OUT = 12
_MOST_STATES_WITH_NUMBERS = 50
_MOST_TERMS_WITH_SYMBOLS = 200
_MOST_EXACT_BITS = 10_000
_HIGHEST_MOMENT = 4
_FARTHEST_POINT = 1000

# Fixed indices keep these equal to themselves across pickling.
_STATE, _STAGE = (
    sp.Dummy(name, integer=True, nonnegative=True, dummy_index=19170000 + i) for i, name in enumerate(("k", "i"))
)

Term = Callable[[sp.Expr], sp.Expr]


def _one(n: sp.Expr) -> sp.Expr:
    return sp.S.One


@dataclass(frozen=True)
class BirthDeath(CountFormulas):
    """The rates of one source (or of all, in an endless population), of one server and of one customer's patience.

    The weight of a state is its probability over that of the empty system.
    """

    arrival: sp.Expr
    service: sp.Expr
    patience: sp.Expr
    servers: sp.Expr
    capacity: sp.Expr
    population: sp.Expr

    @property
    def found(self) -> "BirthDeath":
        """An arrival sees the queue as it would be without its own source."""
        return replace(self, population=self.population - 1)

    @property
    def admitted(self) -> "BirthDeath":
        return replace(self.found, capacity=self.capacity - 1)

    @cached_property
    def top(self) -> sp.Expr:
        """No state above this has any weight."""
        is_roomy = self.capacity is sp.oo or (self.capacity - self.population).is_extended_nonnegative
        return self.population if is_roomy else self.capacity

    @cached_property
    def is_written_out(self) -> bool:
        rates = sp.Tuple(self.arrival, self.service, self.patience)
        sizes = sp.Tuple(self.servers, self.capacity, self.population)
        states = max(size for size in (sp.S.One, self.servers, self.top) if size.is_Integer)
        if rates.free_symbols or sizes.free_symbols or not all(rate.is_number for rate in rates):
            return bool(states <= _MOST_TERMS_WITH_SYMBOLS)
        if self._is_palm or not all(rate.is_Rational for rate in rates):
            return False
        bits = sum((rate.p * rate.q).bit_length() for rate in rates)
        return bool(states <= _MOST_STATES_WITH_NUMBERS and states * bits <= _MOST_EXACT_BITS)

    def pmf(self, n: sp.Expr) -> sp.Expr | None:
        if n.is_number and n > _FARTHEST_POINT:
            return None
        weight = by_cases(
            (self._is_past_capacity(n), lambda: sp.S.Zero),
            (self._is_below(n, self._first_alike), lambda: self._weight_below(n)),
            (sp.true, lambda: self._weight_above(n)),
        )
        return neat(weight / self._total)

    def sf(self, n: sp.Expr) -> sp.Expr | None:
        if n.is_number and n > _FARTHEST_POINT:
            return None
        return by_cases(
            (self._is_past_capacity(n), lambda: sp.S.Zero),
            (self._is_below(n + 1, self._first_alike), lambda: neat(1 - self._below(_one, n) / self._total)),
            (sp.true, lambda: neat(self._above(_one, n + 1) / self._total)),
        )

    def moment(self, order: int) -> sp.Expr | None:
        return None if order > _HIGHEST_MOMENT else neat(self._over_all(lambda n: n**order) / self._total)

    def pgf(self, z: sp.Expr) -> sp.Expr | None:
        if self._is_palm or z == 0:
            return self.pmf(z) if z == 0 else None
        return neat(replace(self, arrival=self.arrival * z)._total / self._total)

    def radius(self) -> sp.Expr:
        has_geometric_tail = self._is_geometric and self.top is sp.oo and self.servers is not sp.oo
        return 1 / self._load if has_geometric_tail else sp.oo

    def queue_moment(self, order: int) -> sp.Expr | None:
        if order > _HIGHEST_MOMENT:
            return None
        return neat(self._above(lambda n: (n - self.servers) ** order, self.servers) / self._total)

    def queue_pgf(self, z: sp.Expr) -> sp.Expr | None:
        if self._is_palm or z == 0:
            return None
        return neat((self._below(_one, self.servers - 1) + self._above(_one, self.servers, z)) / self._total)

    # The rest is about a customer who finds this law on arrival, and is admitted.

    def wait_moment(self, order: int) -> sp.Expr | None:
        if self.patience != 0 or order > _HIGHEST_MOMENT:
            return None
        stages = self._above(lambda n: sp.rf(n - self.servers + 1, order), self.servers)
        return neat(stages / (self._total * self._speed**order))

    def wait_transform(self, theta: sp.Expr) -> sp.Expr | None:
        if self.patience != 0:
            return None
        stage = self._speed / (self._speed + theta)
        return (self._below(_one, self.servers - 1) + stage * self._above(_one, self.servers, stage)) / self._total

    def wait_tail(self, x: sp.Expr) -> sp.Expr | None:
        if not self._is_palm:
            return self._stages_outlast(x, self.servers)
        left = sp.exp(-self.patience * x)
        exponent = self.arrival * (1 - left) / self.patience - self._speed * x
        slowed = replace(self, arrival=self.arrival * left)._palm(sp.S.Zero)
        return left * sp.exp(exponent) * self._weight_below(self.servers) * slowed / self._total

    def wait_density(self, x: sp.Expr) -> sp.Expr | None:
        if self.patience != 0 or not self._has_few_stages:
            return None
        densities = self._summed_above(lambda n: self._stage(n - self.servers, x), self.servers)
        return self._speed * sp.exp(-self._speed * x) * densities / self._total

    def sojourn_tail(self, x: sp.Expr) -> sp.Expr | None:
        """With one server, a customer's own service is just one more stage."""
        return self._stages_outlast(x, sp.S.Zero) if self.servers == 1 and self.patience == 0 else None

    def _stages_outlast(self, x: sp.Expr, first: sp.Expr) -> sp.Expr | None:
        """Whoever finds n customers goes through n - first + 1 stages."""
        if not self._has_few_stages:
            return None
        tails = self._summed_above(lambda n: _sum(lambda i: self._stage(i, x), sp.S.Zero, n - first, _STAGE), first)
        return sp.exp(-(self._speed + self.patience) * x) * tails / self._total

    def _stage(self, i: sp.Expr, x: sp.Expr) -> sp.Expr:
        """The probability that just i of those ahead leave within x, over that of none."""
        if self.patience == 0:
            return power(self._speed * x, i) / sp.factorial(i)
        return sp.rf(self._speed / self.patience, i) * power(1 - sp.exp(-self.patience * x), i) / sp.factorial(i)

    @property
    def _has_few_stages(self) -> bool:
        room = self.top - self.servers
        return not room.is_number or bool(room <= _MOST_TERMS_WRITTEN_OUT)

    @property
    def _speed(self) -> sp.Expr:
        return self.servers * self.service

    @property
    def _load(self) -> sp.Expr:
        return self.arrival / self._speed

    @property
    def _is_geometric(self) -> bool:
        return self.patience == 0 and self.population is sp.oo

    @property
    def _is_palm(self) -> bool:
        """Whether this is Erlang's A with endless room."""
        return self.patience != 0 and self.top is sp.oo

    @property
    def _first_alike(self) -> sp.Expr:
        """The first state to which the formula of the states with all servers busy applies."""
        if self.top == self.servers and self.servers != 1:
            return sp.oo
        return sp.S.Zero if self.servers == 1 and self.patience == 0 else self.servers

    def _is_past_capacity(self, n: sp.Expr) -> Boolean:
        is_inside = self.capacity is sp.oo or (n - self.servers).is_nonpositive
        return sp.false if is_inside or (n - self.capacity).is_nonpositive else n > self.capacity

    def _is_below(self, n: sp.Expr, bound: sp.Expr) -> Boolean:
        if bound == 0 or bound is sp.oo:
            return sp.S(bound is sp.oo)
        is_above = (n - bound).is_nonnegative or (n - self.capacity).is_extended_nonnegative
        return sp.false if is_above else sp.true if (n - bound).is_negative else n < bound

    def _weight_below(self, n: sp.Expr) -> sp.Expr:
        choices = 1 / sp.factorial(n) if self.population is sp.oo else sp.binomial(self.population, n)
        return choices * power(self.arrival / self.service, n)

    def _weight_above(self, n: sp.Expr) -> sp.Expr:
        s, offered = self.servers, self.arrival / self.service
        orders = sp.S.One if self.population is sp.oo else sp.binomial(self.population, n) * sp.factorial(n)
        if self.patience == 0:
            return orders * power(offered, n) / (sp.factorial(s) * power(s, n - s))
        waiting = power(self.arrival / self.patience, n - s) / sp.rf(self._speed / self.patience + 1, n - s)
        return orders * power(offered, s) / sp.factorial(s) * waiting

    @cached_property
    def _total(self) -> sp.Expr:
        if self.top == self.population and (self.population - self.servers).is_nonpositive:
            return power(1 + self.arrival / self.service, self.population)
        return self._over_all(_one)

    def _over_all(self, polynomial: Term) -> sp.Expr:
        first = self._first_alike
        if first is sp.oo:
            return self._below(polynomial, self.top)
        return self._below(polynomial, first - 1) + self._above(polynomial, first)

    def _below(self, function: Term, last: sp.Expr) -> sp.Expr:
        return _sum(lambda n: function(n) * self._weight_below(n), sp.S.Zero, last, _STATE, self._most_terms)

    def _summed_above(self, function: Term, first: sp.Expr) -> sp.Expr:
        return _sum(lambda n: function(n) * self._weight_above(n), first, self.top, _STATE, self._most_terms)

    @property
    def _most_terms(self) -> int:
        is_rational = all(rate.is_Rational for rate in (self.arrival, self.service, self.patience))
        return _MOST_STATES_WITH_NUMBERS + 1 if is_rational else _MOST_TERMS_WRITTEN_OUT

    def _above(self, polynomial: Term, first: sp.Expr, z: sp.Expr = sp.S.One) -> sp.Expr:
        """The sum from the state `first` on of the weights, each times the polynomial and z^(n - first)."""
        count, j = self.top - first + 1, sp.Dummy("j", integer=True, nonnegative=True)
        is_short = count.is_Integer and count <= _MOST_TERMS_WRITTEN_OUT
        if is_short or not (self._is_geometric or self._is_palm):
            return self._summed_above(lambda n: polynomial(n) * power(z, n - first), first)
        coefficients = sp.Poly(polynomial(first + j), j).all_coeffs()[::-1]
        if self._is_palm:
            sums = self._palm_sums(first - self.servers, len(coefficients))
            return self._weight_above(first) * sp.Add(*(c * total for c, total in zip(coefficients, sums, strict=True)))
        if is_zero(self._load * z - 1):
            return self._weight_above(first) * sp.factor(sp.summation(polynomial(first + j), (j, 0, count - 1)))
        return self._weight_above(first) * _geometric_sum(
            lambda i: polynomial(first + i), len(coefficients), self._load * z, count
        )

    def _palm(self, waiting: sp.Expr) -> sp.Expr:
        """Palm's A(x, y) = Σ y^j/((x + 1) ... (x + j)): the weights from this many waiting on, over the first."""
        x, y = self._speed / self.patience + waiting, self.arrival / self.patience
        return x * sp.exp(y) * power(y, -x) * built_or_held(sp.lowergamma, x, y)

    def _palm_sums(self, waiting: sp.Expr, count: int) -> list[sp.Expr]:
        """The same with each term t_j times j^k, for each k below the count. Use (x + j) t_j = y t_(j-1)."""
        x, y = self._speed / self.patience + waiting, self.arrival / self.patience
        sums = [self._palm(waiting)]
        for k in range(count - 1):
            shifted = sp.Add(*(sp.binomial(k, i) * sums[i] for i in range(k + 1)))
            sums.append(y * shifted - x * (sums[k] - int(k == 0)))
        return sums


@dataclass(frozen=True)
class Waiting(CountFormulas):
    """The number in the queue."""

    process: BirthDeath

    def moment(self, order: int) -> sp.Expr | None:
        return self.process.queue_moment(order)

    def pgf(self, z: sp.Expr) -> sp.Expr | None:
        return self.process.queue_pgf(z)


def _sum(term: Term, first: sp.Expr, last: sp.Expr, index: sp.Symbol, most: int = _MOST_TERMS_WRITTEN_OUT) -> sp.Expr:
    count = last - first + 1
    if count.is_Integer and count <= most + 1:
        return sp.Add(*(term(first + i) for i in range(count)))
    return sp.Sum(term(index), (index, first, last))


def _geometric_sum(polynomial: Term, terms: int, ratio: sp.Expr, count: sp.Expr) -> sp.Expr:
    """Σ p(j) ratio^j over j < count, by Newton's differences of a polynomial with so many terms. 0/0 at the ratio 1."""

    def from_on(start: sp.Expr) -> sp.Expr:
        values, total = [polynomial(start + i) for i in range(terms)], sp.S.Zero
        for k in range(terms):
            total += sp.expand(values[0]) * (ratio / (1 - ratio)) ** k
            values = [after - before for before, after in pairwise(values)]
        return total

    beyond = 0 if count is sp.oo else power(ratio, count) * from_on(count)
    return (from_on(sp.S.Zero) - beyond) / (1 - ratio)
