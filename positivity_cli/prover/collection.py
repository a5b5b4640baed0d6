"""Proves the candidates one by one. At any moment, what it holds makes a certificate."""

from collections.abc import Callable, Sequence
from functools import partial

from positivity_cli.guess import cost
from positivity_cli.guess.candidate import Candidate, Task
from positivity_cli.guess.findings import Findings, Formula, Further
from positivity_cli.guess.guessers import guesser
from positivity_cli.guess.orders import measuring
from positivity_cli.proof import stages
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.claims import Solution
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.steps.summary import (
    ORDER,
    has_at_most_one,
    has_no_positive_solution,
    weakest_status,
)
from positivity_cli.prover.account import Account
from positivity_cli.prover.completeness import missing
from positivity_cli.prover.escalation import Result, prove_candidate, prove_roughly
from positivity_cli.prover.signs import has_maximum_principle, is_beyond_accuracy
from positivity_cli.reading.formula.analytic import widest_scope
from positivity_cli.reading.formula.nonlinearity import parse_guess
from positivity_cli.reading.formula.strictness import released_spellings

_TO_FINISH_A_FAMILY = 1.5  # times the work for further candidates, since a list without some images misleads
_MOST_FAILURES = 3  # of further families; a failure costs the most, and those that follow are mostly harder
_CUT_SHORT = "The search stopped at its cap on work."
_ATTEMPT = 0.01  # the relative error of the norm of an approximation that was too coarse to prove
_SAME_NORM = 1e-3  # the relative difference within which two rough norms cannot be ordered


class Collection:
    """A candidate of the first search counts even if its proof fails. A further one is then only a remark."""

    def __init__(self, proof: Derivation, rough_first: bool = False) -> None:
        """`rough_first`: the work may be stopped, so each candidate gets a quick proof before a fine one."""
        self._proof = proof
        self._problem = proof.problem
        self._rough_first = rough_first
        self.is_unique = False
        self._found: Sequence[Candidate] = ()
        self._kept: list[Result] = []
        self._unsettled: dict[Candidate, Result] = {}  # the best so far
        self._failures: list[Result] = []
        self._account = Account(self._problem.basis)
        self.remarks: list[str] = []
        self.has_begun = False  # whether the tests on f alone are done
        self.waiting = 0  # candidates that were found, and are not settled

    def results(self) -> list[Result]:
        """With the best result so far for each unsettled candidate. Mere existence counts if it is all."""
        enclosed = [result for result in self._unsettled.values() if result[0].status.is_enclosed]
        latest = [result for result in enclosed if self._is_done(result[0])]
        if not latest and not self._kept:
            latest = enclosed
        return without_repeats(self._kept + latest or self._failures[:1], self._proof.are_distinct)

    @property
    def is_cut_short(self) -> bool:
        """Whether a search has reached the cap on work."""
        is_full = isinstance(self._found, Findings) and self._found.is_cut_short
        return self._account.has_stopped_a_search or is_full

    @property
    def has_failures(self) -> bool:
        return bool(self._failures)

    def gather(self) -> None:
        problem, facts = self._problem, self._proof.facts
        scope = widest_scope(problem.equation)
        is_positive = problem.sign == "positive"
        if is_positive and not problem.approximation and has_no_positive_solution(problem, facts, scope):
            return
        self.is_unique = is_positive and has_at_most_one(problem, facts, scope)
        self.has_begun = True
        task = Task(self._problem, self._proof.region, self.is_unique, measuring(self._proof))
        with self._account.searching(is_first=True):
            self._found = guesser(self._proof.space.name).candidates(task)
        self._note_cut_search()
        if found := self._found:
            self._account.give_back_searches()
        if isinstance(found, Findings):
            found.any_sign = not is_positive
        if self._problem.branch != "all" and self._problem.count is None:  # a count needs them all
            further = self._given(found) + self._any_sign(found) + self._wider(found, in_doubt=not found)
            self._extreme(found, further)
            return
        self.waiting = len(found)
        for candidate in found:
            self._prove_roughly(candidate, partial(self._hold, candidate))
        for candidate in found:
            self._prove(candidate)
            if self._problem.needs_window:
                self._drop_failures()
        self._prove_asked(self._given(found))
        self._prove_further(self._any_sign(found))
        if not has_maximum_principle(problem.equation):
            self._drop_failures()
        solutions = [solution for solution, _ in self.results()]
        self._prove_further(self._wider(found, bool(missing(self._problem, self._proof.facts, solutions))))
        self._prove_steep(task)

    def _note_cut_search(self) -> None:
        if self.is_cut_short and _CUT_SHORT not in self.remarks:
            self.remarks.append(_CUT_SHORT)

    def _prove_within_cap(self, candidate: Candidate, hold: Callable[[Result], None]) -> Result:
        proof = partial(prove_candidate, self._proof, candidate, hold)
        result = self._account.run(proof, lambda result: self._is_done(result[0]) or result[0].has_sign)
        candidate.release()
        return result

    def _prove_steep(self, task: Task) -> None:
        """On a ball or an interval, piecewise polynomials take over where one polynomial is not enough."""
        problem = self._problem
        if len(problem.domain.extent) > 1 or problem.basis.kind == "piecewise" or problem.basis.size:
            return
        proved = [s for s, _ in self._kept if self._is_done(s) or s.has_sign]
        if not problem.needs_window and (proved or not self._kept):
            return  # the solutions for a subcritical polynomial are bounded a priori, so none is missed
        has_failed = bool(self._failures) or len(proved) < max(len(self._kept), 1)
        if (task.unique and proved) or not (has_failed or problem.domain.dimension > 1):
            return
        from positivity_cli.guess.piecewise.steep import steep_candidates  # slow to load

        before, steep = len(self._kept), []
        with self._account.searching():
            steep = steep_candidates(task, [*map(self._norm, proved)], everywhere=has_failed)
        self._note_cut_search()
        self._prove_further(steep)
        for solution, _ in self._kept[before:]:
            self._forget_failures(self._norm(solution))
        if problem.needs_window:
            self._drop_failures()

    def _norm(self, solution: Solution) -> float:
        function = solution.approximation
        return 0 if function is None else float(approx_float(self._proof.space.dirichlet(function)) ** 0.5)

    def _forget_failures(self, norm: float) -> None:
        """Those that were attempts at the solution of that norm, which is now proved."""

        def is_attempt(result: Result) -> bool:
            own = self._norm(result[0])  # 0 if it got no û at all
            return not self._is_done(result[0]) and (not own or abs(own - norm) < _ATTEMPT * norm)

        reasons = [result[0].reason for result in self._failures if is_attempt(result)]
        self.remarks = [text for text in self.remarks if not any(r and text.endswith(r) for r in reasons)]
        self._failures = [result for result in self._failures if not is_attempt(result)]
        self._kept = [result for result in self._kept if not is_attempt(result)]

    def adopt(self, start: Formula) -> list[Solution]:
        """Proves the solution that Newton's method finds from that start, if it is new. Gives them all."""
        if isinstance(self._found, Findings):
            stages.begin("search")
            self._found.follow(start)
            self._prove_asked(self._found.fresh())
            stages.begin("count")
        return [solution for solution, _ in self.results()]

    def _given(self, found: Sequence[Candidate]) -> list[Further]:
        if not isinstance(found, Findings) or not self._problem.guesses:
            return []
        for n, text in enumerate(self._problem.guesses):
            stages.begin("search")
            with released_spellings():  # the problem may come from a certificate
                guess = parse_guess(text, dict(self._problem.parameters), self._problem.domain)
            failure = found.follow(guess)
            if failure:
                name = f"Guess {n + 1}" if len(self._problem.guesses) > 1 else "The guess"
                self.remarks.append(f"{name} {failure}.")
        return found.fresh()

    def _any_sign(self, found: Sequence[Candidate]) -> list[Further]:
        """The first search looks for positive solutions alone, and leans on the maximum principle."""
        problem = self._problem
        is_usual = problem.sign == "positive" and has_maximum_principle(problem.equation)
        if is_usual or not isinstance(found, Findings) or problem.approximation:
            return []
        with self._account.searching():
            found.search_any_sign()
        self._note_cut_search()
        return found.fresh()

    def _is_done(self, solution: Solution) -> bool:
        """With any sign, a solution is listed even if its sign is not proved."""
        return solution.status.is_success or (self._problem.sign == "any" and solution.status.is_enclosed)

    def _wider(self, found: Sequence[Candidate], in_doubt: bool) -> list[Further]:
        if not isinstance(found, Findings) or (self.is_unique and found) or self._problem.approximation:
            return []
        if self._problem.sign == "any" and not has_maximum_principle(self._problem.equation):
            return []  # the search for any sign has run this one
        if self._problem.branch == "lower" and self._problem.count is None and found.begins_with_the_least:
            return []
        with self._account.searching():
            found.widen(in_doubt)
        self._note_cut_search()
        return found.fresh()

    def _extreme(self, found: Sequence[Candidate], further: list[Further]) -> None:
        """The candidate of least or greatest norm; past further ones that cannot be proved."""
        sign = 1 if self._problem.branch == "lower" else -1
        first = found[0 if sign > 0 else -1] if found else None
        to_beat = sign * first.approx_norm() * (1 - sign * _SAME_NORM) if first else float("inf")
        failed: set[int] = set()
        self.waiting = int(bool(first or further))
        for candidate, family in sorted(further, key=lambda entry: sign * entry.candidate.approx_norm()):
            is_beyond = sign * candidate.approx_norm() < to_beat
            if is_beyond and family not in failed and len(failed) < _MOST_FAILURES:
                if self._try(candidate, 0):
                    self.waiting = 0
                    return
                failed.add(family)
        if first:
            self._prove_roughly(first, partial(self._hold, first))
            self._prove(first)
        self.waiting = 0

    def _prove(self, candidate: Candidate) -> None:
        self._kept.append(self._prove_within_cap(candidate, partial(self._hold, candidate)))
        self._unsettled.pop(candidate, None)
        self.waiting -= 1

    def _prove_roughly(self, candidate: Candidate, hold: Callable[[Result], None]) -> None:
        """It does not count as work, so that a time limit which is not reached changes no result."""
        if self._rough_first:
            self._account.run_free(partial(prove_roughly, self._proof, candidate, hold))

    def _drop_failures(self) -> None:
        """Where f grows too fast for an a priori bound, a steep candidate may belong to its basis alone."""
        if any(self._is_done(solution) for solution, _ in self._kept):
            failed = [result for result in self._kept if not self._is_done(result[0])]
            self._kept = [result for result in self._kept if self._is_done(result[0])]
            self._failures += failed
            self.remarks += [f"A further candidate is left out: {solution.reason}" for solution, _ in failed]

    def _prove_asked(self, further: list[Further]) -> None:
        """A guess, or a solution that a count needs, is tried whatever has failed before."""
        if further:
            self._account.renew()
            self._prove_further(further, capped=False)

    def _prove_further(self, further: list[Further], capped: bool = True) -> None:
        """Images of one another share their fate, so one failure settles a family."""
        work_before = self._account.of_proofs
        failed: set[int] = set()
        last_family = None
        for n, (candidate, family) in enumerate(further):
            if family in failed:
                continue
            self.waiting = sum(entry.family not in failed for entry in further[n:])
            most = cost.FURTHER * cost.ALL_WORK * (_TO_FINISH_A_FAMILY if family == last_family else 1)
            if capped and (self._account.of_proofs - work_before > most or len(failed) >= _MOST_FAILURES):
                self.remarks.append(
                    f"{_count(self.waiting)} left untried, at the cap on work. "
                    "A `guess` in [solution] is always tried."
                )
                break
            if not self._try(candidate, sum(entry.family == family for entry in further[n + 1 :])):
                failed.add(family)
            last_family = family
        self.waiting = 0

    def _try(self, candidate: Candidate, images: int) -> bool:
        """Keeps a further solution only if it weakens nothing that the others prove."""
        norm = candidate.approx_norm()
        others = [solution for solution, _ in self._kept]
        least = ORDER.index(weakest_status(others))

        def is_good(solution: Solution) -> bool:
            if self._problem.sign == "any":
                return solution.status.is_enclosed
            is_decided = solution.status.is_success or is_beyond_accuracy(self._problem, solution)
            return is_decided and ORDER.index(solution.status) >= least

        def hold(result: Result) -> None:
            if is_good(result[0]):
                self._hold(candidate, result)

        self._prove_roughly(candidate, hold)
        result = self._prove_within_cap(candidate, hold)
        solution, _ = result
        enclosed = [other for other in others if other.enclosures.h1_norm]
        name = f"A further candidate, with ‖∇û‖ ≈ {norm:.4g},"
        if not is_good(solution):
            self._failures.append(result)
            left = f" and its {images} image{'s' * (images > 1)} are" if images else " is"
            self.remarks.append(f"{name}{left} left out: {solution.reason or 'it is not proved positive.'}")
        elif all(self._proof.are_distinct(solution, other) for other in enclosed):
            self._kept.append(result)
        else:
            self.remarks.append(f"{name} is left out: it is not proved to differ from the solutions listed.")
        self._unsettled.pop(candidate, None)
        return is_good(solution)

    def _hold(self, candidate: Candidate, result: Result) -> None:
        earlier, _ = self._unsettled.get(candidate, result)
        if ORDER.index(result[0].status) >= ORDER.index(earlier.status):
            self._unsettled[candidate] = result


def _count(candidates: int) -> str:
    return "1 more candidate is" if candidates == 1 else f"{candidates} more candidates are"


def without_repeats(
    results: list[Result], are_distinct: Callable[[Solution, Solution], bool]
) -> list[Result]:
    """Sorted by norm where all are enclosed, and without those that may be an earlier solution again."""
    kept: list[Result] = []
    for solution, note in results:
        enclosed = [earlier for earlier, _ in kept if earlier.enclosures.h1_norm]
        if not solution.enclosures.h1_norm or all(are_distinct(solution, other) for other in enclosed):
            kept.append((solution, note))
    with_norm = [result for result in kept if result[0].enclosures.h1_norm]
    in_order = iter(sorted(with_norm, key=lambda result: result[0].enclosures.h1_norm or ()))
    return [next(in_order) if result[0].enclosures.h1_norm else result for result in kept]
