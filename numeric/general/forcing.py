"""The measure that H is convolved with. Every quantity of the queue is one such convolution, or a ratio of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from flint import acb, arb, fmpq

from symqueue.numeric.general.parts import Constant
from symqueue.numeric.general.service import Service, nothing

Coefficients = Sequence[arb | int]


@dataclass(frozen=True)
class Forcing:
    """The measure whose transform is  a(v) + b(v) E[exp(-sX)],  where v = 1/(s - pole) and X follows `law`.

    `coefficients` gives the polynomials a and b at the current precision, lowest power first.
    """

    coefficients: Callable[[], tuple[Coefficients, Coefficients]]
    law: Service = field(default_factory=lambda: Service((), ()))
    pole: arb | fmpq = field(default_factory=fmpq)
    slope: bool = False
    """Convolve with H' on (0, oo), the derivative from the right, instead of H."""
    discount: Constant = nothing
    """With `slope`, convolve with H' - discount * H."""

    def factors(self, points: Sequence[acb]) -> tuple[list[acb], list[acb]]:
        """a and b at the points."""
        inverses = [1 / (s - self.pole) for s in points]
        plain, delayed = self.coefficients()
        return [_horner(plain, v) for v in inverses], [_horner(delayed, v) for v in inverses]

    def atoms(self) -> dict[fmpq, arb]:
        """The measure's own atoms."""
        plain, delayed = self.coefficients()
        atoms = {fmpq(0): arb(plain[0] if plain else 0)}
        for time, weight in self.law.atoms if delayed else ():
            atoms[time] = atoms.get(time, 0) + delayed[0] * weight()
        return atoms


def _horner(coefficients: Coefficients, v: acb) -> acb:
    value = acb(0)
    for coefficient in reversed(coefficients):
        value = value * v + coefficient
    return value
