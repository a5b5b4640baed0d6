"""A bound M of all positive solutions for a polynomial f(u) that grows, on an interval or a ball."""

from dataclasses import replace

from flint import fmpq

from positivity_cli.proof.counts.hypotheses import Question, extremes_of
from positivity_cli.proof.counts.shooting.cover import Rescaling, Shot
from positivity_cli.proof.counts.shooting.flow import Ode, Rules
from positivity_cli.proof.counts.shooting.model import Section, model_of
from positivity_cli.proof.counts.shooting.series import long_series
from positivity_cli.proof.counts.shooting.setting import ode_of
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.expression import ZERO, T, of_atom

ONE_START = fmpq(1), fmpq(1)
ONE_VALUE = fmpq(0), fmpq(0)


def leading_terms(question: Question) -> tuple[fmpq, list[fmpq]]:
    """For f = Σ aₖtᵏ of degree p ≥ 2 and each λ: a number in (0, a_p], and bounds of |aₖ|/a_p for k < p.

    The quotient of two affine functions of λ is monotone, so it is enough to look at the ends. An f with
    guards is refused: it equals its polynomial only up to the first of them.
    """
    ends = [None if f.guards else f.polynomial for f in extremes_of(question.source)]
    polynomials = [f for f in ends if f is not None]
    degree = max((f.degree() for f in polynomials), default=0)
    if len(polynomials) < len(ends) or degree < 2 or not all(f[degree] > 0 for f in polynomials):
        raise UnprovedError("f is no polynomial in u alone with a positive leading coefficient")
    ratios = [max(abs(f[k]) / f[degree] for f in polynomials) for k in range(degree)]
    return min(f[degree] for f in polynomials), ratios


def rescaled(question: Question, bound: fmpq, length: fmpq) -> Ode:
    """The equation of v(s) = u(r)/α, with s = r·(a_p·α^(p−1))^½, for each α ≥ bound. Needs 0 ≤ v ≤ 1."""
    _, ratios = leading_terms(question)
    degree, ode = len(ratios), ode_of(question)
    if not (ode.from_centre and bound > 0 and length > 0):
        raise UnprovedError("the rescaling needs a positive bound, and a start from the centre")
    disturbance = sum((ratio / bound ** (degree - k) for k, ratio in enumerate(ratios)), fmpq(0))
    return replace(ode, parts=(of_atom(T, degree), ZERO), length=length, disturbance=disturbance)


def verified_rescaling(question: Question, rescaling: Rescaling) -> fmpq:
    """M, after proving that each bounded positive solution has max u < M.

    Such a solution is radial and greatest at the centre (Gidas, Ni and Nirenberg), so 0 ≤ v ≤ 1. If α ≥ M,
    the rescaled radius is at least s₀; but v is negative before that.
    """
    bound, length = rescaling.bound, rescaling.length
    ode, (leading, ratios) = rescaled(question, bound, length), leading_terms(question)
    if not length**2 <= ode_of(question).length ** 2 * leading * bound ** (len(ratios) - 1):
        raise UnprovedError("the rescaled solution is followed beyond the boundary")
    with long_series():
        model = model_of(Rules(ode, 1), Shot(ONE_START, ONE_VALUE, 1, rescaling.order, rescaling.steps))
    if not Section(model, ONE_VALUE).miss(ONE_START).is_below(fmpq(0)):
        raise UnprovedError("the rescaled solution is not proved to become negative")
    return bound
