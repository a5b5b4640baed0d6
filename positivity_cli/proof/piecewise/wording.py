"""The conditions at the ends of a line, and the norm that goes with them, in words."""

from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.piecewise.line import End, Line
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.wording.phrases import listed


def conditions_in_words(problem: Problem) -> str:
    """Without a full stop. They are read off the line that the proof uses."""
    line = Line.of(problem.equation, problem.basis.shift)
    sides = (line.last,) if line.has_centre else (line.first, line.last)
    coordinate = "x" if line.dimension == 1 else "|x|"
    words = listed([f"${_condition(end)}$ at ${coordinate} = {rational_text(end.place)}$" for end in sides])
    norm, meaning = "‖∇v‖²", ""
    if any(end.beta is not None for end in sides):
        words += ", with the outer normal $n$"
        norm += " + ∫_S βv²"
        meaning = ", where $S$ is the part of $∂Ω$ with a condition $∂u/∂n + βu = g$"
    if line.shift != 0:
        norm += " + ‖v‖²" if line.shift == 1 else f" + {rational_text(line.shift)}·‖v‖²"
    return f"{words}. Put $‖v‖_V² = {norm}${meaning}"


def _condition(end: End) -> str:
    if end.beta is None:
        return f"u = {rational_text(end.value)}"
    term = "" if end.beta == 0 else " + u" if end.beta == 1 else f" + {rational_text(end.beta)}·u"
    return f"∂u/∂n{term} = {rational_text(end.value)}"
