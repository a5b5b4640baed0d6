"""f(u): its reading, and the values of it and of its derivatives on real and complex balls."""

import ast
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, acb_series, arb, arb_series, fmpq

from .arithmetic import Range, hull
from .errors import NotCoveredError, expect, require

NUMBER = r"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,4})?"
WORD = rf"{NUMBER}|[A-Za-z][A-Za-z0-9_]*"
MOST_FACTORS = 32  # A power up to this one is multiplied out.
REAL_PIECES = 256  # A range of u is cut into so many balls, to limit overestimation.
COMPLEX_PIECES = 8  # The same for each side of a complex rectangle.


def rational(text: str) -> fmpq:
    expect(re.fullmatch(rf"-?(?:{NUMBER}|[0-9]+/[1-9][0-9]*)", text), f"{text[:40]!a} is no rational number")
    return fmpq(*Fraction(text).as_integer_ratio())


def value_of(x: Any) -> Any:
    return x[0] if isinstance(x, arb_series | acb_series) else x


def log(x: Any) -> Any:
    require(value_of(x).real > 0, "f may meet the cut of a logarithm or of a root")
    return x.log()


def power(base: Any, exponent: Any) -> Any:
    if not (isinstance(exponent, int) or (isinstance(exponent, arb) and exponent.is_integer())):
        return (exponent * log(base)).exp()
    if 0 < exponent <= MOST_FACTORS:  # Arb's own power of a ball with the centre 0 is NaN.
        return math.prod([base] * int(float(exponent)))
    require(exponent >= 0 or value_of(base) != 0, "f may meet a pole")
    return base**exponent


# Each takes balls or Taylor series, and returns only where it is analytic.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "UAdd": lambda x: x,
    "USub": lambda x: -x,
    "Add": lambda x, y: x + y,
    "Sub": lambda x, y: x - y,
    "Mult": lambda x, y: x * y,
    "Div": lambda x, y: x * power(y, -1),
    "Pow": power,
}
FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "log": log,
    "ln": log,
    "exp": lambda x: x.exp(),
    "sqrt": lambda x: power(x, fmpq(1, 2)),
    "sin": lambda x: x.sin(),
    "cos": lambda x: x.cos(),
    "tan": lambda x: x.sin() * power(x.cos(), -1),
    "sinh": lambda x: (x.exp() - (-x).exp()) / 2,
    "cosh": lambda x: (x.exp() + (-x).exp()) / 2,
    "tanh": lambda x: 1 - 2 * power((2 * x).exp() + 1, -1),
}


def function_of(node: ast.expr, names: dict[str, fmpq]) -> Callable[[Any], Any]:
    match node:
        case ast.Constant("u") | ast.Call(ast.Constant("abs"), [ast.Constant("u")]):
            return lambda u: u
        case ast.Constant(str(word)) if word in names or word[0].isdigit():
            exact = names[word] if word in names else rational(word)
            return lambda _: arb(exact)
        case ast.Constant("pi" | "e" as word):
            return lambda _: arb.pi() if word == "pi" else arb.const_e()
        case ast.Call(ast.Constant(str(word)), [argument]) if word in FUNCTIONS:
            inner = function_of(argument, names)
            return lambda u: FUNCTIONS[word](inner(u))
        case ast.BinOp(op=sign) | ast.UnaryOp(op=sign) if type(sign).__name__ in OPERATIONS:
            parts = [function_of(x, names) for x in ast.iter_child_nodes(node) if isinstance(x, ast.expr)]
            return lambda u: OPERATIONS[type(sign).__name__](*[part(u) for part in parts])
    raise NotCoveredError(f"f has {ast.unparse(node)}; only an analytic function of u alone is covered")


def parse(text: str, parameters: dict[str, fmpq]) -> "Formula":
    """Python's grammar orders the signs, and nothing is executed. abs(u) is read as u."""
    expect(not re.sub(WORD, "", text).strip("+-*/^() "), "problem.nonlinearity.f has an unknown sign")
    quoted = re.sub(WORD, r"('\g<0>')", text.strip()).replace("^", "**")
    return Formula(function_of(ast.parse(quoted, mode="eval").body, parameters))


@dataclass(frozen=True)
class Formula:
    """The derivative of that order of a function."""

    function: Callable[[Any], Any]
    order: int = 0

    def __call__(self, u: Any) -> Any:
        """Enclose the values on an arb or acb ball. It returns only if the function is analytic there."""
        if self.order == 0:
            return self.function(u) + 0 * u
        variable = (arb_series if isinstance(u, arb) else acb_series)([u, 1], prec=self.order + 1)
        series = self.function(variable) + 0 * variable
        require(series.prec > self.order, "flint's cap on the length of a series is too low")
        return series[self.order] * math.factorial(self.order)

    def derivative(self) -> "Formula":
        return Formula(self.function, self.order + 1)

    def range_on(self, span: Range) -> Range:
        return hull(self(piece) for piece in span.pieces(REAL_PIECES))

    def modulus_on(self, span: Range, height: arb) -> arb:
        """A bound of |f| where Re u is in the span and |Im u| ≤ height. It returns only if f is analytic."""
        reals, imaginaries = span.pieces(COMPLEX_PIECES), hull([-height, height]).pieces(COMPLEX_PIECES)
        return hull(self(acb(x, y)).abs_upper() for x in reals for y in imaginaries).high
