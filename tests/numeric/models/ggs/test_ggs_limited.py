import mpmath
import pytest
import sympy as sp
from flint import arb, fmpq

from symqueue import (
    Deterministic,
    Erlang,
    Exponential,
    Finite,
    Gamma,
    GIGs,
    HyperExponential,
    ImpatientQueue,
    Lognormal,
    Lomax,
    Mixture,
    NoMethodError,
    PhaseType,
    PrecisionError,
    Queue,
    Uniform,
    enclose,
    evaluate,
    parse,
)
from symqueue.numeric.evaluator.precision import working
from tests.numeric.models.ggs.limited_oracle import Listed

R = sp.Rational
x = sp.Symbol("x", positive=True)
COUNTS = "number_in_system", "number_in_queue", "number_found"
TIMES = "waiting_time", "sojourn_time"
BURSTY = HyperExponential([R(1, 4), R(3, 4)], [1, 5])
LOOPING = PhaseType([R(1, 2), R(1, 2)], [[-3, 1], [1, -2]])


def assert_holds(measure, exact):
    """The proved interval is narrow, and meets the oracle's."""
    with working(300):
        found = enclose(measure, 30)
        with mpmath.workdps(60):
            middle = arb(mpmath.nstr(found.midpoint, 60))
        assert abs(middle - exact) <= abs(arb(exact)) * 1e-29 + arb(10) ** -70, measure


def assert_same(first, second, digits=28):
    with mpmath.workdps(50):
        assert mpmath.almosteq(enclose(first).midpoint, evaluate(second), 10.0**-digits, 0), first


@pytest.mark.parametrize(
    "queue",
    [
        Queue("M/M/3/7", 40, 30),
        Queue("M/M/1/20", 1, 1),
        Queue("M/M/2/18", 3, 1),
        Queue("M/M/2/6+M", 3, 1, patience_rate=R(1, 2)),
        Queue("M/M/1/16+M", 3, 2, patience_rate=2),
        Queue("M/M/2/5/8+M", R(1, 2), 1, patience_rate=1),
        Queue("M/M/1//17", R(1, 9), 1),
        Queue("M/E2/1/5", 1, R(2, 3)),
        Queue("M/G/1/4/6", R(1, 3), BURSTY),
        Queue("M/E3/1//4", R(1, 3), 1),
        Queue("E2/M/1/4", 1, 1),
        Queue("G/M/3/6", BURSTY, 1),
        Queue("E3/M/2/5+M", 3, 1, patience_rate=R(1, 3)),
        Queue("E2/E2/2/4", 2, 1),
        Queue("G/G/2/4+M", BURSTY, LOOPING, patience_rate=1),
        Queue("M/E2/2/4/5", 1, 1),
    ],
    ids=str,
)
def test_every_measure_against_the_listed_chain(queue):
    oracle = Listed(queue)
    assert_holds(queue.loss_probability(), oracle.loss)
    assert_holds(queue.throughput(), oracle.throughput)
    for name in COUNTS:
        law, masses = getattr(queue, name), oracle.count(name)
        assert_holds(law.pmf(0), masses[0])
        assert_holds(law.pmf(2), masses[2])
        assert_holds(law.sf(R(3, 2)), sum(p for n, p in masses.items() if n > 1))
        assert_holds(law.moment(2), sum(n**2 * p for n, p in masses.items()))
        assert_holds(law.moment(5), sum(n**5 * p for n, p in masses.items()))
        assert_holds(law.pgf(-2), sum((-2) ** n * p for n, p in masses.items()))
        median = min(n for n in masses if sum(masses[k] for k in range(n + 1)) >= fmpq(1, 2))
        assert evaluate(law.quantile(R(1, 2))) == median
    for name in TIMES:
        law, time = getattr(queue, name), oracle.time(name)
        with working(300):
            tail, density = time.sf(fmpq(3, 4)), -time.sf(fmpq(3, 4), 1)
            assert_holds(law.cdf(R(3, 4)), 1 - tail)
        assert_holds(law.pdf(R(3, 4)), density)
        assert_holds(law.mean(), time.moment(1))
        assert_holds(law.moment(3), time.moment(3))
        assert_holds(law.lst(1), time.lst(1))
    with working(300):
        assert_holds(queue.delay_probability(), oracle.time("waiting_time").sf(0))


def all_measures(queue):
    yield from (queue.delay_probability(), queue.throughput())
    for law in (getattr(queue, name) for name in COUNTS):
        yield from (law.mean(), law.moment(2), law.pmf(1), law.pmf(4), law.sf(4), law.cdf(1), law.pgf(R(-1, 2)))
    for law in (getattr(queue, name) for name in TIMES):
        yield from (law.mean(), law.moment(2), law.sf(R(1, 2)), law.pdf(R(1, 2)), law.lst(R(1, 3)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("queue", "other"),
    [
        (Queue("M/M/3+M", 4, 1, patience_rate=2), Queue("M/M/3/70+M", 4, 1, patience_rate=2)),
        (Queue("M/M/3", 1, 1), Queue("M/M/3/90", 1, 1)),
        (Queue("D/M/3", 1, 1), Queue("D/M/3/45", 1, 1)),
        (Queue("E3/M/1", R(1, 3), 1), Queue("E3/M/1/60", R(1, 3), 1)),
        (GIGs(Exponential(R(1, 10)), Uniform(0, 2), capacity=30), GIGs(Exponential(R(1, 10)), Uniform(0, 2))),
        (
            GIGs(Exponential(4), Exponential(1), 3, patience=HyperExponential([R(1, 2), R(1, 2)], [2, 2])),
            Queue("M/M/3+M", 4, 1, patience_rate=2),
        ),
    ],
    ids=["Erlang A", "M/M/s", "GI/M/s", "GI/M/1", "M/G/1/K", "M/M/s+G"],
)
def test_two_methods_meet_where_the_room_is_never_full(queue, other):
    for first, second in zip(all_measures(queue), all_measures(other), strict=True):
        assert_same(first, second, 24)


def test_derivatives_of_densities_and_transforms():
    queue, patient = Queue("M/M/2/16+M", 3, 1, patience_rate=1), Queue("M/M/2+M", 3, 1, patience_rate=1)
    disguised = GIGs(Exponential(3), Exponential(1), 2, patience=HyperExponential([R(1, 2), R(1, 2)], [1, 1]))
    for name in TIMES:
        with working(300):
            slope = -Listed(queue).time(name).sf(fmpq(1), 2)
        assert_holds(getattr(queue, name).pdf(x).diff(x).subs(x, 1), slope)
        for measure in ("pdf", "lst"):
            assert_same(*(getattr(getattr(q, name), measure)(x).diff(x).subs(x, 1) for q in (disguised, patient)))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('Queue("M/M/5/40", 5, 1).waiting_time.sf(3)', "0.533185594324039854780661604831278"),
        ('Queue("M/G/10000/10000", 9800, Gamma(0.5, mean=1)).loss_probability()', "5.37130402106269480975952604026e-4"),
        ('Queue("M/G/inf", 3, Uniform(0, 2)).number_in_system.pmf(5)', "0.100818813444924484533168391691375"),
        ('Queue("M/M/9+M", 10, 1, patience_rate=0.2).loss_probability()', "0.132249859376620277037004742404105"),
        ('Queue("M/D/1/10", 0.8, 1).loss_probability()', "0.00363923114025447096903771256937263"),
        ('Queue("M/G/1/6", 0.6, Gamma(0.5, mean=1)).loss_probability()', "0.0411400994042234347612440082244902"),
        ('Queue("M/M/4", 3, 1).sojourn_time.sf(2)', "0.273224062383350151559583886076525"),
        ('Queue("E3/E2/4/8", 3.2, 1).loss_probability()', "0.0138132001497779183949836456927806"),
    ],
)
def test_reference_values(assert_digits, text, value):
    assert_digits(enclose(parse(text)).midpoint, value, 29)


def test_a_tiny_loss_keeps_its_digits():
    """M/E2/1/K by its flows, and by the chain of a law that hides the Poisson arrivals."""
    hidden = HyperExponential([R(1, 2), R(1, 2)], [R(1, 4), R(1, 4)])
    loss = Queue("M/E2/1/150", R(1, 4), 1).loss_probability()
    assert evaluate(loss) < 1e-100
    assert_same(loss, GIGs(hidden, Erlang(2, mean=1), capacity=150).loss_probability())


@pytest.mark.parametrize("load", [R(1, 2), 1, 3])
def test_constant_service_against_erlangs_alternating_sum(load):
    served = sum(sp.exp(k * load) * (-k * load) ** (99 - k) / sp.factorial(99 - k) for k in range(100))
    assert_same(Queue("M/D/1/100", load, 1).loss_probability(), 1 - 1 / (1 / served + load))


@pytest.mark.parametrize("service", [Lomax(R(3, 2), scale=1), Lognormal(0, 1), Deterministic(3)])
def test_one_waiting_place_with_any_service(service):
    queue = GIGs(Exponential(2), service, capacity=2)
    quiet = service.lst(2)
    assert_same(queue.loss_probability(), 1 - 1 / (quiet + 2 * service.mean()))
    assert_same(queue.waiting_time.mean(), service.mean() - (1 - quiet) / 2)


def test_the_wait_for_a_constant_service_with_one_place():
    """It is what is left of the service at the first arrival within it."""
    wait = Queue("M/D/1/2", 2, 1).waiting_time
    assert_same(wait.sf(R(1, 4)), 1 - sp.exp(-R(3, 2)))
    assert (wait.sf(1), wait.quantile(1)) == (0, 1)
    assert Queue("M/G/1/3", 1, Lomax(R(3, 2), scale=1)).waiting_time.moment(2) == sp.oo


def test_a_fixed_patience_at_one_server_is_the_impatient_queue():
    fixed, rare = Queue("M/M/1+D", R(3, 2), 1, patience_rate=R(1, 2)), R(1, 10**40)
    assert fixed.waiting_time == ImpatientQueue(R(3, 2), Exponential(1), 2).waiting_time
    nearly = Queue("M/M/1+G", R(3, 2), 1, patience_rate=Finite({2: 1 - rare, 3: rare}))
    for first, second in zip(all_measures(nearly), all_measures(fixed), strict=True):
        assert_same(first, second)


@pytest.mark.parametrize("patience", [Deterministic(2), Uniform(0, 3), Erlang(2, 1), Lomax(3, scale=1)], ids=str)
def test_what_is_not_lost_is_work_for_the_servers(patience):
    queue = GIGs(Exponential(3), Exponential(1), 2, patience=patience)
    assert_same(queue.number_in_system.mean() - queue.number_in_queue.mean(), queue.throughput())


def test_no_patience_at_all_is_erlangs_b():
    queue = Queue("M/M/2+G", 1, 1, patience_rate=Deterministic(0))
    assert_same(queue.loss_probability(), R(1, 5))
    assert evaluate(queue.waiting_time.mean()) == evaluate(queue.delay_probability()) == 0


def test_a_quantile_with_a_bounded_patience():
    wait = Queue("M/M/10+G", 9, 1, patience_rate=Uniform(0, 2)).waiting_time
    assert_same(wait.cdf(wait.quantile(R(9, 10))), R(9, 10))


def test_endless_servers_with_exponential_service():
    queue, many = (Queue("D/M/s/s", 3, 1, s=s) for s in (sp.oo, 30))
    for name in ("number_in_system", "number_found"):
        for measure in (lambda law: law.pmf(2), lambda law: law.sf(5), lambda law: law.var()):
            assert_same(*(measure(getattr(q, name)) for q in (queue, many)))
    assert GIGs(Uniform(0, 1), Gamma(R(1, 2), mean=3), sp.oo).number_in_system.mean() == 6


@pytest.mark.parametrize("zeros", [R(1, 2), R(3, 5)])
def test_endless_servers_with_arrivals_in_bursts(zeros):
    """These are Poisson batches of geometric size. The counts are negative binomial, with one more stage as found."""
    queue = GIGs(Mixture([zeros, 1 - zeros], [Deterministic(0), Exponential(2 * zeros)]), Exponential(1), sp.oo)
    for law, stages in ((queue.number_in_system, 2), (queue.number_found, 3)):
        masses = [sp.binomial(n + stages - 1, n) * (1 - zeros) ** stages * zeros**n for n in range(4)]
        assert_same(law.pmf(3), masses[3])
        assert_same(law.sf(3), 1 - sum(masses))


def test_clockwork():
    queue = Queue("D/D/3", 1, R(2, 5))
    assert [queue.number_in_system.pmf(n) for n in (1, 2, 3)] == [0, R(1, 2), R(1, 2)]
    assert (queue.number_found.pmf(2), Queue("D/D/inf", 1, R(1, 2)).number_found.mean()) == (1, 1)


def test_a_quantile_at_a_tie():
    assert evaluate(Queue("M/M/1/999", 1, 1).number_in_system.quantile(R(1, 2))) == 499


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ('Queue("M/D/2/5", 1, 1).loss_probability()', NoMethodError, "M/G/1/K, GI/M/s/K and PH/PH/s/K; use simulate"),
        ('Queue("D/E2/inf", 1, 1).number_in_system.pmf(1)', NoMethodError, "M/G/inf"),
        ('Queue("D/M/2+D", 1, 1, 1).sojourn_time.sf(1)', NoMethodError, r"M/M/s\+G.* queue with exponential patience$"),
        ('Queue("M/M/2/5+D", 3, 1, 1).loss_probability()', NoMethodError, "without the capacity, or with exponential"),
        ('Queue("D/D/2/5", 3, 1).loss_probability()', NoMethodError, "this queue with an Erlang law of many stages"),
        ('Queue("D/D/2/5", 1, 1).loss_probability()', NoMethodError, "this queue without the capacity"),
        ('Queue("M/E2/2+M", 3, 1, 1).waiting_time.sf(1)', NoMethodError, "beyond their means; give it a capacity"),
        ('Queue("M/G/1/6000", 0.5, Lognormal(0, 0.5)).loss_probability()', PrecisionError, "size.* 5000 terms"),
        ('Queue("E2/M/2+M", 3, 1, 1e-4).loss_probability()', PrecisionError, "more than 500 customers"),
        ('Queue("M/M/2+G", 1, 1, Lognormal(0, 1)).loss_probability()', NoMethodError, "not elementary"),
        ('Queue("M/M/2/1000000000", 1, 1).loss_probability()', PrecisionError, "1000000 states"),
        ('Queue("M/M/2+M", 3, 1, 1e-9).loss_probability()', PrecisionError, "1000000 states"),
        ('Queue("M/D/1/1000000", 1, 1).loss_probability()', PrecisionError, "limit of 100000"),
        ('Queue("D/M/1000/2000", 1, 1).loss_probability()', PrecisionError, "different rates"),
        ('Queue("M/D/1/600", 1, 1).waiting_time.sf(1)', PrecisionError, "500 customers"),
        ('Queue("E9/E9/50/60", 1, 1).loss_probability()', PrecisionError, "kinds of move"),
    ],
)
def test_what_is_out_of_reach_is_refused(text, error, message):
    with pytest.raises(error, match=message):
        evaluate(parse(text))
