"""f(u): its reading, its derivatives, and its values on real and complex balls."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq

from .arithmetic import Range, hull
from .errors import BadInputError, NotCoveredError, require

NUMBER = r"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,4})?"
NAME = r"[A-Za-z][A-Za-z0-9_]*"
REAL_PIECES = 256  # A range of u is cut into so many balls, to limit overestimation.
COMPLEX_PIECES = 8  # The same for each side of a complex rectangle.


def rational(text: str) -> fmpq:
    if not re.fullmatch(rf"-?(?:{NUMBER}|[0-9]+/[1-9][0-9]*)", text):
        raise BadInputError(f"{text[:40]!a} is not a rational number")
    return fmpq(*Fraction(text).as_integer_ratio())


@dataclass(frozen=True)
class Formula:
    """A tree. `exact` is the value of a number, or the integer exponent of a power."""

    operation: str
    parts: tuple["Formula", ...] = ()
    exact: Any = None

    def __add__(self, other: "Formula") -> "Formula":
        if self.operation == other.operation == "number":
            return number(self.exact + other.exact)
        return Formula("+", (self, other))

    def __mul__(self, other: "Formula") -> "Formula":
        if self.operation == other.operation == "number":
            return number(self.exact * other.exact)
        return Formula("*", (self, other))

    def __neg__(self) -> "Formula":
        return number(-1) * self

    def __pow__(self, exponent: int) -> "Formula":
        if self.operation == "number" and self.exact != 0 and self.exact.height_bits() * abs(exponent) < 4096:
            return number(self.exact**exponent)
        return Formula("^", (self,), exponent)

    def apply(self, function: str) -> "Formula":
        return Formula(function, (self,))

    def __call__(self, u: Any) -> Any:
        """Enclose the values on an arb or acb ball. It returns only if the formula is analytic there."""
        values = [part(u) for part in self.parts]
        match self.operation:
            case "u":
                result = u
            case "number":
                result = type(u)(self.exact)
            case "pi":
                result = type(u).pi()
            case "+":
                result = values[0] + values[1]
            case "*":
                result = values[0] * values[1]
            case "^":
                result = values[0] ** self.exact
            case "log":
                require(values[0].real > 0, "f may meet the cut of a logarithm or of a root")
                result = values[0].log()
            case _:
                result = getattr(values[0], self.operation)()
        require(result.is_finite(), "f may meet a pole")
        return result

    def derivative(self) -> "Formula":
        if self.degree() == 0 or self.operation == "u":
            return number(int(self.operation == "u"))
        first, last = self.parts[0], self.parts[-1]
        if self.operation == "+":
            return first.derivative() + last.derivative()
        if self.operation == "*":
            return first.derivative() * last + first * last.derivative()
        if self.operation == "^":
            return number(self.exact) * first ** int(self.exact - 1) * first.derivative()
        outer = {"exp": self, "log": first**-1, "sin": first.apply("cos"), "cos": -first.apply("sin")}
        return outer[self.operation] * first.derivative()

    def degree(self) -> float:
        """An upper bound of the degree as a polynomial in u, which may be infinite."""
        degrees = [part.degree() for part in self.parts]
        if not any(degrees) or (self.operation == "^" and self.exact == 0):
            return int(self.operation == "u")
        if self.operation == "^" and self.exact > 0:
            return float(self.exact * degrees[0])
        return {"+": max(degrees), "*": sum(degrees)}.get(self.operation, float("inf"))

    def range_on(self, span: Range) -> Range:
        return hull(self(piece) for piece in span.pieces(REAL_PIECES))

    def modulus_near(self, span: Range, distance: arb) -> arb:
        """A bound of |f| at the complex numbers within that distance of the span, where f is analytic."""
        reals = span.widened(distance).pieces(COMPLEX_PIECES)
        imaginaries = hull([-distance, distance]).pieces(COMPLEX_PIECES)
        return hull(self(acb(x, y)).abs_upper() for x in reals for y in imaginaries).high


def number(value: int | fmpq) -> Formula:
    return Formula("number", exact=fmpq(value))


def power(base: Formula, exponent: Formula) -> Formula:
    if exponent.operation == "number" and exponent.exact.q == 1 and abs(exponent.exact) < 4096:
        return base ** int(exponent.exact.p)
    return (exponent * base.apply("log")).apply("exp")


U = Formula("u")
CONSTANTS = {"pi": Formula("pi"), "e": number(1).apply("exp")}
FUNCTIONS: dict[str, Callable[[Formula], Formula]] = {
    "exp": lambda x: x.apply("exp"),
    "log": lambda x: x.apply("log"),
    "ln": lambda x: x.apply("log"),
    "sin": lambda x: x.apply("sin"),
    "cos": lambda x: x.apply("cos"),
    "sqrt": lambda x: power(x, number(2) ** -1),
    "tan": lambda x: x.apply("sin") * x.apply("cos") ** -1,
    "sinh": lambda x: (x.apply("exp") + -(-x).apply("exp")) * number(2) ** -1,
    "cosh": lambda x: (x.apply("exp") + (-x).apply("exp")) * number(2) ** -1,
    "tanh": lambda x: number(1) + number(-2) * ((x + x).apply("exp") + number(1)) ** -1,
}


class Parser:
    """Recursive descent. A power binds first and to the right, then a sign, then * and /, then + and −."""

    def __init__(self, text: str, parameters: Mapping[str, fmpq]) -> None:
        self.tokens = [*re.findall(rf"{NUMBER}|{NAME}|[^ ]", text), "the end"]
        self.used = set(self.tokens)
        self.names = CONSTANTS | {name: number(value) for name, value in parameters.items()} | {"u": U}
        self.has_modulus = False  # abs(u) is read as u, which is right only where u ≥ 0.
        self.formula = self.sum("the end")

    def take(self, *expected: str) -> str | None:
        return self.tokens.pop(0) if self.tokens[0] in expected else None

    def sum(self, closing: str) -> Formula:
        result = self.term()
        while sign := self.take("+", "-"):
            result += self.term() if sign == "+" else -self.term()
        if not self.take(closing):
            raise BadInputError(f"problem.nonlinearity.f: expected {closing}, not {self.tokens[0]!a}")
        return result

    def term(self) -> Formula:
        result = self.factor()
        while sign := self.take("*", "/"):
            result *= self.factor() if sign == "*" else self.factor() ** -1
        return result

    def factor(self) -> Formula:
        if sign := self.take("+", "-"):
            return self.factor() if sign == "+" else -self.factor()
        base = self.atom()
        return power(base, self.factor()) if self.take("^") else base

    def atom(self) -> Formula:
        token = self.tokens.pop(0)
        if token == "(":
            return self.sum(")")
        if re.fullmatch(NUMBER, token):
            return number(rational(token))
        if not re.fullmatch(NAME, token):
            raise BadInputError(f"problem.nonlinearity.f: did not expect {token!a}")
        argument = self.sum(")") if self.take("(") else None
        if argument is None and token in self.names:
            return self.names[token]
        if argument is not None and token in FUNCTIONS:
            return FUNCTIONS[token](argument)
        if token == "abs" and argument == U:
            self.has_modulus = True
            return U
        raise NotCoveredError(f"f uses {token}; only an analytic function of u alone is covered")
