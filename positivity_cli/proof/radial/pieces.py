"""Cuts [0, 1] into pieces on each of which G(ξ) = g(radius·ξ, U(ξ)) is near some polynomial."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

import numpy as np
from flint import arb, arb_poly, ctx, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.scalars import PRECISION, ends, nonnegative_power
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_RADIAL_MODES, MAX_RADIAL_PIECES
from positivity_cli.proof.radial.profile import Profile, series_range
from positivity_cli.proof.source.interface import Source

_RATIOS = [1 + fmpq(2) ** k for k in range(-5, 8)]
_FAR = 2**300  # an ellipse on which U may stray farther is not used
Span = tuple[fmpq, fmpq]


class Piece(NamedTuple):
    lower: fmpq
    upper: fmpq
    error: fmpq  # ε: some polynomial of the given degree is within ε of G on all of the piece


def exact_degree(profile: Profile, g: Source) -> int | None:
    """Not None proves that G is a polynomial of at most that degree."""
    return None if g.degrees is None else g.degrees.in_t * profile.degree + g.degrees.in_x


class Partitions:
    """Those of [0, 1] by halving, for one G."""

    def __init__(self, profile: Profile, g: Source) -> None:
        self.profile, self.g = profile, g
        self._known: dict[tuple[int, Span], fmpq | None] = {}

    def errors(self, degree: int, spans: Sequence[Span]) -> list[fmpq | None]:
        """An ε for each span, or None. They are kept, as a prover tries spans before it settles on them."""
        if new := [span for span in spans if (degree, span) not in self._known]:
            with ctx.workprec(PRECISION):
                for span, error in zip(new, _errors(self.profile, self.g, degree, new), strict=True):
                    self._known[degree, span] = error
        return [self._known[degree, span] for span in spans]

    def pieces(self, numbers: Sequence[int]) -> tuple[int, list[Piece]]:
        """From `Orders`: a degree, and then for each piece, outward, the k of its length 2⁻ᵏ. Or refuses."""
        most = max(exact_degree(self.profile, self.g) or 0, 4 * self.profile.degree + MAX_RADIAL_MODES)
        if not (2 <= len(numbers) <= MAX_RADIAL_PIECES + 1 and 0 <= numbers[0] <= most):
            raise UnprovedError("the degree of the quadrature or its pieces are outside the limits")
        degree, *halvings = numbers
        if not all(0 <= k < MAX_RADIAL_PIECES for k in halvings):
            raise UnprovedError("a piece of the quadrature is too short")
        cuts = list(accumulate((fmpq(1, 2**k) for k in halvings), initial=fmpq(0)))
        if cuts[-1] != 1:
            raise UnprovedError("the pieces of the quadrature do not make up the radius")
        spans = list(pairwise(cuts))
        pairs = zip(spans, self.errors(degree, spans), strict=True)
        pieces = [Piece(*span, error) for span, error in pairs if error is not None]
        if len(pieces) < len(spans):
            raise UnprovedError("f is not proved analytic on the values of û")
        return degree, pieces


class Integrand(NamedTuple):
    """What a partition is chosen for."""

    purpose: Literal["residual", "energy", "slope"]
    partitions: Partitions
    modes: int = 0  # of the count of eigenvalues that takes the slope


def _errors(profile: Profile, g: Source, degree: int, spans: Sequence[Span]) -> list[fmpq | None]:
    """An ε for each span, or None.

    A function that is analytic with |·| ≤ M on and inside the Bernstein ellipse of parameter ρ is within
    2M·ρ⁻ⁿ/(ρ − 1) of its Chebyshev sum of degree n (Bernstein). Each term of g takes its own best ρ. A power
    is analytic where Re U > 0; and it is within its own largest size of 0.
    """
    exact = exact_degree(profile, g.analytic)
    is_exact = exact is not None and exact <= degree
    if is_exact and not g.powers:
        return [fmpq(0)] * len(spans)
    ellipses = _Ellipses(profile, spans)
    factors = np.array([2 * arb(ratio) ** -degree / (ratio - 1) for ratio in _RATIOS], dtype=object)
    terms = [] if is_exact else [ellipses.bounds(g.analytic) * factors]
    for weight, exponent in g.powers:
        sizes = ellipses.bounds(weight)
        choices = np.full((len(spans), len(_RATIOS) + 1), arb("inf"), dtype=object)
        for i, (lowest, highest) in enumerate(ellipses.ranges):
            choices[i, -1] = sizes[i, 0] * nonnegative_power(highest.max(arb(0)), exponent)
            for j, stray in enumerate(ellipses.strays[i]):
                if lowest > stray:
                    choices[i, j] = sizes[i, j] * nonnegative_power(highest + stray, exponent) * factors[j]
        terms.append(choices)
    return [_sum_of_least([term[i] for term in terms]) for i in range(len(spans))]


def _sum_of_least(terms: list[Sequence[arb]]) -> fmpq | None:
    finite = [[ends(bound)[1] for bound in bounds if bound.is_finite()] for bounds in terms]
    return sum(map(min, finite), fmpq(0)) if all(finite) else None


class _Ellipses:
    """Where U and r lie on and inside the ellipses about each span.

    At z = (w + 1/w)/2 with w = ρe^(iθ), |Tₖ(z) − Tₖ(cos θ)| ≤ (ρᵏ − ρ⁻ᵏ)/2. So U = Σ cₖTₖ strays at most
    Σ |cₖ|(ρᵏ − ρ⁻ᵏ)/2 from its real range; and so does r, with its own two coefficients.
    """

    def __init__(self, profile: Profile, spans: Sequence[Span]) -> None:
        series = [profile.chebyshev(profile.height, *span) for span in spans]
        sizes = [arb_poly([c.abs_upper() for c in terms]) for terms in series]
        self.ranges = [series_range(terms) for terms in series]
        self.strays = [[(size(arb(r)) - size(arb(1 / r))) / 2 for r in _RATIOS] for size in sizes]
        self._near = np.array([[stray < _FAR for stray in row] for row in self.strays])
        distances = Ball.of([[d if d < _FAR else arb(0) for d in row] for row in self.strays]).upper()
        self._t = Ball.of([[low.union(high)] for low, high in self.ranges]), distances
        radii = np.array(spans, dtype=object) * profile.ball.radius
        lower, upper = Ball.of_rationals(radii[:, :1]).lower(), Ball.of_rationals(radii[:, 1:]).upper()
        reaches = Ball.of_rationals([[(b - a) * (r - 1 / r) / 4 for r in _RATIOS] for a, b in radii])
        self._r = Ball.between(lower, upper), reaches.upper()

    def bounds(self, g: Source) -> np.ndarray:
        """Of |g|, for each span and ratio. A finite one proves that g is analytic there. Needs no powers."""
        with np.errstate(all="ignore"):
            bounds = np.where(self._near, g.complex_bound(self._t, {0: self._r}), np.inf)
        return np.array([[arb(bound) for bound in row] for row in bounds.tolist()], dtype=object)
