"""The `[boundary]` table."""

import re
from collections.abc import Mapping
from functools import partial

from flint import fmpq

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.domain import Domain, side_names
from positivity_cli.proof.equation import Condition
from positivity_cli.proof.source.algebra import degrees, substituted
from positivity_cli.proof.source.expression import coordinate, number
from positivity_cli.proof.source.meaning import meaning
from positivity_cli.proof.source.tree import Tree, coordinate_names
from positivity_cli.reading.formula.numbers import brief, exact_number, moderate
from positivity_cli.reading.formula.parser import parse
from positivity_cli.reading.formula.scope import Scope
from positivity_cli.reading.messages import blame, shown
from positivity_cli.reading.toml.table import TomlTable, as_table, as_word

_OTHER_NAMES = {"left": "x_min", "right": "x_max", "bottom": "y_min", "top": "y_max"}
_KINDS = "dirichlet", "neumann", "robin"
_FORMS = 'write "dirichlet", "neumann", {dirichlet = g}, {neumann = g}, {robin = β} or {robin = β, value = g}'
_ONLY_ZERO = "only u = 0 is supported on this domain; other conditions need an interval, a ball or a shell"


class _Data:
    """Reads β and g. `parameters` has a value for the continued one too, so that its use can be refused."""

    def __init__(self, domain: Domain, parameters: Mapping[str, fmpq], continued: str | None) -> None:
        self._domain, self._parameters, self._continued = domain, parameters, continued

    def _tree(self, text: str) -> Tree:
        tree = parse(text, Scope(self._parameters, self._domain))[0]
        if tree.has("u"):
            raise ValueError(
                "a condition cannot depend on u; for ∂u/∂n = g − βu write {robin = β, value = g}"
            )
        if any(node.kind == "parameter" and node.text == self._continued for node in tree.nodes()):
            raise ValueError(
                f"{self._continued} is continued, and only f may use it; list its values under [sweep]"
            )
        return tree

    def beta(self, value: object) -> fmpq:
        if isinstance(value, str) and self._tree(value).has("coordinate"):
            raise ValueError("β must be one number on a side")
        beta = moderate(exact_number(value, self._parameters))
        if beta < 0:
            raise ValueError(f"β must be at least 0, not {brief(beta)}")
        return beta

    def value(self, value: object, place: fmpq | None) -> fmpq:
        """g at that value of the one coordinate."""
        if not (isinstance(value, str) and (tree := self._tree(value)).has("coordinate")):
            return moderate(exact_number(value, self._parameters))
        read = meaning(tree, self._domain.extent)
        if read.conditions or degrees(read.expression) is None:
            raise ValueError(f"{shown(value)} is no polynomial in the coordinates")
        if place is None:
            raise ValueError(_ONLY_ZERO)
        found = substituted(read.expression, {coordinate(0): number(place)}).rational
        if found is None:
            raise ValueError(f"{shown(value)} is not rational on this side")
        return moderate(found)

    def condition(self, label: str, given: object, side: str, place: fmpq | None) -> Condition:
        if not isinstance(given, dict):
            with blame(label):
                if not isinstance(given, str) or as_word(given, _KINDS) == "robin":
                    raise ValueError(f"{shown(given)} is no condition; {_FORMS}")
                return Condition(side, None if as_word(given, _KINDS) == "dirichlet" else fmpq(0), fmpq(0))
        table, value = TomlTable(label, given, {label: (*_KINDS, "value")}), partial(self.value, place=place)
        if set(table.values) in ({"robin"}, {"robin", "value"}):
            return Condition(side, table.require("robin", self.beta), table.get("value", value, fmpq(0)))
        if set(table.values) == {"neumann"}:
            return Condition(side, fmpq(0), table.require("neumann", value))
        if set(table.values) == {"dirichlet"}:
            return Condition(side, None, table.require("dirichlet", value))
        raise ValueError(f"{label}: a side takes one condition; {_FORMS}")


def read_boundary(
    document: TomlTable, domain: Domain, parameters: Mapping[str, fmpq], continued: str | None
) -> tuple[Condition, ...]:
    """The conditions other than u = 0, in the order of the sides."""
    with blame("boundary"):
        if isinstance(written := document.values.get("boundary", {}), str):
            raise ValueError(f"expected a table: under [boundary], write all = {shown(written)}")
        written = as_table(written)
    data, sides = _Data(domain, parameters, continued), side_names(domain)
    if not sides:
        for key, given in written.items():
            if not data.condition(_label(key), given, key, None).is_zero:
                raise ValueError(f"{_label(key)}: {_ONLY_ZERO}")
    keys = _keys_by_side(written, domain)
    conditions = []
    for side, place in zip(sides, domain.extent[0][2 - len(sides) :], strict=True):
        if (own := keys.get(side, keys.get("all"))) is not None:
            conditions.append(data.condition(_label(own), written[own], side, place))
    if sides and "all" in keys:  # it is checked even where no side is left for it
        data.condition(_label(keys["all"]), written[keys["all"]], "all", domain.extent[0][1])
    return tuple(condition for condition in conditions if not condition.is_zero)


def _label(key: str) -> str:
    return f"boundary.{key if re.fullmatch(r'[A-Za-z0-9_-]{1,40}', key) else shown(key)}"


def _keys_by_side(written: Mapping[str, object], domain: Domain) -> dict[str, str]:
    """The key of each side that is named, and of `all`."""
    known = list(side_names(domain))
    if isinstance(domain, Box):
        known = [f"{name}_{end}" for name in coordinate_names(domain) for end in ("min", "max")]
    others = {
        name: f"x{1 + (side[0] == 'y')}{side[1:]}" if domain.dimension > 3 else side
        for name, side in _OTHER_NAMES.items()
    }
    keys: dict[str, str] = {}
    for key in written:
        name = re.sub(r"[-\s]", "_", key.strip().lower())
        side = others.get(name, name)
        if side not in (*known, "all"):
            raise ValueError(
                f"boundary: unknown side {shown(key)}; this domain has {', '.join([*known, 'all'])}"
            )
        if side in keys:
            raise ValueError(
                f"boundary: the side {side} is given twice, as {shown(keys[side])} and {shown(key)}"
            )
        keys[side] = key
    return keys
