"""Where in Ω a solution may sit: where Ω is wide, or a weight in f is large. It is all read off the nodes."""

from functools import cached_property, reduce

import numpy as np

from positivity_cli.guess.equation import Equation, Solver
from positivity_cli.guess.search import first_eigenfunction
from positivity_cli.proof.balls.array import Floats

# Lengths near a site are in units of √w, for the torsion function w: about a third of the local width of Ω.
_SPREAD = 48  # sites from which maxima are sought; enough for one in each part of a usual Ω
_SAMPLE_SIZE = 32_000  # of more nodes, a random sample serves
_MOST_MAXIMA = 24  # of one function; each costs the search a mountain pass
_LEAST_TORSION = 1e-9  # relative; keeps w positive where the discrete one is not
_FULL_DEPTH = 0.7  # above this share of max w, a node counts as wholly inside
_DEPTH_POWER = 0.75  # below 1, so that narrow parts of Ω get sites too
_WEAK_BOUNDARY = 0.25  # a power of w that lets a maximum of the weight near the boundary show
_ASCENT_STEPS = 30  # enough to cross some seven widths of Ω
_ASCENT_RADIUS = 0.7  # of one step; too short to jump across a neck or a hole
_CLOSE = 0.4  # bumps at nearer sites would lead to the same solution
_SMOOTHING = 300  # times λ₁: `fitted` damps the eigenfunctions of −Δ above this


class Sites:
    """A site is the number of a node, in the flattened order."""

    def __init__(self, equation: Equation, axes: int) -> None:
        self._equation = equation
        self._space = equation.space
        self._shape = self._space.weights.shape
        coordinates = [np.broadcast_to(self._space.coordinates(a), self._shape) for a in range(axes)]
        self.nodes = np.stack([c.ravel() for c in coordinates], 1)
        self._sample = np.sort(np.random.default_rng(0).permutation(len(self.nodes))[:_SAMPLE_SIZE])
        self._sample_nodes = self.nodes[self._sample]

    @cached_property
    def first_eigenpair(self) -> tuple[Floats, float]:
        """The first eigenfunction of the Laplacian, and λ₁."""
        return first_eigenfunction(self._equation)

    @cached_property
    def torsion(self) -> Floats:
        """The w with −Δw = 1. On the middle line of a strip, √w is about a third of the width."""
        space = self._space
        values = space.values(space.solver(0.0)(space.load(np.ones(self._shape)))).ravel()
        return np.maximum(values, _LEAST_TORSION * float(values.max()))

    def distances(self, site: int, to: Floats | None = None) -> Floats:
        offsets = (self.nodes if to is None else to) - self.nodes[site]
        squares: Floats = np.einsum("na,na->n", offsets, offsets)
        return np.sqrt(squares)

    @cached_property
    def spread(self) -> list[int]:
        """Sites away from the boundary, each as far from the earlier ones as it can be."""
        depth = np.minimum(self.torsion[self._sample] / self.torsion.max(), _FULL_DEPTH) ** _DEPTH_POWER
        sites = [int(self.torsion.argmax())]
        gaps = self.distances(sites[0], self._sample_nodes)
        while len(sites) < _SPREAD:
            sites.append(int(self._sample[(gaps * depth).argmax()]))
            gaps = np.minimum(gaps, self.distances(sites[-1], self._sample_nodes))
        return sites

    @cached_property
    def torsion_maxima(self) -> list[int]:
        """One in each lobe of Ω."""
        return self._local_maxima(self.torsion)

    def weight_maxima(self, height: float) -> list[int]:
        """The local maxima of f(·, height), with and without regard for the boundary."""
        f = self._equation.f(np.full(self._shape, height)).ravel()
        if not np.ptp(f) > 0:
            return []
        scores = (f - f.min()) * self.torsion, (f - f.min()) * self.torsion**_WEAK_BOUNDARY
        return [site for score in scores for site in self._local_maxima(score)]

    def _local_maxima(self, score: Floats) -> list[int]:
        """The local maxima that are reached by climbing from the spread sites, the highest first."""
        maxima: list[int] = []
        for site in self.spread:
            for _ in range(_ASCENT_STEPS):
                radius = _ASCENT_RADIUS * np.sqrt(self.torsion[site])
                near = self._sample[self.distances(site, self._sample_nodes) < radius]
                if not score[near].max(initial=-np.inf) > score[site]:
                    break
                site = int(near[score[near].argmax()])
            if not any(self.are_close(site, other) for other in maxima):
                maxima.append(site)
        return sorted(maxima, key=lambda site: -score[site])[:_MOST_MAXIMA]

    def are_close(self, site: int, other: int) -> bool:
        gap = np.linalg.norm(self.nodes[site] - self.nodes[other])
        return bool(gap < _CLOSE * np.sqrt(min(self.torsion[site], self.torsion[other])))

    def voronoi_cell(self, site: int, neighbours: list[int]) -> Floats:
        """1 at the nodes that are nearer to the site than to any neighbour, and 0 elsewhere."""
        nearest = reduce(np.minimum, map(self.distances, {site, *neighbours}))
        return np.where(self.distances(site) <= nearest, 1.0, 0.0).reshape(self._shape)

    def bump(self, site: int, width: float) -> Floats:
        """Of height about 1. The width is relative to that of Ω at the site."""
        bell = np.exp(-(self.distances(site) ** 2) / (width**2 * self.torsion[site]))
        return self.fitted((bell * np.minimum(self.torsion / self.torsion[site], 1)).reshape(self._shape))

    @cached_property
    def _smoother(self) -> tuple[Solver, float]:
        shift = _SMOOTHING * self.first_eigenpair[1]
        return self._space.solver(-shift), shift

    def fitted(self, values: Floats) -> Floats:
        """A function of the space with nearly these values at the nodes, but for their finest wiggles."""
        solve, shift = self._smoother
        space = self._space
        u = solve(shift * space.load(values))
        return u + solve(shift * space.load(values - space.values(u)))
