"""Divides out the quotients of polynomials in t, since u/(1 + u) is enclosed far worse than 1 − 1/(1 + u)."""

from contextlib import suppress

from positivity_cli.proof.source.algebra import as_quotient, call
from positivity_cli.proof.source.expression import (
    ONE,
    Expression,
    Monomial,
    number,
    of_atom,
    of_polynomial,
    total,
)


def divided_out(g: Expression) -> Expression:
    """Equals g wherever g is defined."""
    with suppress(ValueError):  # the expression may grow too long
        return total(number(a) * _product(monomial) for a, monomial in g.terms)
    return g


def _product(monomial: Monomial) -> Expression:
    top = bottom = rest = ONE
    for atom, p in monomial:
        base = call(atom.name, divided_out(atom.argument)) if atom.argument else of_atom(atom)
        if p.q != 1 or not _is_polynomial(base):
            rest *= base**p if atom.argument else of_atom(atom, p)
        elif p > 0:
            top *= base**p
        else:
            bottom *= base**-p
    upper, lower = as_quotient(top), as_quotient(bottom)
    if upper is None or lower is None or not 0 < lower[0].degree() <= upper[0].degree():
        return rest * top * bottom**-1
    whole, remainder = divmod(upper[0] / upper[1][0], lower[0] / lower[1][0])
    return rest * (of_polynomial(whole) + of_polynomial(remainder) * bottom**-1)


def _is_polynomial(g: Expression) -> bool:
    """True proves that g is a polynomial in t with rational coefficients."""
    quotient = as_quotient(g)
    return quotient is not None and quotient[1].degree() == 0
