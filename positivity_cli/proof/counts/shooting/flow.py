"""Encloses a family of trajectories step by step: a polynomial U in the parameters, and its error.

The parameters a and b run over [−1, 1]. The errors are e₀ = u − U and e₁ = ∂(u − U)/∂a.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from flint import arb, arb_mat, arb_poly, fmpq

from positivity_cli.proof.counts.arguments import Range
from positivity_cli.proof.counts.shooting.expansion import (
    CENTRE,
    Composition,
    Derivatives,
    Index,
    Jet,
    Operator,
    Sizes,
)
from positivity_cli.proof.counts.shooting.series import Series, coefficient, plus_minus, series, shifted
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.expression import Expression

_TRIAL = 4  # times the error without feedback: a bound of e₀ that a step assumes, and then proves
_PIECES = 4  # of the range of U on a step, for the highest derivatives of f
_LEAST_TRIAL = arb(2) ** -1000


@dataclass(frozen=True)
class Ode:
    """u″ + (N − 1)·u′/r + f₀(x, u) + λ·f₁(x, u) = g(r) for 0 < r < length, with x = origin + r.

    It starts from u = α and u′ = 0, or else, for N = 1, from u = 0 and u′ = α. Where g may be other than 0,
    only the bounds of e₀ hold.
    """

    parts: tuple[Expression, Expression]
    dimension: int
    length: fmpq
    from_centre: bool
    origin: fmpq
    disturbance: fmpq  # ≥ |g|


class State(NamedTuple):
    """At r: the exact coefficients of U and U′, and (eₖ, eₖ′) ∈ frame·(column k of `errors`)."""

    place: fmpq
    data: dict[Index, tuple[arb, arb]]
    frame: arb_mat
    errors: arb_mat

    def error(self, k: int) -> arb:
        """Contains eₖ."""
        found: arb = (self.frame * self.errors)[0, k]
        return found


class Rules:
    """What is prepared once for an equation and a degree of U."""

    def __init__(self, ode: Ode, degree: int) -> None:
        self.ode, self.degree = ode, degree
        self.value = Derivatives(ode.parts, 0)
        self.sizes = Sizes(ode.parts, degree + 1)
        self.taylor = Derivatives(ode.parts, degree)


class Flow:
    """The trajectories for α in one interval and λ in another, whose middles are a = 0 and b = 0."""

    def __init__(self, rules: Rules, starts: Range, values: Range, order: int) -> None:
        self.rules, self.order, self._starts = rules, order, starts
        self.middle, self.spread = arb((values[0] + values[1]) / 2), arb((values[1] - values[0]) / 2)
        self.values = self.middle + plus_minus(self.spread)
        moves = values[0] != values[1]
        self._indices = [(k - j, j) for k in range(rules.degree + 1) for j in range(k * moves + 1)]

    def start(self) -> State:
        """Here alone the coefficients are balls, which contain the exact ones. There is no error yet."""
        (lower, upper), zero = self._starts, arb(0)
        given = {CENTRE: arb((lower + upper) / 2), (1, 0): arb((upper - lower) / 2)}
        pairs = {index: (given.get(index, zero), zero) for index in self._indices}
        data = pairs if self.rules.ode.from_centre else {index: (b, a) for index, (a, b) in pairs.items()}
        return State(fmpq(0), data, arb_mat([[1, 0], [0, 1]]), arb_mat(2, 2))


class Step:
    """The Taylor polynomials at a state. They do not depend on the length of the step."""

    def __init__(self, flow: Flow, state: State) -> None:
        self._flow, self._state, rules = flow, state, flow.rules
        self._operator = Operator(rules.ode.dimension, state.place, flow.order)
        self._x = arb(rules.ode.origin + state.place)
        x, solve = series([self._x, 1], flow.order), self._operator.solve
        centre = solve(*state.data[CENTRE], lambda y: rules.value(x, y, flow.middle)[0][0])
        composition = Composition(rules.taylor(x, centre, flow.middle), flow.spread)
        self.slope = slope = composition.slope  # c = ∂f/∂u at the centre
        self.jet: Jet = {CENTRE: centre}
        for index, data in state.data.items():
            if index != CENTRE:
                known = composition.known_part(index)
                self.jet[index] = solve(*data, lambda y, known=known: slope * y + known)  # type: ignore[misc]
                composition.give(index, self.jet[index])
        self._basis = [solve(arb(a), arb(b), lambda y: slope * y) for a, b in ((1, 0), (0, 1))]

    @cached_property
    def _polynomials(self) -> dict[Index, arb_poly]:
        return {index: _polynomial(y, self._flow.order) for index, y in self.jet.items()}

    def taken(self, bounds: "Bounds") -> State:
        """The state at the end of the step. It proves that each trajectory gets there. Refuses a long step.

        With L = d²/dr² + (N − 1)/r·d/dr + c, and the residual R of U, the errors obey

            |L·e₀| ≤ |R| + |g| + κ|e₀|,        |L·e₁| ≤ |∂R/∂a| + κ|e₁| + max|f_uu|·|e₀|·|∂U/∂a|,

        where κ bounds |f_u − c| within the trial bound of U. If e₀ stays strictly below that bound as long as
        it is within it, then it never leaves it.
        """
        flow, h = self._flow, arb(bounds.length)
        entering = self._state.frame * self._state.errors
        linear = _Linear(bounds, h, h / flow.rules.ode.dimension if self._state.place == 0 else h)
        force = bounds.residuals[0] + flow.rules.ode.disturbance
        trial = (linear.bounds(entering, 0, force, arb(0))[0] * _TRIAL + _LEAST_TRIAL).abs_upper()
        deviation = bounds.deviation + trial
        own, moving = flow.rules.sizes(bounds.x, bounds.centre + plus_minus(deviation), flow.values, 1)
        curvature = 2 * own[2]
        feedback = curvature * deviation + flow.spread * moving[1]
        size, first = linear.bounds(entering, 0, force, feedback)
        if not size < trial:
            raise UnprovedError("the error of a step is not proved small")
        _, second = linear.bounds(entering, 1, bounds.residuals[1] + curvature * size * bounds.rate, feedback)
        return self._moved(bounds.length, [first, second])

    def bounds(self, length: fmpq) -> "Bounds":
        """Each coefficient of R up to the degree of U vanishes to order m = order − 2 in s: Lagrange's form
        bounds the rest. The terms of R of a higher degree in a and b are those of f.
        """
        flow, m, h = self._flow, self._flow.order - 2, arb(length)
        span = arb(0).union(h)
        x, power = self._x + span, h**m
        jet = {index: shifted(y, span, m + 1) for index, y in self._polynomials.items()}
        derivatives = flow.rules.taylor(series([x, 1], m + 1), jet[CENTRE], flow.middle)
        composition = Composition(derivatives, flow.spread)

        def truncation(y: Series, force: Series) -> arb:
            return (self._operator.rest(y).abs_upper() + coefficient(force, m).abs_upper()) * power

        residuals = [truncation(self.jet[CENTRE], derivatives[0][0]), arb(0)]
        sizes, rates = ([arb(0)] * (flow.rules.degree + 1) for _ in range(2))
        for (i, j), y in jet.items():
            if (i, j) != CENTRE:
                rest = truncation(self.jet[i, j], composition.slope * y + composition.known_part((i, j)))
                composition.give((i, j), y)
                residuals = [residuals[0] + rest, residuals[1] + i * rest]
                sizes[i + j] += y[0].abs_upper()
                rates[i + j - 1] += i * y[0].abs_upper()
        higher = self._higher_terms(x, jet[CENTRE][0], sizes, rates)
        basis = [shifted(_polynomial(y, flow.order), span, m + 1) for y in self._basis]
        return Bounds(
            length=length,
            truncation=residuals[0],
            x=x,
            centre=jet[CENTRE][0],
            deviation=sum(sizes, arb(0)),
            rate=sum(rates, arb(0)),
            slope=composition.slope[0].abs_upper(),
            residuals=[a + b for a, b in zip(residuals, higher, strict=True)],
            basis=[y[0].abs_upper() for y in basis],
            basis_residuals=[
                truncation(y, composition.slope * z) for y, z in zip(self._basis, basis, strict=True)
            ],
        )

    def _higher_terms(self, x: arb, centre: arb, sizes: list[arb], rates: list[arb]) -> list[arb]:
        """Bounds of what f(U, λ) has beyond the degree d of U, and f_u(U, λ)·∂U/∂a beyond d − 1.

        They are Lagrange's remainders on the ray θ·(a, b), for 0 ≤ θ ≤ 1. The lists bound the coefficients of
        θᵏ in U less its centre, and in ∂U/∂a.
        """
        flow, degree = self._flow, self._flow.rules.degree
        own, moving = flow.rules.sizes(x, centre + plus_minus(sum(sizes, arb(0))), flow.values, _PIECES)
        _, *terms = shifted(arb_poly(sizes), arb(1), degree + 2).coeffs() or [0]
        change, rate = arb_poly([0, *terms]), shifted(arb_poly(rates), arb(1), degree + 1)

        def composed(first: Any, second: Any) -> Series:
            return series((first(change) + second(change) * arb_poly([0, flow.spread])).coeffs(), degree + 2)

        slope = composed(own.derivative(), moving.derivative())
        return [coefficient(composed(own, moving), degree + 1), coefficient(slope * rate, degree)]

    def _moved(self, length: fmpq, rests: list[tuple[arb, arb]]) -> State:
        """The new coefficients are midpoints, and their radii go into the errors.

        Any invertible frame is valid. Its first column follows the flow, as in Lohner's method.
        """
        h, data = arb(length), {}
        added = [[rests[k][row] for k in range(2)] for row in range(2)]
        for index, y in self._polynomials.items():
            ends = _ends(y, h)
            data[index] = ends[0].mid(), ends[1].mid()
            for row, end in zip(added, ends, strict=True):
                row[0] += end.rad()
                row[1] += index[0] * end.rad()
        columns = [_ends(_polynomial(y, self._flow.order), h) for y in self._basis]
        carried = arb_mat([list(column) for column in columns]).transpose() * self._state.frame
        p, q = carried[0, 0].mid(), carried[1, 0].mid()
        frame = arb_mat([[p, (-q * h).mid()], [q, (p / h).mid()]])
        try:
            inverse = frame.inv()
        except ZeroDivisionError:
            raise UnprovedError("the frame of the errors is singular") from None
        local = arb_mat([[plus_minus(entry) for entry in row] for row in added])
        errors = (inverse * carried) * self._state.errors + inverse * local
        return State(self._state.place + length, data, frame, errors)


class Bounds(NamedTuple):
    """For the whole of a step, and all a and b."""

    length: fmpq
    truncation: arb  # the part of |R| that a shorter step would lessen
    x: arb  # contains x
    centre: arb  # contains U at a = b = 0
    deviation: arb  # ≥ |U − that|
    rate: arb  # ≥ |∂U/∂a|
    slope: arb  # ≥ |c|
    residuals: list[arb]  # ≥ |R| and |∂R/∂a|
    basis: list[arb]  # ≥ |φ| for the two Taylor polynomials of L·φ = 0, with the data (1, 0) and (0, 1)
    basis_residuals: list[arb]  # ≥ |L·φ|; but at the centre of a ball, where e′ = 0, the second is not used


class _Linear(NamedTuple):
    """Bounds a function with |L·e| ≤ force + feedback·|e| on one step."""

    given: Bounds
    length: arb  # h
    reach: arb  # ≥ r^(1−N)·∫r^(N−1) on the step

    def bounds(self, data: arb_mat, k: int, force: arb, feedback: arb) -> tuple[arb, tuple[arb, arb]]:
        """Of |e|; and of |z| and |z′|, where e = e(0)·φ₁ + e′(0)·φ₂ + z. Column k holds e(0) and e′(0).

        If G is the greatest |z″ + (N − 1)·z′/r|, then |z′| ≤ G·reach and |z| ≤ G·reach·h/2. These bound G
        in turn.
        """
        given, value, slope = self.given, data[0, k].abs_upper(), data[1, k].abs_upper()
        carried = value * given.basis[0] + slope * given.basis[1]
        force = (
            force + value * given.basis_residuals[0] + slope * given.basis_residuals[1] + feedback * carried
        )
        area = self.reach * self.length / 2
        margin = 1 - (given.slope + feedback) * area
        if not margin > 0:
            raise UnprovedError("a step is too long: h²·|f_u| < 2 fails")
        greatest = force / margin
        return carried + greatest * area, (greatest * area, greatest * self.reach)


def _polynomial(y: Series, order: int) -> arb_poly:
    coefficient(y, order - 1)
    return arb_poly(y.coeffs())


def _ends(y: arb_poly, h: arb) -> tuple[arb, arb]:
    value: Any = y(h)
    slope: Any = y.derivative()(h)
    return value, slope
