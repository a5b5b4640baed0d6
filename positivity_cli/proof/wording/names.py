"""No letter has two meanings: a parameter that is called like a symbol of the theorem gets another name."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from positivity_cli.proof.wording.letters import greek_name
from positivity_cli.proof.wording.phrases import Phrase, parameter, phrase, verbatim

# The exponent of a decimal number, which is no symbol; or a word or a Greek letter, with its subscript.
_SYMBOL = re.compile(r"[0-9]e-?[0-9]|([A-Za-z]+|[Α-Ωα-ω])([₀-₉]*)")


def new_names(paragraphs: Sequence[Phrase]) -> dict[str, str]:
    """For each parameter that would be printed like one of our symbols, or like another parameter."""
    spans = [span for paragraph in paragraphs for span in paragraph]
    own = "\n".join(span.text for span in spans if span.is_math and not span.is_parameter)
    taken = {_in_ascii(letters, subscript) for letters, subscript in _SYMBOL.findall(own) if letters}
    parameters = sorted({span.text for span in spans if span.is_parameter})
    names = {}
    for name in parameters:
        printed = name
        while printed.replace("_", "") in taken or (printed != name and printed in parameters):
            printed = f"c_{printed}"
        taken.add(printed.replace("_", ""))
        if printed != name:
            names[name] = printed
    return names


def _in_ascii(letters: str, subscript: str) -> str:
    return (greek_name(letters[0]) or letters) + unicodedata.normalize("NFKC", subscript)


def renamed(words: Phrase, names: Mapping[str, str]) -> Phrase:
    return tuple(s._replace(text=names.get(s.text, s.text)) if s.is_parameter else s for s in words)


def explanation(names: Mapping[str, str]) -> Phrase:
    words: Phrase = ()
    for name, printed in names.items():
        words += phrase(" Here ") + parameter(printed) + phrase(" is the parameter named ")
        words += verbatim(f"“{name}”.")
    return words
