"""The pictures of the README and the guides, from symqueue's own output. `make figures` draws them.

Each has a white ground of its own, so that it can be read on a dark page too.
"""

import math
from pathlib import Path

import matplotlib
import mpmath
import numpy as np
import sympy as sp
from matplotlib.figure import Figure

from symqueue import MarkovChain, Move, Queue, evaluate, lambdify, parse, proofread, simulate, table, textbook

FOLDER = Path(__file__).parent
BLUE, ORANGE = "#1f6fb4", "#d1590f"
STYLE = {
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.prop_cycle": matplotlib.cycler(color=[BLUE, ORANGE]),
    "legend.frameon": False,
    "lines.linewidth": 2,
}

lam, mu, theta, n, on, x = sp.symbols("lam mu theta n on x")
ON_OFF = MarkovChain(
    {n: [0, sp.oo], on: [0, 1]}, [Move(lam, {n: n + 1}), Move(mu * on, {n: n - 1}), Move(theta, {on: 1 - on})]
)


def values(expression, variable, points):
    return lambdify(variable, expression, digits=None)(points)


def slip(axes):
    (step,) = proofread(FOLDER.parent / "wait.tex").slips
    loads, point = np.linspace(0.01, 0.75, 75), {name: parse(text) for name, text in step.counterexample.items()}
    load, heights = point["lambda"] / point["mu"], []
    for text in step.read_as.split(" = "):
        side = parse(text, let=["lambda = rho*mu"]).subs(parse("mu"), point["mu"])
        axes.plot(loads, values(side, parse("rho"), loads), label=f"${textbook(parse(text)).latex()}$")
        heights.append(side.subs(parse("rho"), load))
    axes.plot([load, load], heights, "o:", color="black", linewidth=1)
    axes.annotate(
        f"line {step.line}: {step.verdict}", (load, heights[0]), (-8, 6), textcoords="offset points", ha="right"
    )
    axes.legend(fontsize=15, loc="upper left")
    axes.set(title="Catch a slip", xlabel="load ρ", ylabel="the two sides of a step")


def digits(axes):
    tail, times = Queue("M/D/3", 2.4, 1).waiting_time.sf(x), np.linspace(0, 100, 21)
    axes.semilogy(times, values(tail, x, times))
    for time in (5, 25):
        value = evaluate(tail.subs(x, time), 13)
        axes.plot(time, value, "o", color="black")
        axes.annotate(mpmath.nstr(value, 13, min_fixed=0), (time, value), (8, 3), textcoords="offset points")
    axes.set(title="Get digits", xlabel="x", ylabel="P(wait > x) in M/D/3", yticks=[1, 1e-20, 1e-40, 1e-60])


def own_model(axes):
    mean = ON_OFF.stationary(n).mean().doit()
    rates = np.linspace(0.005, 0.42, 80)
    for switching in (sp.Rational(1, 10), 1):
        axes.plot(rates, values(mean.subs({mu: 1, theta: switching}), lam, rates), label=f"θ = {switching}")
    axes.text(0.05, 0.82, f"${textbook(mean, conditions=False).latex()}$", fontsize=17, transform=axes.transAxes)
    axes.legend(loc="center left")
    axes.set(title="Derive a new model", xlabel="arrival rate λ, with μ = 1", ylabel="mean number, on-off server")


def three_uses():
    figure = Figure(figsize=(11, 3.3), layout="constrained")
    figure.get_layout_engine().set(wspace=0.06, w_pad=0.12, h_pad=0.1)
    for draw, axes in zip((slip, digits, own_model), figure.subplots(1, 3), strict=True):
        draw(axes)
    return figure


def one_plot(**labels):
    figure = Figure(figsize=(7, 3.4), layout="constrained")
    return figure, figure.add_subplot(yscale="log", **labels)


def cancellation():
    def by_erlang(time, load=0.8):
        terms = [
            (load * (k - time)) ** k / math.factorial(k) * math.exp(load * (time - k)) for k in range(int(time) + 1)
        ]
        return 1 - (1 - load) * sum(terms)

    figure, axes = one_plot(xlabel="x", ylabel="P(wait > x) in M/D/1")
    times = np.arange(0.0, 46)
    axes.plot(times, values(Queue("M/D/1", 0.8, 1).waiting_time.sf(x), x, times), label="symqueue")
    axes.plot(
        times, [abs(by_erlang(time)) for time in times], ".", label="Erlang's formula in doubles (absolute value)"
    )
    axes.legend(loc="upper left")
    return figure


def simulated_tail():
    figure, axes = one_plot(xlabel="x", ylabel="P(wait > x) in M/E3/1", ylim=(1e-7, 1))
    wait, times = Queue("M/E3/1", 0.5, 1).waiting_time, np.arange(0.0, 17)
    axes.plot(times, values(wait.sf(x), x, times), label="exact")
    run = simulate(wait)
    estimates = [run.sf(time) for time in times]
    axes.vlines(times, [e.lower for e in estimates], [e.upper for e in estimates], ORANGE, label="99% intervals")
    axes.plot(times, [e.value or np.nan for e in estimates], ".", color=ORANGE)
    axes.legend()
    return figure


def draw(folder):
    with matplotlib.rc_context(STYLE):
        for picture in (three_uses, cancellation, simulated_tail):
            picture().savefig(folder / f"{picture.__name__.replace('_', '-')}.png", dpi=130)
    table("MG1(rho, Erlang(3, mean=1)).waiting_time.sf(x)", rho="0.5,0.9", x="0:10:0.5").plot(folder / "tail.png")
    (folder / "on-off.svg").write_text(ON_OFF._repr_mimebundle_()["image/svg+xml"], encoding="utf-8")


if __name__ == "__main__":
    draw(FOLDER)
