"""The search for solutions, in a small basis."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import permutations, product

import numpy as np

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.cost import SpentError
from positivity_cli.guess.cuboid import sizes
from positivity_cli.guess.cuboid.candidate import CuboidCandidate
from positivity_cli.guess.cuboid.space import Polynomials, polynomials
from positivity_cli.guess.cuboid.starts import first_solutions, spikes
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.findings import Findings, Formula, Layout
from positivity_cli.guess.piecewise.shift import shifted
from positivity_cli.guess.profile import Profile
from positivity_cli.guess.rough import solution_like
from positivity_cli.guess.search import looks_positive, relax, working_power
from positivity_cli.guess.symmetry import Isometry
from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.cuboid.faces import Faces, is_symmetric
from positivity_cli.proof.cuboid.modes import biots
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.interface import Source

_LEAST_SIZE = {2: 19, 3: 11, 4: 7, 5: 5}  # by dimension: it shows a smooth solution, and is still cheap
_FOR_WEIGHTS = 1.4  # times as much if f depends on x, since a solution may then be narrow and off centre
_LAYER_SIZE = 3.5  # a boundary layer of relative width 1/k needs about this times √k polynomials
_SEARCH_SHARE = 0.05  # of the cap on unknowns, as the search solves hundreds of times
_SECOND_TRY = 2  # times the size, if the first basis shows nothing or does not resolve it
_RESOLVED = 0.02  # the largest tail, relative to the norm
_SPURIOUS = 0.05  # with a larger one after the second try, a spike belongs to the basis alone
_HEIGHTS = np.concatenate([[0], np.geomspace(1e-9, 1e9, 18 * 40)])  # at which f_u is sampled
_SYMMETRIC = 1e-5  # odd terms below this share are only the error of Newton's method


def symmetric_axes(faces: Faces, sources: tuple[Source, ...]) -> list[bool]:
    """Whether the reflection along each keeps the conditions and all the sources."""
    return [
        is_symmetric(faces, a) and all(source.is_symmetric(a, lower + upper) for source in sources)
        for a, (lower, upper) in enumerate(faces.cuboid.extent)
    ]


def first_sizes(faces: Faces, wavenumber: float, factor: float) -> Floats:
    lengths = Ball.of_rationals(faces.cuboid.sides).mid
    waves = np.hypot(wavenumber, np.pi / lengths.min()) * lengths
    wanted: Floats = np.maximum(_LAYER_SIZE * np.sqrt(waves), _LEAST_SIZE[len(lengths)] * factor)
    return wanted


class CuboidFindings(Findings[CuboidCandidate]):
    """Symmetric functions are searched first. An axis is then searched whole if symmetry may break on it."""

    def __init__(self, task: Task) -> None:
        problem = task.problem
        self._task, self._faces = task, Faces.of(problem.equation, problem.basis.shift)
        self._even = symmetric_axes(self._faces, (problem.source,))
        space, found = self._search(tuple(1 + is_even for is_even in self._even), None, [])
        if (strides := self._strides(space, found)) != space.strides:
            space, found = self._search(strides, space, found)
        self._polynomials, extent = space, Ball.of_rationals(self._faces.cuboid.extent).mid
        mirrors = tuple((a, float(extent[a].sum())) for a, stride in enumerate(space.strides) if stride == 2)
        layout = Layout(
            len(extent), self._has_many_sites, partial(_isometries, space, extent.mean(1)), mirrors
        )
        super().__init__(self._equation_in(space), found, partial(self._candidate, space), layout)

    def _equation_in(self, space: Polynomials) -> Equation:
        return Equation(space, shifted(self._task.problem.source, self._faces.shift), space.lift)

    def _search(
        self, strides: tuple[int, ...], earlier: Polynomials | None, known: list[Floats]
    ) -> tuple[Polynomials, list[Floats]]:
        faces, source = self._faces, self._task.problem.source
        wavenumber = Profile.over(source, faces.cuboid.extent).wavenumber()
        wanted = first_sizes(faces, wavenumber, _FOR_WEIGHTS if source.axes else 1)
        tries = (
            sizes.affordable(faces, wanted * factor, strides, _SEARCH_SHARE) for factor in (1, _SECOND_TRY)
        )
        for own in dict.fromkeys(tries):
            space = polynomials(faces, own, strides, min(working_power(source), sizes.MOST_POWER + 1))
            equation = self._equation_in(space)
            starts = [space.taken(earlier, u) for u in known] if earlier else []
            found = first_solutions(equation, space, self._task, starts)
            errors = [sizes.tails(space, u).max() / equation.norm(u) for u in found]
            if found and max(errors) < _RESOLVED:
                break
        return space, [u for u, error in zip(found, errors, strict=True) if error < _SPURIOUS] or found

    def _strides(self, space: Polynomials, found: list[Floats]) -> tuple[int, ...]:
        """Without the symmetries that a guess, a weight or an odd unstable mode puts in doubt."""
        problem = self._task.problem
        if self._task.unique and found:
            return space.strides
        if problem.sign == "any" or problem.guesses:
            return (1,) * len(space.strides)
        whole = set(problem.source.axes)
        for u in found:
            with suppress(UnprovedError):
                for parities, spectrum in CuboidCandidate(self._task, space, u).spectra().items():
                    whole |= {a for a, is_odd in enumerate(parities) if is_odd and spectrum.max() > 1}
        if not found:
            whole |= {face.axis for face in self._faces.free}
        return tuple(1 if a in whole else stride for a, stride in enumerate(space.strides))

    def _has_many_sites(self) -> bool:
        return any(self._polynomials.strides[a] == 1 for a in self._task.problem.source.axes)

    def _candidate(self, space: Polynomials, u: Floats) -> CuboidCandidate:
        """In a basis that is symmetric on each axis on which the problem and u are."""
        strides = tuple(
            2 if is_even and np.linalg.norm(shell[1::2]) < _SYMMETRIC * np.linalg.norm(shell) else stride
            for is_even, shell, stride in zip(self._even, space.shells(u), space.strides, strict=True)
        )
        own = polynomials(self._faces, sizes.trimmed(space, u), strides, space.power)
        return CuboidCandidate(self._task, own, own.taken(space, u))

    def follow(self, formula: Formula) -> str | None:
        """With data, the start must have them."""
        space, equation = self._polynomials, self._equation
        if space.lift is None:
            return super().follow(formula)
        values = np.nan_to_num(self._sampled(formula), posinf=0, neginf=0)
        u = solution_like(equation, space.fitted(values, 1))
        if (u := relax(equation, values) if u is None else u) is None:
            return "led to no solution"
        if not (self.any_sign or looks_positive(space.values(u))):
            return 'led to a solution that takes negative values, which is left out without sign = "any"'
        with suppress(SpentError):
            self._known.add(u)
        return None

    def _looks_unique(self) -> bool:
        """With f_u < λ₁ for all u ≥ 0, two positive solutions cannot differ."""
        problem = self._task.problem
        slopes = Profile.over(problem.source, problem.domain.extent).table(
            _HEIGHTS, problem.source.derivative()
        )
        lambda1 = approx_float(self._task.region.lambda1 - self._faces.shift)
        return bool(self) and not self.any_sign and bool(np.all(slopes < lambda1))

    def widen(self, in_doubt: bool) -> None:
        if self._looks_unique():
            return
        equation = self._equation
        with self._searching():
            for u in spikes(equation, self._polynomials, self._found):
                if u is not None and sizes.tails(self._polynomials, u).max() < _SPURIOUS * equation.norm(u):
                    self._known.add(u)
        if not self.is_cut_short:
            super().widen(in_doubt)


def _isometries(space: Polynomials, centre: Floats) -> Iterator[Isometry]:
    """Those of the axes that are searched whole which keep the conditions, but the identity.

    Data that vary over a face are taken to have none.
    """
    faces, count = space.faces, len(centre)
    whole = [a for a, stride in enumerate(space.strides) if stride == 1]
    if any(any(term[:-1]) for face in faces.all for term in face.terms):
        return

    def axis(a: int, sign: int) -> tuple[object, ...]:
        data = [face.terms for face in faces.all if face.axis == a]
        return faces.cuboid.sides[a], biots(faces, a)[::sign], data[::sign]

    for order, signs in product(permutations(whole), product((1, -1), repeat=len(whole))):
        matrix = np.eye(count)
        matrix[whole] = matrix[list(order)] * np.array(signs)[:, None]
        keeps = all(axis(a, sign) == axis(b, 1) for a, b, sign in zip(whole, order, signs, strict=True))
        if keeps and np.trace(matrix) < count:
            yield Isometry(centre, matrix)
