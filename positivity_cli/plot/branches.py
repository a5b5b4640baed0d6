"""The diagram of a continuation. It has lines, because every point on them is proved."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from positivity_cli.plot.axis import Against, axis_name
from positivity_cli.plot.diagram import index_colour, middle
from positivity_cli.plot.labels import heading, label, parameter_symbol
from positivity_cli.plot.samples import SampledBranch, approx_samples
from positivity_cli.plot.views import floats
from positivity_cli.proof.balls.array import Floats, Mask
from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.wording.counts import stated_counts

_DASHES = ["solid", "dashed", "dashdot", "dotted"]  # by Morse index
_JOINT = 0.05  # the gap, against the extent of an arc, that a line may bridge
_MARGIN, _HEADROOM = 0.02, 1.05  # beside the range, and above the highest point in it
_VISIBLE = 0.015  # of the axes: a shorter line hides under the marks, and is not in the legend
_ROOM = 0.08  # of the axes: the narrowest range that is labelled with its count
_BAR = 0.94  # the height of those labels
_VISIBLE_RANGE = 0.002  # likewise for a shaded range


def branches(certificate: Certificate, against: Against) -> Figure:
    problem = certificate.problem
    assert problem.continuation is not None
    if not certificate.branches:
        raise InputError("nothing to draw: no branch is proved")
    name, lower, upper = problem.continuation
    figure = Figure(figsize=(7, 4.8), layout="constrained")
    axes = figure.add_subplot()
    ends, sampled = floats([lower, upper]), approx_samples(certificate, against)
    axes.set_xlim(ends[0] - _MARGIN * np.ptp(ends), ends[1] + _MARGIN * np.ptp(ends))
    lines = _lines(sampled)
    shown = np.hstack([points[:, _is_shown(axes, points)] for points in lines.values()])
    axes.set_ylim(0, _HEADROOM * shown[1].max(initial=0) or 1)
    for index, points in lines.items():
        _draw_line(axes, index, points)
    _mark_points(axes, certificate, sampled)
    _mark_empty_range(axes, certificate)
    _mark_counts(axes, certificate)
    for n, gap in enumerate(certificate.gaps):
        words = "gap: a branch is found but not proved" if n == 0 else None
        axes.axvspan(
            *map(float, gap.parameter), fill=False, hatch="//", color="#e69f00", alpha=0.5, label=words
        )
    axes.set(xlabel=label(parameter_symbol(name), 70), ylabel=axis_name(against))
    axes.set_title(heading(problem, 70), fontsize="medium")
    axes.grid(alpha=0.25)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _lines(sampled: list[SampledBranch]) -> dict[int | None, Floats]:
    """For each Morse index, the points of a line. NaN lifts the pen where an arc does not join on."""
    parts: defaultdict[int | None, list[Floats]] = defaultdict(list)
    for points, index in (arc for branch in sampled for arc in branch.arcs):
        line = parts[index]
        if line and not np.all(np.abs(points[:, 0] - line[-1][:, -1]) <= _JOINT * np.ptp(points, axis=1)):
            line.append(np.full((2, 1), np.nan))
        line.append(points)
    return {index: np.hstack(parts[index]) for index in sorted(parts, key=lambda k: (k is None, k))}


def _is_shown(axes: Axes, points: Floats) -> Mask:
    left, right = axes.get_xlim()
    return np.array((left <= points[0]) & (points[0] <= right))


def _draw_line(axes: Axes, index: int | None, points: Floats) -> None:
    steps = np.diff(points) / np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)[:, None]
    is_visible = np.nansum(np.hypot(*steps) * _is_shown(axes, points)[1:]) > _VISIBLE
    words = "positive, Morse index " + ("not determined" if index is None else str(index))
    axes.plot(
        *points,
        color="grey" if index is None else index_colour(index),
        linestyle=_DASHES[min(index or 0, len(_DASHES) - 1)],
        label=words if is_visible else None,
    )


def _mark_points(axes: Axes, certificate: Certificate, sampled: list[SampledBranch]) -> None:
    starts = [np.array([middle(b.bifurcation), 0]) for b in certificate.branches if b.bifurcation]
    for points, marker, words in [
        ([point for branch in sampled for point in branch.folds], "o", "fold"),
        ([point for branch in sampled for point in branch.bifurcations], "D", "symmetry breaks"),
        (starts, "s", "leaves u = 0"),
    ]:
        if shown := [point for point in points if _is_shown(axes, point)]:
            axes.plot(*np.transpose(shown), marker, color="black", markersize=5, label=words, clip_on=False)


def _mark_empty_range(axes: Axes, certificate: Certificate) -> None:
    above, end = certificate.statements.no_solution_above, certificate.statements.supremum_below
    left, right = axes.get_xlim()
    if above is not None and right - float(above) > _VISIBLE_RANGE * (right - left):
        kind = "bounded positive solution" if end is None else f"solution with 0 < u < {rational_text(end)}"
        axes.axvspan(float(above), right, color="grey", alpha=0.18, linewidth=0, label=f"proved: no {kind}")


def _mark_counts(axes: Axes, certificate: Certificate) -> None:
    """Along the top, each upper count whose range has room for it."""
    (left, right), statements = axes.get_xlim(), certificate.statements
    counts = [
        (float(lower), float(upper), f"{'≤ ' if word == 'at most ' else word}{number or 'none'}")
        for ((lower, upper), number), word in stated_counts(certificate)
        if float(upper - lower) > _ROOM * (right - left)
    ]
    scope = " radial" * bool(statements.counted_among) + " positive solutions"
    if statements.counted_up_to is None:
        scope = " bounded" + scope
    else:
        scope += f" with max u ≤ {rational_text(statements.counted_up_to)}"
    style: dict[str, Any] = {"color": "black", "transform": axes.get_xaxis_transform()}
    for n, (lower, upper, words) in enumerate(counts):
        name = f"proved count of{scope}" if n == 0 else None
        axes.plot([lower, upper], [_BAR] * 2, marker="|", linewidth=0.7, label=name, **style)
        axes.text((lower + upper) / 2, _BAR + 0.01, words, ha="center", fontsize="small", **style)
    if counts:
        axes.set_ylim(0, axes.get_ylim()[1] / _BAR)
