"""Shares the cap on work among the searches and the candidates of one problem."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from positivity_cli.guess import cost
from positivity_cli.proof import stages
from positivity_cli.proof.problem import Basis
from positivity_cli.prover.escalation import Result


class Account:
    """Only work that proves nothing uses up the budget."""

    def __init__(self, choices: Basis) -> None:
        self._budget = cost.Budget.of_one_value(choices)
        self._failed = 0.0  # the part of its used work that went into failed proofs
        self.of_proofs = 0.0  # whether they failed or not
        self.has_stopped_a_search = False

    @contextmanager
    def searching(self, is_first: bool = False) -> Iterator[None]:
        """The first search has a cap of its own, and is never broken off from outside."""
        stages.begin("search")
        own = cost.Budget() if is_first else cost.Budget(self._budget.left, self._budget.memory)
        with suppress(cost.SpentError), cost.charging(own):
            yield
        self._budget.used += own.used
        self.has_stopped_a_search |= own.has_refused

    def give_back_searches(self) -> None:
        self._budget.used = self._failed

    def renew(self) -> None:
        self._budget.used = self._failed = 0

    def run(self, proof: Callable[[], Result], is_done: Callable[[Result], bool]) -> Result:
        with cost.charging(self._budget.for_candidate()) as own:
            result = proof()
        self.of_proofs += own.used
        if is_done(result):
            self.give_back_searches()
        else:
            self._budget.used += own.used
            self._failed += own.used
        return result

    def run_free(self, proof: Callable[[], None]) -> None:
        """Within the cap, but at no charge."""
        with cost.charging(self._budget.for_candidate()):
            proof()
