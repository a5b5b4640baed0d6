"""Polygons with walls, and functions on them."""

from functools import cache

import numpy as np
from flint import fmpq

from positivity_cli.guess.equation import Equation
from positivity_cli.guess.triangles import grading, mesher, reference
from positivity_cli.guess.walls.space import wall_space
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.prover.beginning import begin
from positivity_cli.reading.toml.loading import loads

SQUARE, L_SHAPE = 'shape = "box"\nsides = [1, 1]', 'shape = "l-shape"'
STRIP = 'shape = "box"\nsides = [1, 0.02]'
WEDGE = 'shape = "polygon"\nvertices = [[0, 0], [1, 0], [1, 0.1]]'
NOTCH = 'shape = "polygon"\nvertices = [[0, 0], [1, 0], [1, 1], [0.52, 1], [0.5, 0.3], [0.48, 1], [0, 1]]'
NEUMANN, ROBIN = 'all = "neumann"', "all = {robin = 1}"
# 3 − x² − y² solves it, with a condition of each kind. Its energy is −3131/210.
KNOWN = (
    SQUARE,
    "4 + (3 - x^2 - y^2)^2 - u^2",
    'left = {dirichlet = "3 - y^2"}\nright = {neumann = -2}\nbottom = "neumann"\n'
    'top = {robin = 3, value = "4 - 3*x^2"}',
)


def problem(domain, f, boundary):
    return loads(f'[domain]\n{domain}\n[nonlinearity]\nf = "{f}"\n[boundary]\n{boundary}')


@cache
def derivation(domain, f, boundary):
    with arithmetic():
        return begin(problem(domain, f, boundary))


def elements(proof, cells, degree, power=3):
    walls = proof.space.walls
    return wall_space(mesher.triangulate(walls.outline, walls.outline.volume / cells), degree, power, walls)


def finer(space, u, rounds, degree):
    mesh = space.mesh
    return space.transfer(u, grading.refine(mesh, np.full(len(mesh.cells), rounds), np.zeros(0, int)), degree)


def interpolant(space, formula):
    x, y = np.moveaxis(reference.lattice(space.degree) @ space.mesh.corners.mid, 2, 0)
    matrix = reference.at_lattice(space.degree, space.degree).T
    return space.fitted(np.linalg.solve(matrix, (formula(x, y) + 0 * x).T).T)


def exact(space, u):
    return space.function(Dyadic.approx_of(space.coefficients(u), 50))


def norm(space, u):
    return Equation(space, None).norm(u)


def near(x):
    return fmpq(*float(x).as_integer_ratio())
