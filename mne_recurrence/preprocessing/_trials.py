"""Consecutive epochs, cut from the trials of a recording."""

from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.checks import check_int, check_positive, list_some
from .._signals import make_epochs, resolve_picks
from .._utils import fill_doc, verbose, warn
from ._spans import TRIAL_DOCS, Spans


@verbose
@fill_doc(TRIAL_DOCS)
def cut_trials(
    raw: mne.io.BaseRaw,
    duration: float,
    *,
    trials: Any = None,
    n_epochs: int | None = None,
    offset: ArrayLike = 0.0,
    end_at: Any = None,
    picks: Any = None,
    reject_by_annotation: bool = True,
    verbose: bool | str | int | None = None,
) -> mne.Epochs:
    """Cut each trial into consecutive epochs of one length.

    No epoch reaches past the end of its trial. Trials that are too short are reported,
    and so are trials without a duration that run through another event.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording.
    duration : float
        The length of an epoch, in seconds.
    %(trials)s
    n_epochs : int | None
        The number of epochs to take from each trial. None is as many as fit.
    offset : float | array, shape (n_trials,)
        The time to skip at the start of each trial, in seconds.
    end_at : str | int | list | None
        The names, tags or codes of the events that end a trial; ``"all"`` is any event.
        Other events then draw no warning. With None, a trial ends after its duration,
        or else at the next trial.
    %(picks)s
    reject_by_annotation : bool
        Whether to drop the epochs that touch a "bad" annotation. One that names only
        some channels drops no epoch: the analyses leave it out of those channels.
    %(verbose)s

    Returns
    -------
    epochs : mne.Epochs
        Loaded epochs without baseline correction, named after their condition. The
        metadata has the ``trial``, the ``segment`` (the epoch's position in its trial)
        and the other columns of the trial table.

    %(scheurich_2019)s

    Examples
    --------
    >>> from mne_recurrence.datasets import simulate_duet
    >>> from mne_recurrence.preprocessing import cut_trials
    >>> raw = simulate_duet(n_trials=1).raws[0]
    >>> epochs = cut_trials(raw, 3.0, picks="C1")
    >>> epochs["stable"].get_data().shape
    (3, 1, 384)
    >>> epochs.metadata["segment"].tolist()
    [0, 1, 2, 0, 1, 2]
    """
    return cut_spans(
        raw,
        Spans(raw, trials, end_at),
        duration,
        "Say what ends a trial: end_at='all' ends it at any event, and the trials' own "
        "names keep it as it is.",
        n_epochs=n_epochs,
        offset=offset,
        picks=resolve_picks(raw.info, picks, references=True),
        reject_by_annotation=reject_by_annotation,
    )


def cut_spans(
    raw: mne.io.BaseRaw,
    spans: Spans,
    duration: float,
    cure: str,
    *,
    n_epochs: int | None = None,
    offset: ArrayLike = 0.0,
    **options: Any,
) -> mne.Epochs:
    """Cut the epochs. ``cure`` ends the warning about trials that cross events."""
    table, sfreq = spans.table, raw.info["sfreq"]
    length = round(check_positive("duration", duration) * sfreq)
    if length < 2:
        raise ValueError(f"duration={duration} s is under 2 samples at {sfreq:g} Hz.")
    skip = np.asarray(offset, dtype=float)
    if skip.shape not in ((), (len(table),)) or not np.all(
        (skip >= 0) & (skip < np.inf)
    ):
        raise ValueError(
            f"offset must be 0 s or more, once or for each of the {len(table)} trials, "
            f"but got {skip}."
        )
    starts = np.rint((table["onset"] + skip) * sfreq).to_numpy(int)
    stops = np.rint((table["onset"] + table["duration"]) * sfreq).to_numpy(int)
    counts = _count_epochs(stops - starts, length, n_epochs, table["trial"], sfreq)
    spans.warn_of_others(np.where(counts, starts + counts * length, 0) / sfreq, cure)
    metadata = table.loc[table.index.repeat(counts)]
    segments = metadata.groupby(level=0).cumcount().to_numpy()
    samples = np.repeat(starts, counts) + segments * length + raw.first_samp
    codes, names = pd.factorize(metadata["condition"])
    order = np.argsort(samples, kind="stable")
    # The events carry the condition, and results put it in their own column.
    metadata = metadata.drop(columns="condition").assign(segment=segments)
    return make_epochs(
        raw,
        np.column_stack([samples, np.zeros_like(samples), codes + 1])[order],
        event_id={name: code for code, name in enumerate(names, 1)},
        tmin=0.0,
        tmax=(length - 1) / sfreq,
        baseline=None,
        preload=True,
        proj=False,
        metadata=metadata.iloc[order].reset_index(drop=True),
        **options,
    )


def _count_epochs(
    room: np.ndarray, length: int, n_epochs: int | None, names: pd.Series, sfreq: float
) -> np.ndarray:
    counts = np.maximum(room // length, 0)
    wanted = 1 if n_epochs is None else check_int("n_epochs", n_epochs)
    if not counts.any():
        raise ValueError(
            f"No trial has room for an epoch of {length / sfreq:g} s: the longest has "
            f"{max(room.max(), 0) / sfreq:g} s. Lower duration or offset."
        )
    if (counts < wanted).any():
        warn(
            f"Trial {list_some(names[counts < wanted])} is too short for {wanted} "
            f"epoch(s) of {length / sfreq:g} s, and gives only as many as fit."
        )
    return counts if n_epochs is None else np.minimum(counts, wanted)
