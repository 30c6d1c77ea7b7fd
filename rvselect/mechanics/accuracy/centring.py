"""The search for the band centres that pass the most units."""

from collections.abc import Callable

import numpy as np

from rvselect.mechanics.records import Array

ROUNDS = 10
SHARPNESS = 30
# What moving a band across its whole range must add to the logarithm of the score. It keeps idle bands where they are.
COST_OF_MOVING = 0.004


def most_candidates(bands: int) -> int:
    """Returns how many sets of centres one round can try: two steps for each band, and three hints."""
    return 2 * bands + 3


def score(utilisation: Array) -> Array:
    """Returns the logarithm of a softened yield, the mean of 1/(1 + u³⁰), for each row of utilisations u.

    A plain count is flat when no unit passes or all do. This one still rises as units move away from their limits.
    Source: derived here.

    >>> np.exp(score(np.array([[0.5, 2.0], [1.0, 1.0], [0.5, 0.5]]))).round(3).tolist()
    [0.5, 0.5, 1.0]
    """
    return np.log((1 / (1 + np.minimum(utilisation, 1e9) ** SHARPNESS)).mean(-1))


def best_shifts(utilisation_at: Callable[[Array, int], Array], lowest: Array, highest: Array, grid: Array) -> Array:
    """Returns how far to move each band, by a pattern search from `lowest` to `highest` on multiples of `grid`.

    `utilisation_at(shifts, round)` gives a row of units for each row of shifts, always from the same random numbers.
    Each round steps every band both ways, and also tries the moves that the round before suggests: its helpful steps
    all together, and the way that the search has been heading. The optimum is a local one.

    >>> bowl = lambda shifts, _: 0.9 + np.abs(shifts - [3, -1]).sum(1, keepdims=True) / 10
    >>> best_shifts(bowl, np.array([-8, -8]), np.array([8, 8]), np.array([0.5, 0.5])).tolist()
    [3.0, -1.0]
    """
    reach = np.maximum(highest, -lowest)
    lowest = np.ceil(lowest / grid - 1e-9) * grid
    highest = np.floor(highest / grid + 1e-9) * grid
    scores: dict[tuple[float, ...], float] = {}
    best = np.zeros(len(grid))
    earlier = best
    stride = reach / 2
    hints = [best]
    for number in range(ROUNDS):
        moves = np.diag(np.maximum(stride, grid))
        trials = np.vstack([best + moves, best - moves, *hints])
        trials = np.clip(np.round(trials / grid) * grid, lowest, highest).round(12) + 0.0
        untried = [trial for trial in dict.fromkeys(map(tuple, trials)) if trial not in scores]
        if untried:
            cost = COST_OF_MOVING * (np.abs(untried) / reach).sum(1)
            utilisation = utilisation_at(np.array(untried), number)
            scores.update(zip(untried, score(utilisation) - cost, strict=True))

        gains = np.array([scores[tuple(trial)] for trial in trials]) - scores[tuple(best)]
        gain_up, gain_down = gains[: 2 * len(grid)].reshape(2, -1)
        helps = np.maximum(gain_up, gain_down) > 0
        direction = np.where(gain_up >= gain_down, 1, -1)
        together = np.where(helps, direction, 0) * moves.diagonal()
        winner = trials[gains.argmax()] if gains.max() > 0 else best
        hints = [best + together, best + together / 2, winner + (winner - earlier) / 2]
        # A band that helps keeps its stride; the others look closer.
        stride = np.where(helps, stride, stride / 2)
        earlier = best
        best = winner
    return best
