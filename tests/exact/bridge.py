"""Hands a plain function to the package, and compares claims with plain numbers.

This file and the tests are all of the folder that uses the package.
"""

from dataclasses import replace
from decimal import Decimal
from functools import cache

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.guess.guessers import guesser
from positivity_cli.guess.orders import Chooser
from positivity_cli.guess.triangles import levels
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.hints import SineModes
from positivity_cli.proof.claims import Hints, Interval
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.radial.function import RadialFunction
from positivity_cli.proof.radial.hints import RadialModes
from positivity_cli.proof.rounding import PUBLISHED, SHARP
from positivity_cli.proof.tetrahedra.function import SolidFunction
from positivity_cli.proof.tetrahedra.solid import Solid
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.prover.beginning import begin
from tests.exact import functions, spaces, theory
from tests.exact.triangles import exact
from tests.problems import box, polygon, problem

SPACES = {
    "box": spaces.Rectangle(),
    "triangles": spaces.RightTriangle(),
    "radial": spaces.Ball(),
    "tetrahedra": spaces.Brick(),
}
WITH_EXISTENCE = ["box", "triangles", "radial"]
ROUNDINGS = [pytest.param(SHARP, id="sharp"), pytest.param(PUBLISHED, id="published")]
_DOMAINS = {
    "box": box("3/2", 1),
    "triangles": polygon([(0, 0), (2, 0), (0, 2)]),
    "radial": 'shape = "ball"\ndimension = 3\nradius = "3/4"',
    "tetrahedra": box("3/2", 1, 1),
}


def _rational_points(space):
    return np.array([[exact(x) for x in point] for point in space.points.tolist()], dtype=object)


class Case:
    """A problem and a û with the coefficients integers/2³⁰: plain, and as the package holds them."""

    def __init__(self, name, formula, integers, **changes):
        self.name, self.space = name, SPACES[name]
        self.plain = functions.Plain(self.space, np.asarray(integers) / 2**30)
        points = ((fmpq(1, 5), fmpq(2, 5), fmpq(2, 5))[: self.space.dimension],)
        self.point = [0.6] if name == "radial" else [0.2, 0.4]
        self.problem = replace(problem(_DOMAINS[name], formula), points=points, **changes)
        if name == "tetrahedra":
            self.problem = replace(self.problem, domain=Solid(_rational_points(self.space), self.space.cells))
        self.function = self.function_of(integers)

    def function_of(self, integers):
        space, domain, integers = (
            self.space,
            self.problem.domain,
            np.array([*map(int, integers)], dtype=object),
        )
        if self.name == "box":
            return BoxFunction(domain, space.sizes, (1, 1), Dyadic(integers.reshape(space.sizes), -30))
        if self.name == "triangles":
            return MeshFunction(
                Mesh(_rational_points(space), space.cells), space.degree, Dyadic(integers, -30)
            )
        return (RadialFunction if self.name == "radial" else SolidFunction)(domain, Dyadic(integers, -30))

    def derivation(self, rounding=SHARP):
        hints = _domain_hints() if self.name == "triangles" else None
        return Derivation(self.problem, guesser, rounding, hints, self.function)

    def hints(self, proof, inverse_norm, window):
        orders = Chooser(proof.space.name)
        hints = Hints(own=(RadialModes if self.name == "radial" else SineModes)(40))
        if self.name == "triangles":
            hints = levels.inverse_hints(proof.measure(self.function, orders))
        window = Interval(*(Decimal(f"{end:.6f}") for end in window))
        return replace(hints, inverse_norm=Decimal(f"{inverse_norm:.4f}"), window=window, orders=orders)

    def embedding(self, proof, p):
        if p == 2:
            return float(proof.facts.lambda1.lower) ** -0.5
        return theory.embedding(p, self.space.dimension, self.space.volume)


@cache
def _domain_hints():
    return begin(problem(_DOMAINS["triangles"], "1")).facts.hints


@cache
def near_solution(name, formula, f, dented=True, depth=3):
    """The û is the solution, less a dent along the boundary that makes it negative there."""
    space = SPACES[name]
    u = functions.solution(space, f).values
    if dented and name == "radial":
        u = u * (1 - 1.3 * (space.rule()[0][:, 0] / space.radius) ** 40)
    elif dented:
        u = u * (1 - depth * np.exp(-(45 if name == "box" else 35) * u / u.max()))
    return Case(name, formula, functions.fitted(space, u))


def closeness(rounding):
    """How far a claim may be from its formula."""
    return 1e-7 if rounding is SHARP else 0.04


def assert_above(claim, value, within, noise=1e-9):
    """The value is only known up to that relative noise."""
    assert value - abs(value) * noise <= float(claim) <= value + abs(value) * within


def assert_below(claim, value, within, noise=1e-9):
    assert_above(-float(claim), -value, within, noise)


def assert_around(interval, centre, radius, within, truth=None):
    assert_above(float(interval.upper) - centre, radius, within, 1e-5)
    assert_above(centre - float(interval.lower), radius, within, 1e-5)
    assert truth is None or interval.lower <= truth <= interval.upper
