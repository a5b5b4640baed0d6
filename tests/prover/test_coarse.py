"""A coarse û gives a wide enclosure or none. It never gives one that misses the true value."""

from dataclasses import replace
from decimal import Decimal

import pytest
from flint import fmpq

from positivity_cli import Status, check, load, prove
from positivity_cli.reading.formula.numbers import exact_number
from tests.reference import PROBLEMS, SOLUTIONS, holds
from tools.paper import RESULTS


def with_basis(name, **choices):
    problem = load(PROBLEMS / f"{name}.toml")
    return replace(problem, basis=replace(problem.basis, **choices))


def enclosed_count(name, certificate):
    for solution in certificate.solutions:
        if solution.status is Status.INCONCLUSIVE:
            assert " fails" in solution.reason or "û = 0" in solution.reason
            assert solution.bounds.rho is None
        else:
            norm, energy = solution.enclosures.h1_norm, solution.enclosures.energy
            index = (solution.symmetric or solution).morse_index  # unstable directions here are symmetric
            assert any(
                holds(norm, row.norm) and holds(energy, row.energy) and index == row.index
                for row in SOLUTIONS[name]
            )
    return sum(solution.status is not Status.INCONCLUSIVE for solution in certificate.solutions)


@pytest.mark.parametrize(
    "name", ["allen_cahn", "allen_cahn_400", "nagumo", "lions", "lane_emden_2", "lane_emden_3"]
)
def test_coarse_sizes_on_the_square(name):
    sizes = [(n, n) for n in (1, 2, 3, 5, 7, 9, 11, 13, 15, 17, 21, 27)] + [(9, 20), (24, 13)]
    counts = [enclosed_count(name, prove(with_basis(name, size=size))) for size in sizes]
    assert counts[0] == 0
    assert max(counts) == len(SOLUTIONS[name])


def test_a_positive_solution_has_no_negative_value():
    """Next to the boundary û is less than E."""
    problem = replace(with_basis("allen_cahn", size=(13, 13)), points=((fmpq(1, 10**6), fmpq(1, 2)),))
    certificate = prove(problem)
    (solution,) = certificate.solutions
    assert solution.enclosures.values[0].lower == 0 < solution.enclosures.values[0].upper
    assert check(certificate).ok


@pytest.mark.parametrize("name", ["cube_allen_cahn", "cube_lane_emden_2"])
def test_coarse_sizes_on_the_cube(name):
    counts = [enclosed_count(name, prove(with_basis(name, size=(n, n, n)))) for n in (3, 7, 9, 11, 13)]
    assert counts[0] == 0
    assert counts[-1] == 1


@pytest.mark.parametrize("name", ["l_shape_allen_cahn", "l_shape_lane_emden", "l_shape_lions"])
def test_coarse_meshes_on_the_l_shape(name):
    choices = [(1, 1), (1, 12), (2, 3), (2, 24), (3, 6), (3, 12), (4, 4), (4, 8), (5, 3), (6, 10), (7, 2)]
    certificates = [prove(with_basis(name, degree=p, mesh_size=fmpq(1, n))) for p, n in choices]
    counts = [enclosed_count(name, certificate) for certificate in certificates]
    assert counts[0] == 0
    assert max(counts) == len(SOLUTIONS[name])
    for (p, n), certificate in zip(choices[1:], certificates[1:], strict=True):
        for solution in certificate.solutions:
            assert solution.approximation.degree == p
            assert solution.approximation.mesh.diameters.mid.max() <= 1 / n


@pytest.mark.parametrize("result", [r for r in RESULTS if r.size], ids=lambda r: f"{r.problem}-{r.branch}")
def test_the_papers_own_choices_give_a_proof(result):
    problem = with_basis(result.problem, size=(result.size, result.size))
    certificate = prove(replace(problem, branch=result.branch, m=exact_number(result.m)))
    (solution,) = certificate.solutions
    assert solution.status is Status.POSITIVE
    assert enclosed_count(result.problem, certificate) == 1
    assert solution.approximation.sizes == (result.size, result.size)
    assert solution.bounds.m == exact_number(result.m)


@pytest.mark.parametrize("result", [r for r in RESULTS if r.size], ids=lambda r: f"{r.problem}-{r.branch}")
def test_thirteen_digits_beat_the_paper_a_thousand_times(result):
    problem = with_basis(result.problem, tolerance=fmpq(1, 10**13))
    certificate = prove(replace(problem, branch=result.branch))
    (solution,) = certificate.solutions
    assert enclosed_count(result.problem, certificate) == 1
    assert solution.bounds.rho <= Decimal("1e-13") * solution.enclosures.h1_norm.lower
    assert 1000 * solution.bounds.rho < Decimal(result.rho)
    assert check(certificate).ok
