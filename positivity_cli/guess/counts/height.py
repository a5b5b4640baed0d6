"""Proposes bounds of all nonnegative solutions, from samples of f."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np
from flint import fmpq

from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.counts.height import Height, bound_below_line, verified_height
from positivity_cli.proof.counts.hypotheses import extremes_of
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.theory.dirichlet import DirichletRegion

_VALUES = np.concatenate([[0], np.geomspace(1e-9, 1e15, 24 * 40)])  # at which f is sampled
_LAST = 120  # of those values, on which f must not rise above the line again
_SAMPLES = 300  # points of Ω, about
_SLOPES = 0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.85, 0.93, 0.97, 0.995  # of the lines that are tried, as shares of λ₁
_MARGINS = 1.001, 1.03, 1.2, 2  # on a sampled bound, until it can be proved
_MOST_LINES = 3
_DIGITS = 4


def find_height(problem: Problem, source: Source, region: DirichletRegion) -> Height | None:
    """The lowest bound that is proved, among those that the samples suggest."""
    with np.errstate(all="ignore"):
        proposals = [*_at_last_root(problem, source), *_below_lines(problem, source, region)]
    for height in sorted(proposals, key=lambda height: height.bound):
        with suppress(UnprovedError):
            verified_height(problem, source, region, height)
            return height
    return None


def greatest_values(problem: Problem, source: Source, values: Floats) -> Floats:
    """The greatest sample of f(·, t) for each t. It is infinite where f is undefined."""
    axes, extent = sorted(source.axes), problem.domain.extent
    count = max(int(_SAMPLES ** (1 / max(len(axes), 1))), 3) | 1
    ticks = [np.linspace(approx_float(extent[k][0]), approx_float(extent[k][1]), count) for k in axes]
    points = np.array([*product(*ticks)])
    grid = np.broadcast_to(values[:, None], (len(values), len(points)))
    x = {axis: points[:, k] for k, axis in enumerate(axes)}
    samples = np.array([f.approx_values(grid, x) for f in extremes_of(source)])
    greatest: Floats = np.where(np.isnan(samples), np.inf, samples).max(axis=(0, 2))
    return greatest


def _at_last_root(problem: Problem, source: Source) -> Iterator[Height]:
    positive = np.flatnonzero(greatest_values(problem, source, _VALUES) > 0)
    if len(positive) == 0:
        yield Height(fmpq(1), fmpq(1))
    elif positive[-1] + 1 < len(_VALUES):
        finer = np.linspace(_VALUES[positive[-1]], _VALUES[positive[-1] + 1], 1000)
        last = finer[greatest_values(problem, source, finer) > 0][-1]
        for margin in 1, *_MARGINS:
            yield Height(_short(last * margin + 1e-30), _far(last))


def _below_lines(problem: Problem, source: Source, region: DirichletRegion) -> Iterator[Height]:
    values, lines = greatest_values(problem, source, _VALUES), []
    for share in _SLOPES:
        slope = _short(share * approx_float(region.lambda1))
        excess = values - approx_float(slope) * _VALUES
        most = excess[:-_LAST].max()
        if np.all(np.isfinite(most)) and excess.max() <= most * _MARGINS[0] and most > 0:
            with suppress(UnprovedError):
                bound = approx_float(bound_below_line(region, _short(most), slope))
                lines.append((bound, most, slope))
    for (bound, most, slope), margin in product(sorted(lines)[:_MOST_LINES], _MARGINS):
        intercept = _short(most * margin)
        proved = rational(round_up(bound_below_line(region, intercept, slope) * (1 + 1e-6), _DIGITS))
        yield Height(proved, _far(bound), (intercept, slope))


def _short(value: float) -> fmpq:
    return rational(round_up(rational(float(value)), _DIGITS))


def _far(value: float) -> fmpq:
    """So far out that the terms of lower order in f hardly count."""
    return fmpq(10) ** int(np.ceil(np.log10(max(value, 1))) + 3)
