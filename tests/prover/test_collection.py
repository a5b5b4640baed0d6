"""Further solutions, guesses, the time limit, and what the notes say of them."""

import pickle
import threading
from dataclasses import replace

import pytest

from positivity_cli import InputError, Status, check, prove
from positivity_cli.guess import cost
from positivity_cli.guess.findings import Findings
from positivity_cli.proof.claims import Solution
from positivity_cli.proof.errors import TimeLimitError
from positivity_cli.prover import collection, deadline, pipeline
from positivity_cli.prover.completeness import missing
from tests.problems import ALLEN_CAHN, box, problem, proved

INTERVAL, SQUARE = box(1), box(1, 1)
WEIGHTED = "(x - 1/2)^2*u^3"  # a solution that leans to either side, and a symmetric one of index 2


def indices(certificate):
    return [solution.morse_index for solution in certificate.solutions]


def failing(monkeypatch, fails):
    """Spoils the proof of each candidate for which `fails(number, norm)`."""
    real, calls = collection.prove_candidate, []

    def prove_candidate(proof, candidate, hold):
        calls.append(candidate)
        if fails(len(calls), candidate.approx_norm()):
            return Solution(Status.INCONCLUSIVE, reason="spoilt."), None
        return real(proof, candidate, hold)

    monkeypatch.setattr(collection, "prove_candidate", prove_candidate)
    return calls


def test_mirror_images_make_one_theorem():
    certificate = proved(INTERVAL, WEIGHTED, tolerance=1e-6)
    assert (certificate.status, indices(certificate)) == (Status.POSITIVE, [1, 1, 2])
    assert certificate.statements.distinct_solutions == 3
    assert certificate.notes == (
        "The list of solutions may be incomplete: other positive solutions are not excluded.",
    )
    assert check(certificate).ok


def test_a_further_candidate_that_fails_is_a_note_and_its_image_is_not_tried(monkeypatch):
    calls = failing(monkeypatch, lambda number, _: number > 1)
    monkeypatch.setattr(collection.Collection, "_prove_steep", lambda *_: None)  # it would try both afresh
    certificate = proved(INTERVAL, WEIGHTED, tolerance=1e-6)
    assert (certificate.status, indices(certificate), len(calls)) == (Status.POSITIVE, [2], 2)
    assert "and its 1 image are left out: spoilt." in certificate.notes[0]
    assert "probably incomplete" in certificate.notes[-1]


@pytest.mark.parametrize(("f", "status"), [("5 + u^2", Status.INCONCLUSIVE), ("exp(u)", Status.POSITIVE)])
def test_a_failure_of_the_first_search_counts_for_a_polynomial(f, status, monkeypatch):
    failing(monkeypatch, lambda number, _: number == 2)
    assert proved(INTERVAL, f, tolerance=1e-6).status is status


def test_the_cap_on_work_leaves_a_note(monkeypatch):
    monkeypatch.setattr(cost, "FURTHER", -1)
    assert "2 more candidates are left untried" in proved(INTERVAL, WEIGHTED, tolerance=1e-6).notes[0]


@pytest.mark.parametrize(("branch", "spoilt", "index"), [("lower", 0, 1), ("upper", 0, 2), ("lower", 53, 2)])
def test_a_branch_is_the_extreme_of_what_can_be_proved(branch, spoilt, index, monkeypatch):
    failing(monkeypatch, lambda _, norm: norm < spoilt)
    certificate = proved(INTERVAL, WEIGHTED, f'[solution]\nbranch = "{branch}"', tolerance=1e-6)
    assert (certificate.status, indices(certificate)) == (Status.POSITIVE, [index])


def test_guesses_add_to_what_was_found(monkeypatch):
    monkeypatch.setattr(Findings, "widen", lambda *_: None)
    guesses = '[solution]\nguess = ["x^3*(1 - x)", "0", "30*sin(2*pi*x)", "sin(pi*x)"]'
    certificate = proved(INTERVAL, WEIGHTED, guesses, tolerance=1e-6)
    assert (certificate.status, indices(certificate)) == (Status.POSITIVE, [1, 1, 2])
    assert certificate.notes[0].startswith("Guess 2 is zero")
    assert certificate.notes[1].startswith("Guess 3 led to a solution that takes negative values")


def test_a_unique_solution_has_no_note_and_no_wider_search(monkeypatch):
    monkeypatch.setattr(Findings, "widen", lambda *_: pytest.fail("the search was widened"))
    assert proved(SQUARE, ALLEN_CAHN, tolerance=1e-4).notes == ()


@pytest.mark.parametrize(
    ("f", "found", "words"),
    [
        ("400*u*(1 - u)*(2 - u)*(3 - u)", [0, 0], "2 stable solutions need 1 of index 1"),
        ("400*u*(1 - u)*(2 - u)*(3 - u)", [0, 1, 0], None),
        ("400*u*(1 - u)*(u - 1/4)", [0], "1 stable solution and the stable u = 0"),
        ("400*u*(1 - u)*(u - 1/4)", [1], "is −1, where degree theory suggests 0"),
        ("u^3", [1, 1], "is −2, where degree theory suggests −1"),
        ("u^3", [3], "no mountain pass"),
        ("u^3", [1, 1, 2], None),
        ("exp(u)", [0], "is 1, where degree theory suggests 0"),
        ("1/(1 - u)^2", [0], "is 1, where degree theory suggests 0"),
        ("8*exp(u/(1 + u/5))", [0], None),
    ],
)
def test_the_indices_show_what_is_missing(f, found, words):
    stated = problem(SQUARE, f)
    why = missing(stated, pipeline.begin(stated).facts, [Solution(Status.POSITIVE, index) for index in found])
    assert why is None if words is None else words in why


def test_advice_names_parameters_only_if_f_uses_one(uncounted):
    f, parameter = "160*u*(1 - u)*(u - 1/4)", "[parameters]\na = 160"
    assert "[parameters]" not in proved(SQUARE, f).reason
    assert "[parameters]" in proved(SQUARE, f.replace("160", "a"), parameter).reason
    assert "[approximation]" not in proved(box(1, 1, 1), f.replace("160", "215")).reason


@pytest.mark.parametrize("calls", [0, 1])
def test_the_time_limit_keeps_a_rough_proof_of_each_unfinished_candidate(calls, monkeypatch):
    def run_out(number, _):
        if number > calls:
            raise deadline._TimeIsUp

    failing(monkeypatch, run_out)
    certificate = prove(problem(INTERVAL, "exp(u)", tolerance=1e-30), 1000)
    assert (certificate.status, indices(certificate)) == (Status.POSITIVE, [0, 1])
    assert [s.bounds.rho < 1e-25 for s in certificate.solutions] == [calls == 1, False]
    assert certificate.timed_out
    assert f"time limit of 1000 s was reached, with {2 - calls} candidate" in certificate.notes[0]
    assert "because the time ran out" in certificate.notes[1]
    assert check(certificate).ok


@pytest.mark.parametrize("f", ["exp(u)", "u"])
def test_a_time_out_before_any_result_claims_nothing(f):
    certificate = prove(problem(INTERVAL, f), 1e-9)
    assert (certificate.status, certificate.solutions, certificate.timed_out) == (
        Status.INCONCLUSIVE,
        (),
        True,
    )
    assert "time limit of 1e-09 s" in certificate.reason
    assert check(certificate).ok


def test_a_deadline_travels_as_the_time_that_is_left(monkeypatch):
    monkeypatch.setattr(deadline, "monotonic", lambda: 100.0)
    sent = pickle.dumps([deadline.Deadline.after(8), deadline.Deadline.after(None)])
    monkeypatch.setattr(deadline, "monotonic", lambda: 5000.0)
    limited, free = pickle.loads(sent)
    assert (limited.left(), limited.halfway().left()) == (8, 4)
    monkeypatch.setattr(deadline, "monotonic", lambda: 5009.0)
    free.verify()
    with pytest.raises(TimeLimitError):
        limited.verify()


def test_endless_work_is_stopped_in_any_thread():
    scope, outcomes = {"__name__": "positivity_cli.guess.endless"}, []
    exec("def work():\n    while True:\n        pass", scope)
    thread = threading.Thread(
        target=lambda: outcomes.append(deadline.run_within(0.01, scope["work"])), daemon=True
    )
    thread.start()
    thread.join(60)
    assert outcomes == [False]


def test_a_limit_that_is_not_reached_changes_nothing():
    stated = problem(INTERVAL, "exp(u)", tolerance=1e-6)
    limited, free = prove(stated, 1000), prove(replace(stated))
    assert [s.bounds for s in limited.solutions] == [s.bounds for s in free.solutions]
    assert limited.notes == free.notes
    assert not limited.timed_out


@pytest.mark.parametrize("limit", [0, -1, float("nan")])
def test_a_limit_must_be_positive(limit):
    with pytest.raises(InputError, match="time_limit"):
        prove(problem(INTERVAL, "exp(u)"), limit)
