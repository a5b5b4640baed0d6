"""The diagram of a sweep. It has points and no curves: nothing is proved between two values."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import fmpq
from matplotlib.figure import Figure

from positivity_cli.guess.guessers import guesser
from positivity_cli.plot.axis import Against, approx_height, axis_name
from positivity_cli.plot.formats import Height
from positivity_cli.plot.labels import heading, label, parameter_symbol
from positivity_cli.plot.views import floats
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.claims import Certificate, Interval, Solution, Status
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.space import ExistenceSpace
from positivity_cli.proof.spaces import space_of
from positivity_cli.proof.wording.scope import scope_in_brief
from positivity_cli.proof.wording.solution import has_claims
from positivity_cli.proof.wording.theorem import in_brief

_MARKERS = "o^sDv"  # by Morse index
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"]
_FILLS: dict[str, Any] = {Status.POSITIVE: "full", Status.NONNEGATIVE: "bottom"}
_LOGARITHMIC = 200  # the ratio of the largest value to the least from which an axis is logarithmic
_ACCURACY = fmpq(1, 10**9)  # of a value of û
_STRIP = 0.03  # the height, as a share of the axes, of the marks that have no norm


class _Kind(NamedTuple):
    status: str
    morse_index: int | None


def varied_parameter(certificates: Sequence[Certificate]) -> str | None:
    """The one parameter in which certificates of one problem differ; None if they are no such family.

    Other parameters may follow a swept one, since a file can define them by it.
    """
    problems = [certificate.problem for certificate in certificates]
    if not problems or not all(_are_related(problems[0], problem) for problem in problems):
        return None
    settings = [dict(parameters) for parameters in {problem.parameters for problem in problems}]
    counts = {name: len({setting[name] for setting in settings}) for name in settings[0]}
    varied = [name for name, count in counts.items() if count > 1]
    leading = [name for name in varied if any(name in problem.swept for problem in problems)] or varied
    return leading[0] if len(leading) == 1 and counts[leading[0]] == len(settings) else None


def _are_related(first: Problem, second: Problem) -> bool:
    """A formula that was made from `coefficients` holds the parameters' values, and so varies with them."""
    names = dict(first.parameters).keys()
    named = not names.isdisjoint(re.findall(r"\w+", f"{first.formula} {second.formula}"))
    return (first.title, first.domain, names) == (
        second.title,
        second.domain,
        dict(second.parameters).keys(),
    ) and (first.formula == second.formula or not named)


def diagram(certificates: Sequence[Certificate], parameter: str, height: Against | None = None) -> Figure:
    height = _height(certificates, height)
    values = floats(
        [dict(certificate.problem.parameters)[parameter] for certificate in certificates]
    ).tolist()
    points: defaultdict[_Kind, list[tuple[float, float]]] = defaultdict(list)
    for value, certificate in zip(values, certificates, strict=True):
        for solution in certificate.solutions:
            if has_claims(solution) and (found := _approx(certificate, solution, height)) is not None:
                points[_Kind(*in_brief(solution, certificate.problem.f))].append((value, found))

    figure = Figure(figsize=(7, 4.8), layout="constrained")
    axes = figure.add_subplot()
    for (status, index), own in sorted(points.items(), key=lambda item: str(item[0])):
        colour = "black" if index is None else index_colour(index)
        axes.plot(
            *zip(*own, strict=True),
            linestyle="none",
            marker="h" if index is None else _MARKERS[index % len(_MARKERS)],
            color=colour,
            fillstyle=_FILLS.get(status, "none"),
            label=status + f", Morse index {index}" * (index is not None),
        )
    scoped = [c for c in certificates if c.status is Status.NO_POSITIVE_SOLUTION and scope_in_brief(c)]
    narrowest = min(scoped, key=lambda c: c.statements.supremum_below or 0, default=None)
    limit = scope_in_brief(narrowest) if narrowest else ""
    for status, marker, colour, name in [
        (Status.NO_POSITIVE_SOLUTION, "x", "black", f"proved: no positive solution{limit}"),
        (Status.INCONCLUSIVE, "|", "grey", "inconclusive"),
    ]:
        marked = [value for value, c in zip(values, certificates, strict=True) if c.status is status]
        if marked:
            style: dict[str, Any] = {"color": colour, "label": name, "transform": axes.get_xaxis_transform()}
            axes.plot(marked, [_STRIP] * len(marked), marker, markersize=8, markeredgewidth=1.5, **style)

    norms = [norm for own in points.values() for _, norm in own]
    axes.set(xscale=_scale(values), yscale=_scale(norms), ymargin=0.1)
    axes.set(xlabel=label(parameter_symbol(parameter), 70), ylabel=axis_name(height))
    if not norms:
        axes.set_yticks([])
    elif axes.get_yscale() == "linear" and max(norms) > 0:  # so that no mark in the strip passes for a norm
        top = 1.08 * max(norms)
        axes.set_ylim(-top * _STRIP / (1 - _STRIP), top)
    axes.set_title(heading(certificates[0].problem, 70, without=parameter), fontsize="medium")
    axes.grid(alpha=0.25)
    if axes.lines:
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def index_colour(morse_index: int) -> str:
    return _COLOURS[morse_index % len(_COLOURS)]


def middle(interval: Interval) -> float:
    return (float(interval.lower) + float(interval.upper)) / 2


def _height(certificates: Sequence[Certificate], asked: Against | None) -> Against:
    """No solution is left out for want of its maximum."""
    drawn = [s for c in certificates for s in c.solutions if has_claims(s) and s.enclosures.h1_norm]
    complete = all(solution.enclosures.maximum for solution in drawn)
    if asked is Height.MAX and not complete:
        raise InputError("not every certificate encloses max u: draw against the norm, or prove again")
    return asked or (Height.MAX if complete else Height.NORM)


def _approx(certificate: Certificate, solution: Solution, height: Against) -> float | None:
    """The middle of an enclosure, or the value of û at a point."""
    if isinstance(height, Height):
        enclosure = solution.enclosures.maximum if height is Height.MAX else solution.enclosures.h1_norm
        return enclosure and middle(enclosure)
    space = space_of(certificate.problem, guesser)
    if solution.approximation is None or not isinstance(space, ExistenceSpace):
        raise InputError("u at a point needs the whole certificates of `run --out`, and a û of a proof")
    with arithmetic():
        return approx_height(space, space.admit(solution.approximation), height, _ACCURACY)


def _scale(values: list[float]) -> str:
    return "log" if values and 0 < _LOGARITHMIC * min(values) < max(values) else "linear"
