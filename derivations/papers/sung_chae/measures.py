"""The measures that section 4 compares, as steps that can be computed."""

from typing import NamedTuple

import sympy as sp

from symqueue.derivations.claims.derivation import Derivation
from symqueue.derivations.claims.operations import magnitude
from symqueue.derivations.claims.step import Step, equation
from symqueue.derivations.papers.sung_chae.notation import P_B, K, P_loss, alpha, i, queue


class Measures(NamedTuple):
    """α_i, P_B and P_loss by one method, for any rates and any K."""

    failure: Step
    busy: Step
    loss: Step


class Methods(NamedTuple):
    exact: Measures
    approximate: Measures
    rta: Measures


def exact(paper: Derivation) -> Measures:
    model = queue(K)
    chain = paper.premise(
        "chain",
        "The exact measures are those of the Markov chain of (M, N_1, ..., N_K), as the model solves it. They stand "
        "in for the paper's simulation. The solver's error is proved, so its bounds prove a claim about the "
        "cases of a table or a figure.",
        equation(alpha(i), model.failure_probability(i)),
        equation(P_B, model.busy_probability()),
        equation(P_loss, model.loss_probability()),
    )
    return Measures(*(one.right for one in chain))


def size(error: Step) -> Step:
    return error.each_side("take the absolute value", magnitude)


def percent(text: str) -> sp.Expr:
    return sp.Rational(text) / 100
