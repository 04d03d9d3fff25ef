"""From a transform back to its function: in terms of H for any service law, and in full for a rational transform."""

import sympy as sp

from symqueue.derivations.claims.laplace import LaplaceRules
from symqueue.derivations.claims.operations import solved
from symqueue.derivations.papers.mg1_theory.notation import H, S, theta, u
from symqueue.symbolic.core.algebra import factors, normal, tidy
from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.laws.measures import Lst
from symqueue.symbolic.transforms.series import series_of

_ROOT = sp.Dummy("r")  # one for all sums, or the order in which they print changes from run to run


def in_terms_of_renewal(transform: sp.Expr, time: sp.Symbol, of_renewal: sp.Expr) -> sp.Expr:
    """The function as a polynomial, plus multiples of H', of H and of its repeated integrals.

    `of_renewal` is the transform of H.
    """
    image, service = sp.Dummy(), sp.Dummy()
    eliminated = solved(of_renewal.xreplace({Lst(S, theta): service}) - image, service)
    terms = sp.Add.make_args(sp.expand(tidy(transform.xreplace({Lst(S, theta): eliminated}))))
    function, impulse = sp.S.Zero, sp.S.Zero
    for term in terms:
        rest, power = term.as_coeff_exponent(theta)
        coefficient, degree = rest.as_coeff_exponent(image)
        if coefficient.has(theta, image) or degree not in (0, 1) or power > degree:
            raise NotImplementedError(f"{term} is not linear in the transform of H")
        if power == degree:  # θĤ is the transform of H' and of the jump at 0, which a constant must cancel
            function, impulse = function + degree * coefficient * H(time, 1), impulse + coefficient
        elif degree == 0:
            function += coefficient * time ** (-power - 1) / sp.factorial(-power - 1)
        else:
            function += coefficient * _repeated_integral(-power, time)
    if tidy(impulse) != 0:
        raise NotImplementedError(f"{transform} is the transform of no function")
    return function


def _repeated_integral(count: sp.Expr, time: sp.Symbol) -> sp.Expr:
    if count == 0:
        return H(time)
    return sp.Integral((time - u) ** (count - 1) * H(u), (u, 0, time)) / sp.factorial(count - 1)


def inverse(transform: sp.Expr, time: sp.Symbol) -> sp.Expr:
    """The sum of the residues of transform·exp(θ·time), for a proper rational function."""
    content, parts = factors(transform)
    function = sp.S.Zero
    for pole, power in parts:
        if power > 0 or not pole.has(theta):
            continue
        rest = content * sp.Mul(*(factor**count for factor, count in parts if factor != pole))
        if sp.degree(pole, theta) == 1:
            (root,) = roots(pole)
            series = series_of(rest.xreplace({theta: theta + root}) * pole.diff(theta) ** power, theta)
            terms = (tidy(series[-power - 1 - k]) * time**k / sp.factorial(k) for k in range(-power))
            function += sp.Add(*terms) * sp.exp(root * time)
        elif power < -1:
            raise NotImplementedError(f"{transform} has a repeated pole that is not rational")
        else:
            function += _over_roots(pole, rest / pole.diff(theta), time)
    return function


def _over_roots(polynomial: sp.Expr, weight: sp.Expr, time: sp.Symbol) -> sp.Expr:
    if sp.degree(polynomial, theta) == 2:
        return sp.Add(*(normal(weight.subs(theta, root)) * sp.exp(root * time) for root in roots(polynomial)))
    residue = sp.Lambda(_ROOT, (weight * sp.exp(theta * time)).xreplace({theta: _ROOT}))
    return sp.RootSum(sp.Poly(polynomial.xreplace({theta: _ROOT}), _ROOT), residue, auto=False)


def roots(polynomial: sp.Expr) -> list[sp.Expr]:
    """The roots of a polynomial in θ of degree 1 or 2; if they are real, the larger comes first."""
    _, *rest = sp.Poly(polynomial, theta).monic().all_coeffs()
    if len(rest) == 1:
        return [-rest[0]]
    spread = sp.sqrt(tidy(rest[0] ** 2 - 4 * rest[1]))
    return [(spread - rest[0]) / 2, (-spread - rest[0]) / 2]


def written_out(expression: sp.Expr, time: sp.Symbol, of_renewal: sp.Expr) -> sp.Expr:
    """With H and its convolutions as sums of exponentials. `of_renewal` is the rational transform of H."""
    rules = LaplaceRules({H: lambda _: without_conditions(of_renewal)}, theta)
    parts = [*expression.atoms(sp.Integral), *(node for node in expression.atoms(H) if node.args[0] == time)]
    return expression.xreplace({part: inverse(rules.apply(part, time), time) for part in parts})
