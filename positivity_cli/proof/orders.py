"""The orders of the rules of quadrature. The proof asks for them, and never chooses them."""

from flint import fmpq

from positivity_cli.proof.errors import UnprovedError


class Orders:
    """Lists of integers ≥ 0, by name, as a certificate records them. Each space has its own names.

    They claim nothing: who uses one verifies what it needs of it.
    """

    def __init__(self, recorded: dict[str, tuple[int, ...]] | None = None, prefix: str = "") -> None:
        self.recorded = {} if recorded is None else recorded
        self.prefix = prefix

    def get(self, name: str, subject: object) -> tuple[int, ...]:
        """The subject is what the rule is for. Only a prover, which has yet to choose, looks at it."""
        if not self.has(name):
            raise UnprovedError(f"the certificate records no orders for `{self.prefix}{name}`")
        return self.recorded[self.prefix + name]

    def has(self, name: str) -> bool:
        return self.prefix + name in self.recorded

    def at(self, purpose: str, tau: fmpq) -> "Orders":
        """Those for one function on a piece of a branch."""
        return Orders(self.recorded, f"{purpose} at {tau}: ")
