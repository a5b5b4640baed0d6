"""Whether a solution lies on a path, whatever their bases are."""

from itertools import combinations_with_replacement, pairwise

import numpy as np

from positivity_cli.guess.branches.corrector import Corrector, Point, between
from positivity_cli.guess.branches.spans import in_one_basis
from positivity_cli.guess.branches.symmetries import halved_axes
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.domain import Domain

_BULGE = 0.3  # how far a path may leave the chord of one step, as a share of that chord
_SAME = 4e-3  # the relative error of a signature in the coarse basis of a path
_FLAT = 2e-3  # a step that changes λ by a smaller share lies next to a fold, where λ does not fix u
_TOLERANCE = 1e-6


def signature(point: Point, domain: Domain) -> Floats:
    """Numbers of the order of u that tell solutions apart: its norms, its mean, and its first moments."""
    space, halved = point.basis.space, halved_axes(point.basis)
    volume = space.weights.sum()
    mass = space.weights * point.values / volume
    extent = [(approx_float(a + b) / 2, approx_float(b - a) / 2) for a, b in domain.extent]
    x = [(space.coordinates(a) - centre) / half for a, (centre, half) in enumerate(extent)]
    first = [0 if a in halved else np.sum(mass * x[a]) for a in range(len(x))]
    second = [
        0 if a != b and (a in halved or b in halved) else np.sum(mass * x[a] * x[b])
        for a, b in combinations_with_replacement(range(len(x)), 2)
    ]
    slope = point.norm * min(half for _, half in extent) / np.sqrt(volume)
    return np.array([slope / 3, mass.sum(), np.sqrt(np.sum(mass * point.values)), *first, *second])


def lies_on(seed: Point, points: list[Point], corrector: Corrector, domain: Domain) -> bool:
    """Where a step of the path passes near it, Newton's method decides."""
    own = signature(seed, domain)
    error = _SAME * np.linalg.norm(own)
    for a, b in pairwise(points):
        rise, noise = b.value - a.value, _FLAT * abs(seed.value)
        if abs(seed.value - (a.value + b.value) / 2) > (0.5 + _BULGE) * abs(rise) + noise:
            continue
        first, last = signature(a, domain), signature(b, domain)
        chord = last - first
        share = float(np.clip((own - first) @ chord / (chord @ chord or 1), 0, 1))
        if np.linalg.norm(first + share * chord - own) > _BULGE * np.linalg.norm(chord) + 3 * error:
            continue
        a, b = in_one_basis([a, b])
        guess = between(a, b, share)
        found = corrector.correct(Point(guess.basis, guess.u, seed.value), None, _TOLERANCE)
        if found is None or abs(rise) < noise or np.linalg.norm(signature(found, domain) - own) < error:
            return True
    return False
