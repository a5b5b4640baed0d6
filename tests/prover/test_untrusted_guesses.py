"""Whatever the guessing code returns or writes to, what `prove` claims is true."""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from flint import fmpq

from positivity_cli import InputError, Status, check, prove
from positivity_cli.guess.box import guesser as on_box
from positivity_cli.guess.triangles import guesser as on_triangles
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.gauss import interval_rule, triangle_rule
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.bernstein import multi_indices, raised
from positivity_cli.prover.beginning import begin
from tests.certificate.samples import PROBLEMS, problem_of, proved
from tests.reference import overlap

GUESSERS = {"box": on_box, "triangles": on_triangles}


def arrays(value, seen):
    """All that can be reached through items and attributes, but for those marked private."""
    if id(value) in seen or callable(value):
        return
    seen[id(value)] = value
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple | list):
        for item in value:
            yield from arrays(item, seen)
    else:
        for item in list(getattr(value, "__dict__", {}).values()):
            yield from arrays(item, seen)


def scribble(*values):
    for array in arrays(values, {}):
        with suppress(ValueError):
            array[...] = 0


class Meddler:
    """A true candidate whose answers pass through the given changes."""

    def __init__(self, candidate, function, hints):
        self.__dict__.update(_candidate=candidate, _function=function, _hints=hints)

    def __getattr__(self, name):
        return getattr(self._candidate, name)

    def improve(self, goal, effort):
        return self._function(self._candidate.improve(goal, effort))

    def inverse_hints(self, **options):
        return self._hints(self._candidate.inverse_hints(**options))


def meddled(monkeypatch, kind, function=lambda task, f: f, hints=lambda h: h):
    honest = GUESSERS[kind].candidates

    def candidates(task):
        return [Meddler(c, lambda f: function(task, f), hints) for c in honest(task)]

    proved(kind)
    monkeypatch.setattr(GUESSERS[kind], "candidates", candidates)
    return prove(problem_of(PROBLEMS[kind]))


def scaled(function, factor):
    exact = function.coefficients
    return replace(function, coefficients=Dyadic(exact.integers * factor, exact.exponent - 4))


@pytest.mark.parametrize("kind", GUESSERS)
@pytest.mark.parametrize("factor", [-16, 0, 19, 2**90])
def test_a_wrong_function_is_not_positive(monkeypatch, kind, factor):
    certificate = meddled(monkeypatch, kind, lambda task, function: scaled(function, factor))
    assert certificate.status is not Status.POSITIVE
    monkeypatch.undo()
    assert check(certificate).ok


def test_a_function_on_another_domain_proves_nothing(monkeypatch):
    certificate = meddled(monkeypatch, "box", lambda task, f: replace(f, box=Box((fmpq(1), fmpq(2)))))
    assert certificate.status is Status.INCONCLUSIVE
    assert all(solution.bounds.residual is None for solution in certificate.solutions)


@pytest.mark.parametrize("kind", GUESSERS)
def test_a_false_inverse_norm_is_not_believed(monkeypatch, kind):
    certificate = meddled(monkeypatch, kind, hints=lambda h: replace(h, inverse_norm=Decimal("1.01")))
    assert certificate.status is Status.INCONCLUSIVE
    assert all(solution.bounds.inverse_norm is None for solution in certificate.solutions)


@pytest.mark.parametrize("aid", ["flux", "unstable_directions"])
@pytest.mark.parametrize("factor", [0, -3, np.nan])
def test_false_aids_only_cost_sharpness(monkeypatch, aid, factor):
    honest, (true,) = getattr(on_triangles, aid), proved("triangles").solutions

    def false(*arguments):
        found = honest(*arguments)
        noise = np.random.default_rng(0).random(found.coefficients.shape)
        return replace(found, coefficients=found.coefficients * noise * factor)

    monkeypatch.setattr(on_triangles, aid, false)
    for solution in prove(problem_of(PROBLEMS["triangles"])).solutions:
        assert solution.morse_index in (None, true.morse_index)
        assert (solution.bounds.residual or 1) >= true.bounds.residual


def test_a_false_lambda1_is_not_believed(monkeypatch):
    honest = on_triangles.domain_hints
    monkeypatch.setattr(on_triangles, "domain_hints", lambda *a: honest(*a)._replace(lambda1=Decimal(20)))
    with pytest.raises(InputError, match="λ₁"):
        prove(problem_of(PROBLEMS["triangles"]))


@pytest.mark.parametrize("kind", GUESSERS)
def test_writing_to_what_is_given_changes_no_claim(monkeypatch, kind):
    def vandal(task, function):
        measured = task.measure(function, None)
        forms = measured.forms(160) if kind == "box" else ()
        scribble(task, function, measured, forms)
        scribble([(interval_rule(n), triangle_rule(n), multi_indices(n), raised(n)) for n in range(1, 13)])
        return function

    (solution,), (true,) = meddled(monkeypatch, kind, vandal).solutions, proved(kind).solutions
    assert solution.bounds == true.bounds
    assert overlap(solution.enclosures.energy, true.enclosures.energy)


def test_only_derived_claims_enter_a_certificate():
    certificate = proved("box")
    (stored,) = certificate.solutions
    with arithmetic():
        proof = begin(certificate.problem)
        solution = proof.enclose(stored.approximation, stored.hints)
        assert proof.certificate([replace(solution, reason="any words")]).status is Status.EXISTS
        for forged in (
            replace(solution, status=Status.POSITIVE),
            replace(solution, morse_index=0),
            replace(solution, bounds=replace(solution.bounds, rho=Decimal("1e-99"))),
            replace(solution, approximation=scaled(stored.approximation, 16)),
            replace(solution, approximation=None),
            replace(solution, hints=Hints()),
        ):
            with pytest.raises(UnprovedError, match="not derived"):
                proof.certificate([forged])
            with pytest.raises(UnprovedError, match="not derived"):
                proof.sign(forged, 0, fmpq(1, 8))
