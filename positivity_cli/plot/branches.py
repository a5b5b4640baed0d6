"""The diagram of a continuation. It has lines, because every point on them is proved."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from positivity_cli.plot.diagram import AXIS_NAMES, index_colour, middle
from positivity_cli.plot.formats import Height
from positivity_cli.plot.labels import heading, label, parameter_symbol
from positivity_cli.plot.samples import approx_samples
from positivity_cli.plot.views import floats
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.errors import InputError

_DASHES = ["solid", "dashed", "dashdot", "dotted"]  # by Morse index
_JOINT = 0.05  # the gap, against the extent of a piece, that a line may bridge


def branches(certificate: Certificate, height: Height) -> Figure:
    problem = certificate.problem
    assert problem.continuation is not None
    if not certificate.branches:
        raise InputError("nothing to draw: no branch is proved")
    name, lower, upper = problem.continuation
    figure = Figure(figsize=(7, 4.8), layout="constrained")
    axes = figure.add_subplot()
    for index, (values, heights) in _lines(certificate, height).items():
        if index is None:
            axes.plot(values, heights, color="grey", label="positive, Morse index not determined", zorder=1.9)
        else:
            dashes, words = _DASHES[min(index, len(_DASHES) - 1)], f"positive, Morse index {index}"
            axes.plot(values, heights, color=index_colour(index), linestyle=dashes, label=words)
    ends = floats([lower, upper])
    margin = 0.02 * np.ptp(ends)
    axes.set_xlim(ends[0] - margin, ends[1] + margin)
    _mark_points(axes, certificate, height)
    _mark_empty_range(axes, certificate)
    axes.set_ylim(0, None)
    axes.set(xlabel=label(parameter_symbol(name), 70), ylabel=AXIS_NAMES[height])
    axes.set_title(heading(problem, 70), fontsize="medium")
    axes.grid(alpha=0.25)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _lines(certificate: Certificate, height: Height) -> dict[int | None, Floats]:
    """For each Morse index, the points of a line. NaN lifts the pen where a piece does not join on."""
    parts: defaultdict[int | None, list[Floats]] = defaultdict(list)
    for pieces in approx_samples(certificate):
        for piece in pieces:
            points = np.array([piece.parameter, piece.maximum if height is Height.MAX else piece.h1_norm])
            line = parts[piece.morse_index]
            if line and not np.all(np.abs(points[:, 0] - line[-1][:, -1]) <= _JOINT * np.ptp(points, axis=1)):
                line.append(np.full((2, 1), np.nan))
            line.append(points)
    return {index: np.hstack(parts[index]) for index in sorted(parts, key=lambda k: (k is None, k))}


def _mark_points(axes: Axes, certificate: Certificate, height: Height) -> None:
    folds = [
        (middle(fold.parameter), middle(fold.maximum if height is Height.MAX else fold.h1_norm))
        for branch in certificate.branches
        for fold in branch.folds
    ]
    starts = [(middle(branch.bifurcation), 0.0) for branch in certificate.branches if branch.bifurcation]
    left, right = axes.get_xlim()
    for points, marker, words in [(folds, "o", "fold"), (starts, "s", "leaves u = 0")]:
        if shown := [point for point in points if left <= point[0] <= right]:
            axes.plot(
                *zip(*shown, strict=True), marker, color="black", markersize=5, label=words, clip_on=False
            )


def _mark_empty_range(axes: Axes, certificate: Certificate) -> None:
    above, end = certificate.statements.no_solution_above, certificate.statements.supremum_below
    if above is not None and float(above) < (right := axes.get_xlim()[1]):
        kind = "bounded positive solution" if end is None else f"solution with 0 < u < {rational_text(end)}"
        axes.axvspan(float(above), right, color="grey", alpha=0.18, linewidth=0, label=f"proved: no {kind}")
