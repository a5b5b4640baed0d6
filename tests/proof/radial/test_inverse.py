from itertools import pairwise

import numpy as np
import pytest
from flint import fmpq
from scipy.special import jv

from positivity_cli.guess.orders import Chooser
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.radial.hints import RadialModes
from positivity_cli.proof.radial.inverse import multiplicity
from positivity_cli.proof.radial.space import RadialSpace
from tests.choosing import harmonic_forms
from tests.exact.radial import HARMONICS, spectrum
from tests.proof.radial.cases import BALLS, DISC, radial, source


def test_the_multiplicities():
    assert all(multiplicity(k, n) == count(k) for n, count in HARMONICS.items() for k in range(9))


def below(dimension, bound):
    """How many Dirichlet eigenvalues of the unit ball lie below the bound."""
    x = np.linspace(1, np.sqrt(bound), 2000)
    signs = (np.sign(jv(k + dimension / 2 - 1, x)) for k in range(20))
    return sum(HARMONICS[dimension](k) * np.count_nonzero(np.diff(s)) for k, s in enumerate(signs))


@pytest.mark.parametrize("ball", BALLS)
@pytest.mark.parametrize("modes", [5, 12])
def test_a_constant_slope_against_the_bessel_zeros(ball, modes):
    forms = harmonic_forms(radial(ball, [1]), source(f"90/({ball.radius})^2*u", ball), modes)
    for s, t in pairwise(fmpq(k, 20) for k in (16, 18, 19, 21, 25, 40, 100)):
        true = below(ball.dimension, 90 / float(t)), below(ball.dimension, 90 / float(s))
        above, not_below = forms.counts(s, t).total
        assert above <= true[0] <= true[1] <= not_below
        assert modes < 12 or (above, not_below) == true


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        ("40*u^1.5", lambda r, u: 60 * np.sqrt(u)),
        ("30*r*u^3", lambda r, u: 90 * r * u**2),
        ("exp(4*u)/4 - 9*u", lambda r, u: np.exp(4 * u) - 9),
    ],
)
@pytest.mark.parametrize("modes", [2, 3, 6, 24])
def test_the_counts_hold_at_levels_next_to_each_eigenvalue(text, slope, modes):
    ball = BALLS[0]
    true = spectrum(2, lambda xi: 2.25 * slope(1.5 * xi, 1 - xi**2))
    forms, decided = harmonic_forms(radial(ball, [2]), source(text, ball), modes), 0
    for value in np.unique(true)[-4:]:
        for level in (fmpq(int(value * k), 10**4) for k in (9997, 10003)):
            if level - forms.shift <= max(forms.ceiling, 0) / forms.block(0).cutoff:
                continue
            above, not_below = forms.counts(level, level).total
            assert above <= np.sum(true > float(level)) <= not_below
            decided += above == not_below
    assert modes < 24 or decided == 8


def test_the_ceiling_is_above_the_slope():
    ceiling = harmonic_forms(radial(BALLS[0], [2]), source("r^2*u^3", BALLS[0]), 8).ceiling
    assert fmpq(9, 4) <= ceiling < fmpq(23, 10)  # 3·(9/4)²·ξ²(1 − ξ²)² at ξ² = 1/3


def test_too_few_modes_for_the_slope_are_refused():
    forms = harmonic_forms(radial(DISC, [1]), source("71*u", DISC), 2)  # Λ = 5·7
    with pytest.raises(UnprovedError, match="sΛ > max"):
        forms.counts(fmpq(2), fmpq(3))


@pytest.mark.parametrize("hints", [Hints(own=RadialModes(0)), Hints(own=RadialModes(10**6))])
def test_bad_hints_are_refused(hints):
    space = RadialSpace(DISC)
    with pytest.raises(UnprovedError):
        space.counts(
            space.measure(radial(DISC, [1]), source("u", DISC), Chooser("radial")), fmpq(1, 2), fmpq(2), hints
        )


def test_among_radial_functions_only_the_zeros_of_one_bessel_function_count():
    forms = harmonic_forms(radial(DISC, [1]), source("40*u", DISC), 12)  # j² = 5.8, 30.5, 74.9
    assert forms.counts(fmpq(9, 10), fmpq(11, 10), radial=True).total == (2, 2)
