"""Prove each solution of a certificate from its û alone, compare with the claims, and word the result."""

import sys
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from pathlib import Path
from typing import Any, NamedTuple

from flint import arb, ctx

from .errors import BadInputError, NotCoveredError, UnprovedError, expect, require
from .formula import Formula, rational
from .reading import load, read_approximation, read_problem
from .theorem import Approximation, Solution, prove

SPARE_BITS = 72  # Arb works with so many bits more than the longest coefficient of û has.
MALFORMED = OSError, LookupError, ValueError, TypeError, AttributeError, SyntaxError, RuntimeError
THEOREM = """Theorem. Let ||w|| be the L2 norm of the gradient of w, and consider
{}.
{}
Not checked: counts of solutions (also that those above differ), uniqueness, and the certificate's
own bounds and enclosures. The numbers above are the second checker's."""


class Result(NamedTuple):
    ok: bool | None  # None for a kind that is not covered.
    reason: str | None
    solutions: tuple[Solution | None, ...] = ()  # None where nothing was proved.
    theorem: str = ""

    def text(self) -> str:
        verdict = {True: "confirmed", False: "NOT CONFIRMED: ", None: "not covered: "}[self.ok]
        return f"Second checker: {verdict}{self.reason or ''}.\n\n{self.theorem}".strip()


def decimal(exact: arb, digits: int = 3, rounding: str = ROUND_CEILING) -> str:
    value = exact.fmpq()
    return f"{Context(digits, rounding).divide(Decimal(int(value.p)), Decimal(int(value.q))):g}"


def objection(claims: Any, statuses: set[str], solution: Solution) -> str | None:
    """Why the solution does not confirm these claims, if it does not."""
    index = (claims["symmetric"] if solution.symmetric else claims).get("morse_index")
    if index not in (None, solution.morse_index):
        return f"the checkers CONTRADICT each other: the Morse index is {solution.morse_index}, not {index!a}"
    if solution.positive and (claims.get("changes_sign") or "no-positive-solution" in statuses):
        return "the checkers CONTRADICT each other: u is positive, which the certificate denies"
    for name, ours in (("h1_norm", solution.norm), ("maximum", solution.maximum)):
        theirs = [rational(end) for end in claims["enclosures"].get(name, [])]
        if theirs and (ours.high < theirs[0] or ours.low > theirs[1]):
            return f"the checkers CONTRADICT each other: their enclosures of {name} are disjoint"
    if statuses & {"positive", "nonnegative"} and not solution.positive:
        return "u exists, but u > 0 is not proved"
    return None


def attempt(guess: Approximation, f: Formula) -> Solution:
    try:
        return prove(guess, f)
    except (ArithmeticError, ValueError, RuntimeError, MemoryError) as error:
        raise UnprovedError(f"a computation broke down ({type(error).__name__}: {error})") from error


def examine(document: Any, claims: Any, f: Formula) -> tuple[Solution | None, str | None]:
    """What is proved of one solution, and why that does not confirm it, if it does not."""
    statuses = {claims["status"], document["status"]}
    if statuses == {"inconclusive"}:
        return None, None
    problem, stored = document["problem"], claims["approximation"]
    with ctx.workprec(max([56, *(int(c).bit_length() for c in stored["coefficients"].split())]) + SPARE_BITS):
        try:
            guess = read_approximation(stored, problem["domain"])
            guess.symmetric = "symmetric" in claims and claims.get("morse_index") is None
            solution = attempt(guess, f)
            require(solution.positive or "abs" not in problem["nonlinearity"]["f"], "abs(u) may not be u")
        except UnprovedError as error:
            return None, str(error)
        return solution, objection(claims, statuses, solution)


def wording(number: int, u: Solution) -> str:
    among = " among the functions with the symmetries of v's basis" if u.symmetric else ""
    return (
        f"({number}) Near the stored approximation v number {number} there is a weak solution u with\n"
        f"    ||u - v|| <= {decimal(u.rho)}, max |u - v| <= {decimal(u.pointwise)}"
        f" and ||u|| in [{decimal(u.norm.low, 8, ROUND_FLOOR)}, {decimal(u.norm.high, 8)}].\n"
        f"    {'u > 0 in D' if u.positive else 'Its sign is not proved'}."
        f" It is nondegenerate, with Morse index {u.morse_index}{among}.\n"
    )


def confirm(document: Any) -> Result:
    f, problem = read_problem(document["problem"])
    outcomes = [examine(document, claims, f) for claims in document["solutions"]]
    reasons = [f"solution {number}: {reason}" for number, (_, reason) in enumerate(outcomes, 1) if reason]
    items = "".join(wording(number, u) for number, (u, _) in enumerate(outcomes, 1) if u)
    if not reasons and not items:
        raise NotCoveredError("the certificate claims no solution")
    theorem = THEOREM.format(problem, items) if items else ""
    return Result(not reasons, "; ".join(reasons) or None, tuple(u for u, _ in outcomes), theorem)


def verify(path: Path) -> Result:
    """Raises BadInputError if the file is no certificate."""
    try:
        return confirm(load(path))
    except NotCoveredError as error:
        return Result(None, str(error))
    except (*MALFORMED, OverflowError, MemoryError) as error:
        raise BadInputError(f"cannot read it as a certificate ({type(error).__name__}: {error})") from error


def main(arguments: list[str]) -> int:
    """0 if the certificate is confirmed, 1 if not, and 2 for bad input or a kind that is not covered."""
    try:
        expect(len(arguments) == 1, "give the path of one certificate")
        result = verify(Path(arguments[0]))
    except BadInputError as error:
        print("error:", *(f"{path}:" for path in arguments), error, file=sys.stderr)
        return 2
    print(result.text())
    return {True: 0, False: 1, None: 2}[result.ok]
