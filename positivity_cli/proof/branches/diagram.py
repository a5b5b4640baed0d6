"""The claims about all branches together: how many solutions there are, and where there is none."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, pairwise, product

from flint import fmpq

from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches import folds
from positivity_cli.proof.branches.arcs import Comparison
from positivity_cli.proof.branches.chain import Chain, Subbranch
from positivity_cli.proof.branches.claims import Onset
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.claims import AtLeast, Certificate, Interval, Statements, Status
from positivity_cli.proof.theory.convexity import convexity_interval


class Multiplicity:
    """Which subbranches carry different solutions. Different points of one piece through a fold do."""

    def __init__(self, chains: Sequence[Chain]) -> None:
        self.subbranches = [subbranch for chain in chains for subbranch in chain.subbranches()]
        comparison, pairs = Comparison(), combinations(enumerate(self.subbranches), 2)
        self._doubts = {(m, n): _doubt(comparison, a, b) for (m, a), (n, b) in pairs}

    def distinct(self, lower: fmpq, upper: fmpq, is_open: bool = False) -> list[Subbranch]:
        """Subbranches that have pairwise different solutions for each λ in that closed, or open, interval."""
        kept: list[int] = []
        for n, subbranch in enumerate(self.subbranches):
            doubtful = (doubt for m in kept if (doubt := self._doubts[m, n]))
            if subbranch.covers(lower, upper, is_open) and all(
                upper <= rational(a) or rational(b) <= lower for a, b in doubtful
            ):
                kept.append(n)
        return [self.subbranches[n] for n in kept]

    def at_least(self) -> tuple[AtLeast, ...]:
        """For each count, the longest intervals with it; but not those that a higher count has too."""
        intervals = [subbranch.covered for subbranch in self.subbranches] + [
            doubt for doubt in self._doubts.values() if doubt
        ]
        steps = pairwise(sorted({end for interval in intervals for end in interval}))
        counts = [(a, b, len(self.distinct(rational(a), rational(b)))) for a, b in steps]
        found: dict[Interval, int] = {}
        for wanted in range(1, len(self.subbranches) + 1):
            runs: list[Interval] = []
            for a, b, count in counts:
                if count >= wanted:
                    runs.append(Interval(runs.pop().lower if runs and runs[-1].upper == a else a, b))
            found.update(dict.fromkeys(runs, wanted))
        return tuple(AtLeast(*pair) for pair in sorted(found.items(), key=lambda pair: pair[::-1]))


def _doubt(comparison: Comparison, first: Subbranch, second: Subbranch) -> Interval | None:
    """An open interval outside which the two share no solution, but one at the peak of a common piece."""
    found = None
    for a, b in product(first.arcs, second.arcs):
        found = found if a.link is b.link else comparison.doubt(a, b, found)
    if not found:
        return None
    lower, upper = found
    margin = (upper - lower + abs(upper)) / 10**9 or fmpq(1, 10**30)
    return Interval(round_down(lower - margin, 10), round_up(upper + margin, 10))


def _onset(chain: Chain, multiplicity: Multiplicity) -> Onset | None:
    """The claims between the value at which a branch leaves u = 0 and the nearest one that it covers."""
    for arcs, covered, origin in chain.subbranches():
        if origin is not None:
            values = Interval(*sorted([origin, covered.lower if origin < covered.lower else covered.upper]))
            low, high = arcs[0].link.parameters(arcs[0].part)
            lower, upper = map(rational, values)
            if low <= lower < upper <= high:
                return Onset(
                    values, arcs[0].morse_index, len(multiplicity.distinct(lower, upper, is_open=True))
                )
    return None


def beyond(family: Family, chains: Sequence[Chain]) -> tuple[Decimal, fmpq | None] | None:
    """A value above which no bounded positive solution has its values in I = [0, end); and that end.

    At a maximum λ* with index 0, the null vector φ of F′(u) belongs to the largest ν, so φ > 0. Let u lie
    in I, let f be convex on I at λ*, and f₁ > 0 there. For a solution v in I at λ, the equation of v − u,
    tested with φ, gives (λ − λ*)·∫f₁(x, v)·φ ≤ 0.
    """
    if not family.problem.equation.is_homogeneous:
        return None
    found = []
    for link, turn in (pair for chain in chains for pair in chain.turns.items()):
        if turn.sign > 0 and link.piece.bounds.index == 0:
            convex = convexity_interval(*family.parts, *turn.parameters, family.problem.domain)
            if convex and (convex.end is None or rational(link.piece.bounds.window.upper) < convex.end):
                found.append((folds.outward(turn.parameters, family.rounding.digits).upper, convex.end))
    return min(found, key=lambda pair: pair[0], default=None)


def certificate(family: Family, chains: Sequence[Chain]) -> Certificate:
    """All that is proved. Only words that claim nothing may be added."""
    above, end = beyond(family, chains) or (None, None)
    multiplicity = Multiplicity(chains)
    statements = Statements(at_least=multiplicity.at_least(), no_solution_above=above, supremum_below=end)
    status = Status.POSITIVE if chains else Status.INCONCLUSIVE
    branches = tuple(replace(chain.branch(), onset=_onset(chain, multiplicity)) for chain in chains)
    return Certificate(family.problem, status, family.facts, statements=statements, branches=branches)
