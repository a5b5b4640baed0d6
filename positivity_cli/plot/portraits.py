"""Pictures of û itself. Each solution has a frame of its own, with its own scale of colours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from positivity_cli.plot import panels
from positivity_cli.plot.labels import heading
from positivity_cli.plot.spaces import sampler
from positivity_cli.plot.views import View, floats
from positivity_cli.proof.claims import Certificate, Solution
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.wording.phrases import index_mark
from positivity_cli.proof.wording.solution import has_claims
from positivity_cli.proof.wording.table import level_text
from positivity_cli.proof.wording.theorem import in_brief

_PANEL = 3.9  # inches
_MAX_COLUMNS = 4
_MAX_IN_FULL = 4  # of more solutions, each gets only its curve or its plan


class _Subject(NamedTuple):
    problem: Problem
    solution: Solution
    mark: str  # its subscript in the theorem
    view: View


def portraits(certificates: Sequence[Certificate], region: bool = True) -> Figure:
    """`region`: whether D(m) is marked."""
    subjects = [
        _Subject(c.problem, s, index_mark(number, len(c.solutions)), sampler(u).view(u))
        for c in certificates
        for number, s in enumerate(c.solutions)
        if (u := s.approximation) is not None
    ]
    count = len(subjects)
    rows = -(-count // _MAX_COLUMNS)
    columns = -(-count // rows)
    width, height = np.max([_size(subject.view, count) for subject in subjects], axis=0).tolist()
    figure = Figure(figsize=(width * _PANEL * columns, height * _PANEL * rows + 0.5), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    shared = all(subject.problem is subjects[0].problem for subject in subjects)
    if shared:
        figure.suptitle(heading(subjects[0].problem, int(32 * width * columns)))
    for number, subject in enumerate(subjects):
        frame = figure.add_subfigure(grid[divmod(number, columns)])
        lines = ["" if shared else heading(subject.problem, int(36 * width)), _verdict(subject)]
        frame.suptitle("\n".join(filter(None, lines)), fontsize="medium")
        _draw(frame, subject, count, region)
    return figure


def _size(view: View, count: int) -> tuple[float, float]:
    """Of a frame, in panels."""
    if len(view.sheets) > 1:
        return 1.8, 1.8
    if not view.sheets or (view.curve and count > _MAX_IN_FULL):
        return (1.6, 1.0) if count == 1 else (1.1, 0.9)
    if count == 1:
        return 2.3, 1.1
    across, up = np.ptp(view.sheets[0].points, axis=0)
    plan = 0.3 + 0.7 * min(up / across, 1.2)
    return 1.1, plan + (0 if count > _MAX_IN_FULL else 0.8)


def _verdict(subject: _Subject) -> str:
    """Where nothing is claimed there is no u, as in the table."""
    status, index = in_brief(subject.solution, subject.problem.f)
    name = ("u" if has_claims(subject.solution) else "û") + subject.mark if subject.mark else "status"
    return f"{name}: {status}" + f", Morse index {index}" * (index is not None)


def _draw(frame: SubFigure, subject: _Subject, count: int, region: bool) -> None:
    (sheets, curve), name = subject.view, f"û{subject.mark}"
    m = subject.solution.bounds.m if region else None
    level = None if m is None else float(floats(m))
    values = np.hstack([0, *(sheet.values for sheet in sheets), curve.values if curve else 0])
    scale = Normalize(values.min(), values.max() if values.any() else 1)
    if subject.solution.changes_sign or subject.solution.negative or subject.problem.sign == "any":
        scale = CenteredNorm(0, np.abs(values).max() or 1)
    if len(sheets) > 1:
        plans = [frame.add_subplot(2, 2, number + 1) for number in range(len(sheets))]
    elif curve and (not sheets or count > _MAX_IN_FULL):
        panels.draw_curve(frame.add_subplot(), curve, name, level)
        plans = []
    elif count > _MAX_IN_FULL:
        plans = [frame.add_subplot()]
    else:
        heights = [0.8, _size(subject.view, count)[1] - 0.95]
        grid = frame.add_gridspec(1, 2) if count == 1 else frame.add_gridspec(2, 1, height_ratios=heights)
        if curve:
            panels.draw_curve(frame.add_subplot(grid[0]), curve, name, level)
        else:
            panels.draw_graph(frame, grid[0], sheets[0], scale, name)
        plans = [frame.add_subplot(grid[1])]
    for axes, sheet in zip(plans, sheets, strict=False):
        panels.draw_plan(axes, sheet, scale, level)
    if plans:
        bar = frame.colorbar(
            ScalarMappable(scale, panels.colours_of(scale)), ax=plans, shrink=0.8, panchor=False
        )
        bar.ax.set_title(name, fontsize="medium")

    keys: list[Patch | Line2D] = []
    if m is not None:
        words = f"D(m) = {{{name} ≤ m}}, m = {level_text(m)}"
        keys.append(Patch(facecolor=panels.REGION_FILL, edgecolor=panels.REGION_EDGE, label=words))
    if sheets and sheets[0].mesh_edges is not None:
        keys.append(Line2D([], [], color="black", linewidth=0.5, label="mesh"))
    if sheets and sheets[0].sides:
        keys += [
            Line2D([], [], label=condition, **panels.side_style(condition)) for condition in sheets[0].sides
        ]
    if keys:
        frame.legend(
            handles=keys,
            loc="outside lower center",
            ncols=max(2, min(len(keys), 3)),
            frameon=False,
            fontsize="small",
        )
