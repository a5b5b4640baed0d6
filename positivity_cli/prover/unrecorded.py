"""Finds orders of quadrature for a certificate that records none, as in formats 1 and 2.

Any orders are sound. They are chosen for the accuracy that the certificate aimed at, or for a finer one.
"""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from positivity_cli.certificate.orders import Unrecorded
from positivity_cli.guess.guessers import guesser
from positivity_cli.guess.orders import Chooser
from positivity_cli.proof.branches.claims import Piece
from positivity_cli.proof.claims import Certificate, Hints, Verdict
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.spaces import space_of

# The accuracy is divided by each in turn. A finer rule nearly always gives a smaller δ; but near the cap on
# nodes, the prover's own accuracy may be the one that serves.
_DIVISORS = 256, 1, 65536


def verify_with_orders(certificate: Certificate, verify: Callable[[Certificate], Verdict]) -> Verdict:
    """A solution or a piece that fails gets the next accuracy. The verdict is that which got furthest."""
    attempts = dict.fromkeys(_parts_with_accuracy(certificate), 0)
    verdicts = []
    while True:
        verdicts.append(verdict := verify(_with_choosers(certificate, attempts)))
        failed = next((part for part in attempts if f"{verdict.failed_claim}.".startswith(f"{part}.")), None)
        if verdict.ok:
            return verdict
        if failed is None or attempts[failed] + 1 == len(_DIVISORS):
            return max(verdicts, key=lambda verdict: verdict.claims)
        attempts[failed] += 1


def _parts_with_accuracy(certificate: Certificate) -> list[str]:
    """By their names in a verdict."""
    parts = {f"solutions[{n}]": solution.hints.orders for n, solution in enumerate(certificate.solutions)}
    for n, branch in enumerate(certificate.branches):
        parts |= {f"branches[{n}].pieces[{m}]": piece.plan.orders for m, piece in enumerate(branch.pieces)}
    return [name for name, orders in parts.items() if isinstance(orders, Unrecorded) and orders.accuracy]


def _with_choosers(certificate: Certificate, attempts: dict[str, int]) -> Certificate:
    def chosen(orders: Orders, part: str | None, is_start: bool = False) -> Orders:
        if not isinstance(orders, Unrecorded):
            return orders
        divisor = Decimal(_DIVISORS[attempts[part]] if part in attempts else 1)
        space = space_of(certificate.problem, guesser).name
        return Chooser(space, orders.accuracy and orders.accuracy / divisor, is_start=is_start)

    def of_hints(hints: Hints, part: str | None) -> Hints:
        return replace(hints, orders=chosen(hints.orders, part))

    def of_piece(piece: Piece, part: str) -> Piece:
        plan = piece.plan
        stations = tuple(replace(station, hints=of_hints(station.hints, None)) for station in plan.stations)
        orders = chosen(plan.orders, part, piece.curve.kind == "start")
        return replace(piece, plan=replace(plan, orders=orders, stations=stations))

    solutions = tuple(
        replace(solution, hints=of_hints(solution.hints, f"solutions[{n}]"))
        for n, solution in enumerate(certificate.solutions)
    )
    branches = tuple(
        replace(b, pieces=tuple(of_piece(p, f"branches[{n}].pieces[{m}]") for m, p in enumerate(b.pieces)))
        for n, b in enumerate(certificate.branches)
    )
    return replace(certificate, solutions=solutions, branches=branches)
