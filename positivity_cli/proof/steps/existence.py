"""The claims that a solution exists near û."""

from dataclasses import replace
from decimal import Decimal

from flint import ctx, fmpq

from positivity_cli.proof.balls.scalars import approx_float, ends, rational, root
from positivity_cli.proof.claims import AmongSymmetric, Bounds, Enclosures, Solution, Status
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import InverseBound, Measured
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.steps.window import Window
from positivity_cli.proof.theory import plum
from positivity_cli.proof.theory.lipschitz import polynomial_modulus
from positivity_cli.proof.theory.plum import Modulus
from positivity_cli.proof.theory.region import Region

_LIPSCHITZ_REACH = fmpq(201, 100)  # times α: L is stated on a ball that holds every possible ρ


def residual_bound(measured: Measured, region: Region, rounding: Rounding) -> Decimal:
    """A δ ≥ ‖F(û)‖ in H⁻¹."""
    return rounding.up(rounding.measured_up(measured.residual(region.embedding(2))))


def error_radius(inverse_norm: fmpq, residual: fmpq, modulus: Modulus, rounding: Rounding) -> Decimal:
    """The ρ of Plum's theorem, for one û or for all on a piece of a branch; or refuses."""
    rho = rounding.up(plum.approx_least_radius(inverse_norm, residual, modulus))
    if not plum.encloses(inverse_norm, residual, modulus, rational(rho)):
        raise UnprovedError("K(δ + ∫ω) ≤ ρ with K·ω(ρ) < 1 fails, once ρ is rounded up")
    return rho


def uniqueness_radius(
    inverse_norm: fmpq, modulus: Modulus, rho: Decimal, farthest: fmpq, rounding: Rounding
) -> Decimal:
    """No other solution lies within it of û. It is sought up to `farthest`. Needs the ρ of `error_radius`."""
    guess = plum.approx_largest_radius(inverse_norm, modulus, rational(rho), farthest)
    radius = rounding.down(guess * (1 - rounding.slack))
    return radius if plum.is_isolated(inverse_norm, modulus, rational(rho), rational(radius)) else rho


def enclose(
    inverse: InverseBound, region: Region, rounding: Rounding, least_radius: Decimal = Decimal(0)
) -> Solution:
    """Proves that −Δu = P(u) has a solution near û, or says which inequality fails.

    Needs a subcritical polynomial. L is stated at least within `least_radius` of û.
    """
    measured = inverse.measured
    polynomial = measured.source.polynomial
    assert polynomial is not None
    modulus = polynomial_modulus(
        polynomial, region, lambda p: rounding.measured_up(measured.integrals.norm(p))
    )
    bounds = _newton_step(inverse, region, rounding)
    assert bounds.alpha is not None
    radius = max(rounding.up(rational(bounds.alpha) * _LIPSCHITZ_REACH), least_radius)
    return _enclose(inverse, modulus, replace(bounds, lipschitz_radius=radius), rounding)


def enclose_in_window(inverse: InverseBound, region: Region, window: Window, rounding: Rounding) -> Solution:
    """Proves that −Δu = f̃(x, u) has a solution near û, or says which inequality fails.

    Needs the values of û in the window. The claims are about f only once those of u are proved there too.
    """
    return _enclose(inverse, window.modulus(region), _newton_step(inverse, region, rounding), rounding)


def _newton_step(inverse: InverseBound, region: Region, rounding: Rounding) -> Bounds:
    delta = residual_bound(inverse.measured, region, rounding)
    return Bounds(inverse.norm, delta, alpha=rounding.up(rational(inverse.norm) * rational(delta)))


def _enclose(inverse: InverseBound, modulus: Modulus, bounds: Bounds, rounding: Rounding) -> Solution:
    """Needs δ and α; and a radius for L, unless L is the same for every radius."""
    assert bounds.residual is not None
    measured, k, delta = inverse.measured, rational(inverse.norm), rational(bounds.residual)
    if (constant := modulus.lipschitz(rational(bounds.lipschitz_radius or 1))) is not None:
        lipschitz = rounding.up(constant)
        bounds = replace(bounds, lipschitz=lipschitz, beta=rounding.up(k * rational(lipschitz)))
    try:
        rho = (
            error_radius(k, delta, modulus, rounding)
            if constant is None
            else _printed_radius(bounds, rounding)
        )
    except UnprovedError as failure:
        return Solution(
            Status.INCONCLUSIVE, None, bounds, reason=str(failure), approximation=measured.function
        )
    radius = uniqueness_radius(k, modulus, rho, _farthest(measured), rounding)
    if bounds.lipschitz is not None:
        modulus = Modulus(((rational(bounds.lipschitz), fmpq(1)),))
    error = plum.energy_error(delta, modulus, rational(rho))
    enclosures = _enclosures(measured, rational(rho), error, rounding)
    bounds = replace(bounds, rho=rho, uniqueness_radius=radius if radius > rho else None)
    return Solution(Status.EXISTS, inverse.index, bounds, enclosures, approximation=measured.function)


def _printed_radius(bounds: Bounds, rounding: Rounding) -> Decimal:
    """The same theorem with α for Kδ and βr for Kω(r), so that ρ = 2α/(1 + √(1 − 2αβ)) follows by hand.

    As βρ < 1, that ρ is below 2α, where L holds.
    """
    assert bounds.alpha is not None
    assert bounds.beta is not None
    alpha, beta = rational(bounds.alpha), rational(bounds.beta)
    if not alpha * beta < fmpq(1, 2):
        raise UnprovedError(f"αβ < ½ fails: αβ = {approx_float(alpha * beta):.3g}")
    rho = error_radius(fmpq(1), alpha, Modulus(((beta, fmpq(1)),)), rounding)
    if bounds.lipschitz_radius is not None and not rho <= bounds.lipschitz_radius:
        raise UnprovedError("the Lipschitz bound must hold within ρ of û")
    return rho


def among_symmetric(solution: Solution) -> Solution:
    """The claims of a proof whose K holds among symmetric functions only.

    F maps those to symmetric functionals, so its zero there solves the equation on all of H¹₀.
    """
    bounds = solution.bounds
    assert bounds.inverse_norm is not None
    weaker = AmongSymmetric(bounds.inverse_norm, bounds.uniqueness_radius, solution.morse_index)
    bounds = replace(bounds, inverse_norm=None, alpha=None, beta=None, uniqueness_radius=None)
    return replace(solution, morse_index=None, bounds=bounds, symmetric=weaker)


def _enclosures(measured: Measured, rho: fmpq, energy_error: fmpq, rounding: Rounding) -> Enclosures:
    with ctx.workprec(measured.precision):
        norm = rounding.enclosure(root(measured.integrals.dirichlet), rho)
        return Enclosures(norm, rounding.enclosure(measured.energy(), energy_error))


def _farthest(measured: Measured) -> fmpq:
    """Where the search for a radius of uniqueness ends."""
    return 1000 * ends(root(measured.integrals.dirichlet + measured.integrals.rest_of_norm))[1]
