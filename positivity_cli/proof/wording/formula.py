"""f in words, from the tree and the terms that the proof itself uses."""

from flint import fmpq

from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.source.tree import AXES, Tree
from positivity_cli.proof.wording.letters import superscript
from positivity_cli.proof.wording.phrases import Phrase, joined, listed, parameter, phrase, plain
from positivity_cli.proof.wording.written import coordinate_letter, in_print

_ORDINALS = "first", "second", "third", "fourth", "fifth"


def defined(f: Nonlinearity | Formula) -> Phrase:
    """What completes "and let": f as it was written, its parameters, and what its coordinates are."""
    return written(f)


def written(f: Nonlinearity | Formula, free: str | None = None) -> Phrase:
    """Like `defined`, with no value for the parameter `free`. Without one, a sum of powers is expanded."""
    forms = (
        [phrase(f"${formula(f)}$")]
        if isinstance(f, Nonlinearity) and (free is None or f.tree is None)
        else []
    )
    if f.tree is not None and [plain(words := in_print(f.tree))] != [*map(plain, forms)]:
        forms.append(words)
    result = phrase(f"${applied(f)} = $") + forms[0] + (phrase("$ =$ ") + forms[1] if forms[1:] else ())
    values = {node.text: node.value for node in _leaves(f, "parameter") if node.text != free}
    given = [parameter(name) + phrase(f"$ = {rational_text(x)}$") for name, x in sorted(values.items())]
    if given:
        result += phrase(" with ") + joined([joined(given[:-1], ", "), given[-1]], " and ")
    places = [f"${coordinate_letter(name)}$ is {_coordinate_in_words(name)}" for name in coordinates_of(f)]
    return result + (phrase(f", where {listed(places)}") if places else ())


def applied(f: Nonlinearity | Formula) -> str:
    """As in "f(u)" or "f(x, y, u)": with the coordinates that f uses."""
    letters = {AXES[name]: coordinate_letter(name) for name in coordinates_of(f)}
    return f"f({', '.join([*letters.values(), 'u'])})"


def used_parameters(f: Nonlinearity | Formula) -> tuple[str, ...]:
    return tuple(sorted({node.text for node in _leaves(f, "parameter")}))


def _leaves(f: Nonlinearity | Formula, kind: str) -> list[Tree]:
    return [] if f.tree is None else [node for node in f.tree.nodes() if node.kind == kind]


def coordinates_of(f: Nonlinearity | Formula) -> list[str]:
    return sorted({node.text for node in _leaves(f, "coordinate")}, key=lambda name: (AXES[name], name))


def _coordinate_in_words(name: str) -> str:
    return "the distance from the origin" if name == "r" else f"the {_ORDINALS[AXES[name]]} coordinate"


def formula(f: Nonlinearity) -> str:
    """The sum of the even and the odd part of each term, as in "100u − 100u³" or "u|u|^1.5"."""
    text = ""
    for power, right, left in f.terms:
        for coefficient, is_odd in [((right - left) / 2, True), ((right + left) / 2, False)]:
            if coefficient != 0:
                text += (" + " if coefficient > 0 else " − ") + _term(abs(coefficient), power, is_odd)
    if not text:
        return "0"
    return text.removeprefix(" + ") if text.startswith(" + ") else "−" + text.removeprefix(" − ")


def _term(coefficient: fmpq, power: fmpq, is_odd: bool) -> str:
    number = rational_text(coefficient)
    if power == 0:
        return number
    if power.q == 1 and (power.p % 2 == 1) == is_odd:
        function = "u" + _exponent(power)
    else:
        function = "u|u|" + _exponent(power - 1) if is_odd else "|u|" + _exponent(power)
    if coefficient == 1:
        return function
    return number + function if _is_plain(number) else f"({number}){function}"


def _exponent(power: fmpq) -> str:
    if power.q == 1:
        return "" if power == 1 else superscript(int(power.p))
    number = rational_text(power)
    return f"^{number}" if _is_plain(number) else f"^({number})"


def _is_plain(number: str) -> bool:
    return number.replace(".", "").isdigit()
