"""The guesses on a polygon with walls, as `candidate.Guesser` and `WallAids` describe them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.triangles import orders
from positivity_cli.guess.walls import aids
from positivity_cli.guess.walls.candidate import WallCandidate
from positivity_cli.guess.walls.findings import WallFindings
from positivity_cli.guess.walls.levels import plan_lambda1, plan_layer
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.claims import DomainHints, Hints
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.triangles.flux import Flux
from positivity_cli.proof.triangles.hints import CountMesh
from positivity_cli.proof.triangles.inverse import Trials
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.walls.conditions import Walls
from positivity_cli.proof.walls.function import WallFunction


def domain_hints(problem: Problem, decides: Callable[[fmpq, fmpq], bool]) -> DomainHints:
    return plan_lambda1(Walls.of(problem.equation, problem.basis.shift), decides)


def candidates(task: Task) -> Sequence[WallCandidate]:
    return WallFindings(task)


def choose_orders(subject: object, accuracy: Decimal | None) -> Sequence[int]:
    return orders.choose_orders(subject, accuracy)


def layer_hints(function: WallFunction, height: fmpq, wanted: fmpq, hints: Hints) -> list[Hints]:
    plan = plan_layer(function, height, wanted)
    return [replace(hints, layer_eigenvalue=plan[0], own_layer=CountMesh(plan[1]))] if plan else []


def flux(function: WallFunction, source: Source) -> Flux:
    return aids.flux(function, source)


def flows(mesh: Mesh, walls: Walls) -> Floats:
    return aids.flows(mesh, walls)


def unstable_directions(function: WallFunction, source: Source) -> Trials:
    return aids.unstable_directions(function, source)[0]


def first_eigenfunction(mesh: Mesh, walls: Walls) -> Trials:
    return aids.first_eigenfunction(mesh, walls)[0]
