import numpy as np
import pytest
from flint import arb, fmpq, fmpq_poly

from positivity_cli import prove
from positivity_cli.guess.triangles.flux import guess_flux
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.flux import Flux
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.triangles.polygon import rectangle
from tests.certificate.samples import POLYGON, problem_of
from tests.choosing import measured_mesh
from tests.exact.triangles import X, Y, exact
from tests.proof.triangles.samples import (
    KITE,
    KITE_MESH,
    SQUARE,
    assert_holds,
    function_of,
    grid,
    mesh_of,
    oracle,
    polygon_of,
    polynomial,
    random_function,
)

PLAIN = oracle(KITE_MESH)
CUBIC = [fmpq(1, 3), 7, -2, fmpq(-50, 7)]


def random_flux(degree):
    values = np.random.default_rng(1).normal(size=(2, len(PLAIN.nodes(degree, boundary=True))))
    return Flux(degree, values), [PLAIN.function(degree, row.tolist(), boundary=True) for row in values]


def upper(ball):
    assert ball.is_finite()
    return ball.mid().fmpq() + ball.rad().fmpq()


@pytest.mark.parametrize(
    ("f", "degree", "flux_degree"),
    [
        (CUBIC, 1, 1),
        (CUBIC, 2, 3),
        (CUBIC, 4, 1),
        ([0, 0, 9], 3, 3),
        ([1, 2], 1, 5),
        ([0, 0, 0, 0, 0, 3], 2, 2),
    ],
)
def test_the_bound_is_its_formula_in_exact_terms(f, degree, flux_degree):
    (function, u), (flux, sigma) = random_function(KITE_MESH, degree), random_flux(flux_degree)
    local, means = arb(0), fmpq(0)
    for cell, (gap, square, total) in zip(PLAIN.triangles, PLAIN.residual_terms(f, u, sigma), strict=True):
        local += (arb(gap).sqrt() + arb(cell.diameter_squared * square).sqrt() / arb.pi()) ** 2
        means += total**2 / cell.area
    expected = upper(local.sqrt() + arb(means).sqrt() / 9)
    bound = upper(measured_mesh(KITE, function, polynomial(f), flux).residual(arb(1) / 9))
    assert 1 <= bound / expected < 1 + exact(1e-10)


def test_the_means_may_be_measured_in_the_dual_of_l4_instead():
    """On the plane C₄ = |Ω|^¼/π. The exponent 4/3 is enclosed to 10 bits, which costs a little."""
    (function, u), (flux, sigma) = random_function(KITE_MESH, 2), random_flux(2)
    measured = measured_mesh(KITE, function, polynomial(CUBIC), flux)
    terms = zip(PLAIN.triangles, PLAIN.residual_terms(CUBIC, u, sigma), strict=True)
    total = sum(arb(abs(total) / cell.area) ** fmpq(4, 3) * cell.area for cell, (_, _, total) in terms)
    expected = total ** fmpq(3, 4) * arb(KITE.volume) ** fmpq(1, 4) / arb.pi()
    part = upper(measured.residual(arb(100))) - upper(measured.residual(arb(0)))
    assert 1 <= part / upper(expected) < fmpq(101, 100)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_with_the_guessed_flux_the_bound_is_a_little_above_a_dual_norm(degree):
    function, u = random_function(KITE_MESH, degree)
    measured = measured_mesh(KITE, function, polynomial(CUBIC), guess_flux(function, polynomial(CUBIC)))
    ratio = upper(measured.residual(arb(1) / 3)) ** 2 / PLAIN.dual_norm_squared(CUBIC, u, 4)
    assert 1 <= ratio < fmpq(3, 2)


def test_without_a_flux_the_means_carry_the_residual():
    """For û = 0 and f = 1 on the unit square, the squared norm is the torsion integral 0.0351442…"""
    function, _ = function_of(grid(8), 1, [0] * 49)
    measured = measured_mesh(SQUARE, function, polynomial([1]), Flux(1, np.zeros((2, 81))))
    assert exact(0.0351442) < upper(measured.residual(1 / (arb.pi() * arb(2).sqrt()))) ** 2 < exact(0.08)


def test_a_case_worked_by_hand():
    """With σ = ∇û and a defect of mean zero, only the term of Payne and Weinberger is left."""
    mesh = mesh_of("0,0 1,0 0,1", [[0, 1, 2]])
    function, u = function_of(mesh, 3, [6])
    assert u == [36 * X * Y * (1 - X - Y)]
    nodes = [tuple(node.get(n, 0) for n in range(3)) for node in oracle(mesh).nodes(2, boundary=True)]
    rows = [oracle(mesh).triangles[0].coefficients(u[0].derivative(axis), nodes) for axis in (0, 1)]
    flux = Flux(2, np.array(rows, dtype=float))
    measured = measured_mesh(polygon_of("0,0 1,0 0,1"), function, polynomial([48]), flux)
    # r = 48 − 72(x + y) has mean zero and ∫r² = 144, and h² = 2.
    assert 1 <= upper(measured.residual(arb(1))) / upper(arb(288).sqrt() / arb.pi()) < 1 + exact(1e-10)


@pytest.mark.parametrize(
    ("f", "degree"), [(CUBIC, 1), (CUBIC, 2), ([0, 0, 1], 3), ([2], 1), ([0] * 4 + [1], 1)]
)
def test_integrals_and_energy(f, degree):
    function, u = random_function(KITE_MESH, degree, seed=3)
    integrals = measured_mesh(KITE, function, polynomial(f), random_flux(1)[0]).integrals
    assert len(integrals.powers) == max(len(f) + 2, 5)
    for k, power in enumerate(integrals.powers):
        assert_holds(power, PLAIN.integral(lambda v, k=k: v**k, u))
    assert_holds(integrals.dirichlet, PLAIN.dirichlet(u))
    assert_holds(integrals.energy(fmpq_poly(f)), PLAIN.energy(f, u))


def test_the_mesh_must_tile_the_polygon():
    with pytest.raises(UnprovedError, match="does not cover"):
        measured_mesh(SQUARE, random_function(KITE_MESH, 1)[0], polynomial(CUBIC), random_flux(1)[0])


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e300])
def test_a_flux_that_is_not_finite_bounds_nothing(bad):
    flux = random_flux(1)[0]
    flux.coefficients[1, 2] = bad
    with pytest.raises(UnprovedError):
        measured_mesh(KITE, random_function(KITE_MESH, 1)[0], polynomial(CUBIC), flux).residual(arb(1))


def test_the_guessed_flux_converges_where_rounding_dominates():
    """Scaling changes only the rounding errors, as another machine does. Claims have a slack of 1/128."""
    problem = problem_of(POLYGON + 'nonlinearity.f = "30*(u - u^3)"\nbasis = {degree = 14, mesh_size = 0.25}')
    u, bounds = prove(problem).solutions[0].approximation, []
    for side in map(fmpq, (1, 3, 7)):
        function = MeshFunction(Mesh(u.mesh.points * side, u.mesh.cells), u.degree, u.coefficients)
        f = polynomial(problem.f.polynomial / side**2)
        measured = measured_mesh(rectangle(side, side), function, f, guess_flux(function, f))
        bounds.append(upper(measured.residual(arb(side) / 4)))
    assert max(bounds) / min(bounds) < fmpq(129, 128)
