"""Chooses a rule for each triangle, or halves it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import cast

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.proof.balls.array import Floats, Indices
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.triangles.integration import HIGHEST_RULE, Integral, Triangles, unbounded
from positivity_cli.proof.triangles.inverse import TrialForm
from positivity_cli.proof.triangles.residual import MeasuredMesh

_NODES = 12_000_000  # for a residual: some seconds of work
_LADDER = np.array([8, 12, 16, 20, 26, 32, 40, 50, 62, 78, 98, HIGHEST_RULE])  # the degrees of the rules
_ANALYTIC_RUNGS = 8  # beyond these, halving gains more than a higher degree
_HALVINGS = 20  # after so many, only a triangle without any finite error is halved
_BELOW_THE_GAP = 256  # where no accuracy is given, the error aims at so many times less than ‖∇û − σ‖
_BELOW_THE_LEVEL = 300  # the errors are to move no ν by more than that part of t − 1
_FLOAT_ENERGY = 1e-14  # the relative error that rounding leaves in an energy anyway


def choose_orders(subject: object, accuracy: Decimal | None) -> Sequence[int]:
    if isinstance(subject, Integral):
        return _ladder(subject, accuracy)
    assert isinstance(subject, Triangles)
    allowed, budget = _allowance(subject.integral, accuracy)
    with np.errstate(all="ignore"):
        excess = (subject.errors / (np.stack(allowed, 1)[subject.cells, :, None] + 1e-200)).max(1)
    return list(rungs_for(excess, subject.nodes, budget - subject.spent, subject.depth < _HALVINGS).tolist())


def _ladder(integral: Integral, accuracy: Decimal | None) -> list[int]:
    source = integral.g.source
    if source.polynomial is not None and (accuracy is None or isinstance(integral.use, TrialForm)):
        return []
    degrees = _LADDER if source.powers else _LADDER[:_ANALYTIC_RUNGS]
    return list(np.unique(np.maximum(degrees, integral.least)).tolist())


def _allowance(integral: Integral, accuracy: Decimal | None) -> tuple[list[Floats], int]:
    """For each demand the ε to aim at on each cell, and the nodes to spend."""
    if isinstance(integral.use, TrialForm):
        mesh, functions, stiffness, level = integral.use
        heights = ((functions.mid**2).max(2) / stiffness.upper().diagonal()).sum(1) + 1e-200
        allowed = abs(approx_float(level - 1)) / (_BELOW_THE_LEVEL * mesh.areas.mid.sum() * heights)
        return [allowed], _NODES // (3 + functions.shape[1])
    measured = cast(MeasuredMesh, integral.use)
    mesh = measured.function.mesh
    areas = mesh.areas.mid
    gap = float(np.linalg.norm(measured.gap.upper()))
    aim = gap / _BELOW_THE_GAP if accuracy is None else approx_float(accuracy)
    if integral.name == "energy":  # that of u is uncertain by the square of δ
        total = max(16 * aim * aim, _FLOAT_ENERGY * approx_float(measured.integrals.dirichlet / 2))
        return [total / len(areas) / areas], _NODES // 8
    share = aim / 2 / np.sqrt(len(areas) * areas)
    return [share * 2 / mesh.diameters.mid, share * 3 / np.sqrt(areas.sum())], _NODES


def rungs_for(excess: Floats, nodes: Indices, budget: int, may_halve: bool) -> Indices:
    """For each triangle the first rule with an excess ≤ 1, or ≤ as much as the budget needs.

    The number after the last rule stands for halving.
    """
    costs, best = np.append(nodes, 4 * nodes[-1]), excess[:, -1:]
    for doublings in [*range(64), *range(64, 1000, 16)]:
        enough = np.maximum(2.0**doublings, np.where(np.isfinite(best) & (not may_halve), best, 0))
        rungs: Indices = np.argmax(np.hstack([excess <= enough, np.ones_like(best, dtype=bool)]), 1)
        if costs[rungs].sum() <= max(budget, 2 * nodes[0] * len(rungs)):
            cost.spend(rates.MESH_QUADRATURE.of(float(np.append(nodes, 0)[rungs].sum())))
            return rungs
    raise unbounded()
