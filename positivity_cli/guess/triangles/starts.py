"""The first approximations on a polygon: from the search, or from the user's data."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.findings import Findings, Layout
from positivity_cli.guess.profile import Profile
from positivity_cli.guess.rough import solution_like
from positivity_cli.guess.search import find_solutions, working_power
from positivity_cli.guess.symmetry import of_outline
from positivity_cli.guess.triangles import grading, mesher, reference
from positivity_cli.guess.triangles.candidate import MeshCandidate
from positivity_cli.guess.triangles.space import MeshSpace
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.problem import NodalData, Problem
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.triangles.polygon import Polygon

_DEGREE = 4  # accurate enough to tell solutions apart, on few cells
_MOST_CELLS = 2500  # that refinement may make, as the search solves hundreds of times
_CROWDED = 3 * _MOST_CELLS  # where the outline alone forces so many, degree 2 is enough
_CELL_WIDTH = 4  # over the wavenumber of f and Ω: under a wavelength, which that degree resolves
_SCALES = (1, 0.4)  # of that width; the second if the first mesh shows no solution
_LEAST_CELLS = 24  # so that even a plain Ω has inner nodes throughout
_CORNER_CELLS = 200  # a light grading, lest a re-entrant corner spoil the first û
_STRAIGHT = 1e-9  # a smaller angle between two sides is a rounding error
_COMPACT = 40  # λ₁|Ω| is 18 on a disc, 29 on the L-shape and 42 on a 4 × 1 box


def mesh_candidates(task: Task, polygon: Polygon) -> Findings[MeshCandidate]:
    problem, unique = task.problem, task.unique
    f, power = problem.source, working_power(problem.source)
    data = problem.approximation.data if problem.approximation else None
    found: list[Floats] = []
    for mesh, degree in search_meshes(task, polygon, grading.corner_exponents):
        space = MeshSpace(mesh, degree, power)
        if data is None:
            found = find_solutions(Equation(space, f), unique)
        elif (u := solution_like(Equation(space, f), _interpolated(data, space))) is not None:
            found = [u]
        if found:
            break
    sides = np.array([[list(map(approx_float, end)) for end in side] for side in polygon.sides])
    many_sites = partial(has_many_sites, task, polygon, sides, space)
    layout = Layout(2, many_sites, partial(of_outline, sides[:, 0], sides[:, 1]))
    return Findings(Equation(space, f), found, partial(MeshCandidate, task, space), layout)


def search_meshes(task: Task, polygon: Polygon, corners: grading.Corners) -> Iterator[tuple[Mesh, int]]:
    """Each with its degree. The second is for the case that the first shows no solution."""
    problem = task.problem
    profile = Profile.over(problem.source, problem.domain.extent)
    data = problem.approximation.data if problem.approximation else None
    waves = profile.wavenumber() if data is None else profile.wavenumber(data.values.min(), data.values.max())
    diameter = _CELL_WIDTH / float(np.hypot(waves, np.sqrt(2 * approx_float(task.region.lambda1))))
    for scale in _SCALES:
        mesh = _search_mesh(problem, polygon, diameter * scale, corners)
        yield mesh, _DEGREE if len(mesh.cells) < _CROWDED else 2


def has_many_sites(task: Task, polygon: Polygon, sides: Floats, space: MeshSpace) -> bool:
    """Whether Ω has several pieces, a hole, a long limb or a second lobe, or f a weight.

    A convex Ω has one lobe: the square root of its torsion function is concave (Makar-Limanov).
    """
    if task.problem.source.axes or len(polygon.rings) > 1:
        return True
    along = (sides[:, 1] - sides[:, 0]) @ [1, 1j]
    if np.angle(np.roll(along, -1) / along).min() > -_STRAIGHT:
        return False
    if approx_float(polygon.volume) * approx_float(task.region.lambda1) > _COMPACT:
        return True
    torsion = space.values(space.solver(0.0)(space.load(np.ones_like(space.weights)))).max(1)
    around = np.zeros(len(space.mesh.points))
    np.maximum.at(around, space.mesh.cells, torsion[:, None])
    return bool(np.sum(torsion >= around[space.mesh.cells].max(1)) > 1)


def _search_mesh(problem: Problem, polygon: Polygon, diameter: float, corners: grading.Corners) -> Mesh:
    """Fine enough to show the solutions, but no finer than a mesh that the user has fixed."""
    area = polygon.volume / _LEAST_CELLS
    fixed = problem.basis.mesh_size if problem.basis.degree else None
    if fixed:
        area, diameter = max(area, fixed * fixed / 4), max(diameter, approx_float(fixed))
    mesh = mesher.triangulate(polygon, area)
    steps = grading.narrowed(mesh, diameter, _MOST_CELLS)
    mesh = steps[-1].mesh if steps else mesh
    return mesh if fixed else grading.graded(mesh, 2, _CORNER_CELLS, corners)


def _interpolated(data: NodalData, space: MeshSpace) -> Floats:
    from scipy.interpolate import griddata  # slow to import, and rarely needed

    origin = data.points.min(0)
    nodes, values = (data.points - origin).astype(np.float64), data.values
    if data.edge_values is not None:
        middles = nodes[Mesh(data.points, data.cells).sides].mean(2).reshape(-1, 2)
        nodes, values = np.concatenate([nodes, middles]), np.concatenate([values, data.edge_values.ravel()])
    targets = (
        reference.lattice(space.degree) @ (space.mesh.points - origin).astype(np.float64)[space.mesh.cells]
    )
    sampled = griddata(nodes, values, targets, fill_value=0.0)
    return space.from_cells(np.linalg.solve(reference.at_lattice(space.degree, space.degree).T, sampled.T).T)
