"""The same queues in symqueue and in each peer. The mean service time is 1, and the load is per server.

Only line-solver's pure-Python routines are called: its other back ends download programs or call a service.
"""

from fractions import Fraction

import ciw
import numpy as np
import sympy as sp
from line_solver.api import qsys
from line_solver.lib.thirdparty.butools.ph import CdfFromPH
from most_queue.random.map_ph import MAPParams, PHParams
from most_queue.theory.matrix.map_phc import MapPhCCalc

from symqueue import Deterministic, Distribution, Erlang, Exponential, GIGs, PhaseType

# With mean 1, by where they start and how they move: hyperexponential with balanced means, and Coxian.
_TWO_PHASES = {"H2": ([0.25, 0.75], [[-0.5, 0], [0, -1.5]]), "C2": ([1, 0], [[-2, 1], [0, -1]])}


def mean_wait(kendall: str, load: float) -> sp.Expr:
    """symqueue's expression for a queue such as "E3/E2/8" or "M/D/100"."""
    arrival, service, servers = kendall.split("/")

    def law(letters: str, mean: Fraction) -> Distribution:
        if letters in _TWO_PHASES:
            initial, generator = _TWO_PHASES[letters]
            return PhaseType(initial, [[Fraction(rate) / mean for rate in row] for row in generator])
        if letters.startswith("E"):
            return Erlang(int(letters[1:]), mean=mean)
        return Exponential(mean=mean) if letters == "M" else Deterministic(mean)

    gap = 1 / (int(servers) * Fraction(repr(load)))
    return GIGs(law(arrival, gap), law(service, Fraction(1)), servers=int(servers)).waiting_time.mean()


def peer_name(kendall: str) -> str:
    return "line-solver" if "D" in kendall else "most-queue"


def peer_mean_wait(kendall: str, load: float) -> float:
    arrival, service, count = kendall.split("/")
    servers = int(count)
    if "D" in (arrival, service):
        solver = qsys.qsys_mdc_crommelin if service == "D" else qsys.qsys_dmc
        return solver(servers * load, 1.0, servers)["mean_waiting_time"]
    initial, generator = _phases(arrival, 1 / (servers * load))
    calculation = MapPhCCalc(n=servers)
    calculation.set_sources(MAPParams(generator, np.outer(-generator.sum(1), initial)))
    calculation.set_servers(PHParams(*_phases(service, 1)))
    return calculation.get_w()[0]


def peer_wait_cdf(load: float, points: np.ndarray) -> np.ndarray:
    """M/E10/1, whose wait is phase-type."""
    generator, start = _phases("E10", 1)[1], np.full((1, 10), load / 10)
    return CdfFromPH(np.matrix(start), np.matrix(generator + np.outer(-generator.sum(1), start)), points)


def peer_simulated_wait(load: float, customers: int, seed: int) -> float:
    """M/E3/1."""
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(load)],
        service_distributions=[ciw.dists.Gamma(3, 1 / 3)],
        number_of_servers=[1],
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(customers)
    return float(np.mean([record.waiting_time for record in simulation.get_all_records()]))


def _phases(letters: str, mean: float) -> tuple[np.ndarray, np.ndarray]:
    if letters in _TWO_PHASES:
        initial, generator = _TWO_PHASES[letters]
        return np.array(initial, dtype=float), np.array(generator) / mean
    stages = int(letters[1:] or 1)
    return np.eye(stages)[0], (np.eye(stages, k=1) - np.eye(stages)) * stages / mean
