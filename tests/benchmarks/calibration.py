"""What a cell of the calibration benchmark is, and how it is measured.

Each module ``calibration_*.py`` beside this one has a list ``CELLS``, and
``bench_calibration.py`` runs them all::

    def run(rng, effect):
        data = simulate(rng, coupling=0.5 if effect else 0)
        return some_test(data, random_state=rng).p_corrected.min()

    CELLS = [Cell("some_test", "simulated rhythms", run)]
"""

import time
import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import mne
import numpy as np

from .common import eegmat

ALPHA = 0.05
LIMIT = 0.075  # the share of runs that may be false positives
N_PEOPLE = 36  # in eegmat


@dataclass(frozen=True)
class Cell:
    """One test on one kind of data.

    ``run(rng, effect)`` draws a data set, with a planted effect or with none, and
    returns the p-value that a user would report. It must let warnings through.
    """

    test: str
    data: str
    run: Callable[[np.random.Generator, bool], float]
    quiet: bool = True  # a recommended route, which must not warn
    power: bool = True  # whether ``run`` can plant an effect
    real: bool = False  # whether it needs MNE_RECURRENCE_TEST_DATA

    @property
    def name(self):
        return f"{self.test} | {self.data}"


@dataclass(frozen=True)
class Rates:
    """Shares of the runs of one cell."""

    positive: float  # p <= ALPHA
    warned: float
    silent: float  # p <= ALPHA, with no warning
    seconds: float

    def holds(self, cell):
        """Tell whether runs without an effect keep the promise.

        A recommended route is rarely positive and rarely warns. Any other is rarely
        positive without a warning.
        """
        if cell.quiet:
            return self.positive <= LIMIT and self.warned <= LIMIT
        return self.silent <= LIMIT


def measure(cell, n_runs, effect=False):
    """Run a cell. Each run's seed follows from the cell's name and the run's number."""
    started = time.process_time()
    positive, warned = np.zeros((2, n_runs), bool)
    for run in range(n_runs):
        rng = np.random.default_rng([zlib.crc32(cell.name.encode()), int(effect), run])
        with (
            warnings.catch_warnings(record=True, action="always") as caught,
            mne.use_log_level("warning"),
        ):
            positive[run] = cell.run(rng, effect) <= ALPHA
        warned[run] = any(issubclass(x.category, RuntimeWarning) for x in caught)
    shares = (float(x.mean()) for x in (positive, warned, positive & ~warned))
    return Rates(*shares, time.process_time() - started)


@cache
def strangers(band, sfreq):
    """Return 60 s of unrelated people's EEG, shape (36, 19, n_times). Do not edit it.

    ``band`` is a pair of frequencies in Hz, and ``sfreq`` must divide 500.
    """
    step = round(500 / sfreq)
    data = np.array([eegmat(person, band)[:, ::step] for person in range(N_PEOPLE)])
    data.flags.writeable = False
    return data
