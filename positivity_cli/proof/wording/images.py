"""Solutions that look alike, as mirror images do, share a paragraph. It has the weakest of their bounds."""

from dataclasses import replace
from decimal import Decimal

from positivity_cli.proof.claims import AmongSymmetric, Bounds, Enclosures, Interval, Solution
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.wording.phrases import listed
from positivity_cli.proof.wording.solution import about_one

_SAME_ERROR = 10  # a ρ so many times larger would spoil the claim about the others


def paragraphs_of(claimed: dict[str, Solution], problem: Problem) -> list[str]:
    """Values at `points` tell images apart, so then each solution keeps its own."""
    groups: list[dict[str, Solution]] = []
    for mark, solution in claimed.items():
        if groups and not problem.points and all(_are_alike(solution, s) for s in groups[-1].values()):
            groups[-1][mark] = solution
        else:
            groups.append({mark: solution})
    return [_about(group, problem) for group in groups]


def _about(group: dict[str, Solution], problem: Problem) -> str:
    if len(group) == 1:
        ((mark, solution),) = group.items()
        return about_one(solution, mark, problem)
    names = listed([f"$u{mark}$" for mark in group])
    text = about_one(_weakest(list(group.values())), "_i", problem)
    opening = f"Let $u_i$ stand for each of {names}, and $û_i$ for its approximation."
    return f"{opening} Then {text[0].lower()}{text[1:]}"


def _are_alike(a: Solution, b: Solution) -> bool:
    if _words(a) != _words(b):
        return False
    norms, errors = (a.enclosures.h1_norm, b.enclosures.h1_norm), (a.bounds.rho or 0, b.bounds.rho or 0)
    tops = a.enclosures.maximum, b.enclosures.maximum
    return _overlap(*norms) and _overlap(*tops) and max(errors) <= _SAME_ERROR * min(errors)


def _overlap(a: Interval | None, b: Interval | None) -> bool:
    return a is not None and b is not None and a.lower <= b.upper and b.lower <= a.upper


def _words(solution: Solution) -> tuple[object, ...]:
    """All that is said of it but the numbers that can be weakened."""
    weaker, function = solution.symmetric, solution.approximation
    sign = solution.status, solution.changes_sign, solution.negative, solution.nodal_domains
    among = weaker and (weaker.morse_index, function and function.symmetries())
    return *sign, solution.morse_index, among, solution.bounds.window


def _weakest(group: list[Solution]) -> Solution:
    bounds, found = [s.bounds for s in group], [s.enclosures for s in group]
    weaker = group[0].symmetric
    if weaker:
        radius = _least([s.symmetric.uniqueness_radius for s in group if s.symmetric])
        weaker = AmongSymmetric(weaker.inverse_norm, radius, weaker.morse_index)
    return replace(
        group[0],
        symmetric=weaker,
        bounds=Bounds(
            rho=_greatest([b.rho for b in bounds]),
            pointwise=_greatest([b.pointwise for b in bounds]),
            uniqueness_radius=_least([b.uniqueness_radius for b in bounds]),
            window=bounds[0].window,
        ),
        enclosures=Enclosures(
            h1_norm=_hull([e.h1_norm for e in found]),
            energy=_hull([e.energy for e in found]),
            maximum=_hull([e.maximum for e in found]),
            minimum=_hull([e.minimum for e in found]),
        ),
    )


def _greatest(values: list[Decimal | None]) -> Decimal | None:
    known = [value for value in values if value is not None]
    return max(known) if len(known) == len(values) else None


def _least(values: list[Decimal | None]) -> Decimal | None:
    known = [value for value in values if value is not None]
    return min(known) if len(known) == len(values) else None


def _hull(intervals: list[Interval | None]) -> Interval | None:
    known = [interval for interval in intervals if interval is not None]
    if len(known) < len(intervals):
        return None
    return Interval(min(lower for lower, _ in known), max(upper for _, upper in known))
