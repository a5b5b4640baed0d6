"""What the grammar could read, but a reader of the formula may mean otherwise.

Each function gives the words of a refusal, or None.
"""

import unicodedata

from positivity_cli.proof.source.tree import Tree, coordinate_names
from positivity_cli.reading.formula.scope import Scope
from positivity_cli.reading.formula.spellings import NORM


def call_or_index(head: Tree, opening: str, content: Tree, scope: Scope) -> str | None:
    """For a name with a bracket directly after it: x[0], u(0) and a(x), but not x(1 - x) or lambda(u^3)."""
    varies = content.has("u", "coordinate")
    is_index = opening != "(" and head.kind in ("u", "coordinate") and not varies
    is_argument = content.kind == "u" or (content.kind != "sum" and not content.has("u"))
    if not (is_index or is_argument):
        return None
    if head.kind == "u":
        return "ambiguous: u takes no argument or index; write u for the value of u, and * for a product"
    name = head.text
    if head.kind == "coordinate" and scope.domain is not None:
        names = ", ".join(coordinate_names(scope.domain))
        return f"ambiguous: {name} takes no index; write {names} for the coordinates, and * for a product"
    if (head.kind, name) == ("constant", "e"):
        return "ambiguous: write exp(…) for the function, or e*(…) for a product"
    return f"ambiguous: {name} is a number, not a function or a list; write {name}*(…) for a product"


def norm_or_modulus(content: Tree, scope: Scope) -> str | None:
    """For what stands between bars: in print, |x| and |x - a| are distances between points."""
    coordinates = {node.text for node in content.nodes() if node.kind == "coordinate"}
    if coordinates == {"x"} and not content.has("u") and _has_several_axes(scope):
        return (
            f"ambiguous: x is the first coordinate, not the point. Write abs(x) for that coordinate; {NORM}"
        )
    return None


def other_quantity(leaf: Tree, typed: str, scope: Scope) -> str | None:
    """For a name that is read as a coordinate, and whose first letter was typed so."""
    if leaf.kind != "coordinate":
        return None
    if unicodedata.normalize("NFKC", typed) == "R":
        return "ambiguous: write r for the distance from the centre, or give R a value under [parameters]"
    if leaf.text == "x" and "BOLD" in unicodedata.name(typed, "") and _has_several_axes(scope):
        return f"ambiguous: a bold x is a point. Write x for the first coordinate; {NORM}"
    return None


def _has_several_axes(scope: Scope) -> bool:
    return scope.domain is not None and scope.domain.dimension > 1
