"""Each kind of result, on problems whose answer is known."""

from decimal import Decimal
from fractions import Fraction
from math import pi, tanh

import meshio
import numpy as np
import pytest

from positivity_cli import Status, check, prove
from positivity_cli.guess.box.candidate import BoxCandidate
from positivity_cli.guess.box.space import LegendreSpace
from positivity_cli.guess.candidate import Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.orders import measuring
from positivity_cli.guess.search import mountain_pass
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.box.legendre import Axis
from positivity_cli.prover.beginning import begin
from positivity_cli.prover.escalation import prove_candidate
from positivity_cli.reading.toml.loading import loads
from tests.problems import ALLEN_CAHN, L_SHAPE, L_VERTICES, box, polygon, problem, proved
from tests.reference import L_SHAPE_LAMBDA1, SOLUTIONS, holds, overlap

SQUARE = box(1, 1)


@pytest.mark.parametrize(
    ("domain", "f"),
    [
        (SQUARE, "19.7*(u - u^3)"),
        (SQUARE, "19.8*u + u^3"),
        (SQUARE, "-u^2"),
        (SQUARE, "0"),
        (SQUARE, "100 + u^2"),
        (L_SHAPE, "38.4*(u - u^3)"),
        (L_SHAPE, "38.6*u + u^2"),
    ],
)
def test_no_positive_solution(domain, f):
    certificate = proved(domain, f)
    assert certificate.status is Status.NO_POSITIVE_SOLUTION
    assert check(certificate).ok


@pytest.mark.parametrize(
    ("f", "indices"),
    [
        ("19.8*(u - u^3)", [0]),
        ("19.7*u + u^3", [1]),
        ("1 - u^3", [0]),
        ("20 + u^2", [0, 1]),
        ("25*u - 9*u^2 + u^3", [0, 1]),
        ("100*u*(1 - u)^2", [0, 1]),
        ("100*u*(1 - abs(u))", [0]),
        ("-u + u^3", [1]),
        ("200*u*(1 - u)*(u - 1/4)", [1, 0]),
    ],
)
def test_the_search_finds_each_kind_of_solution(f, indices):
    certificate = proved(SQUARE, f, tolerance=1e-5)
    assert certificate.status is Status.POSITIVE
    assert [solution.morse_index for solution in certificate.solutions] == indices


def test_nothing_found_is_inconclusive(uncounted):
    certificate = proved(SQUARE, "160*u*(1 - u)*(u - 1/4)")
    assert (certificate.status, certificate.solutions) == (Status.INCONCLUSIVE, ())
    assert "found no positive solution" in certificate.reason


@pytest.mark.parametrize("kind", ["legendre", "triangles"])
def test_the_torsion_function_has_its_series_value(kind):
    rigidity = 1 / 12 - 16 / pi**5 * sum(tanh(n * pi / 2) / n**5 for n in range(1, 4001, 2))
    (solution,) = proved(SQUARE, "1", kind=kind, tolerance=1e-4).solutions
    assert holds(solution.enclosures.h1_norm, f"{rigidity**0.5:.13f}")
    assert holds(solution.enclosures.energy, f"{-rigidity / 2:.13f}")


@pytest.mark.parametrize(("branch", "row"), [("lower", 0), ("upper", 1)])
def test_a_branch_is_chosen_by_its_norm(branch, row):
    (solution,) = proved(SQUARE, "10*(u + 5*u^2 - u^3)", f'[solution]\nbranch = "{branch}"').solutions
    assert holds(solution.enclosures.h1_norm, SOLUTIONS["lions"][row].norm)


def test_a_missed_tolerance_is_a_note_and_no_failure():
    certificate = proved(SQUARE, ALLEN_CAHN, size=21)
    assert certificate.status is Status.POSITIVE
    assert "`size` is fixed" in certificate.notes[0]


def test_a_loose_tolerance_is_tightened_until_the_proof_succeeds():
    assert proved(L_SHAPE, "u^3", tolerance=0.5).status is Status.POSITIVE


def test_a_level_that_is_too_high_names_the_inequality_and_the_key():
    certificate = proved(SQUARE, ALLEN_CAHN, "[positivity]\nm = 0.9")
    assert certificate.status is Status.EXISTS
    assert "C1 < C2 fails" in certificate.reason
    assert 'm = "auto"' in certificate.reason


@pytest.mark.parametrize("side", ["1/100", "100", "1e-8"])
def test_scale_does_not_matter(side):
    (solution,) = proved(box(side, side), f"100/({side})^2*(u - u^3)").solutions
    assert solution.status is Status.POSITIVE
    assert solution.bounds.rho < Decimal("3.55e-10")
    assert holds(solution.enclosures.h1_norm, SOLUTIONS["allen_cahn"][0].norm)


def test_a_brick_does_not_depend_on_the_order_of_its_sides():
    first, second = (proved(box(*sides), "50*(u - u^3)").solutions[0] for sides in ((1, 2, 0.8), (0.8, 1, 2)))
    assert first.status is second.status is Status.POSITIVE
    assert overlap(first.enclosures.energy, second.enclosures.energy)


@pytest.mark.parametrize(
    ("move", "scale"),
    [
        (lambda x, y: ((3 * x - 4 * y) / 5, (4 * x + 3 * y) / 5), 1),
        (lambda x, y: (x + 10**9, y - Fraction(1, 3)), 1),
        (lambda x, y: (x / 1000, y / 1000), Fraction(1, 1000)),
        (lambda x, y: (-x, y), 1),
    ],
    ids=["rotated", "shifted", "scaled", "reversed"],
)
def test_a_moved_polygon_has_the_same_solution(move, scale):
    vertices = [move(Fraction(x), Fraction(y)) for x, y in L_VERTICES]
    certificate = proved(polygon(vertices), f"{100 / Fraction(scale) ** 2}*(u - u^3)", tolerance=1e-4)
    (solution,), (row,) = certificate.solutions, SOLUTIONS["l_shape_allen_cahn"]
    assert (solution.status, solution.morse_index) == (Status.POSITIVE, 0)
    assert holds(solution.enclosures.h1_norm, row.norm)
    assert holds(solution.enclosures.energy, row.energy)
    lower, upper = (Fraction(end) * scale**2 for end in certificate.domain.lambda1)
    assert 0.99 * upper < lower < Fraction(L_SHAPE_LAMBDA1) < upper


@pytest.mark.parametrize(
    ("domain", "f"),
    [
        (polygon([(0, 0), (1, 0), (1, 1), ("1e-12", 1), (0, "1 - 1e-12")]), ALLEN_CAHN),
        (polygon([(0, 0), (10, 0), (10, 0.5)]), "u^2"),
        (box(1, 20), "30*(u - u^3)"),
    ],
    ids=["tiny side", "sharp corner", "strip"],
)
def test_awkward_shapes_are_proved(domain, f):
    certificate = proved(domain, f, kind="triangles", tolerance=1e-4)
    assert certificate.status is Status.POSITIVE
    assert certificate.domain.lambda1.lower > Decimal("0.98") * certificate.domain.lambda1.upper


def enclosed_near(stated, orders, sign):
    """The result for the solution on the ray through ±φ_i(x)φ_j(y), in a basis with no symmetry."""
    with arithmetic():
        space = LegendreSpace(stated.domain, [Axis(40, 1), Axis(24, 1)], 3)
        start = np.zeros(space.shape)
        start[orders] = sign
        u = mountain_pass(Equation(space, stated.source), 0 * start.ravel(), start.ravel())
        proof = begin(stated)
        return prove_candidate(
            proof, BoxCandidate(Task(stated, proof.region, False, measuring(proof)), space, u)
        )[0]


def test_a_sign_changing_solution_exists_and_is_not_called_nonnegative():
    """Two copies of the solution on the unit square. A least-energy nodal solution has index 2."""
    solution = enclosed_near(problem(box(2, 1), "u^3", tolerance=1e-6), (1, 0), 1)
    assert (solution.status, solution.morse_index) == (Status.EXISTS, 2)
    assert holds(solution.enclosures.energy, "75.52680734")
    assert "negative values" in solution.reason


def test_the_negative_solution_of_minus_u_squared_is_not_called_nonnegative():
    solution = enclosed_near(problem(SQUARE, "-u^2", tolerance=1e-6), (0, 0), -1)
    assert solution.status is Status.EXISTS
    assert holds(solution.enclosures.h1_norm, SOLUTIONS["lane_emden_2"][0].norm)


def grid_file(folder, widths, values, count=16):
    """Rectangles (left, right) × (0, 1), with a field u."""
    points, cells = [], []
    for left, right in widths:
        number = len(points) + np.arange((count + 1) ** 2).reshape(count + 1, -1)
        points += [
            (x, y, 0) for x in np.linspace(left, right, count + 1) for y in np.linspace(0, 1, count + 1)
        ]
        a, b, c, d = (
            part.ravel() for part in (number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:])
        )
        cells += [np.stack([a, b, c], 1), np.stack([a, c, d], 1)]
    points = np.array(points)
    meshio.write(
        folder / "u.vtu", meshio.Mesh(points, [("triangle", np.vstack(cells))], {"u": values(*points.T[:2])})
    )


def test_a_users_guess_reaches_a_sign_changing_solution(tmp_path):
    grid_file(tmp_path, [(0, 2)], lambda x, y: 6 * np.sin(pi * x) * np.sin(pi * y))
    text = '[approximation]\nfile = "u.vtu"\n[nonlinearity]\nf = "u^3"\n[basis]\ntolerance = 1e-4'
    certificate = prove(loads(text, directory=tmp_path))
    (solution,) = certificate.solutions
    assert (solution.status, solution.morse_index) == (Status.EXISTS, 2)
    assert holds(solution.enclosures.energy, "75.52680734")
    assert check(certificate).ok


@pytest.mark.parametrize(
    ("name", "f", "height"),
    [("lane_emden_3", "u^3", 0.1), ("lane_emden_3", "u^3", 10), ("allen_cahn", ALLEN_CAHN, 0.2)],
)
def test_a_users_guess_needs_only_the_right_shape(tmp_path, name, f, height):
    grid_file(tmp_path, [(0, 1)], lambda x, y: height * np.sin(pi * x) * np.sin(pi * y), count=6)
    text = f'[approximation]\nfile = "u.vtu"\n[nonlinearity]\nf = "{f}"\n[basis]\ntolerance = 1e-3'
    (solution,) = prove(loads(text, directory=tmp_path)).solutions
    assert solution.status is Status.POSITIVE
    assert holds(solution.enclosures.h1_norm, SOLUTIONS[name][0].norm)


def test_a_rough_guess_reaches_a_nearly_degenerate_solution(tmp_path):
    """Its nodal line turns at little cost. Each half of it is the positive solution on half the square."""
    grid_file(tmp_path, [(0, 1)], lambda x, y: 14 * np.sin(2 * pi * x) * np.sin(pi * y), count=6)
    text = '[approximation]\nfile = "u.vtu"\n[nonlinearity]\nf = "u^3"\n[basis]\ntolerance = 1e-3'
    (solution,) = prove(loads(text, directory=tmp_path)).solutions
    (half,) = prove(problem(box(0.5, 1), "u^3")).solutions
    assert solution.status is Status.EXISTS
    assert solution.enclosures.energy.lower <= 2 * half.enclosures.energy.upper
    assert solution.enclosures.energy.upper >= 2 * half.enclosures.energy.lower


def test_on_two_pieces_u_is_not_called_positive_or_unique(tmp_path):
    grid_file(tmp_path, [(0, 1), (2, 3)], lambda x, y: x, count=2)
    text = f'[domain]\nshape = "mesh"\nfile = "u.vtu"\n[nonlinearity]\nf = "{ALLEN_CAHN}"'
    certificate = prove(loads(text, directory=tmp_path))
    assert certificate.status is Status.NONNEGATIVE
    assert not certificate.statements.at_most_one_positive
    assert holds(certificate.solutions[0].enclosures.energy, "-18.588437797")
