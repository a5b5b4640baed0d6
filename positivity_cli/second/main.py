"""Prove each solution of a certificate from its û alone, compare with the claims, and word the result."""

import sys
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from pathlib import Path

from flint import arb, ctx

from .errors import BadInputError, NotCoveredError, UnprovedError, require
from .reading import Certificate, Claim, read
from .theorem import Solution, prove

DISCLAIMER = """Not checked: counts of solutions (also that those above differ), uniqueness, and the
certificate's own bounds and enclosures. Those above are the second checker's."""


@dataclass(frozen=True)
class Result:
    """`ok` is None for a kind that is not covered. `solutions` has None where nothing was proved."""

    ok: bool | None
    reason: str | None
    solutions: list[Solution | None] = field(default_factory=list)
    theorem: str = ""

    def text(self) -> str:
        verdict = {True: "confirmed", False: "NOT CONFIRMED", None: "not covered"}[self.ok]
        heading = f"Second checker: {verdict}" + (f": {self.reason}." if self.reason else ".")
        return f"{heading}\n\n{self.theorem}" if self.theorem else heading


def decimal(exact: arb, digits: int = 3, rounding: str = ROUND_CEILING) -> str:
    """The number, rounded up unless another direction is given."""
    value = exact.fmpq()
    return f"{Context(digits, rounding).divide(Decimal(int(value.p)), Decimal(int(value.q))):g}"


def contradiction(claim: Claim, solution: Solution) -> str | None:
    if claim.morse_index not in (None, solution.morse_index):
        return f"the Morse index is {solution.morse_index}, and not {claim.morse_index}"
    if claim.not_positive and solution.positive:
        return "u is positive, which the certificate denies"
    ours = {"h1_norm": solution.norm, "maximum": solution.maximum}
    for name, (low, high) in claim.enclosures.items():
        if ours[name].high < low or ours[name].low > high:
            return f"the two enclosures of {name} are disjoint"
    return None


def examine(certificate: Certificate, claim: Claim) -> tuple[Solution | None, str | None]:
    """What is proved of one solution, and why that does not confirm the claim, if it does not."""
    try:
        with ctx.workprec(claim.precision):
            solution = prove(claim.approximation(), certificate.f)
            require(solution.positive or not certificate.has_modulus, "f has abs(u), and u > 0 is not proved")
            conflict = contradiction(claim, solution)
    except UnprovedError as error:
        return None, str(error)
    except (ArithmeticError, ValueError, RuntimeError, MemoryError) as error:
        return None, f"a computation broke down ({type(error).__name__}: {error})"
    if conflict:
        return solution, f"the two checkers CONTRADICT each other: {conflict}"
    return solution, "u exists, but u > 0 is not proved" if claim.positive and not solution.positive else None


def wording(number: int, claim: Claim, solution: Solution) -> str:
    among = " among functions with the symmetries of its basis" if claim.symmetric else ""
    sign = "u > 0 in D" if solution.positive else "The sign of u is not proved"
    norm = f"[{decimal(solution.norm.low, 8, ROUND_FLOOR)}, {decimal(solution.norm.high, 8)}]"
    return (
        f"({number}) Near the stored approximation v number {number} there is a weak solution u with\n"
        f"    ||u - v|| <= {decimal(solution.rho)}, max |u - v| <= {decimal(solution.pointwise)}"
        f" and ||u|| in {norm}.\n"
        f"    {sign}. It is nondegenerate, with Morse index {solution.morse_index}{among}."
    )


def verify(path: Path) -> Result:
    """Raises BadInputError if the file is no certificate."""
    try:
        certificate = read(path)
    except NotCoveredError as error:
        return Result(None, str(error))
    solutions, reasons, items = [], [], []
    for number, claim in enumerate(certificate.claims, 1):
        solution, reason = examine(certificate, claim) if claim else (None, None)
        solutions.append(solution)
        if reason:
            reasons.append(f"solution {number}: {reason}")
        if claim and solution:
            items.append(wording(number, claim, solution))
    heading = f"Theorem. Consider {certificate.equation}.\nLet ||w|| be the L2 norm of the gradient of w."
    theorem = "\n".join([heading, *items, "", DISCLAIMER]) if items else ""
    return Result(not reasons, "; ".join(reasons) or None, solutions, theorem)


def main(arguments: list[str]) -> int:
    """0 if the certificate is confirmed, 1 if not, and 2 for bad input or a kind that is not covered."""
    if len(arguments) != 1:
        print("error: give the path of one certificate", file=sys.stderr)
        return 2
    try:
        result = verify(Path(arguments[0]))
    except BadInputError as error:
        print(f"error: {arguments[0]}: {error}", file=sys.stderr)
        return 2
    print(result.text())
    return {True: 0, False: 1, None: 2}[result.ok]
