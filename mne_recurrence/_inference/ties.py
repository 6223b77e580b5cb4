"""Equal values, which recordings have and surrogates lack."""

from collections.abc import Sequence

import numpy as np

#: Steps below this share of the standard deviation do not move a threshold.
_FINE = 0.002
_MAX_CLIPPED = 0.002
_MAX_REPEATS = 0.3


def find_step(stretches: Sequence[np.ndarray]) -> float:
    """Return the step to which the values were rounded, or 0 if it does not matter."""
    changes = np.abs(np.concatenate([np.diff(x) for x in stretches]))
    step = changes[changes > 1e-6 * changes.max()].min()
    multiples = changes / step
    is_grid = np.abs(multiples - np.rint(multiples)).max() < 0.05
    spread = np.median([x.std() for x in stretches])
    return float(step) if is_grid and step > _FINE * spread else 0.0


def is_stuck(stretches: Sequence[np.ndarray]) -> bool:
    """Tell whether a signal is clipped, or often keeps its value from one sample on."""
    if np.concatenate([np.diff(x) == 0 for x in stretches]).mean() > _MAX_REPEATS:
        return True
    n_clipped = 0
    for stretch in stretches:  # a baseline gives each epoch limits of its own
        counts = np.unique(stretch, return_counts=True)[1]
        for end in (counts, counts[::-1]):
            n_clipped += end[0] * (end[0] > 4 * end[1:4].max())
    return n_clipped > _MAX_CLIPPED * sum(map(len, stretches))
