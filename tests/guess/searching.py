"""The float search alone, with no proof."""

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.guessers import guesser
from positivity_cli.guess.orders import measuring
from positivity_cli.prover.beginning import begin
from tests.problems import polygon, problem

_HALF = [(0, 0.5), (1, 0.5), (1, 0.1), (1.5, 0.1), (1.5, 0.5), (2.5, 0.5)]
DUMBBELL = polygon([(x, -y) for x, y in _HALF] + _HALF[::-1])
HENON = "((x - 1/2)^2 + (y - 1/2)^2)*u^3"


def findings(domain, f):
    proof = begin(stated := problem(domain, f))
    return guesser(proof.space.name).candidates(Task(stated, proof.region, False, measuring(proof)))


def norms(found, in_doubt=None):
    """Of the first search, and with `in_doubt` of the wider one too."""
    if in_doubt is not None:
        found.widen(in_doubt)
    return sorted(c.approx_norm() for c in [*found, *(further.candidate for further in found.fresh())])
