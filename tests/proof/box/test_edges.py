"""Constants and hypotheses of the box's bounds, each where it is just attained or just fails."""

from decimal import Decimal

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.box.flux import dual_norm
from positivity_cli.proof.box.legendre import axes_of
from positivity_cli.proof.box.pointwise import gradient_bound
from positivity_cli.proof.box.tables import Rule
from positivity_cli.proof.errors import UnprovedError
from tests.choosing import morse_index, sine_forms
from tests.proof.box.cases import make, measure


@pytest.mark.parametrize("side", [1, 100])
def test_a_term_beyond_the_projection_shrinks_by_2d_plus_1(side):
    """Q₅ has the mean square 1/11, and D = 4."""
    function = make((side,), (1,), [1], [0]).function
    rule = Rule(Ball, axes_of(function)[0], 8, 4)
    values = np.polynomial.Legendre.basis(5, [0, 1])(rule.nodes.mid)
    assert float(dual_norm(values, [rule], function)[0]) == pytest.approx(side / 9 * (side / 11) ** 0.5)


def test_the_slope_of_one_term():
    """|φ₁′| ≤ 1 and |φ₁| ≤ 1/3."""
    function = make((1, "1/2"), (1, 1), [[30]], [0]).function
    assert float(gradient_bound(function)) == pytest.approx(np.hypot(10, 20))


def test_a_cutoff_just_below_the_slope_is_refused():
    """With one mode, sΛ = 0.9·4π² = 35.53."""
    function, _, f = make((1,), (1,), [1], [0, fmpq(3554, 100)])
    with pytest.raises(UnprovedError, match="sΛ > max"):
        morse_index(sine_forms(measure(function, f), 1), Decimal(10))
