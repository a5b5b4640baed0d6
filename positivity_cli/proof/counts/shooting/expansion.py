"""The Taylor polynomial of a family of trajectories, in the distance s and in two parameters a and b.

The equation is u″ + (N − 1)·u′/r + f₀(r, u) + λ·f₁(r, u) = 0, with r = r₀ + s and λ = λ₀ + Δλ·b.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from math import factorial

from flint import arb, arb_poly, fmpq

from positivity_cli.proof.counts.quotients import divided_out
from positivity_cli.proof.counts.shooting.series import (
    Program,
    Series,
    coefficient,
    plus_minus,
    series,
    shifted,
)
from positivity_cli.proof.source.calculus import derivative
from positivity_cli.proof.source.expression import ZERO, Expression, number

Index = tuple[int, int]  # the powers of a and b
Jet = dict[Index, Series]  # the coefficient of each monomial in a and b
CENTRE = (0, 0)
_EXTRA_TERMS = 4  # of the expansion that bounds the derivatives of f


class Derivatives:
    """∂ᵏf/∂tᵏ/k! of f₀ and of f₁, for k up to `most`."""

    def __init__(self, parts: tuple[Expression, Expression], most: int) -> None:
        self._moves = parts[1] != ZERO
        scaled = []
        for part in parts[: 1 + self._moves]:
            g = divided_out(part)
            for k in range(most + 1):
                scaled.append(g * number(fmpq(1, factorial(k))))
                g = derivative(g)
        self._count, self.program = most + 1, Program(scaled)

    def __call__(self, x: Series, t: Series, value: Series | arb) -> tuple[list[Series], list[Series]]:
        """Those of f₀ + value·f₁, and those of f₁ unless it is 0."""
        found = self.program(x, t)
        first, second = found[: self._count], found[self._count :]
        return [g + value * h for g, h in zip(first, second, strict=True)] if second else first, second


class Sizes:
    """Bounds of |∂ᵏf/∂tᵏ|/k! on an interval of t, for k up to `most`."""

    def __init__(self, parts: tuple[Expression, Expression], most: int) -> None:
        self._values, self._count = Derivatives(parts, 0), most + 1

    def __call__(self, x: arb, t: arb, value: arb, pieces: int) -> tuple[arb_poly, arb_poly]:
        """As the coefficients of polynomials: for f₀ + value·f₁, and for f₁. It cuts t in pieces."""
        width = t.rad() / pieces
        found = [
            self._on(x, t.mid() + width * k + plus_minus(width), value) for k in range(1 - pieces, pieces, 2)
        ]
        own, moving = (
            [reduce(arb.max, sizes) for sizes in zip(*part, strict=True)] for part in zip(*found, strict=True)
        )
        return arb_poly(own), arb_poly(moving)

    def _on(self, x: arb, t: arb, value: arb) -> list[list[arb]]:
        """A series over the whole interval loses the cancellation within each derivative. That at the
        middle keeps it, with that series as Lagrange's remainder. The lesser is taken.
        """
        order = self._count + _EXTRA_TERMS
        whole, middle = (self._values(series([x], order), series([a, 1], order), value) for a in (t, t.mid()))
        found: list[list[arb]] = [[], []]
        for n in range(1 + bool(whole[1])):
            wide, narrow = whole[n][0], middle[n][0]
            terms = [*(narrow[k] for k in range(order - 1)), coefficient(wide, order - 1)]
            moved = shifted(arb_poly(terms), plus_minus(t.rad()), order)
            found[n] = [wide[k].abs_upper().min(moved[k].abs_upper()) for k in range(self._count)]
        return found


@dataclass(frozen=True)
class Operator:
    """y ↦ y″ + (N − 1)·y′/r, on series in s at r₀."""

    dimension: int
    start: fmpq  # r₀
    order: int  # even: the number of terms of each solution

    @cached_property
    def _weights(self) -> tuple[Series, Series, Series]:
        """(r/r₀)^(N−1), its reciprocal, and (N − 1)/r."""
        ratio = series([1, 1 / self.start], self.order)
        weight = ratio ** (self.dimension - 1)
        return weight, 1 / weight, arb((self.dimension - 1) / self.start) / ratio

    def solve(self, value: arb, slope: arb, force: Callable[[Series], Series]) -> Series:
        """Contains the series of the y with these data that the operator maps to −force(y).

        Each of Picard's iterations gives two more terms. At the centre of a ball the slope must be 0.
        """
        y = series([value, slope], 2)
        for _ in range(self.order // 2 - 1):
            g = force(y)
            if self.dimension == 1:
                rate = slope - g.integral()
            elif self.start == 0:
                terms = [-term / (k + self.dimension) for k, term in enumerate(g.coeffs())]
                rate = series([0, *terms], g.prec + 1)
            else:
                weight, reciprocal, _ = self._weights
                rate = (slope - (weight * g).integral()) * reciprocal
            y = value + rate.integral()
        return y

    def rest(self, y: Series) -> arb:
        """Contains a q with which the image of the polynomial y is within |q|·sᵐ of its first m terms.

        Here m = order − 2. As y′ has degree m, what y′/r has beyond those terms is its next term times r₀/r.
        """
        if self.dimension == 1 or self.start == 0:
            return arb(0)
        last: arb = (y.derivative() * self._weights[2])[self.order - 2]
        return last


class Composition:
    """The jet of f(r, U, λ) for a jet U, whose coefficients are given one by one, by increasing degree."""

    def __init__(self, derivatives: tuple[list[Series], list[Series]], spread: arb) -> None:
        """The `Derivatives` at the centre of U and at λ₀; and Δλ."""
        self._own, self._moving, self._spread = *derivatives, spread
        self.slope: Series = self._own[1]
        self._powers: list[Jet] = [{} for _ in self._own]  # of U less its centre

    def known_part(self, index: Index) -> Series:
        """That coefficient of f, less `slope` times the same one of U. Needs all of lower degree."""
        i, j = index
        result = series([], self.slope.prec)
        for k in range(2, i + j + 1):
            lower = self._powers[k - 1]
            products = [
                y * lower[i - m, j - n] for (m, n), y in self._powers[1].items() if (i - m, j - n) in lower
            ]
            self._powers[k][index] = sum(products[1:], products[0])
            result += self._own[k] * self._powers[k][index]
        if j and self._moving:
            terms = [self._moving[k] * self._powers[k][i, j - 1] for k in range(1, i + j)] or self._moving[:1]
            result += sum(terms[1:], terms[0]) * self._spread
        return result

    def give(self, index: Index, y: Series) -> None:
        self._powers[1][index] = y
