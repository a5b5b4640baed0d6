"""With u = 0 on a ball or an interval: solutions that one polynomial cannot resolve."""

from decimal import Decimal

import pytest

from positivity_cli import Status, check, prove, write
from positivity_cli.reading.toml.loading import loads


def proved(domain, f, rest=""):
    return prove(loads(f'[domain]\n{domain}\n[nonlinearity]\nf = "{f}"\n{rest}'))


def peaks(certificate):
    """By increasing max u."""
    ordered = sorted(certificate.solutions, key=lambda solution: solution.enclosures.maximum)
    return [(float(s.enclosures.maximum.lower), s.morse_index, s.approximation.kind) for s in ordered]


def test_gelfands_ball_up_to_a_maximum_of_19():
    certificate = proved('shape = "ball"\ndimension = 3', "2*exp(u)", '[basis]\nkind = "piecewise"')
    assert certificate.status is Status.POSITIVE
    tops, indices, _ = zip(*peaks(certificate), strict=True)
    assert tops == pytest.approx([0.45693949, 4.6663755, 9.6187146, 14.310732, 19.078317], abs=2e-5)
    assert indices == (0, 1, 2, 3, 4)


def test_only_the_steep_solutions_on_a_disc_are_piecewise(tmp_path):
    certificate = proved('shape = "disc"', "0.4445/(1 - u)^2")
    tops, indices, kinds = zip(*peaks(certificate), strict=True)
    assert tops == pytest.approx([0.138369647, 0.883217586, 0.987740789, 0.998598847])
    assert indices == (0, 1, 2, 3)
    assert kinds == ("radial", "radial", "piecewise", "piecewise")
    write(certificate, tmp_path / "c.json")
    assert check(tmp_path / "c.json").ok


def test_near_a_pole_on_an_interval():
    certificate = proved('shape = "interval"', "0.5*u/(1 - u)")
    (solution,) = certificate.solutions
    assert (solution.status, solution.morse_index) == (Status.POSITIVE, 1)
    assert abs(solution.enclosures.maximum.lower - Decimal("0.996516")) < 1e-6
    assert not any("left out" in note for note in certificate.notes)


def test_a_branch_goes_on_in_piecewise_polynomials(tmp_path):
    """On the disc, f_u is 64/λ at the centre of the upper solution, and passes 700 in this range."""
    certificate = proved(
        'shape = "disc"',
        "lambda*exp(u)",
        "[continuation]\nlambda = {from = 0.05, to = 2.1}\n[basis]\ntolerance = 1e-4",
    )
    (branch,) = certificate.branches
    assert [(stretch.parameter.lower, stretch.morse_index) for stretch in branch.stretches] == [
        (Decimal("0.05"), 0),
        (Decimal("0.05"), 1),
    ]
    assert {piece.curve.first.kind for piece in branch.pieces} == {"radial", "piecewise"}
    write(certificate, tmp_path / "c.json")
    assert check(tmp_path / "c.json").ok
