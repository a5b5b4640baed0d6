"""The picture of a continuation."""

from dataclasses import replace

import numpy as np
import pytest

from positivity_cli import InputError, draw, figure
from tests.diagrams import INTERVAL, broken, folded, rested
from tests.problems import proved


def by_label(certificate, **options):
    (axes,) = figure(certificate, **options).axes
    return axes, dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))


def test_mirror_images_part_against_a_point():
    spreads = {}
    for against in "max", "1/2":
        axes, marks = by_label(broken(), against=against)
        values, heights = marks["positive, Morse index 1"].get_data()
        spreads[against] = np.ptp(heights[np.abs(values - 3.5) < 1e-9])
    assert spreads["max"] < 1e-3 < 0.1 < spreads["1/2"]
    assert axes.get_ylabel() == "u(0.5)"
    assert marks["symmetry breaks"].get_xdata() == pytest.approx(
        [3.536175], 3e-5
    )  # the width of its enclosure
    gap = marks["gap: a branch is found but not proved"]
    assert gap.get_x() == float(broken().gaps[0].parameter.lower)


def test_the_legend_has_only_what_can_be_seen():
    assert "positive, Morse index not determined" in by_label(broken())[1]
    wide = broken().problem.continuation._replace(upper=broken().problem.continuation.upper + 90)
    marks = by_label(replace(broken(), problem=replace(broken().problem, continuation=wide)))[1]
    assert "positive, Morse index not determined" not in marks
    assert "fold" not in marks


@pytest.mark.parametrize(
    ("against", "cause"), [("2", "outside"), ("1/2,1/2", "1 coordinates"), ("top", "a point")]
)
def test_a_bad_point_is_refused(against, cause):
    with pytest.raises(InputError, match=cause):
        figure(folded(), against=against)


def test_each_continuation_gets_a_picture(tmp_path):
    paths = draw([folded(), replace(folded(), branches=()), rested()], tmp_path / "d.svg")
    assert [path.name for path in paths] == ["d.svg", "d_2.svg"]


def test_a_sweep_against_a_point():
    """u = a·x(1 − x)/2."""
    sweep = [proved(INTERVAL, "a", f"[parameters]\na = {a}") for a in (1, 2)]
    assert by_label(sweep, against="1/4")[1]["positive, Morse index 0"].get_ydata() == pytest.approx(
        [3 / 32, 3 / 16]
    )
