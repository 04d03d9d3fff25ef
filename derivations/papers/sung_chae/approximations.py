"""Section 3, from (17): the RTA approximation, and the paper's own. K is a symbol throughout."""

from typing import NamedTuple

import sympy as sp

from symqueue.derivations.claims.claim import Points
from symqueue.derivations.claims.derivation import Derivation
from symqueue.derivations.claims.step import Step, equation
from symqueue.derivations.papers.sung_chae.flows import Flows
from symqueue.derivations.papers.sung_chae.measures import Measures, size
from symqueue.derivations.papers.sung_chae.notation import L_B, P_B, K, alpha, gamma, i, lam, mu, n, queue

alpha_hat, alpha_tilde, theta, phi = sp.symbols("alphahat alphatilde theta phi", positive=True)
N_B, q = sp.symbols("N_B q", nonnegative=True)
beta, beta_idle, p, E = map(sp.Function, ("beta", "beta^I", "p", "E"))

_FEW_RETRIALS: Points = [{lam: 1, mu: 1, gamma: 1, K: 2}, {lam: 0.3, mu: 2, gamma: 0.07, K: 7}]
_MANY_RETRIALS: Points = [{lam: 7, mu: 6, gamma: 11, K: 5000}]


class Approximation(NamedTuple):
    root: sp.Symbol
    polynomial: Step
    """The equation of the root, as 0 = a polynomial."""
    in_the_root: Measures
    in_the_model: Measures


def rta(paper: Derivation, flows: Flows) -> Approximation:
    x = alpha_tilde
    ansatz = paper.premise(
        "rta",
        "RTA, or retrials see time averages: every retrial fails as often as a first attempt.",
        equation(alpha(i), x),
        equation(P_B, x),
        kind="ansatz",
    )
    loss = paper.claim("17", "Then the loss is a power.", flows.loss.substitute(ansatz).doit(), x ** (K + 1))
    polynomial = paper.claim(
        "18",
        "And (16) becomes an equation for it.",
        _cleared(flows.busy.substitute(ansatz).doit()),
        lam * x ** (K + 1) + mu * x - lam,
    )
    root = _one_root(paper, "18", polynomial, x, "rta")
    computed = paper.claim(
        "17-model",
        "(17) at the root is the model's loss by RTA.",
        loss.substitute(root),
        paper.take("the model's loss by RTA", queue(K).loss_probability("rta")),
    )
    failure, busy = (one.right for one in ansatz)
    in_the_model = Measures(failure.substitute(root), busy.substitute(root), computed.right)
    return Approximation(x, polynomial, Measures(failure, busy, loss.right), in_the_model)


def sung_chae(paper: Derivation, flows: Flows) -> tuple[Approximation, Step]:
    """The paper's own approximation, and its L_B."""
    x, model = alpha_hat, queue(K)
    equal = paper.premise(
        "equal",
        "Every retrial fails with the same chance, which need not be P_B.",
        equation(alpha(i), x),
        kind="ansatz",
    )
    orbit = paper.claim(
        "19",
        "Then (15) is a geometric sum.",
        flows.orbit.substitute(equal).doit().each_side("take the case of a chance below 1", _below_one),
        lam / gamma * x * (1 - x**K) / (1 - x),
    )
    busy = paper.claim(
        "20", "And the product in (16) is a power.", flows.busy.substitute(equal).doit(), lam / (mu + lam * x**K)
    )
    failure = _first_failure(paper)
    polynomial = paper.claim(
        "26",
        "(19) in (25) gives an equation for the common chance.",
        _cleared(failure.substitute(equal)).substitute(orbit).simplify(),
        lam * x ** (K + 1) + (mu + gamma) * x - (lam + gamma),
    )
    root = _one_root(paper, "26", polynomial, x, "sung-chae")

    def in_the_model(name: str, text: str, step: Step, measure: sp.Expr) -> Step:
        return paper.claim(name, text, step.substitute(root), paper.take("the model's approximation", measure)).right

    computed_busy = in_the_model(
        "27", "(20) at the root is the model's P_B.", busy, model.busy_probability("sung-chae")
    )
    loss = paper.claim(
        "28", "The approximate loss.", flows.loss.substitute(equal, busy).doit(), lam * x**K / (mu + lam * x**K)
    )
    computed_loss = in_the_model("28-model", "So it is in the model.", loss, model.loss_probability("sung-chae"))
    in_the_model("19-model", "The model's L_B is (19).", orbit, model.mean_orbit("sung-chae", given="busy"))
    computed = Measures(equal.right.substitute(root), computed_busy, computed_loss)
    return Approximation(x, polynomial, Measures(equal.right, busy.right, loss.right), computed), orbit


def _below_one(side: sp.Expr) -> sp.Expr:
    """Of the two branches of a geometric sum, the one for a ratio other than 1 comes last."""
    return side.replace(sp.Piecewise, lambda *branches: branches[-1].expr)


def _cleared(step: Step) -> Step:
    def cleared(formula: sp.Eq) -> sp.Eq:
        top, bottom = sp.fraction(formula.rhs)
        return equation(0, formula.lhs * bottom - top)

    return step.apply("clear the fraction, and bring all to one side", cleared)


def _one_root(paper: Derivation, name: str, zero: Step, x: sp.Symbol, method: str) -> dict[sp.Symbol, Step]:
    """Remark 6. Returns the rule that puts the model's root in."""
    polynomial = zero.right
    at_zero = polynomial.substitute({x: 0})
    paper.claim(f"{name}-at-0", f"The polynomial of ({name}) is negative at 0,", at_zero, 0, relation="<")
    paper.claim(f"{name}-at-1", "positive at 1,", polynomial.substitute({x: 1}), 0, relation=">")
    paper.claim(
        f"{name}-rises", "and rising. So it has one root in (0, 1).", polynomial.differentiate(x), 0, relation=">"
    )
    root = {x: paper.take("the model's root", queue(K).failure_probability(1, method))}
    paper.claim(
        f"{name}-model",
        "The model's root is that root, for all rates and any K.",
        (polynomial - at_zero).substitute(root),
        -at_zero,
        points=_MANY_RETRIALS,
    )
    paper.claim(
        f"{name}-solver",
        "That proof uses the equation by which the model defines its root. Its solver meets this one to 50 digits.",
        size(((polynomial - at_zero) / at_zero).substitute(root) + 1),
        sp.Rational(1, 10**50),
        relation="<",
        cases=_FEW_RETRIALS,
        digits=60,
    )
    return root


def _marked_customer(paper: Derivation) -> Step:
    """(22) and (23)."""

    def next_event(*events: tuple[sp.Expr, sp.Expr]) -> sp.Expr:
        """The mean outcome of a race between exponential clocks, each given as (rate, outcome)."""
        return sum(rate * outcome for rate, outcome in events) / sum(rate for rate, _ in events)

    either = q * beta(n - 1) + (1 - q) * beta(n)
    busy, idle = paper.premise(
        "race",
        "The appendix conditions on the next event: an arrival; the customer's own retrial; another's; or the end of "
        "the service, after which the first three race again, and the chance of failing is β^I(n). The other customer "
        'may be on a last retrial, so the paper writes "β(n - 1) or β(n)"; here the first has some chance q.',
        equation(beta(n), next_event((lam, beta(n + 1)), (gamma, 1), (n * gamma, either), (mu, beta_idle(n)))),
        equation(beta_idle(n), next_event((lam, beta(n)), (gamma, 0), (n * gamma, beta(n - 1)))),
        kind="assumption",
    )
    times = paper.premise(
        "mean-times",
        "θ and φ are the mean times to the next event, with the server busy and idle.",
        equation(theta, 1 / (lam + (1 + n) * gamma + mu)),
        equation(phi, 1 / (lam + (1 + n) * gamma)),
    )
    after_service = phi * lam * beta(n) + phi * n * gamma * beta(n - 1)
    printed = theta * lam * beta(n + 1) + theta * gamma + theta * n * gamma * either + theta * mu * after_service
    recursion = paper.claim(
        "22", "The recursion for β.", busy.substitute(idle), paper.take("the printed form", printed).substitute(times)
    )
    flat = paper.premise(
        "flat",
        "β changes slowly, so β(n) may stand for its neighbours.",
        equation(beta(n - 1), beta(n)),
        equation(beta(n + 1), beta(n)),
        kind="ansatz",
    )
    return paper.claim(
        "23",
        "Then (22) can be solved, and q drops out.",
        recursion.substitute(flat).solve(beta(n)),
        _printed_failure(n),
    )


def _printed_failure(others: sp.Expr) -> sp.Expr:
    return (lam + (1 + others) * gamma) / (lam + (1 + others) * gamma + mu)


def _first_failure(paper: Derivation) -> Step:
    """(21) to (25)."""
    total = paper.premise(
        "21",
        "β(n) is the chance that a customer who found the server busy and n others in orbit fails its first retrial. "
        "By PASTA it finds n with the chance p(n) = P(N_B = n), where N_B is the orbit while the server is busy.",
        equation(alpha(1), sp.Sum(beta(n) * p(n), (n, 0, sp.oo))),
        kind="theorem",
    )
    failure = _marked_customer(paper)
    mean = total.substitute(failure).each_side(
        "write the sum as a mean E over N_B",
        lambda side: side.replace(sp.Sum, lambda term, _: E((term / p(n)).subs(n, N_B))),
    )
    mean = paper.claim("24", "(23) in (21).", mean, E(_printed_failure(N_B)))
    typical = paper.premise("typical", "N_B is replaced by its mean.", equation(N_B, L_B), kind="ansatz")
    final = paper.claim(
        "25",
        "The approximation of α_1.",
        mean.substitute(typical).each_side("take the mean of a constant", lambda side: side.replace(E, sp.Id)),
        _printed_failure(L_B),
    )
    curve = failure.right.substitute({n: N_B})
    paper.claim("remark-7", "(23) is concave in n.", curve.differentiate(N_B, 2), 0, relation="<")
    paper.claim(
        "remark-7-jensen",
        "It lies below its tangent at L_B. The means of the two sides are (24) and (25), so (24) is at most (25).",
        curve,
        final.right + curve.differentiate(N_B).substitute({N_B: L_B}) * (N_B - L_B),
        relation="<=",
    )
    return final
