"""The guesses for a space, by its name. Only that one is loaded."""

from positivity_cli.guess.candidate import Guesser


def guesser(name: str) -> Guesser:
    if name == "box":
        from positivity_cli.guess.box import guesser as box

        return box
    if name == "radial":
        from positivity_cli.guess.radial import guesser as radial

        return radial
    if name == "triangles":
        from positivity_cli.guess.triangles import guesser as triangles

        return triangles
    raise KeyError(f"no guesses are known for the space {name}")
