"""The constants of V, against functions that nearly attain them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from flint import arb, fmpq

from positivity_cli.guess.triangles import grading
from positivity_cli.guess.walls.space import Elements
from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.walls.edges import boundary_of, line_gram
from positivity_cli.proof.walls.trace import Trace, trace_constants
from tests.proof.walls.cases import (
    L_SHAPE,
    NEUMANN,
    NOTCH,
    ROBIN,
    SQUARE,
    STRIP,
    WEDGE,
    derivation,
    elements,
    exact,
    interpolant,
    near,
    norm,
)

CASES = [
    (SQUARE, NEUMANN),
    (SQUARE, "all = {robin = 30}"),
    (STRIP, NEUMANN),
    (STRIP, 'left = "dirichlet"\nall = "neumann"'),
    (WEDGE, NEUMANN),
    (L_SHAPE, 'side4 = "neumann"\nside5 = {robin = 1}'),
    (NOTCH, ROBIN),
]


@cache
def setting(domain, boundary):
    proof = derivation(domain, "u", boundary)
    return proof.region, elements(proof, 60, 3, 7)


def on_walls(space, u):
    """The load of u on Γ, and ∫_Γ u²."""
    edges, local = boundary_of(space.mesh, space.walls)[1], 0 * space.on_cells(u)
    places = edges.places(space.degree)
    np.add.at(
        local, places, space.on_cells(u)[places] @ line_gram(space.degree).mid * edges.lengths.mid[:, None]
    )
    return space._summed(local), np.vdot(local, space.on_cells(u))


@pytest.mark.parametrize("p", [2, 2.5, 3, 4, 8])
@pytest.mark.parametrize(("domain", "boundary"), CASES)
def test_no_function_exceeds_c_p_and_the_best_comes_near(domain, boundary, p):
    region, space = setting(domain, boundary)
    solve, best = space.solver(0.0), 0
    for start in (lambda x, y: 1, lambda x, y: np.exp(-30 * (x * x + y * y))):
        u = interpolant(space, start)
        for _ in range(25):  # each step raises the quotient
            u = solve(space.load(np.abs(space.values(u)) ** (p - 1)))
            u /= norm(space, u)
        best = max(best, np.vdot(space.weights, np.abs(space.values(u)) ** p) ** (1 / p))
    assert best * (1 - 1e-9) < region.embedding(near(p)) < best * (1.01 if p == 2 else 14)


@pytest.mark.parametrize(("domain", "boundary"), CASES)
def test_no_function_exceeds_the_trace_constant(domain, boundary):
    region, space = setting(domain, boundary)
    solve, u = space.solver(0.0), space.constant(1.0)
    for _ in range(30):
        u = solve(on_walls(space, u)[0])
        u /= norm(space, u)
    best = on_walls(space, u)[1] ** 0.5
    assert best < region.boundary_embedding() < 8 * best


@pytest.mark.parametrize(("domain", "perimeter"), [(SQUARE, 4), (STRIP, 2.04), (L_SHAPE, 4), (WEDGE, 2.1049)])
def test_a_constant_and_a_boundary_layer_nearly_attain_the_two_terms_of_the_trace(domain, perimeter):
    region, _ = setting(domain, NEUMANN)
    assert perimeter <= float(region.trace.height * region.volume) < (7 if domain == WEDGE else 2) * perimeter
    assert region.trace.slope >= 1


def test_a_corner_needs_the_slope_of_its_field():
    """The indicator of a small tip has a trace 1/sin(θ/2) times its variation."""
    assert float(setting(WEDGE, NEUMANN)[0].trace.slope) > 1 / np.sin(np.arctan(0.1) / 2)
    assert float(setting(SQUARE, NEUMANN)[0].trace.slope) > 2**0.5


def test_any_flows_give_true_constants():
    region, space = setting(L_SHAPE, NEUMANN)
    for size in 0, 1:
        flows = size * np.random.default_rng(1).normal(size=len(space.mesh.edges))
        trace = trace_constants(region.walls, space.mesh, flows)
        assert trace.height * region.volume >= 4
        assert float(trace.slope) > 2**0.5


def test_the_field_of_two_triangles_is_the_known_one():
    """With no flow across the diagonal, X = (2x − 1, 2y − 1)."""
    points = np.array([[fmpq(x), fmpq(y)] for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))], dtype=object)
    mesh = Mesh(points, np.array([[1, 2, 0], [3, 0, 2]]))
    trace = trace_constants(setting(SQUARE, NEUMANN)[0].walls, mesh, np.zeros(5))
    assert [float(c) for c in trace] == pytest.approx([2**0.5, 4], rel=1e-12)


def test_the_constants_have_their_closed_forms():
    region = replace(setting(SQUARE, NEUMANN)[0], trace=Trace(fmpq(2), fmpq(6)), lambda1=fmpq(4))
    factors = [(3 * k + 3) / (2 * np.pi**0.5) for k in (2, 3)]
    assert float(region.embedding(4)) ** 2 == pytest.approx(factors[0] / 2)
    assert float(region.embedding(6)) ** 3 == pytest.approx(factors[0] * factors[1] / 2)
    assert float(region.embedding(3)) ** 3 == pytest.approx(factors[0] / 4)
    assert float(region.boundary_embedding()) ** 2 == pytest.approx(3.5)


@pytest.mark.parametrize("radius", [1, 0.3, 1e-2, 1e-6])
def test_the_eigenvalue_of_a_support_is_below_that_of_a_sector_in_a_corner(radius):
    region = setting(SQUARE, NEUMANN)[0]
    found, true = region.support_eigenvalue(near(np.pi * radius**2 / 4)), (2.4048 / radius) ** 2
    assert true > found
    assert radius > 0.1 or found > true / 5000
    assert region.support_eigenvalue(fmpq(1)) < 1e-9  # a constant has none


@pytest.mark.parametrize("depth", [4, 40])
def test_the_pointwise_bound_holds_a_logarithmic_spike_in_a_corner(depth):
    """u = 0, and û has the least norm for its height."""
    proof = derivation(SQUARE, "u", NEUMANN)
    mesh = elements(proof, 8, 1).mesh
    counts = 2 * depth * (Ball.of_rationals(mesh.points).mid.sum(1) == 0)
    mesh = grading.refine(mesh, np.zeros(len(mesh.cells), int), counts)[-1].mesh
    space = Elements(mesh, 2, 1, proof.space.walls)
    function = exact(space, interpolant(space, lambda x, y: -np.log2(np.hypot(x, y) + 2.0**-depth)))
    rho = near(proof.space.squared_norm(function).sqrt().upper())
    bound = proof.region.pointwise_error(rho, proof.space.gradient_bound(function), fmpq(0), fmpq(0))
    assert depth < bound < 40 * depth


def test_the_pointwise_bound_has_its_closed_form(monkeypatch):
    monkeypatch.setattr("positivity_cli.proof.walls.region._HALF_EXPONENTS", (2,))
    region = derivation(SQUARE, "u", "all = {neumann = -7}").region
    region = replace(region, trace=Trace(fmpq(2), fmpq(6)), lambda1=fmpq(4))
    c4, rho, flux = float(region.embedding(4)), 1e-3, 3 + 7
    fixed, growing = 3 + 2 * flux + (5 + 6 * flux) / 2, (11 + 1) / 2
    kappa = (5 * (fixed / rho + growing * c4 + 1)) ** 0.5
    error = float(region.pointwise_error(fmpq(1, 1000), fmpq(3), fmpq(5), fmpq(11)))
    assert error == pytest.approx(kappa * c4 * rho + 5 * c4 * (fixed + growing * error) / kappa)
    with pytest.raises(UnprovedError, match="does not close"):
        region.pointwise_error(fmpq(1), fmpq(3), fmpq(5), fmpq(10**6))


def test_the_bound_of_the_gradient_holds_the_transfer_through_a_wall():
    proof = derivation(SQUARE, "u", "all = {robin = 30}")
    space = elements(proof, 8, 2)
    assert 60 <= float(proof.space.gradient_bound(exact(space, space.constant(2.0)))) < 60.001


def test_what_needs_zero_data_or_a_norm_refuses():
    region = setting(SQUARE, NEUMANN)[0]
    with pytest.raises(UnprovedError, match="Talenti"):
        region.support_embedding(fmpq(3), fmpq(1))
    with pytest.raises(UnprovedError, match="a norm"):
        replace(region, lambda1=fmpq(0))
    with pytest.raises(UnprovedError, match="exponent"):
        region.embedding(1)
    assert region.embedding(2) == arb(1)
