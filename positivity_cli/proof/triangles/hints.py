"""The hints on triangles. Their `Orders` are called "residual", "energy" and "trials"."""

from typing import NamedTuple

from positivity_cli.proof.triangles.mesh import Mesh, Refinements


class CountMesh(NamedTuple):
    """From the mesh of û to the Crouzeix–Raviart mesh on which eigenvalues are counted."""

    refinements: Refinements


class EigenvalueMeshes(NamedTuple):
    """For λ₁: the mesh of the Rayleigh quotient, and from it to the Crouzeix–Raviart mesh."""

    mesh: Mesh
    refinements: Refinements
