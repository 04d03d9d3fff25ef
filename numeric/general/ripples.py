"""How many terms an inversion needs before it may trust its own convergence.

The complex roots of psi make H ripple. Two sums that both stop short of a root's frequency agree, and are wrong.
"""

from math import log

from flint import arb, ctx, fmpq

from symqueue.numeric.general.inversion import aim
from symqueue.numeric.general.parts import Density
from symqueue.numeric.general.service import Queue, Service


def terms_for_ripples(queue: Queue, x: fmpq, growth: fmpq) -> int:
    """Enough terms to reach every ripple that has not died out at x, or one from which doubling leads on."""
    bits = aim() + 16
    with ctx.workprec(48):
        frequency = _of_the_service(queue, x, growth, bits).max(_of_a_lattice(queue, x, growth, bits))
        return int(float((frequency * x / 3).min(arb(10**9)).mid()))


def _of_the_service(queue: Queue, x: fmpq, growth: fmpq, bits: int) -> arb:
    """Nearly constant steps S - A give a ripple with the period of the service, which lasts about 1/cv^2 periods."""
    tilt = arb(growth + 4 / x)
    mass, first, second = (queue.service.moment(order, tilt) for order in range(3))
    mean = first / mass
    spread = (second / mass - mean**2 + 1 / (queue.rate() + queue.killing() - growth) ** 2) / mean**2
    return 9 / mean if 4 * x / mean * spread < bits else arb(0)


def _of_a_lattice(queue: Queue, x: fmpq, growth: fmpq, bits: int) -> arb:
    """The transform of many atoms or steps can die away, and revive at the frequency of their lattice.

    A root that matters has Re s > edge. None lies where |rate - s| exceeds rate * |G*(s)|, which has a simple bound.
    """
    service = queue.service
    kinks = [kink for kink in service.kinks() if kink < 2 * x]
    if len(kinks) < 2:
        return arb(0)
    edge, rate = arb(growth) - bits * log(2) / arb(x), queue.rate()
    atoms = Service(tuple(atom for atom in service.atoms if 0 < atom[0] < 2 * x), ()).moment(0, edge)
    steps = [part for part in service.parts if isinstance(part, Density) and part.derivatives and part.start < 2 * x]
    steps = steps if len(steps) > 1 else []
    jumps = sum(
        abs(part.function(arb(t))) * (-edge * (part.start + t)).exp() for part in steps for t in (0, part.length or 0)
    )
    mass = Service((), tuple(steps)).moment(0, edge)
    lowest = frequency = arb.pi() / kinks[-1]
    while (rate + queue.killing() - edge) ** 2 + frequency**2 < (rate * (atoms + mass.min(jumps / frequency))) ** 2:
        frequency *= 1.125
    return arb(0) if frequency is lowest else frequency * 2 / 3
