"""What the bounds may ask of f. Being a polynomial is one way to answer."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from flint import fmpq, fmpq_poly

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.precise import AnyBall


class Power(NamedTuple):
    """The term weight(x)·max(t, 0)^exponent, for a polynomial weight and a fractional exponent > 0."""

    weight: "Source"
    exponent: fmpq


class Degrees(NamedTuple):
    """Upper bounds of the degrees of a polynomial in t and x."""

    in_t: int
    in_x: int  # in all the coordinates together


class Source(Protocol):
    """A function g(x, t) = A(x, t) + Σ powers, such as f or one of its derivatives in t.

    Coordinates are passed by axis, and only those in `axes` are needed. All arguments broadcast, and so
    must the caller's use of a result: it has the shape of those arguments on which g depends, or more.
    """

    @property
    def polynomial(self) -> fmpq_poly | None:
        """g itself, if it is a polynomial in t alone with rational coefficients.

        It may still be undefined somewhere, as (1 − t)/(1 − t) is, unless it is a `Polynomial`.
        """

    @property
    def degrees(self) -> Degrees | None:
        """Not None proves that g is a polynomial in t and x, with any real coefficients."""

    @property
    def axes(self) -> frozenset[int]:
        """g depends on no other coordinate."""

    @property
    def analytic(self) -> "Source":
        """A, which has no powers."""

    @property
    def powers(self) -> tuple[Power, ...]: ...

    def __hash__(self) -> int: ...

    def derivative(self) -> "Source":
        """∂g/∂t. Refuses if a power has an exponent below 1."""

    def primitive(self) -> "Source":
        """The integral of g from 0 to t."""

    def is_symmetric(self, axis: int, length: fmpq) -> bool:
        """True proves that x ↦ length − x on that axis leaves A and each weight unchanged."""

    def values(self, t: AnyBall, x: Mapping[int, AnyBall]) -> AnyBall:
        """Contains g at each point of the balls. Refuses a ball that may meet a pole or a cut of A."""

    def complex_bound(self, t: tuple[Ball, Floats], x: Mapping[int, tuple[Ball, Floats]]) -> Floats:
        """Upper bounds of |A| where each argument lies, in ℂ, within the given distance of the real ball.

        A finite bound proves that A is analytic on that whole set. Elsewhere the bound is infinite.
        """

    def approx_values(self, t: Floats, x: Mapping[int, Floats]) -> Floats:
        """In floating point, for guesses, in the shape of t. Not finite beyond a pole or a cut."""
