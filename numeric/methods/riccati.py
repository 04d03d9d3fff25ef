"""The Riccati equation F(Y) = C + D Y + Y A + Y M Y = 0 of a generator [[D, C], [M, A]].

Its minimal solution Y* holds first-passage probabilities. It is found by alternating-directional doubling in rough
arithmetic, and refined by Newton steps with a fixed Jacobian. Nothing in that has to be trusted, because the error of
any Y >= 0 follows from its residual. With T = D + Y M and B = A + M Y*, the difference E = Y* - Y satisfies exactly

    T E + E B = -F(Y).

No row of Y* sums to more than 1, so exp(Bt) is substochastic. T has no negative entry off its diagonal. If -T is shown
to be a nonsingular M-matrix, then exp(Tt) >= 0 dies away, and E is the integral of exp(Tt) F(Y) exp(Bt) over t > 0. So

    |E| 1 <= (-T)^-1 |F(Y)| 1.

Near another solution than the minimal one, -T is no M-matrix, and so nothing is proved.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from symqueue.numeric.methods.fixed_point import Refined, refine
from symqueue.numeric.methods.floats import Fixed, Floats, ShortFloats, Stalled, total_size


class Riccati(NamedTuple):
    """C, D, A and M, in rough arithmetic."""

    constant: Floats
    left: Floats
    right: Floats
    middle: Floats


def stochastic_solution(
    equation: Riccati, residual: Callable[[Fixed], Fixed], floats: ShortFloats, *, bits: int, goal: int
) -> Refined:
    """The minimal solution, where its rows sum to 1. `residual` gives F(Y) in fixed point, with `bits` places.

    Both F(Y) and 1 - Y 1 are within the bound that comes with it, which is at most 2**-goal.
    """
    constant, left, right, middle = equation
    fastest = -left.diagonal().min(), -right.diagonal().min()
    # Adding a multiple of 1 - Y 1 = 0 moves the zero eigenvalue of B away, so a nearly critical equation is no harder.
    shift = constant.sum(axis=0)
    shift *= fastest[1] / shift.sum()
    right = right - shift
    guess = _doubling(floats, Riccati(constant + shift, left, right, middle), *fastest)
    sylvester = _Sylvester(floats, left + guess @ middle, right + middle @ guess, *fastest)

    def with_imbalance(solution: Fixed) -> Fixed:
        return np.concatenate([residual(solution), (1 << bits) - solution.sum(axis=1, keepdims=True)], axis=1)

    def correct(defect: Floats) -> Floats:
        return sylvester.solve(defect[:, :-1] + defect[:, -1:] * shift)

    return refine(guess, with_imbalance, correct, floats, bits=bits, goal=goal)


def _doubling(floats: ShortFloats, equation: Riccati, a: float, b: float) -> Floats:
    """The minimal solution; a and b are the top rates of D and of A."""
    constant, left, right, middle = equation
    n, wide = constant.shape
    pencil = np.empty((wide + n, wide + n), dtype=left.dtype)
    pencil[:wide, :wide], pencil[:wide, wide:] = right / -a, middle / -b
    pencil[wide:, :wide], pencil[wide:, wide:] = constant / -a, left / -b
    identity, eye = np.eye(wide + n), np.eye(n)
    start = (floats.inverse(identity + pencil) - identity) * (a + b)
    start[:, :wide] /= b
    start[:, wide:] /= a
    start += identity
    e, y, x, f = start[:wide, :wide], start[:wide, wide:], start[wide:, :wide], start[wide:, wide:]
    for _ in range(floats.bits):
        inverse = floats.inverse(eye - x @ y)
        kxe = inverse @ (x @ e)
        step = f @ kxe
        x = x + step
        if total_size(step) <= 2.0 ** (8 - floats.bits) * total_size(x):
            return x
        ey, kf = e @ y, inverse @ f
        e, y, f = e @ e + ey @ kxe, y + ey @ kf, f @ kf
    raise Stalled


class _Sylvester:
    """Solves left H + H right + F = 0 for many F, by Smith's squared series."""

    def __init__(self, floats: ShortFloats, left: Floats, right: Floats, a: float, b: float) -> None:
        eye_left, eye_right = np.eye(len(left)), np.eye(len(right))
        self._left = floats.inverse(eye_left * b - left) * (a + b)
        self._right = floats.inverse(eye_right * a - right)
        p, q = (self._left - eye_left) * (b / a), (self._right * (a + b) - eye_right) * (a / b)
        self._powers = []
        for _ in range(floats.bits):
            self._powers.append((p, q))
            if total_size(p) * total_size(q) < (2.0**-floats.bits * len(p) * len(q)) ** 0.5:
                return
            p, q = p @ p, q @ q
        raise Stalled

    def solve(self, defect: Floats) -> Floats:
        step = self._left @ defect @ self._right
        for p, q in self._powers:
            step += p @ step @ q
        return step
