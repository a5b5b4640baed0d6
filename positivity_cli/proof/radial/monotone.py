"""Where only radial functions can make a positive radial solution unstable."""

from collections.abc import Iterable

from positivity_cli.proof.equation import Equation
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.source.interface import Source


def radial_index_is_full(equation: Equation, parts: Iterable[Source]) -> bool:
    """True proves that F′(u) is positive on each spherical harmonic of a degree ℓ ≥ 1.

    So u has the index and the null space that it has among radial functions. Needs a positive radial solution
    u for a linear combination f of the parts, with f(0) ≥ 0 or u′ < 0 on the sphere.

    On a ball with u = 0 on the sphere, and for f = f(u), the energy u′²/2 + ∫₀ᵘf strictly falls with r. So u
    never returns to the value of a local minimum; as it ends at 0, it has none, and u′ < 0. If f(0) ≥ 0, that
    holds on the sphere too, by Hopf's lemma. Now −u′ solves the linearised equation of ℓ = 1. Testing it with
    the first eigenfunction φ > 0 of that degree gives its eigenvalue the sign of φ′·u′ on the sphere, which
    is positive. The eigenvalues grow with ℓ.
    """
    is_autonomous = not any(part.axes for part in parts)
    return isinstance(equation.domain, BallDomain) and equation.has_zero_data and is_autonomous
