"""A bound M of all bounded nonnegative solutions, on any domain."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import ends, root
from positivity_cli.proof.counts.growth import growth
from positivity_cli.proof.counts.hypotheses import extremes_of, require_dirichlet
from positivity_cli.proof.counts.quotients import divided_out
from positivity_cli.proof.domain import Domain
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.source.algebra import singularities, substituted
from positivity_cli.proof.source.expression import Expression, T, number, of_atom
from positivity_cli.proof.source.general import General
from positivity_cli.proof.source.halfline import sign_up_to
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.ranges import span
from positivity_cli.proof.source.weights import minorant
from positivity_cli.proof.theory.constants import unit_ball_volume
from positivity_cli.proof.theory.dirichlet import DirichletRegion
from positivity_cli.proof.theory.pointwise import pointwise_error

_RATIO = 8  # of the ends of each interval of t on which f is enclosed


@dataclass(frozen=True)
class Height:
    """The bound to prove, and how. Without a line: by f ≤ 0 for t ≥ bound."""

    bound: fmpq  # M
    far: fmpq  # f is enclosed on cells up to this t ≥ 1, and by its growth beyond
    line: tuple[fmpq, fmpq] | None = None  # A and B, with f ≤ A + B·t for t ≥ 0


def verified_height(problem: Problem, source: Source, region: DirichletRegion, height: Height) -> fmpq:
    """M, after proving that the source has no pole or cut for t ≥ 0, and that u ≤ M for each bounded u ≥ 0
    that solves the problem with it. The source may be a `Pencil`, for a range of a parameter.

    If f ≤ 0 for t ≥ M, testing the equation with (u − M)₊ shows that this function is 0.
    """
    require_dirichlet(problem)
    if not (height.bound > 0 and height.far >= 1):
        raise UnprovedError("a bound of u must be positive")
    intercept, slope = height.line or (fmpq(0), fmpq(0))
    start = fmpq(0) if height.line else height.bound
    for f in extremes_of(source):
        verify_analytic(f, problem.domain, height.far)
        gap = number(intercept) + number(slope) * of_atom(T) - f.whole
        if not is_nonnegative_from(gap, problem.domain, start, height.far):
            raise UnprovedError(f"f(x, t) ≤ {intercept} + {slope}·t is not proved for t ≥ {start}")
    if height.line and not ends(bound_below_line(region, intercept, slope))[1] <= height.bound:
        raise UnprovedError("the line above f does not give so low a bound of u")
    return height.bound


def bound_below_line(region: DirichletRegion, intercept: fmpq, slope: fmpq) -> arb:
    """Its upper end is ≥ u, for each bounded u ≥ 0 in H¹₀ with −Δu ≤ A + B·u. Needs A > 0 and 0 ≤ B < λ₁.

    For B = 0, Talenti's comparison theorem gives A·R₀²/2N, where the ball of radius R₀ has the volume of Ω.
    Otherwise testing with u gives ‖u‖ ≤ A·C₂·|Ω|^½/(1 − B/λ₁). The pointwise bound, for û = 0, tests only
    with (u − t)₊, so it needs no lower bound of −Δu.
    """
    if not (intercept > 0 and 0 <= slope < region.lambda1):
        raise UnprovedError("the line above f needs A > 0 and 0 ≤ B < λ₁")
    n = region.dimension
    if slope == 0:
        return intercept * (region.volume / unit_ball_volume(n)) ** (arb(2) / n) / (2 * n)
    norm = intercept * region.embedding(2) * root(arb(region.volume)) / (1 - slope / region.lambda1)
    return pointwise_error(region, ends(norm)[1], fmpq(0), intercept, slope)


def verify_analytic(f: General, domain: Domain, far: fmpq) -> None:
    """Refuses unless f has no pole or cut on closure(Ω) × [0, ∞), but that of a power of t at 0."""
    tests = (*singularities(f.smooth), *f.guards)
    span(General(number(0), (), tests), fmpq(0), far, domain)
    for test in tests:
        if "t" in test.symbols and not _is_defined_from(test, domain, far):
            raise UnprovedError("f may have a pole or a cut at some u > 0")


def _is_defined_from(test: Expression, domain: Domain, far: fmpq) -> bool:
    """For one of the `singularities`: by its growth, or since it is 1/h or log h with h ≥ 1 for t ≥ far."""
    if growth(test, domain.extent, far).factor.is_finite:
        return True
    atom, p = test.terms[0][1][0]
    inner = of_atom(atom) if p < 0 else atom.argument if atom.name == "log" else None
    return inner is not None and _has_sign_from(inner - number(1), domain, far)


def is_nonnegative_from(g: Expression, domain: Domain, start: fmpq, far: fmpq) -> bool:
    """True proves g ≥ 0 on Ω × (start, ∞). Needs a g that is analytic there, start ≥ 0 and far ≥ 1."""
    if _has_sign_from(g, domain, start):
        return True
    far = max(start, far)
    g = divided_out(g)
    factor = growth(g, domain.extent, far).factor
    if not ((factor.is_finite and factor.lower >= 0) or _has_sign_from(g, domain, far)):
        return False
    cuts = [start]
    while cuts[-1] < far:  # an enclosure is only sharp relative to the greatest value that it holds
        cuts.append(min(_RATIO * max(cuts[-1], fmpq(1)), far))
    with suppress(UnprovedError):
        return all(span(General(g), lower, upper, domain)[0] >= 0 for lower, upper in pairwise(cuts))
    return False


def _has_sign_from(g: Expression, domain: Domain, start: fmpq) -> bool:
    """True proves g ≥ 0 on Ω × (start, ∞), from the form of g. Needs a g that is analytic there."""
    with suppress(ValueError):  # the expression may grow too long
        least = minorant(substituted(g, {"t": of_atom(T) + number(start)}), domain, None)
        return least is not None and sign_up_to(least, {}, None) == 1
    return False
