"""A polygon whose sides have names."""

from dataclasses import dataclass

from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.triangles.polygon import Polygon


@dataclass(frozen=True)
class Outline(Polygon):
    """Several sides may share a name. Two sides in a row may lie on one line."""

    names: tuple[str, ...]  # one for each of `sides`

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.names) != len(self.sides):
            raise ValueError("each side needs one name")

    @property
    def is_rectangle(self) -> bool:
        """Whether it is one with four sides, along the axes."""
        (left, right), (bottom, top) = self.extent
        return len(self.sides) == 4 and self.volume == (right - left) * (top - bottom)

    def in_words(self, volume: str) -> str:
        if not self.is_rectangle:
            return super().in_words(volume)
        ranges = (f"({rational_text(a)}, {rational_text(b)})" for a, b in self.extent)
        return f"the rectangle ${' × '.join(ranges)}$"
