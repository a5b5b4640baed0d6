"""Chooses the level m, and how finely to enclose the range of û."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np
from flint import fmpq

from positivity_cli.guess.guessers import guesser_of
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import Hints, Solution
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_RANGE_LEVEL
from positivity_cli.proof.rounding import PUBLISHED
from positivity_cli.proof.steps.sign import decide_sign

_COARSE_LEVELS = 3  # that are tried before the layer
_LAYER_MARGIN = fmpq(103, 100)  # over the eigenvalue needed, so that the inequality survives rounding
_AMPLE_MARGIN = 0.25  # with C2 − C1 above this, a better m is not worth another test
_ALWAYS_TRIED = 3  # beyond this level, refinement ends once it makes no more cells
_MUCH_SMALLER = 10**5  # about the most by which further attempts could reduce ρ
_UNDERSHOOT = 0.02  # a û that dips below 0 by a larger share of its height does not do so by its error alone
_HALVINGS = (5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 20, 4, 3, 2, 1)  # from max û to m, the likeliest first


def find_sign(proof: Derivation, solution: Solution) -> Solution:
    """The positivity test with the best of the choices tried: on D(m), and then on the layer {û < E}."""
    if not proof.problem.equation.has_zero_data:
        return _by_layer_alone(proof, solution)
    if solution.changes_sign or solution.bounds.pointwise is None or proof.problem.m:
        return _best(proof, solution, proof.sign)
    if (coarse := _best(proof, solution, proof.sign, _COARSE_LEVELS)).status.is_success:
        return coarse
    for hints in _layer_hints(proof, solution):
        with suppress(UnprovedError):
            if (tried := proof.sign_by_layer(solution, hints)).status.is_success:
                return tried
    return _best(proof, solution, proof.sign)


def _by_layer_alone(proof: Derivation, solution: Solution) -> Solution:
    """With other conditions the volume of {u < 0} bounds no eigenvalue by Faber–Krahn."""
    reason = "min û > E fails, and so does the test of sign on the layer where û < E"
    for hints in _layer_hints(proof, solution):
        with suppress(UnprovedError):
            if (tried := proof.sign_by_layer(solution, hints)).status.is_success:
                return tried
    return replace(solution, reason=reason)


def _layer_hints(proof: Derivation, solution: Solution) -> Iterator[Hints]:
    assert solution.bounds.pointwise is not None
    with suppress(UnprovedError):
        wanted = proof.linear_growth(solution) * _LAYER_MARGIN
        lambda1 = proof.facts.lambda1.lower
        if wanted < rational(lambda1):
            yield replace(solution.hints, layer_eigenvalue=lambda1)
        hints = replace(solution.hints, layer_eigenvalue=round_up(wanted, 3))
        height = rational(solution.bounds.pointwise)
        yield from guesser_of(proof.space.name, solution.approximation).layer_hints(
            solution.approximation, height, wanted, hints
        )


def _best(
    proof: Derivation,
    solution: Solution,
    test: Callable[[Solution, int, fmpq], Solution],
    levels: int = MAX_RANGE_LEVEL + 1,
) -> Solution:
    """Finer cells are tried while they help."""
    assert solution.approximation is not None
    best: Solution | None = None
    cells = 0
    for level in range(levels):
        try:
            ranges = proof.ranges(solution.approximation, level)
        except UnprovedError:
            if best is None:
                raise
            break
        for m in [proof.problem.m] if proof.problem.m else _powers_of_two(ranges):
            tried = test(solution, level, m)
            best = tried if best is None or _margin(tried) > _margin(best) else best
            if _margin(best) > _AMPLE_MARGIN:
                break
        assert best is not None
        is_finest = level > _ALWAYS_TRIED and len(ranges.lower) <= cells
        if best.status.is_success or changes_sign(ranges) or is_finest:
            break
        cells = len(ranges.lower)
    assert best is not None
    return best


def smaller_rho_helps(proof: Derivation, solution: Solution) -> bool:
    """After a failed positivity test: whether it would pass with a much smaller ρ."""
    if solution.bounds.rho is None or solution.bounds.c2 is None or solution.bounds.c2 > 0:
        return True
    improved = replace(solution, bounds=replace(solution.bounds, rho=solution.bounds.rho / _MUCH_SMALLER))

    def test(solution: Solution, level: int, m: fmpq) -> Solution:
        assert solution.approximation is not None
        ranges = proof.ranges(solution.approximation, level)
        return decide_sign(proof.problem, proof.facts, proof.region, solution, ranges, m, PUBLISHED)

    return (_best(proof, improved, test).bounds.c2 or 0) > 0


def changes_sign(ranges: CellRanges) -> bool:
    """Whether û is plainly negative somewhere, so that no finer choice can help."""
    return bool(ranges.upper.min() < -_UNDERSHOOT * np.abs(ranges.upper).max())


def _margin(solution: Solution) -> Decimal:
    bounds = solution.bounds
    assert bounds.c1 is not None
    assert bounds.c2 is not None
    return bounds.c2 - bounds.c1


def _powers_of_two(ranges: CellRanges) -> Iterator[fmpq]:
    top = int(np.frexp(np.abs(ranges.upper).max())[1])
    return (fmpq(2) ** (top - k) for k in _HALVINGS)
