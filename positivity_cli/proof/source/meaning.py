"""From a formula as it was written to an expression that equals it for u ≥ 0."""

from dataclasses import dataclass, field
from functools import reduce
from operator import mul

from flint import fmpq

from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.domain import Extent
from positivity_cli.proof.source.algebra import call, multiplied_out, singularities
from positivity_cli.proof.source.expression import (
    ONE,
    PI,
    ZERO,
    Atom,
    Expression,
    T,
    coordinate,
    number,
    of_atom,
    total,
)
from positivity_cli.proof.source.general import General
from positivity_cli.proof.source.halfline import sign_up_to
from positivity_cli.proof.source.sign import cell_of, strict_sign
from positivity_cli.proof.source.tree import AXES, Tree

FREE = "free"  # the symbol of a parameter that keeps no value


@dataclass
class Meaning:
    """f is defined, and equals `expression`, at each t ≥ 0 up to which all `conditions` are defined."""

    extent: Extent
    free: str | None
    expression: Expression = ZERO
    conditions: list[Expression] = field(default_factory=list)
    holds_below_zero: bool = True  # whether that is so for t < 0 too

    def source(self) -> General:
        return admitted(self.expression, self.conditions)

    def of(self, tree: Tree) -> Expression:
        operands = [self.of(operand) for operand in tree.operands]
        match tree.kind, tree.text:
            case "parameter", self.free:
                return of_atom(Atom(FREE))
            case "number" | "parameter", _:
                return number(tree.value)
            case "constant", name:
                return of_atom(PI) if name == "pi" else call("exp", ONE)
            case "coordinate", name:
                return of_atom(Atom(coordinate(AXES[name])))
            case "u", _:
                return of_atom(T)
            case "negative", _:
                return -operands[0]
            case "sum", signs:
                return total(g if s == "+" else -g for s, g in zip("+" + signs, operands, strict=True))
            case "product", signs:
                pairs = zip("*" + signs, operands, strict=True)
                return reduce(mul, (g if s == "*" else self._power(g, -ONE) for s, g in pairs))
            case "power", _:
                return self._power(*operands)
            case "call", "sqrt":
                return self._power(operands[0], number(fmpq(1, 2)))
            case "call", "abs":
                return self._absolute(operands[0])
        return self._noted(call("log" if tree.text == "ln" else tree.text, operands[0]))

    def _noted(self, g: Expression) -> Expression:
        self.conditions += singularities(g)
        return g

    def _power(self, base: Expression, exponent: Expression) -> Expression:
        if base == call("exp", ONE):
            return call("exp", exponent)
        if (p := exponent.rational) is None:
            if base.rational is not None and base.rational <= 0:
                raise ValueError("a power whose exponent is no rational number needs a positive base")
            if _is_square(base) and not exponent.symbols and strict_sign(exponent, {}) == 1:
                return call("exp", exponent * call("log", base))  # defined at a zero of the base too
            return call("exp", exponent * self._noted(call("log", base)))
        a, monomial = base.as_term()
        if p.q == 1 and p > 0:
            return base**p
        if p.q == 1 or p < 0 or T not in dict(monomial):
            return self._noted(base**p)
        self.holds_below_zero = False
        rest = Expression.of_factors(a, (factor for factor in monomial if factor[0] != T))
        return self._noted(rest**p) * of_atom(T, dict(monomial)[T] * p)

    def _absolute(self, g: Expression) -> Expression:
        sign = None if FREE in g.symbols else sign_up_to(g, cell_of(self.extent), None)
        if sign is None:
            raise ValueError("abs is applied to something that may change sign for u ≥ 0, where f has a kink")
        self.holds_below_zero &= "t" not in g.symbols
        return number(sign) * self._noted(g)  # that sign holds only up to the first pole or cut of g


def meaning(tree: Tree, extent: Extent, free: str | None = None) -> Meaning:
    result = Meaning(extent, free)
    result.expression = result.of(tree)
    return result


def admitted(g: Expression, conditions: list[Expression]) -> General:
    """g for t ≥ 0, as a part without roots of t plus terms w(x)·tᵖ. Raises ValueError if it is none."""
    smooth, weights = [], dict[fmpq, Expression]()
    for term in g.terms:
        whole = Expression.of_terms([term])
        for a, monomial in (multiplied_out(whole) if _has_root(whole) else whole).terms:
            p, part = dict(monomial).get(T, fmpq(0)), Expression.of_terms([(a, monomial)])
            if not _has_root(part):
                smooth.append(part)
                continue
            weight = Expression.of_factors(a, (factor for factor in monomial if factor[0] != T))
            if "t" in weight.symbols or General(weight).degrees is None:
                raise ValueError("a fractional power of u may only be added, or multiplied by a polynomial")
            weights[p] = weights.get(p, ZERO) + weight
    weighted = tuple((weight, p) for p, weight in sorted(weights.items()) if weight != ZERO)
    if weighted and weighted[0][1] < 1:
        raise ValueError(
            f"the power {rational_text(weighted[0][1])} of u is below 1, so f is not Lipschitz at 0"
        )
    kept = singularities(total(smooth))
    return General(total(smooth), weighted, tuple(h for h in dict.fromkeys(conditions) if h not in kept))


def _is_square(g: Expression) -> bool:
    a, monomial = g.as_term()
    return a > 0 and all(p.q == 1 and p.p % 2 == 0 for _, p in monomial)


def _has_root(g: Expression) -> bool:
    return any(atom == T and p.q != 1 for atom, p in g.factors())
