"""Those claims in words, and their comparison with what was proved."""

from positivity_cli.proof.balls.decimals import decimal_text
from positivity_cli.proof.claims import Solution
from positivity_cli.proof.ledger import Ledger


def check_signs(name: str, claimed: Solution, proved: Solution, ledger: Ledger) -> None:
    if claimed.negative:
        ledger.require(f"{name}.negative", proved.negative, "u is not proved to be negative")
    if (stated := claimed.nodal_domains) is not None:
        found = proved.nodal_domains
        holds = found is not None and stated[0] <= found[0] and found[1] <= stated[1]
        reason = "no bounds are proved" if found is None else f"only {list(found)} is proved"
        ledger.require(f"{name}.nodal_domains", holds, reason)


def sign_in_words(solution: Solution, u: str) -> str:
    """For a solution that is not known to be nonnegative. Without a full stop."""
    if solution.negative:
        return f"It is negative: ${u} < 0$ in $Ω$"
    if not solution.changes_sign:
        volume = solution.bounds.support_volume if solution.bounds.m is None else None
        known = (
            ""
            if volume is None
            else f", but ${u} ≥ 0$ outside a set of volume at most ${decimal_text(volume)}$"
        )
        return f"Its sign is not proved{known}"
    if solution.nodal_domains is None:
        return "It changes sign"
    least, most = solution.nodal_domains
    count = f"exactly {least}" if least == most else f"at least {least} and at most {most}"
    return f"It changes sign, and has {count} nodal domains"
