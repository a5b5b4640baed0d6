"""The guesses on triangles, as `candidate.Guesser` and `space.TriangleAids` describe them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.triangles import eigenfunctions, orders
from positivity_cli.guess.triangles.candidate import MeshCandidate
from positivity_cli.guess.triangles.flux import guess_flux
from positivity_cli.guess.triangles.levels import plan_lambda1, plan_layer
from positivity_cli.guess.triangles.starts import mesh_candidates
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.claims import DomainHints, Hints
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.triangles.flux import Flux
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.hints import CountMesh
from positivity_cli.proof.triangles.inverse import Trials
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.triangles.polygon import Polygon, rectangle


def domain_hints(problem: Problem, decides: Callable[[fmpq, fmpq], bool]) -> DomainHints | None:
    return plan_lambda1(problem.domain, decides) if isinstance(problem.domain, Polygon) else None


def candidates(task: Task) -> list[MeshCandidate]:
    domain = task.problem.domain
    polygon = rectangle(*domain.sides) if isinstance(domain, Box) else domain
    assert isinstance(polygon, Polygon)
    return mesh_candidates(task, polygon)


def choose_orders(subject: object, accuracy: Decimal | None) -> Sequence[int]:
    return orders.choose_orders(subject, accuracy)


def layer_hints(function: MeshFunction, height: fmpq, wanted: fmpq, hints: Hints) -> list[Hints]:
    plan = plan_layer(function, height, wanted)
    return [replace(hints, layer_eigenvalue=plan[0], own_layer=CountMesh(plan[1]))] if plan else []


def flux(function: MeshFunction, source: Source) -> Flux:
    return guess_flux(function, source)


def unstable_directions(function: MeshFunction, source: Source) -> Trials:
    return eigenfunctions.unstable_directions(function, source)[0]


def first_eigenfunction(mesh: Mesh) -> Trials:
    return eigenfunctions.first_eigenfunction(mesh)[0]
