"""The paragraph of a theorem about one solution."""

from positivity_cli.proof.balls.decimals import decimal_text, rational_text
from positivity_cli.proof.claims import Certificate, Solution, Status
from positivity_cli.proof.domain import Point
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.signs.wording import sign_in_words
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.wording.phrases import index_mark, interval_text, listed
from positivity_cli.proof.wording.setting import error_norm, space_name


def has_claims(solution: Solution) -> bool:
    """Whether anything is said about an exact solution near this û, if only under an assumption."""
    return (
        solution.status.is_enclosed or solution.status is Status.CONDITIONAL
    ) and solution.bounds.rho is not None


def by_mark(certificate: Certificate) -> dict[str, Solution]:
    """The solutions of the theorem, by their subscripts."""
    count = len(certificate.solutions)
    return {index_mark(n, count): s for n, s in enumerate(certificate.solutions) if has_claims(s)}


def about_one(solution: Solution, mark: str, problem: Problem) -> str:
    """Existence is proved for the reading P. Only a solution that is ≥ 0 solves the problem with f too."""
    assert solution.bounds.rho is not None
    u, status = f"u{mark}", solution.status
    member = f"weak solution ${u} ∈ {space_name(problem)}$"
    near = f"${error_norm(problem, f'{u} − û{mark}')} ≤ {decimal_text(solution.bounds.rho)}$"
    if status is Status.CONDITIONAL:
        claim = (
            f"Assume that the problem has a {member} with {near}. Then it is nonnegative: ${u} ≥ 0$ in $Ω$."
        )
        return claim + _enclosures(solution, u, "Under the same assumption,", problem)

    if status is Status.POSITIVE:
        text = f"The problem has a positive {member}, with ${u} > 0$ in $Ω$ and {near}."
    elif status is Status.NONNEGATIVE:
        norm = solution.enclosures.h1_norm
        nonzero = " It is not identically zero." if norm is not None and norm.lower > 0 else ""
        text = f"The problem has a nonnegative {member}, with ${u} ≥ 0$ in $Ω$ and {near}.{nonzero}"
    elif problem.f.equals_source:
        text = f"The problem has a {member} with {near}. {sign_in_words(solution, u)}."
    else:
        text = (
            f"The problem with $P$ in place of $f$ has a {member} with {near}."
            f" {sign_in_words(solution, u)},"
            " so this paragraph is about $P$, and not about $f$."
        )
    if (error := solution.bounds.pointwise) is not None:
        text += f" Everywhere in $Ω$, $|{u} − û{mark}| ≤ {decimal_text(error)}$."
    return text + _neighbourhood(solution, mark, problem) + _enclosures(solution, u, "It has", problem)


def speaks_of_p(solution: Solution, f: Nonlinearity | Formula) -> bool:
    """Where u may vanish or be negative, f′(u) need not be P′(u)."""
    return not f.equals_source and solution.status in (Status.NONNEGATIVE, Status.EXISTS)


def point_text(point: Point) -> str:
    return f"({', '.join(map(rational_text, point))})"


def _neighbourhood(solution: Solution, mark: str, problem: Problem) -> str:
    text, radius, index = "", solution.bounds.uniqueness_radius, solution.morse_index
    if weaker := solution.symmetric:
        assert solution.approximation is not None
        maps = listed([*solution.approximation.symmetries()] or ["the identity"])
        text = f" It is symmetric, that is, invariant under {maps}."
        radius, index = weaker.uniqueness_radius, weaker.morse_index
    if radius is not None:
        signed = not problem.f.equals_source and solution.status is not Status.EXISTS
        other = f"{'symmetric ' * bool(weaker)}{'nonnegative ' * signed}solution $v$"
        other += " of the problem with $P$" * (not problem.f.equals_source and not signed)
        if window := solution.bounds.window:
            other += f" with all its values in ${interval_text(window)}$"
        text += f" No other {other} has ${error_norm(problem, f'v − û{mark}')} ≤ {decimal_text(radius)}$."
    if index is not None:
        subject = (
            "As a solution of the problem with $P$," if speaks_of_p(solution, problem.f) else "The solution"
        )
        if weaker:
            directions = f"{index} unstable direction{'s' * (index != 1)}"
            among = f"among symmetric functions, with {directions} there"
            return f"{text} {subject} $u{mark}$ is nondegenerate {among}."
        text += f" {subject} $u{mark}$ is nondegenerate, of Morse index {index}."
    return text


def _enclosures(solution: Solution, u: str, opening: str, problem: Problem) -> str:
    found = solution.enclosures
    named = [(f"‖∇{u}‖", found.h1_norm), (f"J({u})", found.energy), (f"max {u}", found.maximum)]
    named.append((f"min {u}", found.minimum))
    named += [
        (u + point_text(point), value) for point, value in zip(problem.points, found.values, strict=False)
    ]
    parts = [f"${name} ∈ {interval_text(interval)}$" for name, interval in named if interval is not None]
    return f" {opening} {listed(parts)}." if parts else ""
