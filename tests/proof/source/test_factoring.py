"""A failure of FLINT's factoring costs only the proofs that need the factors, and is named."""

from unittest.mock import Mock

import pytest

from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source import algebra
from positivity_cli.proof.source.at_zero import verify_nonnegative_at_zero
from positivity_cli.reading.toml.loading import loads


def problem(f):
    """Refuses unless f(x, 0) ≥ 0 is proved."""
    given = loads(f'domain = {{shape = "box", sides = [1, 1]}}\nnonlinearity.f = "{f}"')
    verify_nonnegative_at_zero(given.source, given.domain)
    return given


@pytest.mark.parametrize("failure", [RuntimeError, OverflowError])
def test_a_failure_is_named(failure, monkeypatch):
    square = "u + x^2 - 2*x*y + y^2"
    assert problem(square).domain.volume == 1
    contexts = Mock()
    contexts.get().from_dict().factor.side_effect = failure
    monkeypatch.setattr(algebra, "fmpq_mpoly_ctx", contexts)
    monkeypatch.setattr(algebra, "_factored", algebra._factored.__wrapped__)
    with pytest.raises(UnprovedError, match="FLINT failed to factor it, so write it as a product"):
        problem(square)
    assert problem("u + (x - y)^2").domain.volume == 1
