"""From the pieces along a path to branches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.chain import Chain, verify_joint
from positivity_cli.proof.branches.claims import Piece
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_BRANCHES, MAX_PIECES
from positivity_cli.prover.branches.attempt import with_sign
from positivity_cli.prover.branches.context import Context
from positivity_cli.prover.branches.gaps import Unproved, ends_of

_SIGN_TESTS = 3  # pieces on which the costly test of sign is tried: those with the least E


@dataclass
class Chains:
    context: Context
    proved: list[Chain] = field(default_factory=list)
    unproved: list[Unproved] = field(default_factory=list)

    def add(self, results: Sequence[Piece | Unproved], closed: bool) -> None:
        """The results along one path. A broken loop is taken from a break."""
        breaks = [n for n, result in enumerate(results) if isinstance(result, Unproved)]
        cut = breaks[0] if closed and breaks else 0
        for pieces in self._runs([*results[cut:], *results[:cut]]):
            try:
                self._add(pieces)
            except UnprovedError as failure:
                values = [value for piece in pieces for value in ends_of(piece)]
                self.unproved.append(Unproved.because(failure, min(values), max(values)))

    def _runs(self, results: list[Piece | Unproved]) -> Iterator[list[Piece]]:
        """The longest runs of pieces that are joined."""
        run: list[ProvedPiece] = []
        for result in [*results, Unproved(0, 0, None)]:
            link = None if isinstance(result, Unproved) else ProvedPiece(self.context.family, result)
            try:
                if link and run and len(run) < MAX_PIECES:
                    verify_joint(run[-1], link)
                    run.append(link)
                    continue
            except UnprovedError as failure:
                value = ends_of(run[-1].piece)[1]
                self.unproved.append(Unproved(value, value, f"two parts are not proved to join ({failure})"))
            if run:
                yield [link.piece for link in run]
            run = [link] if link else []

    def _add(self, pieces: list[Piece]) -> None:
        if len(self.proved) == MAX_BRANCHES:
            raise UnprovedError(f"a certificate holds only {MAX_BRANCHES} branches")
        for n in sorted(range(len(pieces)), key=lambda n: pieces[n].bounds.pointwise)[:_SIGN_TESTS]:
            if not any(piece.bounds.nonnegative for piece in pieces):
                pieces[n] = with_sign(self.context, pieces[n])
        chain = Chain(self.context.family, pieces)
        if chain.subbranches():
            self.proved.append(chain)
