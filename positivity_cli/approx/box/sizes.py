"""Chooses the sizes of the Legendre basis, from the decay of û's coefficients."""

from math import prod

import numpy as np

from positivity_cli.balls.array import Floats
from positivity_cli.limits import MAX_SIZE

_MOST_NODES = {2: 400_000, 3: 2_500_000, 4: 3_000_000, 5: 3_000_000}  # for "auto", after symmetry
_PATIENT_UP_TO = 100  # the size beyond which a goal out of reach is given up


def affordable(sizes: Floats, power: int, share: float = 1) -> tuple[int, ...]:
    """The sizes, made odd, and reduced until the residual needs at most that share of the most nodes."""
    sizes = np.minimum(sizes, MAX_SIZE - 1)
    while prod(power * (sizes + 1) / 2) > share * _MOST_NODES[len(sizes)] and sizes.max() > 3:
        sizes = sizes * 0.98
    return tuple(int(size) | 1 for size in sizes)


def tail(shell: Floats) -> float:
    """The size of the last term, allowing for one that is small by chance."""
    return float(max(shell[-1], shell[-2:][0] / 8))


def larger(
    sizes: tuple[int, ...], shells: list[Floats], wanted: float, power: int, patient: bool
) -> tuple[int, ...]:
    """Sizes at which each tail should fall to `wanted`; the same ones if more would not pay.

    Where f(0) > 0, the corners make the tails fall like a low power of the size.
    """
    current = np.array(sizes)
    result = current.astype(np.float64)
    for a, shell in enumerate(shells):
        if not tail(shell) > wanted:
            continue
        back = max(len(shell) // 3, 1)
        fall, missing = np.log(tail(shell[:-back]) / tail(shell)), np.log(tail(shell) / wanted)
        order = fall / np.log(1.5)
        slow = sizes[a] > _PATIENT_UP_TO and 0 < order < 7 and tail(shell) < 1e-7 * shell.max()
        if patient or not (slow and missing > order * np.log(MAX_SIZE / sizes[a]) - 1):
            more = 1.05 * missing / fall * 2 * back if fall > 0 else np.inf
            result[a] += np.clip(more, 2 + sizes[a] / 25, sizes[a])
    if np.array_equal(result, current):
        return sizes
    capped = np.maximum(affordable(result, power), current)
    return tuple(capped.tolist()) if np.any(capped > 1.02 * current) else sizes
