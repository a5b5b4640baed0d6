"""Proved pieces make a branch: joined, nowhere zero, and positive."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from flint import fmpq

from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches import folds
from positivity_cli.proof.branches.arcs import Arc, ProvedPiece
from positivity_cli.proof.branches.claims import Branch, Piece, Stretch
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.branches.polynomials import WHOLE, Ends, crossing, is_positive
from positivity_cli.proof.branches.series import distance, norm, values
from positivity_cli.proof.claims import Interval
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.at_zero import is_zero_at_zero


class Subbranch(NamedTuple):
    """A branch between its folds. For each λ in `covered`, an arc has a solution there, not at a peak."""

    arcs: tuple[Arc, ...]
    covered: Interval


class ParameterValue(NamedTuple):
    """The λ of a solution: `value` if the doubt is 0, and otherwise nearer to it than the doubt."""

    value: fmpq
    doubt: fmpq


def verify_joint(before: ProvedPiece, after: ProvedPiece) -> None:
    """The solution at the end of one piece lies on the near half of the other, which must be regular.

    Whichever λ it has, that is a λ̂(τ) there; it lies within the uniqueness radius of û(τ); and it solves the
    equation of that piece's window. Through a fold λ does not determine τ, and this test would be false.
    """
    if after.kind == "start" or "regular" not in (before.kind, after.kind):
        raise UnprovedError("a joint needs a regular piece, and a start must come first")
    if after.kind == "regular":
        try:
            return _verify_end(before, fmpq(1), after)
        except UnprovedError:
            if before.kind != "regular":
                raise
    return _verify_end(after, fmpq(-1), before)


def _verify_end(guest: ProvedPiece, end: fmpq, host: ProvedPiece) -> None:
    half = (fmpq(-1), fmpq(0)) if end > 0 else (fmpq(0), fmpq(1))
    part = crossing(host.parameter, half, guest.parameters((end, end)))
    if part is None:
        raise UnprovedError("two pieces do not meet in λ")
    space, bounds, function = host.family.space, host.piece.bounds, guest.u.at(end)
    centre, far, _ = host.u.around(part)
    apart = host.family.rounding.measured_up(distance(space, function, centre) + far + guest.rho)
    if not apart <= rational(bounds.uniqueness_radius):
        raise UnprovedError(
            f"two pieces do not meet: they may be {approx_float(apart):.3g} apart, beyond the uniqueness"
            f" radius {bounds.uniqueness_radius:.3g}"
        )
    (least, greatest), (lower, upper) = values(space, function), map(rational, bounds.window)
    if not (lower <= least - guest.pointwise and greatest + guest.pointwise <= upper):
        raise UnprovedError("at a joint, the solution of one piece may leave the window of the other")


def leaves_zero(link: ProvedPiece) -> bool:
    """True proves that u(τ) = 0 at τ = −1, and nowhere else on the piece.

    If a regular piece had u = 0 at two values of λ, 0 would solve the equation for all λ, and by local
    uniqueness it would be the whole piece.
    """
    if link.kind != "regular":
        return link.kind == "start"
    space, radius = link.family.space, rational(link.piece.bounds.uniqueness_radius)
    return (
        is_zero_at_zero(link.family.at(link.parameter(-1)))
        and norm(space, link.u.at(fmpq(-1))) < radius
        and norm(space, link.u.at(fmpq(1))) > link.rho
    )


def verify_nonzero(link: ProvedPiece) -> None:
    polynomial, error = link.value(link.piece.plan.landmark)
    if not is_positive(polynomial - error):
        raise UnprovedError("u ≠ 0 is not proved along a piece")


class Chain:
    """Construction proves that the solutions on the pieces are connected and positive, but for a first u = 0.

    Those that are ≥ 0 form a closed set. It is open too: each is positive by the strong maximum principle,
    as Ω is connected and f(x, 0) ≥ 0; so nearby the volume of {u < 0} tends to 0, and the test of sign
    succeeds.
    """

    def __init__(self, family: Family, pieces: Sequence[Piece]) -> None:
        self.family, self.links = family, [ProvedPiece(family, piece) for piece in pieces]
        if not family.facts.connected:
            raise UnprovedError("Ω is not proved connected")
        if not any(piece.bounds.nonnegative for piece in pieces):
            raise UnprovedError("no solution on the branch is proved to be ≥ 0")
        self.from_zero = leaves_zero(self.links[0])
        for link in self.links[self.from_zero :]:
            verify_nonzero(link)
        for before, after in pairwise(self.links):
            verify_joint(before, after)
        self.turns = {link: folds.turn(link) for link in self.links if link.kind == "fold"}

    def _value_at(self, link: ProvedPiece, tau: fmpq) -> ParameterValue:
        """Where u = 0 at a known λ, a doubt keeps that λ out of every claim."""
        if self.from_zero and link is self.links[0] and tau == -1 and link.spread == 0:
            return ParameterValue(link.parameter(tau), abs(link.parameter(1) - link.parameter(tau)) / 10**13)
        return ParameterValue(link.parameter(tau), link.spread)

    def _between(self, a: ParameterValue, b: ParameterValue) -> Interval | None:
        """Values in the problem's range that λ takes between the two, by continuity. Rounded inward."""
        (low, high), wanted = sorted([a, b]), self.family.continuation
        ends = []
        for mark, sign, limit, rounded in (
            (low, 1, wanted.lower, round_up),
            (high, -1, wanted.upper, round_down),
        ):
            value = mark.value + sign * mark.doubt
            if sign * (limit - value) >= 0:
                ends.append(rounded(limit, 20))
            else:
                doubt = 2 * mark.doubt or abs(high.value - low.value) / 10**4
                ends.append(rounded(value, folds.digits_of(value, doubt or fmpq(1), 4)))
        return Interval(*ends) if ends[0] <= ends[1] else None

    def subbranches(self) -> list[Subbranch]:
        marks, groups = [self._value_at(self.links[0], fmpq(-1))], list[list[Arc]]([[]])
        for link in self.links:
            part: Ends = WHOLE
            if link in self.turns:
                peak = self.turns[link].peak
                groups[-1].append(Arc(link, (fmpq(-1), peak)))
                groups.append([])
                marks.append(self._value_at(link, peak))
                part = peak, fmpq(1)
            groups[-1].append(Arc(link, part))
        marks.append(self._value_at(self.links[-1], fmpq(1)))
        found = zip(groups, (self._between(*pair) for pair in pairwise(marks)), strict=True)
        return [Subbranch(tuple(arcs), covered) for arcs, covered in found if covered]

    def _stretches(self) -> tuple[Stretch, ...]:
        """Regular pieces that share a solution have the same index."""
        runs = (list(run) for kind, run in groupby(self.links, lambda link: link.kind) if kind == "regular")
        found = (
            (
                self._between(self._value_at(run[0], fmpq(-1)), self._value_at(run[-1], fmpq(1))),
                run[0].piece.bounds.index,
            )
            for run in runs
        )
        return tuple(Stretch(covered, index) for covered, index in found if covered)

    def branch(self) -> Branch:
        covered, first = [subbranch.covered for subbranch in self.subbranches()], self.links[0]
        if not covered:
            raise UnprovedError("the branch lies outside the range of the parameter")
        origin = folds.outward(first.parameters((fmpq(-1), fmpq(-1))), self.family.rounding.digits)
        return Branch(
            Interval(min(lower for lower, _ in covered), max(upper for _, upper in covered)),
            max(link.piece.bounds.rho for link in self.links),
            tuple(folds.fold(*pair) for pair in self.turns.items()),
            self._stretches(),
            origin if self.from_zero else None,
            tuple(link.piece for link in self.links),
        )
