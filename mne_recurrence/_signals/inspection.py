"""A cheap look at the blocks that an analysis reads anyway."""

import logging
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._core.checks import list_some
from .._core.runner import chunks
from .._utils import logger, warn
from .findings import PROJECTORS, Finding, tell
from .mains import Mains
from .mixing import waiting_projectors
from .quality import Clipping, FlatStretches, Rectified
from .record import BLOCK_SAMPLES, Signals

#: What spoils a recurrence plot, and what spoils a phase. A band removes the mains.
FOR_STATES = (Mains, Clipping, FlatStretches)
FOR_PHASES = (Rectified, Clipping, FlatStretches)


class Inspector:
    """Runs some checks on one recording. It does nothing while warnings are off."""

    def __init__(self, signals: Signals, checks: Sequence[Any] = FOR_STATES) -> None:
        self._signals = signals
        is_heard = logger.isEnabledFor(logging.WARNING)
        self._checks = [check(signals) for check in checks if is_heard]

    def scan(
        self, data: np.ndarray, epochs: np.ndarray, channels: np.ndarray, start: int = 0
    ) -> None:
        """Look at a block that ``Signals.read`` gave for these positions."""
        for check in self._checks:
            check.scan(data, epochs, channels, start)

    def __iter__(self) -> Iterator[Finding]:
        """Yield what was found."""
        signals = self._signals
        if names := waiting_projectors(signals.source_info, signals.ch_names):
            listed = list_some(names, 3).replace("{", "{{").replace("}", "}}")
            yield Finding(
                PROJECTORS,
                signals.ch_names,
                f" ({listed}): the data is analysed as it is stored, with the "
                "artefacts or the reference that they are meant to change. Call "
                "apply_proj() first, or del_proj() if you do not want them.",
            )
        yield from filter(None, (check.finding() for check in self._checks))


def look_for_clipping(signals: Signals) -> None:
    """Read a recording for that alone, before a filter hides it, and warn."""
    check, (n_epochs, n_channels, n_times) = Clipping(signals), signals.shape
    for channels in chunks(n_channels, BLOCK_SAMPLES // n_times):
        size = (channels.stop - channels.start) * n_times
        for epochs in chunks(n_epochs, BLOCK_SAMPLES // size):
            where = np.arange(n_epochs)[epochs], np.arange(n_channels)[channels]
            check.scan(signals.read(epochs, channels), *where)
    tell([filter(None, [check.finding()])])


def warn_of_types(signals: Signals, what: str) -> None:
    """Warn that the default picks put channels of several types into one thing."""
    if len(types := list(dict.fromkeys(signals.ch_types))) > 1:
        warn(
            f"Channels of the types {list_some(types)} would make {what} together, "
            "though they measure different things. Analyse each type alone, as with "
            f"picks={types[0]!r}, or name them all in picks."
        )
