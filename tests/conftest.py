import mpmath
import pytest
from flint import ctx
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def precision_is_left_alone():
    before = (mpmath.mp.prec, ctx.prec, ctx.cap)
    yield
    assert (mpmath.mp.prec, ctx.prec, ctx.cap) == before


def _assert_digits(value, expected, digits):
    """`value` has a relative error below 10^-digits. `expected` is an mpmath number, a fraction or decimal text."""
    with mpmath.workdps(digits + 30):
        truth = mpmath.mpmathify(expected)
        assert abs(value - truth) <= abs(truth) * mpmath.mpf(10) ** -digits, (
            f"{mpmath.nstr(value, digits + 3)} is not {mpmath.nstr(truth, digits + 3)}"
        )


@pytest.fixture(scope="session")
def assert_digits():
    return _assert_digits
