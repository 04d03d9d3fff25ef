"""How large the chain of PH/PH/s is, and the limits that are checked before anything is allocated."""

from math import comb
from typing import NamedTuple, Self

from flint import arb

from symqueue.symbolic.core.errors import PrecisionError

MAX_SERVER_STATES = 700
MAX_STATES_IN_A_LEVEL = 2000
MAX_STATES = 25_000

_DOUBLE_RANGE_BITS = 800
_MOST_MICROSECONDS = 600e6


class Size(NamedTuple):
    busy: int
    """The states of the servers when all are busy."""
    level: int
    """Those together with the arrival phase."""
    total: int
    """All the states in which nobody waits."""

    @classmethod
    def of(cls, arrival_phases: int, service_phases: int, servers: int) -> Self:
        busy = comb(servers + service_phases - 1, servers)
        size = cls(busy, arrival_phases * busy, arrival_phases * comb(servers + service_phases, servers))
        if busy > MAX_SERVER_STATES or size.level > MAX_STATES_IN_A_LEVEL or size.total > MAX_STATES:
            counts = [str(count) if count < 10**15 else arb(count).str(3, radius=False) for count in size]
            raise PrecisionError(
                f"too many states: {counts[0]} of the busy servers, {counts[1]} with the arrival phase, and "
                f"{counts[2]} with idle servers too, where the limits are {MAX_SERVER_STATES}, {MAX_STATES_IN_A_LEVEL} "
                f"and {MAX_STATES}; use approximate_wait or simulate"
            )
        return size

    @property
    def is_small(self) -> bool:
        """Whether the whole solution can be afforded in high precision."""
        return self.level <= 60 and self.total <= 600

    def require_little_work(self, bits: int, spread: int) -> None:
        """Refuse so many bits after the point, or rates that differ by a factor of 2**spread."""
        if spread > _DOUBLE_RANGE_BITS:
            raise PrecisionError(
                f"the rates of this queue differ by a factor of 2^{spread}, past the limit of 2^{_DOUBLE_RANGE_BITS}"
            )
        # Roughly: a step gains 48 bits, at the cost of one dense product and a few passes over all the unknowns.
        step = 0.02 * self.level * self.busy**2 + 2 * (self.level * self.busy + self.total)
        if bits / 48 * step * max(bits / 170, 1) ** 1.3 > _MOST_MICROSECONDS:
            raise PrecisionError(
                f"{bits * 3 // 10} decimal places for a queue with {self.total} states are past the limit of work; "
                "ask for fewer digits, or at a very light load, use approximate_wait"
            )


def server_states(places: list[int], servers: int) -> list[list[int]]:
    """Those with 0 to s servers busy. A state is a number whose digit at `places[i]` counts the servers in phase i."""
    levels = [[0]]
    for _ in range(servers):
        levels.append(list(dict.fromkeys(code + place for code in levels[-1] for place in places)))
    return levels
