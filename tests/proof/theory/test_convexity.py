import pytest
from flint import fmpq

from positivity_cli.proof.source.pencil import affine_parts
from positivity_cli.proof.theory.convexity import convexity_interval
from tests.proof.theory.test_signs import DISC, read


@pytest.mark.parametrize("f", ["a*exp(u) + u^1.5", "a*(exp(u) + u^1.5)"])
def test_a_fractional_power_is_not_analytic_at_zero(f):
    assert convexity_interval(*affine_parts(read(f, DISC), "a"), fmpq(1), fmpq(2), DISC) is None
