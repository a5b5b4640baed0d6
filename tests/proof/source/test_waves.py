import pytest

from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.at_zero import verify_nonnegative_at_zero
from tests.problems import box, problem


def verified(f):
    given = problem(box(1), f)
    verify_nonnegative_at_zero(given.source, given.domain)
    return given


@pytest.mark.parametrize("f", ["1 + cos(40*pi*x)", "2 + x - sin(9*x) - cos(7*x)*sin(x)", "1 - sin(30*x)^2"])
def test_waves_that_touch_zero_are_nonnegative(f):
    assert verified(f).source.axes == {0}


@pytest.mark.parametrize(
    "f", ["0.999 + cos(4*pi*x)", "1.9 - sin(5*x) - sin(25*x)", "1 + (1 + x)*cos(4*pi*x)"]
)
def test_waves_that_dip_below_zero_are_refused(f):
    with pytest.raises(UnprovedError, match="negative"):
        verified(f)
