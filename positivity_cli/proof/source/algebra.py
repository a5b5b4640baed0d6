"""Functions of expressions, substitution, and multiplying out. Each is exact where its input is defined."""

from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from operator import mul

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from positivity_cli.proof.source.expression import (
    BRACKET,
    ONE,
    PI,
    ZERO,
    Atom,
    Expression,
    T,
    number,
    of_atom,
    total,
)
from positivity_cli.proof.source.interface import Degrees

_MAX_PRODUCTS = 5000
_MAX_DEGREE = 200
_MAX_EXPANDED_DEGREE = 64
_TOO_LONG = "the formula is too long when it is multiplied out"


def call(name: str, argument: Expression) -> Expression:
    """The function of the argument. Parity, and shifts of sin and cos by multiples of π/2, are taken out."""
    if name == BRACKET:
        return argument
    if name == "log":
        if argument.rational is not None and argument.rational <= 0:
            raise ValueError("log needs a positive number")
        return ZERO if argument == ONE else of_atom(Atom(name, argument))
    if argument == ZERO:
        return ONE if name in ("exp", "cos", "cosh") else ZERO
    shift = sum((a for a, monomial in argument.terms if monomial == ((PI, fmpq(1)),)), fmpq(0))
    rest = argument - number(shift) * of_atom(PI)
    if name != "exp" and (rest.terms or argument.terms)[0][0] < 0:
        return call(name, -argument) * (ONE if name in ("cos", "cosh") else -ONE)
    if name in ("sin", "cos") and (quarters := int((2 * shift).floor())):
        turn = (quarters + (name == "cos")) % 4
        reduced = call("cos" if turn % 2 else "sin", argument - number(fmpq(quarters, 2)) * of_atom(PI))
        return reduced if turn < 2 else -reduced
    return of_atom(Atom(name, argument))


def _rebuilt(g: Expression, factor: Callable[[Atom, fmpq], Expression]) -> Expression:
    return total(reduce(mul, (factor(*f) for f in monomial), number(a)) for a, monomial in g.terms)


def substituted(g: Expression, values: Mapping[str, Expression]) -> Expression:
    def factor(atom: Atom, p: fmpq) -> Expression:
        if atom.argument is None:
            return values[atom.name] ** p if atom.name in values else of_atom(atom, p)
        return call(atom.name, substituted(atom.argument, values)) ** p

    return _rebuilt(g, factor) if g.symbols & values.keys() else g


@lru_cache(maxsize=1024)
def multiplied_out(g: Expression) -> Expression:
    """Without whole positive powers of sums, at any depth. Raises ValueError if that is too long."""
    parts = []
    for a, monomial in g.terms:
        part = number(a)
        for atom, p in monomial:
            base = call(atom.name, multiplied_out(atom.argument)) if atom.argument else None
            if base is not None and len(base.terms) > 1 and p.q == 1 and p > 0:
                if p > _MAX_EXPANDED_DEGREE:
                    raise ValueError(_TOO_LONG)
                part = reduce(_distributed, [base] * int(p.p), part)
            else:
                part = _distributed(part, of_atom(atom, p) if base is None else base**p)
        parts.append(part)
    return total(parts)


def _distributed(g: Expression, h: Expression) -> Expression:
    if len(g.terms) * len(h.terms) > _MAX_PRODUCTS:
        raise ValueError(_TOO_LONG)
    return total(Expression.of_factors(a * b, m + n) for a, m in g.terms for b, n in h.terms)


def is_zero(g: Expression) -> bool:
    """True proves it."""
    try:
        return multiplied_out(g) == ZERO
    except ValueError:
        return False


def degrees(g: Expression) -> Degrees | None:
    """Not None proves that g is a polynomial in t and the other symbols, of at most those degrees."""
    result = Degrees(0, 0)
    for _, monomial in g.terms:
        in_t = in_x = 0
        for atom, p in monomial:
            if not of_atom(atom).symbols:
                continue
            if atom.argument is None:
                inner: Degrees | None = Degrees(1, 0) if atom == T else Degrees(0, 1)
            else:
                inner = degrees(atom.argument) if atom.name == BRACKET else None
            if inner is None or p.q != 1 or p < 0:
                return None
            in_t, in_x = in_t + inner.in_t * int(p.p), in_x + inner.in_x * int(p.p)
        result = Degrees(max(result.in_t, in_t), max(result.in_x, in_x))
    return result


def as_quotient(g: Expression, root: int = 1) -> tuple[fmpq_poly, fmpq_poly] | None:
    """Rational polynomials with g(s^root) = p(s)/q(s), for s > 0 if root > 1. None if none are found."""
    top, bottom = fmpq_poly([]), fmpq_poly([1])
    for a, monomial in g.terms:
        p, q = fmpq_poly([a]), fmpq_poly([1])
        for atom, exponent in monomial:
            if atom == T:
                pair, exponent = (fmpq_poly([0, 1]), fmpq_poly([1])), exponent * root
            elif atom.name == BRACKET and atom.argument and (inner := as_quotient(atom.argument, root)):
                pair = inner
            else:
                return None
            if exponent.q != 1 or abs(exponent) * max(pair[0].degree(), pair[1].degree(), 1) > _MAX_DEGREE:
                return None
            up, down = pair if exponent > 0 else pair[::-1]
            p, q = p * up ** abs(int(exponent.p)), q * down ** abs(int(exponent.p))
        if q.is_zero() or max(p.degree(), q.degree()) + bottom.degree() > _MAX_DEGREE:
            return None
        common = bottom.gcd(q)
        top, bottom = top * (q // common) + p * (bottom // common), bottom * (q // common)
    return top, bottom


def separated(g: Expression) -> dict[Expression, Expression]:
    """g = Σ key·value. The values are free of t, and no key has a factor without t."""
    weights: dict[Expression, Expression] = {}
    for a, monomial in g.terms:
        moving = [factor for factor in monomial if "t" in of_atom(factor[0]).symbols]
        key = Expression.of_factors(fmpq(1), moving)
        weights[key] = weights.get(key, ZERO) + Expression.of_factors(
            a, (f for f in monomial if f not in moving)
        )
    return weights


def singularities(g: Expression) -> list[Expression]:
    """Expressions 1/h, log h and tan h, inner ones first. Where all of them are analytic, so is g."""
    found = []
    for atom, p in g.factors():
        if atom.name in ("log", "tan"):
            found.append(of_atom(atom))
        if p.q != 1:
            found.append(of_atom(Atom("log", of_atom(atom))))
        elif p < 0:
            found.append(of_atom(atom, -1))
    return list(dict.fromkeys(found))


class _FactoringError(ValueError):
    """FLINT has failed on a polynomial."""


def factored(g: Expression) -> Expression | None:
    """g as a product of irreducible polynomials in its atoms. None if there is only one, or none is found."""
    try:
        return _factored(g)
    except ValueError:
        return None


def factoring_fails(g: Expression) -> bool:
    """For a message: whether FLINT's failure is why g has no factors."""
    try:
        _factored(g)
    except ValueError as error:
        return isinstance(error, _FactoringError)
    return False


@lru_cache(maxsize=1024)
def _factored(g: Expression) -> Expression | None:
    terms = multiplied_out(g).terms
    parts = [
        [((b, fmpq(1)), int(p.p)) if p.q == 1 and p > 0 else ((b, p), 1) for b, p in m] for _, m in terms
    ]
    letters = list(dict.fromkeys(letter for part in parts for letter, _ in part))
    powers = [tuple(dict(part).get(letter, 0) for letter in letters) for part in parts]
    if not letters or len(letters) > 8 or max(map(sum, powers)) > _MAX_EXPANDED_DEGREE:
        return None
    ring = fmpq_mpoly_ctx.get(("a", len(letters)))
    try:
        scale, factors = ring.from_dict({k: a for k, (a, _) in zip(powers, terms, strict=True)}).factor()
    except (ArithmeticError, RuntimeError, TypeError, ValueError) as error:
        raise _FactoringError from error
    if sum(count for _, count in factors) < 2:
        return None
    result = number(scale)
    for factor, count in factors:
        result *= total(
            Expression.of_factors(a, ((b, p * k) for (b, p), k in zip(letters, ks, strict=True)))
            for ks, a in factor.terms()
        ) ** int(count)
    return result if len(result.terms) == 1 else None
