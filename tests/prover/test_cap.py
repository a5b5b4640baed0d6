"""The one cap on work and memory."""

import pytest

from positivity_cli import Status, check, prove
from positivity_cli.guess import cost, rates
from positivity_cli.guess.cost import Budget, Cost, SpentError
from positivity_cli.proof.box import inverse
from positivity_cli.proof.claims import Solution
from positivity_cli.prover import collection
from tests.problems import L_SHAPE, box, problem

SQUARE, DISC, LOWER = box(1, 1), 'shape = "disc"', '[solution]\nbranch = "lower"'
ROBIN = "[boundary]\nall = {robin = 1}"
SPACES = [(SQUARE, ""), (DISC, ""), (L_SHAPE, ""), (DISC, ROBIN), (SQUARE, ROBIN), (box(1, 1, 1), ROBIN)]


def test_a_step_that_is_refused_costs_nothing():
    with cost.charging(Budget(10, 100)) as budget:
        cost.spend(Cost(6, 100))
        for step, cause in (Cost(5), "work"), (Cost(1, 101), "memory"):
            with pytest.raises(SpentError, match=cause):
                cost.spend(step)
        cost.spend(Cost(4))
    cost.spend(Cost(1e9, 1e99))
    assert budget.left == 0


@pytest.mark.parametrize(("share", "allowed"), [(3 / cost.ALL_WORK, 3), (1, 8)])
def test_a_part_has_its_share_or_what_is_left_and_charges_the_whole(share, allowed):
    def spend_all():
        with cost.limited(share):
            while True:
                cost.spend(Cost(0.99))

    with cost.charging(Budget(10, used=2)) as whole, pytest.raises(SpentError):
        spend_all()
    assert whole.used == pytest.approx(2 + 0.99 * allowed)


@pytest.mark.parametrize(("domain", "rest"), SPACES)
def test_without_work_each_space_ends_with_a_note(domain, rest, monkeypatch):
    monkeypatch.setattr(cost, "ALL_WORK", 1)
    certificate = prove(problem(domain, "exp(u)/4", rest))
    assert certificate.status is Status.INCONCLUSIVE
    assert "cap on work" in certificate.reason


@pytest.mark.parametrize(("domain", "rest"), SPACES)
def test_wherever_the_work_runs_out_the_result_is_sound(domain, rest, monkeypatch):
    statuses = []
    for work in 100, 400, 1600, 6400, 25_600:
        monkeypatch.setattr(cost, "ALL_WORK", work)
        certificate = prove(problem(domain, "1 + u/2", rest, tolerance=1e-3))
        statuses.append(certificate.status)
        assert check(certificate) if certificate.status.is_enclosed else "cap on" in certificate.reason
    assert statuses[-1] is Status.POSITIVE


@pytest.mark.parametrize(
    ("domain", "tolerance"), [('shape = "l-shape"', 1e-9), ('shape = "disc"', 1e-11), (SQUARE, 1e-11)]
)
def test_a_solution_is_refined_no_further_once_its_work_is_spent(domain, tolerance, monkeypatch):
    monkeypatch.setattr(cost, "allows_refinement", lambda: False)
    f = "u^1.5" if "disc" in domain else "exp(u)"
    certificate = prove(problem(domain, f, LOWER, tolerance=tolerance))
    assert certificate.status is Status.POSITIVE
    assert any("because the cap on work was reached" in note for note in certificate.notes)


def test_no_count_is_begun_that_needs_more_memory(monkeypatch):
    real, counts = inverse.SineForms.__init__, []

    def noted(self, slope, orders, count, symmetric=False):
        counts.append(rates.of_sine_count(count, 1 if symmetric else 4))
        real(self, slope, orders, count, symmetric)

    monkeypatch.setattr(inverse.SineForms, "__init__", noted)
    monkeypatch.setattr(cost, "MOST_MEMORY", 2**22)
    assert "sine modes" in prove(problem(SQUARE, "10000*(u - u^3)", tolerance=1e-3)).reason
    assert all(count.memory <= 2**22 for count in counts)


def test_a_fixed_basis_lifts_the_cap(monkeypatch):
    monkeypatch.setattr(cost, "ALL_WORK", 1)
    monkeypatch.setattr(cost, "MOST_MEMORY", 1)
    assert prove(problem(SQUARE, "1 + u", size=21)).status is Status.POSITIVE


def test_the_cells_for_nodal_domains_are_within_the_cap(monkeypatch):
    monkeypatch.setattr(rates, "NODAL_DOMAINS", rates.NODAL_DOMAINS._replace(bytes_an_item=2**40))
    certificate = prove(problem(box(2, 1), "22*(u - u^3)", '[solution]\nsign = "any"', tolerance=1e-4))
    changing = [solution for solution in certificate.solutions if solution.status is Status.EXISTS]
    assert any("cap on memory" in (solution.reason or "") for solution in changing)
    assert all(solution.nodal_domains is None for solution in changing if not solution.negative)
    assert check(certificate)


@pytest.mark.parametrize("fails", [True, False])
def test_failures_share_one_budget_and_a_success_gives_its_work_back(fails, monkeypatch):
    real, allowed = collection.prove_candidate, []

    def costly(proof, candidate, hold):
        allowed.append(cost._in_force.get().work)
        result = (
            (Solution(Status.INCONCLUSIVE, reason="spoilt."), None) if fails else real(proof, candidate, hold)
        )
        cost.charge(Cost(allowed[-1]))
        return result

    monkeypatch.setattr(collection, "prove_candidate", costly)
    prove(problem(SQUARE, "5 + u^2", tolerance=1e-4))
    assert len(allowed) > 1
    assert sum(allowed) < 50_000 if fails else min(allowed) > 30_000


@pytest.mark.parametrize(("f", "height"), [("1e6*(u - u^3)", 1), ("3e6*u*(2 - u)", 2)])
def test_piecewise_polynomials_take_over_a_plateau(f, height):
    (solution,) = prove(problem(box(3), f, tolerance=1e-4)).solutions
    assert (solution.status, solution.morse_index) == (Status.POSITIVE, 0)
    assert solution.enclosures.maximum.lower < height <= solution.enclosures.maximum.upper
