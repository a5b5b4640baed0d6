"""The guesses among piecewise polynomials, as `candidate.Guesser` describes them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np
from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.piecewise import levels
from positivity_cli.guess.piecewise.findings import PiecewiseFindings
from positivity_cli.guess.piecewise.meshes import space_for
from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.claims import DomainHints, Hints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.piecewise.hints import EigenvalueGrid, GridHints
from positivity_cli.proof.piecewise.inverse import verify_first_eigenvalue
from positivity_cli.proof.piecewise.line import Line
from positivity_cli.proof.problem import Problem

# Steps in each cell, with the relative margin about the estimate of λ₁ that they should prove.
_EIGENVALUE_GRIDS = ((64, 2e-3), (1024, 1e-5), (4096, 1e-3), (4096, 0.3))
_LAYER_STEPS = (64, 1024)


def domain_hints(problem: Problem, decides: Callable[[fmpq, fmpq], bool]) -> DomainHints:
    """The first enclosure that is proved; but a closer one if only that would settle the problem."""
    line = Line.of(problem.equation, problem.basis.shift)
    if line.is_insulated:
        return DomainHints(Decimal(0), EigenvalueGrid(Decimal(0), GridHints(1, 1)))
    space = space_for(line, None, np.zeros_like)
    estimate = 1 / levels.eigenvalues(space, np.ones_like(space.weights), 0)[0] - approx_float(line.shift)
    found = None
    for steps, margin in _EIGENVALUE_GRIDS:
        lower, upper = (
            round_down(rational(estimate * (1 - margin)), 8),
            round_up(rational(estimate * (1 + margin)), 8),
        )
        grid = GridHints(levels.halvings_for(line, line.upper - line.lower, estimate, margin), steps)
        with suppress(UnprovedError):
            verify_first_eigenvalue(line, rational(lower), rational(upper), grid)
            found = DomainHints(lower, EigenvalueGrid(upper, grid))
            is_close = decides(rational(estimate), rational(estimate)) and not decides(
                rational(lower), rational(upper)
            )
            if not is_close or steps > _EIGENVALUE_GRIDS[0][0]:
                break
    if found is None and line.shift > 0:  # σ alone makes the norm
        upper = round_up(rational(estimate) + line.shift, 2)
        return DomainHints(Decimal(0), EigenvalueGrid(upper, grid))
    if found is None:
        raise UnprovedError("it is too near 0; give a positive `sigma` in [basis]")
    return found


def candidates(task: Task) -> PiecewiseFindings:
    return PiecewiseFindings(task)


def choose_orders(subject: object, accuracy: Decimal | None) -> Sequence[int]:
    raise TypeError("the degree of a piecewise polynomial fixes its rules")


def layer_hints(function: PiecewiseFunction, height: fmpq, wanted: fmpq, hints: Hints) -> list[Hints]:
    """Any λ₋ > 0 serves where f_u(x, 0) ≤ 0."""
    line = function.line
    least = wanted if wanted > 0 else 1 / (100 * (line.upper - line.lower) ** 2)
    first = function.nodes[1] * (line.upper - line.lower)
    halvings = levels.halvings_for(line, first, approx_float(least), 0.01)
    claimed = replace(hints, layer_eigenvalue=hints.layer_eigenvalue or round_up(least, 3))
    return [replace(claimed, own_layer=GridHints(halvings, steps)) for steps in _LAYER_STEPS]
