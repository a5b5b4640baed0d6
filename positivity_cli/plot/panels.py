"""The panels of a portrait: a curve, the graph over a sheet, and the plan of a sheet."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm, Normalize, to_rgba
from matplotlib.figure import SubFigure
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import FixedLocator, Locator, MaxNLocator
from matplotlib.tri import Triangulation

from positivity_cli.plot.views import Curve, Sheet
from positivity_cli.proof.balls.array import Floats

COLOURS = "viridis"
SIGNED_COLOURS = "RdBu_r"  # for a scale that is centred at 0
REGION_EDGE = "#e8604c"
REGION_FILL = to_rgba(REGION_EDGE, 0.2)  # û shows through
_LEVELS = 32
_SIDE_COLOURS = {"u": "black", "∂u/∂n": "#d55e00", "∂u/∂n + βu": "#cc79a7"}


def side_style(condition: str) -> dict[str, Any]:
    """Dashed where the condition has data."""
    left, right = condition.split(" = ")
    return {"color": _SIDE_COLOURS[left], "linewidth": 2.5, "linestyle": "-" if right == "0" else (0, (2, 1))}


_NOISE = 1e-9  # of the height: a smaller value is taken for 0


def colours_of(scale: Normalize) -> str:
    return SIGNED_COLOURS if isinstance(scale, CenteredNorm) else COLOURS


def draw_curve(axes: Axes, curve: Curve, name: str, m: float | None) -> None:
    axes.plot(curve.points, curve.values, color="#0072b2")
    if curve.values.min() < 0 < curve.values.max() and m is None:
        axes.axhline(0, color="black", linewidth=0.7)
    if m is not None:
        whole_height = axes.get_xaxis_transform()
        inside = (curve.values <= m).tolist()
        axes.fill_between(curve.points, 0, 1, inside, facecolor=REGION_FILL, transform=whole_height)
        axes.axhline(m, color=REGION_EDGE, linewidth=0.7)
    axes.set(xlabel=curve.axis_name, ylabel=name, xlim=curve.points[[0, -1]])
    axes.grid(alpha=0.25)
    axes.tick_params(labelsize="small")


def draw_graph(frame: SubFigure, place: SubplotSpec, sheet: Sheet, scale: Normalize, name: str) -> None:
    axes = frame.add_subplot(place, projection="3d")
    axes.plot_trisurf(
        _triangulation(sheet),
        sheet.values,
        cmap=colours_of(scale),
        norm=scale,
        antialiased=False,
        rasterized=True,
    )
    extent = np.ptp(sheet.points, axis=0) / np.ptp(sheet.points, axis=0).max()
    axes.set_box_aspect((*extent, 0.6), zoom=0.82)
    axes.view_init(elev=32, azim=-135)
    axes.set(xlabel="x", ylabel="y", zlabel=name)
    axes.xaxis.set_major_locator(_ticks(sheet.points[:, 0], extent[0]))
    axes.yaxis.set_major_locator(_ticks(sheet.points[:, 1], extent[1]))
    axes.zaxis.labelpad = 0
    axes.locator_params("z", nbins=4)
    axes.tick_params(labelsize="small", pad=0)


def draw_plan(axes: Axes, sheet: Sheet, scale: Normalize, m: float | None) -> None:
    triangulation = _triangulation(sheet)
    low, high = scale.inverse(-1e-9), scale.inverse(1 + 1e-9)
    levels = np.linspace(low, high, _LEVELS + 1)
    axes.set_rasterization_zorder(0)
    axes.tricontourf(triangulation, sheet.values, levels, cmap=colours_of(scale), norm=scale, zorder=-2)
    if isinstance(scale, CenteredNorm) and sheet.values.min() < 0 < sheet.values.max():
        _draw_nodal_lines(axes, sheet)
    if m is not None and m > low:
        axes.tricontourf(triangulation, sheet.values, [low, m], colors=[REGION_FILL], zorder=-1)
        if sheet.values.min() < m < sheet.values.max():  # the line shows a region that is too thin to see
            axes.tricontour(triangulation, sheet.values, [m], colors=REGION_EDGE, linewidths=0.7)
    if sheet.mesh_edges is not None:
        width = float(np.clip(12 / np.sqrt(len(sheet.mesh_edges)), 0.08, 0.4))
        axes.add_collection(
            LineCollection(list(sheet.mesh_edges), colors="black", linewidths=width, alpha=0.6)
        )
    for condition, segments in (sheet.sides or {}).items():
        axes.add_collection(LineCollection(list(segments), **side_style(condition)))
    axes.use_sticky_edges = False
    axes.margins(0.03)
    axes.set(aspect="equal", xlabel=sheet.axis_names[0], ylabel=sheet.axis_names[1])
    axes.set_title(sheet.plane, fontsize="medium")
    extent = np.ptp(sheet.points, axis=0)
    for axis, along, share in zip(
        [axes.xaxis, axes.yaxis], sheet.points.T, extent / extent.max(), strict=True
    ):
        axis.set_major_locator(_ticks(along, share))
    axes.tick_params(labelsize="small")


def _draw_nodal_lines(axes: Axes, sheet: Sheet) -> None:
    """Just off 0, so that rounding errors draw no lines of their own."""
    level = _NOISE * np.abs(sheet.values).max()
    axes.tricontour(_triangulation(sheet), sheet.values, [level], colors="black", linewidths=1)


def _triangulation(sheet: Sheet) -> Triangulation:
    return Triangulation(sheet.points[:, 0], sheet.points[:, 1], sheet.triangles)


def _ticks(coordinates: Floats, share: float) -> Locator:
    """As many as an axis has room for, given its share of the longest axis."""
    if share > 0.45:
        return MaxNLocator(4, steps=[1, 2, 5, 10])
    return FixedLocator([coordinates.min(), coordinates.max()] if share > 0.08 else [coordinates.max()])
