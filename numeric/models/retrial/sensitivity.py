"""How much one extra customer in orbit can change, with one server. This is what makes the chain's error proved.

Time is in mean services, and runs only while the server is busy; ρ is the arrival rate, g the retrial rate, and a =
ρ/g. Run two queues together, one with n customers in orbit and the other with those and an extra one. When a service
ends, both take the same customer, unless the extra one wins, which it does with the chance 1/(a + n + 1). The first
queue then takes a new customer, and the two are equal from there on; or it takes one from its orbit, who becomes the
extra one of the second. So they never differ by more than one customer, and the role passes on at the rate

    σ(n) = n / ((a + n)(a + n + 1)).

Each who holds it makes an i-th retrial at most once. The mean number of holders has two bounds:

- σ <= 1/(4a + 1), so each holder is lost, before it passes the role on, with a chance of at least (1 + 1/(4ρ + g))^-K.
- For ρ < 1, the function (ρ + n/(a + 1))/(1 - ρ), taken as 0 once the queues are equal, has a drift of at most -σ(n).
  So it bounds the times that the role is passed on.
"""

from flint import arb


def extra_failures(load: arb, speed: arb, orbits: int, others: int) -> arb:
    """A bound on the mean number of failed i-th retrials, for any i, that a customer adds to at most `others`."""
    at_any_load = ((1 + 1 / (4 * load + speed)) ** orbits).upper()
    if not load < 1:
        return at_any_load
    return at_any_load.min(((1 + others / (load / speed + 1)) / (1 - load)).upper())
