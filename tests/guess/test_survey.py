"""The wider search."""

import numpy as np
import pytest

from positivity_cli.guess import cost
from positivity_cli.guess.survey import Survey
from positivity_cli.guess.symmetry import of_outline
from positivity_cli.proof.balls.probe import arithmetic
from tests.guess.searching import DUMBBELL, HENON, findings, norms
from tests.problems import L_SHAPE, box, polygon


@pytest.fixture(autouse=True)
def _arithmetic():
    with arithmetic():
        yield


def test_henons_equation_has_nine():
    expected = [53.6814726] * 4 + [58.9181937] * 4 + [64.1351947]
    assert norms(findings(box(1, 1), HENON), False) == pytest.approx(expected, rel=1e-4)


def test_a_solution_gets_the_symmetric_axes_that_it_has():
    found = findings(box(1), "(x - 1/2)^2*u^3")
    found.widen(False)
    candidates = sorted(
        [*found, *(entry.candidate for entry in found.fresh())], key=lambda c: c.approx_norm()
    )
    assert [c.improve(1e-3, 0).strides for c in candidates] == [(1,), (1,), (2,)]


def test_each_lobe_of_a_dumbbell_has_a_bump_and_so_have_both():
    """For u³ the energy is ‖∇u‖²/4."""
    energies = np.array(norms(findings(DUMBBELL, "u^3"), False)) ** 2 / 4
    assert energies == pytest.approx([37.2462, 37.2462, 74.4920], rel=1e-3)


def test_the_path_method_finds_the_pass_between_ordered_stable_solutions(monkeypatch):
    monkeypatch.setattr(Survey, "_deflate", lambda _: None)
    found = findings(box(1, 1), "400*u*(1 - u)*(2 - u)*(3 - u)")
    lower, upper = norms(found)
    assert norms(found, True) == [lower, pytest.approx(9.42, rel=1e-2), upper]


@pytest.mark.parametrize("domain", [box(1, 1), L_SHAPE, polygon([(0, 0), (9, 0), (1, 1)])])
def test_a_plain_domain_costs_no_wider_search(domain, monkeypatch):
    monkeypatch.setattr(Survey, "run", lambda _: pytest.fail("the search was widened"))
    assert len(norms(findings(domain, "u^3"), False)) == 1


def test_the_cap_on_work_ends_the_search_at_the_same_place_each_time(monkeypatch):
    monkeypatch.setattr(cost, "SEARCH", 1 / 5000)
    first, second = (findings(box(1, 1), HENON) for _ in range(2))
    assert (reached := norms(first, False)) == norms(second, False)
    assert first.is_cut_short
    assert 1 <= len(reached) < 9


@pytest.mark.parametrize(
    ("vertices", "count"),
    [
        ([(0, 0), (1, 0), (1, 1), (0, 1)], 7),
        ([(0, 0), (0.3, 0), (2, 0), (2, 1), (0, 1)], 3),
        ([(0, 0), (2, 0), (3, 1), (1, 1)], 1),
        ([(0, 0), (2, 0), (2, 2), (1, 2), (1, 1), (0, 1)], 1),
        ([(0, 0), (2, 0), (0.7, 1.3)], 0),
    ],
)
def test_the_isometries_of_a_polygon_permute_its_corners(vertices, count):
    starts = np.array(vertices, dtype=float)
    isometries = list(of_outline(starts, np.roll(starts, -1, 0)))
    assert len(isometries) == count
    for isometry in isometries:
        assert np.linalg.norm(isometry(starts[-1]) - starts, axis=1).min() < 1e-12
