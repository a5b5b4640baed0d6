"""The isometries that leave Ω and f unchanged, as they act on the nodes. Floats decide, for a guess."""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

import numpy as np

from positivity_cli.guess.equation import Equation
from positivity_cli.proof.balls.array import Floats, Indices

_MOST = 47  # the symmetries of a cube, but the identity; each costs a map of all nodes
_MOST_CORNERS = 400  # the test of an outline takes up to the cube of their number
_STRAIGHT = 1e-9  # a smaller angle between two sides is a rounding error
_SLACK = 1e-7  # relative; corners that were typed with some eight digits still count as symmetric
_NO_TURN = 1e-6  # a rotation by less is the identity, within that slack
_SAMPLE_SIZE = 200  # nodes at which f is compared with its image
_SAMPLE_HEIGHTS = np.array([[0.0], [0.3], [0.9]])  # and values of u, as shares of 1 or of a nearer pole
_SAME_VALUES = 1e-8  # relative; well above the rounding errors of f


class Isometry(NamedTuple):
    """x ↦ centre + (x − centre)·matrix."""

    centre: Floats
    matrix: Floats

    def __call__(self, points: Floats) -> Floats:
        return self.centre + (points - self.centre) @ self.matrix


def of_outline(starts: Floats, ends: Floats) -> Iterator[Isometry]:
    """Those of a polygon with these sides, but the identity. A vertex in a straight side does not count."""
    arriving = {tuple(end): end - start for start, end in zip(starts, ends, strict=True)}
    before = np.array([arriving[tuple(start)] for start in starts]) @ [1, 1j]
    corners = starts[np.abs(np.angle((ends - starts) @ [1, 1j] / before)) > _STRAIGHT]
    if not 3 <= len(corners) <= _MOST_CORNERS:
        return
    centre = corners.mean(0)
    z = (corners - centre) @ [1, 1j]
    middles = ((starts + ends) / 2 - centre) @ [1, 1j]
    a, b = (starts - centre) @ [1, 1j], (ends - starts) @ [1, 1j]
    far = z[np.abs(z).argmax()]
    slack = _SLACK * abs(far)
    for target in z[np.abs(np.abs(z) - abs(far)) < slack]:
        for flip in (1, -1):
            turn = target / (far.real + 1j * flip * far.imag)
            moved, across = (turn * (w.real + 1j * flip * w.imag)[:, None] for w in (z, middles))
            off_sides = np.abs(across - a - np.clip(((across - a) / b).real, 0, 1) * b).min(1)
            fits = np.abs(moved - z).min(1).max() < slack and off_sides.max() < slack
            if fits and (flip < 0 or abs(turn - 1) > _NO_TURN):
                yield Isometry(
                    centre, np.array([[turn.real, turn.imag], [-flip * turn.imag, flip * turn.real]])
                )


def node_maps(equation: Equation, nodes: Floats, isometries: Iterator[Isometry]) -> list[Indices]:
    """For each isometry that keeps f: the node that is nearest to the image of each node."""
    sample = nodes[:: max(len(nodes) // _SAMPLE_SIZE, 1)]
    heights = _SAMPLE_HEIGHTS * min(equation.profile.ceiling, 1.0) + 0 * sample[:, 0]

    def f(points: Floats) -> Floats:
        return equation.source.approx_values(heights, dict(enumerate(points.T)))

    own = f(sample)
    keeping = (g for g in isometries if np.abs(f(g(sample)) - own).max() <= _SAME_VALUES * np.abs(own).max())
    kept = [g for _, g in zip(range(_MOST), keeping, strict=False)]
    if not kept:
        return []
    axes = [equation.space.coordinates(a) for a in range(nodes.shape[1])]
    if prod(axis.size for axis in axes) == len(nodes):
        return [_on_grid(axes, g) for g in kept]
    from scipy.spatial import KDTree  # slow to import, and rarely needed

    tree = KDTree(nodes)
    return [np.asarray(tree.query(g(nodes))[1], dtype=np.int64) for g in kept]


def _on_grid(axes: list[Floats], isometry: Isometry) -> Indices:
    """On a tensor grid each coordinate of the image depends on one axis, so no search in space is needed."""
    numbers = np.zeros((1,) * len(axes), dtype=np.int64)
    for b, target in enumerate(axes):
        a = int(np.abs(isometry.matrix[:, b]).argmax())
        moved = isometry.centre[b] + (axes[a] - isometry.centre[a]) * isometry.matrix[a, b]
        numbers = numbers * target.size + np.abs(moved[..., None] - target.ravel()).argmin(-1)
    return numbers.ravel()
