"""Laws whose closed forms grow too long to write out: many stages, or a far point."""

from math import sqrt

from flint import arb, ctx, fmpq

from symqueue.numeric.evaluator import elementary
from symqueue.numeric.evaluator.balls import Real, as_integer, floor, widened
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws import Erlang, Geometric, Poisson
from symqueue.symbolic.laws.measures import Cdf, Pdf, Pmf, Sf

_LARGEST_BY_GAMMA = 10**6
_MOST_TERMS = 5_000_000


@solves(Cdf, Erlang)
def _erlang_cdf(law: Erlang, x: Real) -> arb:
    return arb(real_of(law.rate) * x).gamma_lower(int(law.k), regularized=1)


@solves(Sf, Erlang)
def _erlang_sf(law: Erlang, x: Real) -> arb:
    return arb(real_of(law.rate) * x).gamma_upper(int(law.k), regularized=1)


@solves(Pdf, Erlang)
def _erlang_pdf(law: Erlang, x: Real, order: fmpq) -> arb:
    rate = real_of(law.rate)
    return rate * _poisson_term(rate * x, int(law.k) - 1) if order == 0 else NotImplemented


def _poisson_term(mean: Real, n: int) -> arb:
    return arb(-mean).exp() * elementary.power(mean, fmpq(n)) * arb(n + 1).rgamma()


def _poisson_tails(mean: arb, n: int) -> tuple[arb, arb]:
    """P(N <= n) and P(N > n), by summing the terms that fall. Near a huge mean, Arb's own way is very slow."""
    is_upper = mean.mid() < n + 1
    k = n + is_upper
    pace = float(abs((mean / k).log()).min(1))
    count = int(min(sqrt(2 * ctx.prec * min(n, 10**30)), ctx.prec / max(pace, 1e-30))) + 1
    if count > _MOST_TERMS:
        raise PrecisionError(f"so near its mean, the tail of this Poisson law is past the limit of {_MOST_TERMS} terms")
    total, term = arb(0), _poisson_term(mean, k)
    for j in range(count):
        total += term
        ratio = mean / (k + j + 1) if is_upper else (k - j) / mean
        term *= ratio
    total = widened(total, term / (1 - ratio))
    return (1 - total, total) if is_upper else (total, 1 - total)


def _is_huge(law: Poisson, x: Real) -> bool:
    return bool(x > _LARGEST_BY_GAMMA and real_of(law.mean()) > _LARGEST_BY_GAMMA)


@solves(Cdf, Poisson)
def _poisson_cdf(law: Poisson, x: Real) -> arb:
    if _is_huge(law, x):
        return _poisson_tails(arb(real_of(law.mean())), floor(x))[0]
    return arb(real_of(law.mean())).gamma_upper(floor(x) + 1, regularized=1)


@solves(Sf, Poisson)
def _poisson_sf(law: Poisson, x: Real) -> arb:
    if _is_huge(law, x):
        return _poisson_tails(arb(real_of(law.mean())), floor(x))[1]
    return arb(real_of(law.mean())).gamma_lower(floor(x) + 1, regularized=1)


@solves(Pmf, Poisson)
def _poisson_pmf(law: Poisson, n: Real) -> Real:
    return _poisson_term(real_of(law.mean()), floor(n)) if _is_whole(n) else fmpq(0)


@solves(Sf, Geometric)
def _geometric_sf(law: Geometric, x: Real) -> Real:
    return elementary.power(1 - real_of(law.p), fmpq(floor(x)))


@solves(Pmf, Geometric)
def _geometric_pmf(law: Geometric, n: Real) -> Real:
    return real_of(law.p) * _geometric_sf(law, n - 1) if _is_whole(n) else fmpq(0)


def _is_whole(n: Real) -> bool:
    return as_integer(n) is not None or floor(n) == -floor(-n)
