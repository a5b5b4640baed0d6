"""The Galerkin equations on triangles."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
from scipy import sparse

from positivity_cli.guess import cost, rates
from positivity_cli.guess.equation import Solver
from positivity_cli.guess.triangles import reference
from positivity_cli.guess.triangles.condensation import Condensed, assemble
from positivity_cli.guess.triangles.grading import corner_exponents
from positivity_cli.proof.balls.array import Ball, Floats, Indices, Mask
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.triangles.bernstein import approx_reduction, elevation, numbering
from positivity_cli.proof.triangles.bisection import Bisection
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.mesh import Mesh


@lru_cache(maxsize=4)
def _products(degree: int, exact_to: int) -> Floats:
    basis, _ = reference.rule(degree, exact_to)
    return (basis[:, None] * basis).reshape(-1, basis.shape[1]).T


class MeshSpace:
    def __init__(self, mesh: Mesh, degree: int, power: int) -> None:
        self.mesh, self.degree, self.power = mesh, degree, power
        numbers, free = self._numbering()
        self.size = int(free.sum())
        self._numbers = np.where(free, np.cumsum(free) - 1, self.size)[numbers]
        self.exact_to = min((power + 1) * degree, 3 * degree + power)
        self._basis, weights = reference.rule(degree, self.exact_to)
        self.weights = mesh.areas.mid[:, None] * weights
        slopes = mesh.gradients.mid[:, 1:]
        self._metric = slopes @ slopes.transpose(0, 2, 1) * mesh.areas.mid[:, None, None]

    def _numbering(self) -> tuple[Indices, Mask]:
        return numbering(self.mesh, self.degree)

    def _like(self, mesh: Mesh, degree: int) -> "MeshSpace":
        return MeshSpace(mesh, degree, self.power)

    def corners(self, mesh: Mesh, forced: bool = False) -> tuple[Floats, Floats]:
        """As `corner_exponents`, on any mesh of Ω. If `forced`, f(0) > 0, a right angle is singular too."""
        exponents, strengths = corner_exponents(mesh)
        if forced:
            strengths[mesh.boundary_points & (np.abs(exponents - 2) < 0.5)] = 1
        return exponents, strengths

    def coefficients(self, u: Floats) -> Floats:
        """Those of the exact function."""
        return u

    def function(self, coefficients: Dyadic) -> MeshFunction:
        return MeshFunction(self.mesh, self.degree, coefficients)

    def coordinates(self, axis: int) -> Floats:
        """Of the nodes, in the shape of the weights."""
        return self.mesh.corners.mid[..., axis] @ reference.rule(1, self.exact_to)[0]

    def on_cells(self, u: Floats) -> Floats:
        return np.append(u, 0)[self._numbers]

    def from_cells(self, coefficients: Floats) -> Floats:
        u = np.zeros(self.size + 1)
        u[self._numbers] = coefficients
        return u[:-1]

    def transfer(self, u: Floats, steps: Sequence[Bisection], degree: int) -> tuple["MeshSpace", Floats]:
        """The space of that degree after the bisections, and u's interpolant in it."""
        coefficients = Ball.exact(self.on_cells(u))
        for step in steps:
            coefficients = step.restrict(self.degree, coefficients)
        space = self._like(steps[-1].mesh if steps else self.mesh, degree)
        if degree == self.degree:
            return space, space.from_cells(coefficients.mid)
        return space, space.from_cells(coefficients.mid @ reference.interpolation(self.degree, degree))

    def values(self, u: Floats) -> Floats:
        return self.on_cells(u) @ self._basis

    def load(self, values: Floats) -> Floats:
        return self._summed((values * self.weights) @ self._basis.T)

    def stiffness(self, u: Floats) -> Floats:
        return self._summed(self.local_stiffness(u))

    def local_stiffness(self, u: Floats) -> Floats:
        return self._local_stiffness(self.on_cells(u))

    def _local_stiffness(self, coefficients: Floats) -> Floats:
        differences = reference.differences(self.degree)
        slopes = coefficients @ differences @ reference.gram(self.degree - 1)
        fluxes = np.einsum("cab,bcn->acn", self._metric, slopes)
        local: Floats = (fluxes @ differences.transpose(0, 2, 1)).sum(0)
        return local

    def beyond(self, u: Floats, degree: int) -> Floats:
        """On each cell, about the least ‖∇(u − v)‖ over the polynomials v of a lower degree."""
        rest = self.on_cells(u)
        rest = rest - rest @ approx_reduction(self.degree, degree) @ elevation(degree, self.degree).mid
        norms: Floats = np.sqrt(np.abs((rest * self._local_stiffness(rest)).sum(1)))
        return norms

    def solver(self, c: Floats | float) -> Solver:
        cost.spend(rates.FACTORING.of(self.size))
        inside = (self.degree - 1) * (self.degree - 2) // 2
        return Condensed(partial(self._local, -c * self.weights), self._numbers, inside, self.size)

    def matrices(self, c: Floats | float) -> tuple[sparse.csc_array, sparse.csc_array]:
        """The stiffness matrix, and the mass matrix with the weight c."""
        stiffness, mass = self._stiffnesses(slice(None)), self._masses(c * self.weights)
        return assemble(self._numbers, stiffness, self.size), assemble(self._numbers, mass, self.size)

    def _summed(self, local: Floats) -> Floats:
        return np.bincount(self._numbers.ravel(), local.ravel(), self.size + 1)[:-1].astype(np.float64)

    def _local(self, weights: Floats, block: Indices) -> Floats:
        return self._stiffnesses(block) + self._masses(weights[block])

    def _stiffnesses(self, block: Indices | slice) -> Floats:
        return np.tensordot(self._metric[block], reference.derivative_grams(self.degree))

    def _masses(self, weights: Floats) -> Floats:
        return (weights @ _products(self.degree, self.exact_to)).reshape(-1, *(len(self._basis),) * 2)
