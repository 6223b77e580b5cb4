"""Whether the nodes' phases are locked to the epochs' events."""

import numpy as np

from ..._core import pte
from ..._core.checks import list_some
from ..._utils import warn

# A squared inter-trial coherence that is large enough to matter, and the chance that
# any of the nodes exceeds its bar by luck, were each one steady rhythm.
_LEAST, _LUCK = 0.05, 0.05


class Locking:
    """The inter-trial phase coherence of each node, summed up epoch by epoch."""

    def __init__(self, names: list[str], n_epochs: int, n_times: int) -> None:
        self._names = names
        # Fewer epochs than three cannot tell locking from luck.
        shape = len(names), n_times if n_epochs > 2 else 0
        self._sum, self._count = np.zeros(shape, np.complex64), np.zeros(shape, int)

    def add(self, symbols: pte.Symbols, width: float) -> None:
        """Add an epoch, whose bins are ``width`` radians wide."""
        if self._sum.size:
            phasors = np.exp(1j * width * (np.arange(symbols.n_bins) + 0.5))
            n_samples = symbols.now.shape[1]
            self._sum[:, :n_samples] += phasors[symbols.now] * symbols.valid
            self._count[:, :n_samples] += symbols.valid

    def warn(self) -> None:
        """Warn if two or more nodes are locked, since any shift unlocks them."""
        n_epochs = self._count.max(axis=1, initial=0)
        n_pairs = (self._count * (self._count - 1)).sum(axis=1)
        excess = (abs(self._sum) ** 2 - self._count).sum(axis=1)
        squared = excess / np.maximum(n_pairs, 1)
        rayleigh = 1 + squared * (n_epochs - 1)
        is_locked = (squared > _LEAST) & (rayleigh > np.log(len(self._names) / _LUCK))
        if is_locked.sum() > 1:
            locked = list_some(np.array(self._names)[is_locked])
            warn(
                f"The phases of {locked} are locked to the events. Surrogates lose "
                "that, so a shared stimulus can pass for flow between them. Subtract "
                "the evoked response first, with subtract_evoked."
            )
