"""Counts over ranges of λ: the least upper count, and the lower count within a height."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from flint import fmpq

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches.arcs import Arc
from positivity_cli.proof.branches.chain import Chain, Subbranch
from positivity_cli.proof.branches.diagram import Multiplicity
from positivity_cli.proof.claims import AtLeast
from positivity_cli.proof.counts.arguments import Bound, Range

_HALVINGS = 16  # of a piece, toward the place where it rises through a height
_MOST_PARTS = 32  # that are undecided at once


def covers(ranges: Iterable[Range], wanted: Range) -> bool:
    """Whether the closed ranges together hold each point of that one."""
    reached, is_held = wanted[0], False
    for lower, upper in sorted(ranges):
        if lower <= reached <= upper:
            reached, is_held = upper, True
    return is_held and reached >= wanted[1] >= wanted[0]


def is_at_most(bounds: Sequence[Bound], values: Range, solutions: int) -> bool:
    return covers((bound.values for bound in bounds if bound.solutions <= solutions), values)


def lower_counts(
    at_least: Sequence[AtLeast], chains: Sequence[Chain], up_to: fmpq | None
) -> list[tuple[Range, int]]:
    """For each λ in each range, at least so many positive solutions have max u ≤ up_to.

    On a ball they are radial. Needs claims `at_least` that are proved, and with a height their chains.
    """
    claimed = [((rational(values.lower), rational(values.upper)), count) for values, count in at_least]
    if up_to is None:
        return claimed
    multiplicity = Multiplicity(chains)
    high = {id(subbranch): _too_high(subbranch, up_to) for subbranch in multiplicity.subbranches}
    cuts = {end for values, _ in claimed for end in values} | {
        end for own in high.values() for r in own for end in r
    }

    def is_low(subbranch: Subbranch, a: fmpq, b: fmpq) -> bool:
        is_covered = rational(subbranch.covered.lower) <= a and b <= rational(subbranch.covered.upper)
        return is_covered and all(b <= lower or upper <= a for lower, upper in high[id(subbranch)])

    return [
        ((a, b), sum(is_low(s, a, b) for s in multiplicity.distinct(a, b))) for a, b in pairwise(sorted(cuts))
    ]


def _too_high(subbranch: Subbranch, up_to: fmpq) -> list[Range]:
    """Open ranges of λ, outside which each solution of the subbranch has max u ≤ up_to."""
    ranges = (arc.link.parameters(part) for arc in subbranch.arcs for part in _high_parts(arc, up_to))
    margins = ((lower, upper, (upper - lower) / 2**20 + fmpq(1, 2**200)) for lower, upper in ranges)
    return [(lower - margin, upper + margin) for lower, upper, margin in margins]


def _high_parts(arc: Arc, up_to: fmpq) -> list[Range]:
    """Intervals of τ, outside which max u ≤ up_to on the arc."""
    high: list[Range] = []
    undecided = [arc.part] if rational(arc.link.piece.bounds.window.upper) > up_to else []
    for _ in range(_HALVINGS):
        parts, undecided = undecided, []
        for lower, upper in parts:
            maximum, middle = arc.link.enclosures((lower, upper)).maximum, (lower + upper) / 2
            if maximum is None or rational(maximum.lower) > up_to:
                high.append((lower, upper))
            elif rational(maximum.upper) > up_to:
                undecided += [(lower, middle), (middle, upper)]
        if len(undecided) > _MOST_PARTS:
            break
    return high + undecided
