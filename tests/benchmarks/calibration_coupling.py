"""The cells of the tests of coupling: each null and analysis, on each kind of data.

Strangers are people of eegmat, at a channel drawn at random. An effect is planted by
mixing a's signal into b's. Simulated dyads come from ``simulate_duet``, and an effect
is its ``coupling``. A run is positive if any link or lag has a corrected p of 0.05.
"""

from functools import cache, partial
from typing import NamedTuple

import mne
import numpy as np

from mne_recurrence import Dyad
from mne_recurrence.datasets import simulate_duet
from mne_recurrence.hyperscanning import pseudo_pair_test, surrogate_test
from mne_recurrence.preprocessing import sinc_filter

from .calibration import N_PEOPLE, Cell, strangers

N_DYADS = 5  # in a study
N_SURROGATES = 19  # the fewest for which a test at 0.05 has its exact size
MIXED = 0.6  # the correlation that is planted between strangers
N_SHUFFLES = 199
#: For each band of the strangers: its frequencies, and its sampling rate.
BANDS = {
    "broad-band": ((1, 20), 50),
    "narrow-band": ((1.8, 2.0), 12.5),
    "1-30 Hz": ((1, 30), 125),
}
#: For each kind of simulation: the stability of the rhythm, and the stimulus.
SIMULATIONS = {"steady rhythms": (0.99, 0), "shared stimulus": (0.8, 1)}
SIMULATED_SFREQ, PAUSE = 16, 4  # Hz, and seconds between simulated trials
IN_TRIALS = (10 * np.arange(5)[:, None] + [0, 2, 4]).ravel()


class Cut(NamedTuple):
    """How a recording is cut, in seconds."""

    starts: np.ndarray
    length: int = 2
    n_trials: int = 1  # that are simulated; a pause follows each of several
    is_epoched: bool = True
    n_dropped: int = 0
    mark: str | None = None  # the annotation of each trial, or if "BAD" of each pause
    n_channels: int = 1

    @property
    def duration(self):
        return int(self.starts[-1] + self.length)


CUTS = {
    "separate": Cut(6 * np.arange(8), n_trials=8),
    "separate, 3 x 3 links": Cut(6 * np.arange(8), n_channels=3),
    "trials of 3 epochs": Cut(IN_TRIALS, n_trials=5),
    "trials of 3 epochs, some dropped": Cut(IN_TRIALS, n_trials=5, n_dropped=3),
    "3 trials of 3 long epochs": Cut(
        (34 * np.arange(3)[:, None] + [0, 10, 20]).ravel(), 10, n_trials=3
    ),
    "consecutive": Cut(2 * np.arange(10)),
    "consecutive, 1 s": Cut(np.arange(10), 1),
    "overlapping": Cut(np.arange(10)),
    "continuous": Cut(np.array([0]), 20, is_epoched=False),
    "continuous, with gaps": Cut(8 * np.arange(3), 4, 3, False, mark="BAD_pause"),
    "continuous, with trials": Cut(8 * np.arange(8), 4, 8, False, mark="trial"),
}


@cache
def make_info(n_channels, sfreq):
    return mne.create_info(n_channels, sfreq, "eeg")


def make_dyad(pair, sfreq, cut, rng):
    """Cut two recordings, shape (2, n_channels, n_times)."""
    info = make_info(pair.shape[1], sfreq)
    if not cut.is_epoched:
        raws = [mne.io.RawArray(x, info) for x in pair]
        if cut.mark is not None:
            onsets = cut.starts + cut.length * cut.mark.startswith("BAD")
            for raw in raws:
                raw.set_annotations(mne.Annotations(onsets, PAUSE, cut.mark))
        return Dyad(*raws)
    starts = (cut.starts * sfreq).astype(int)
    events = starts[:, None] * [1, 0, 0] + [0, 0, 1]
    index = starts[:, None] + np.arange(round(cut.length * sfreq))
    dropped = rng.choice(len(starts), cut.n_dropped, replace=False)
    members = (mne.EpochsArray(x[:, index].swapaxes(0, 1), info, events) for x in pair)
    return Dyad(*(epochs.drop(dropped) for epochs in members))


@cache
def eeg(band):
    """Return everybody's z-scored EEG, clear of the filters' edges."""
    frequencies, sfreq = BANDS[band]
    if band == "narrow-band":
        data = strangers(*BANDS["broad-band"]).copy()
        epochs = mne.EpochsArray(data, make_info(data.shape[1], 50))
        data = sinc_filter(epochs, *frequencies).get_data()[..., :: round(50 / sfreq)]
    else:
        data = strangers(frequencies, sfreq)
    data = data[..., round(4 * sfreq) : -round(4 * sfreq)]
    return data / data.std(axis=-1, keepdims=True)


def real(band, cut, rng, effect, n_dyads):
    data, sfreq = eeg(band), BANDS[band][1]
    size = int(cut.duration * sfreq)
    channels = rng.choice(data.shape[1], cut.n_channels, replace=False)
    for people in rng.permutation(N_PEOPLE)[: 2 * n_dyads].reshape(-1, 2):
        times = rng.integers(data.shape[-1] - size) + np.arange(size)
        pair = data[np.ix_(people, channels, times)]
        if effect:
            pair[1] = MIXED * pair[0] + np.sqrt(1 - MIXED**2) * pair[1]
        yield make_dyad(pair, sfreq, cut, rng)


@cache
def simulate_trials(kind, duration, effect):
    """Return a stock of independent trials, shape (2, n_trials, n_times)."""
    stability, stimulus = SIMULATIONS[kind]
    duet = simulate_duet(
        n_trials=2000,
        duration=duration,
        sfreq=SIMULATED_SFREQ,
        ch_names=["C1"],
        conditions=["duet"],
        stability=stability,
        coupling=0.9 * effect,
        stimulus=stimulus,
    )
    return np.array([epochs.get_data()[:, 0] for epochs in duet.epochs])


def simulated(kind, cut, rng, effect, n_dyads):
    duration = (cut.duration + PAUSE) // cut.n_trials - PAUSE
    stock = simulate_trials(kind, duration, effect)
    pause = [(0, 0), (0, 0), (0, PAUSE * SIMULATED_SFREQ * (cut.n_trials > 1))]
    for _ in range(n_dyads):
        in_a, in_b = rng.choice(stock.shape[1], (2, cut.n_trials), replace=False)
        # Without coupling, any two trials can be partners, so runs rarely share a pair.
        trials = np.array([stock[0, in_a], stock[1, in_a if effect else in_b]])
        pair = np.pad(trials, pause)
        if not cut.is_epoched:  # the pauses hold weak noise
            noise = 0.3 * trials.std() * rng.standard_normal(pair.shape)
            pair = np.where(pair == 0, noise, pair)
        yield make_dyad(pair.reshape(2, 1, -1), SIMULATED_SFREQ, cut, rng)


def run(null, analysis, kind, cut, rng, effect):
    source = real if kind in BANDS else simulated
    n_dyads = N_DYADS if null == "pseudo-pairs" else 1
    dyads = list(source(kind, CUTS[cut], rng, effect, n_dyads))
    sfreq = dyads[0].members[0].info["sfreq"]
    options = {"dim": 3, "delay": max(round(sfreq / 30), 2), "rate": 0.1}
    options |= {"pairs": "all", "random_state": rng, "n_jobs": 1}
    analysis, measure = analysis.split()
    if analysis == "lag_profile":
        options["max_lag"] = 2 / sfreq
    if null == "pseudo-pairs":
        return pseudo_pair_test(dyads, analysis, measure, **options).p_corrected.min()
    if (null, analysis) == ("shift", "cross_rqa"):
        options["window"] = 0.5
    options["n_surrogates"] = N_SHUFFLES if null == "trials" else N_SURROGATES
    test = surrogate_test(dyads[0], analysis, measure, null=null, **options)
    return test.p_corrected.min()


LAGS, JOINT, CROSS = "lag_profile rr", "joint_rqa rr", "cross_rqa l_mean"
LINES = "joint_rqa l_mean"
BROAD, NARROW, WIDE = BANDS
STEADY, STIMULUS = SIMULATIONS
QUIET, WARNS = True, False
GRID = {
    "pseudo-pairs": [
        (BROAD, "separate", QUIET, CROSS),
        (NARROW, "consecutive", QUIET, LAGS),
        (STIMULUS, "continuous", QUIET, LAGS),
    ],
    "trials": [
        (BROAD, "separate", QUIET, LAGS),
        (BROAD, "separate, 3 x 3 links", QUIET, LAGS),
        (BROAD, "consecutive", QUIET, LAGS, JOINT, CROSS),
        (BROAD, "overlapping", WARNS, LAGS),
        (NARROW, "separate", QUIET, LAGS, CROSS),
        (NARROW, "trials of 3 epochs", QUIET, LAGS),
        (NARROW, "consecutive", WARNS, LAGS, JOINT),
        (STEADY, "separate", QUIET, LAGS),
        (STEADY, "trials of 3 epochs", QUIET, LAGS),
        (STEADY, "trials of 3 epochs, some dropped", QUIET, LAGS),
        (STEADY, "3 trials of 3 long epochs", WARNS, LAGS),
        (STEADY, "consecutive", WARNS, LAGS),
        (STIMULUS, "separate", QUIET, LAGS, JOINT),
        (STIMULUS, "trials of 3 epochs", QUIET, LAGS),
    ],
    "shift": [
        (BROAD, "separate", QUIET, LAGS),
        (BROAD, "consecutive", QUIET, LAGS),
        (BROAD, "continuous", QUIET, LAGS, JOINT, CROSS),
        (WIDE, "consecutive, 1 s", QUIET, JOINT),
        (NARROW, "separate", QUIET, LAGS, LINES),
        (NARROW, "consecutive", QUIET, LAGS),
        (NARROW, "continuous", QUIET, LAGS, JOINT),
        (STEADY, "separate", QUIET, LAGS),
        (STEADY, "consecutive", QUIET, LAGS),
        (STEADY, "continuous", QUIET, LAGS, JOINT),
        (STEADY, "continuous, with gaps", QUIET, LAGS),
        (STEADY, "continuous, with trials", QUIET, JOINT),
        (STIMULUS, "separate", WARNS, LAGS),
        (STIMULUS, "continuous, with trials", WARNS, LAGS),
    ],
    "phase": [
        (BROAD, "separate", QUIET, LAGS),
        (BROAD, "separate", WARNS, CROSS),
        (BROAD, "continuous", QUIET, LAGS),
        (WIDE, "consecutive, 1 s", QUIET, JOINT),
        (NARROW, "separate", WARNS, LAGS),
        (NARROW, "consecutive", WARNS, LAGS),
        (NARROW, "continuous", WARNS, LAGS),
        (STEADY, "separate", WARNS, LAGS, JOINT),
        (STIMULUS, "separate", WARNS, LAGS),
    ],
    "iaaft": [
        (BROAD, "consecutive", QUIET, LAGS),
        (WIDE, "consecutive, 1 s", QUIET, JOINT),
        (NARROW, "continuous", WARNS, JOINT),
        (STEADY, "separate", WARNS, LAGS),
    ],
}
CELLS = [
    Cell(
        f"{null}, {analysis}",
        f"{kind}{' strangers' * (kind in BANDS)}, {cut}",
        partial(run, null, analysis, kind, cut),
        quiet=quiet,
        real=kind in BANDS,
    )
    for null, rows in GRID.items()
    for kind, cut, quiet, *analyses in rows
    for analysis in analyses
]
