"""Whether claims follow from what was proved."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from decimal import Decimal

from positivity_cli.proof.balls.decimals import decimal_text, round_down, round_up
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.claims import AmongSymmetric, Bounds, Interval, Solution, Status
from positivity_cli.proof.errors import InputError, UnprovedError

# Claims that are weaker when smaller. For the others, larger is weaker.
_LOWER_BOUNDS = ("lipschitz_radius", "uniqueness_radius", "support_eigenvalue", "c2")


class RefutedError(Exception):
    """The first claim that was not proved again."""

    def __init__(self, claim: str, reason: str) -> None:
        super().__init__(claim, reason)
        self.claim, self.reason = claim, reason


class Ledger:
    """Counts the claims that hold, and stops at the first that does not."""

    def __init__(self) -> None:
        self.count = 0

    def require(self, claim: str, holds: bool, reason: str) -> None:
        if not holds:
            raise RefutedError(claim, reason)
        self.count += 1

    @contextmanager
    def proving(self, claim: str) -> Iterator[None]:
        """A refusal inside is a failure of that claim."""
        try:
            yield
        except InputError:
            raise
        except (UnprovedError, ValueError, ArithmeticError) as failure:
            raise RefutedError(claim, str(failure)) from None

    def contains(self, claim: str, claimed: Interval | None, proved: Interval | None) -> None:
        if claimed is not None:
            holds = proved is not None and claimed.lower <= proved.lower and proved.upper <= claimed.upper
            found = (
                "nothing"
                if proved is None
                else f"[{decimal_text(proved.lower)}, {decimal_text(proved.upper)}]"
            )
            self.require(claim, holds, f"it does not contain what could be proved: {found}")

    def status(self, claim: str, claimed: Status, proved: Status, reason: str | None) -> None:
        is_weaker = claimed.is_enclosed and proved.is_enclosed and claimed.sign <= proved.sign
        holds = is_weaker or claimed in (proved, Status.INCONCLUSIVE)
        self.require(
            claim, holds, f"it claims {claimed}, but only {proved} follows{f': {reason}' if reason else ''}"
        )

    def solution(self, name: str, claimed: Solution, proved: Solution) -> None:
        """Each claim is compared with the sharp result by itself, so any weaker claim passes."""
        for key in (field.name for field in fields(Bounds) if field.name not in ("m", "window")):
            self._bound(
                f"{name}.bounds.{key}",
                getattr(claimed.bounds, key),
                getattr(proved.bounds, key),
                key in _LOWER_BOUNDS,
                proved.reason,
            )
        self._index(f"{name}.morse_index", claimed.morse_index, proved.morse_index)
        self.contains(f"{name}.enclosures.h1_norm", claimed.enclosures.h1_norm, proved.enclosures.h1_norm)
        self.contains(f"{name}.enclosures.energy", claimed.enclosures.energy, proved.enclosures.energy)
        self._pointwise(name, claimed, proved)
        self._symmetric(f"{name}.symmetric", claimed.symmetric, proved)
        self.status(f"{name}.status", claimed.status, proved.status, proved.reason)
        if claimed.status is not Status.INCONCLUSIVE and claimed.bounds.rho is None:
            raise RefutedError(
                f"{name}.bounds.rho", f"it is missing, but the status {claimed.status} needs it"
            )

    def _pointwise(self, name: str, claimed: Solution, proved: Solution) -> None:
        """The window limits other claims, so it can be neither left out nor changed."""
        bounds, radius = claimed.bounds, claimed.symmetric and claimed.symmetric.uniqueness_radius
        limited = (bounds.rho, bounds.uniqueness_radius, bounds.lipschitz, bounds.beta, radius)
        if bounds.window or (proved.bounds.window and any(claim is not None for claim in limited)):
            same = claimed.bounds.window == proved.bounds.window
            self.require(f"{name}.bounds.window", same, proved.reason or "it is not the window of the proof")
        self.contains(f"{name}.enclosures.maximum", claimed.enclosures.maximum, proved.enclosures.maximum)
        self.contains(f"{name}.enclosures.minimum", claimed.enclosures.minimum, proved.enclosures.minimum)
        values = dict(enumerate(proved.enclosures.values))
        for n, value in enumerate(claimed.enclosures.values):
            self.contains(f"{name}.enclosures.values[{n}]", value, values.get(n))
        if claimed.changes_sign:
            self.require(f"{name}.changes_sign", proved.changes_sign, "u is not proved to take both signs")

    def _symmetric(self, name: str, claimed: AmongSymmetric | None, proved: Solution) -> None:
        if claimed is None:
            return
        if (found := proved.symmetric) is None:
            raise RefutedError(name, proved.reason or "the proof is not among symmetric functions")
        self._bound(f"{name}.inverse_norm", claimed.inverse_norm, found.inverse_norm, False, proved.reason)
        radii = claimed.uniqueness_radius, found.uniqueness_radius
        self._bound(f"{name}.uniqueness_radius", *radii, True, proved.reason)
        self._index(f"{name}.morse_index", claimed.morse_index, found.morse_index)

    def _index(self, claim: str, claimed: int | None, proved: int | None) -> None:
        if claimed is not None:
            found = "no index" if proved is None else f"index {proved}"
            self.require(claim, claimed == proved, f"it claims {claimed}, but {found} was proved")

    def _bound(
        self, claim: str, claimed: Decimal | None, proved: Decimal | None, lower: bool, reason: str | None
    ) -> None:
        if claimed is None:
            return
        if proved is None:
            raise RefutedError(claim, reason or "it could not be proved from what the certificate holds")
        found = decimal_text((round_down if lower else round_up)(rational(proved), 6))
        holds = claimed <= proved if lower else claimed >= proved
        self.require(claim, holds, f"it claims {decimal_text(claimed)}, but only {found} could be proved")
