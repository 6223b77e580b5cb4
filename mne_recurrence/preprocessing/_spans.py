"""The trials of a recording: when each begins, and how long it lasts."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._core.checks import list_some
from .._signals import Events, Selection, select_events
from .._utils import warn

TRIAL_DOCS = {
    "trials": """
trials : DataFrame | str | int | list | None
    A table with a row for each trial, such as that of
    :func:`mne_recurrence.tapping.synchronization`: its ``onset`` in seconds from the
    first sample and, if known, its ``duration`` and ``condition``. Or the names, tags
    or codes of the :ref:`events <events>` that mark trials; None is all annotations
    that have a duration and are no gap or break. A trial without a duration lasts
    until the next one.""",
}


def check_raw(raw: Any) -> None:
    """Raise an error unless this is a continuous recording."""
    if not isinstance(raw, mne.io.BaseRaw):
        raise TypeError(
            f"raw must be one continuous recording (Raw), but got {type(raw).__name__}."
        )


def as_request(names: Any) -> list[Any]:
    """Take one name or code, or several."""
    return [names] if np.ndim(names) == 0 and not isinstance(names, set) else [*names]


def tabulate_events(events: Events) -> pd.DataFrame:
    """Return the ``condition``, ``onset`` and ``duration`` of events."""
    return pd.DataFrame(
        {
            "condition": pd.Series(events.names, dtype=object),
            "onset": events.onsets,
            "duration": events.durations,
        }
    )


class Spans:
    """The trials of a recording, among its other events."""

    def __init__(
        self,
        raw: mne.io.BaseRaw,
        trials: Any,
        end_at: Any = None,
        duration: float | None = None,
    ) -> None:
        """Find the trials. ``duration``, in seconds, replaces their own."""
        check_raw(raw)
        self._slack = 1.5 / raw.info["sfreq"]
        if isinstance(trials, pd.DataFrame):
            self._events, table = Events.annotated(raw), trials.reset_index(drop=True)
        else:
            selection = (
                trials if isinstance(trials, Selection) else _select(raw, trials)
            )
            self._events, table = selection.events, tabulate_events(selection.chosen)
        #: Whether nothing says where each ends. Events inside any other belong to it.
        self.is_open = ~(np.array(table.get("duration", [0] * len(table)), float) > 0)
        table = table if duration is None else table.assign(duration=duration)
        #: A row for each, with ``trial``, ``condition``, ``onset`` and ``duration``.
        self.table = _complete(table, raw.n_times / raw.info["sfreq"])
        if end_at is not None:
            if not isinstance(end_at, Selection):
                end_at = select_events(raw, as_request(end_at))
            self._end_at(end_at.chosen.onsets)

    def _end_at(self, times: np.ndarray) -> None:
        onsets, durations = self.table["onset"], self.table["duration"]
        ends = np.r_[times, np.inf][np.searchsorted(times, onsets + self._slack)]
        self.table["duration"] = np.minimum(durations, ends - onsets)
        self.is_open[:] = False

    def end_by(self, time: float) -> None:
        """Drop or shorten the trials that reach past a time, in seconds."""
        keep = (self.table["onset"] < time).to_numpy()
        self.table, self.is_open = self.table[keep].copy(), self.is_open[keep]
        room = time - self.table["onset"]
        self.table["duration"] = np.minimum(self.table["duration"], room)

    def limit(self, durations: np.ndarray, sfreq: float) -> None:
        """Give the trials these lengths in seconds, in samples whatever their onset."""
        self.table["onset"] = np.rint(self.table["onset"] * sfreq) / sfreq
        self.table["duration"] = np.rint(durations * sfreq) / sfreq

    def warn_of_others(self, stops: np.ndarray, cure: str) -> None:
        """Warn if, up to these times, trials run through events that may end them."""
        onsets, conditions = (self.table[x].to_numpy() for x in ("onset", "condition"))
        starts, stops = onsets + self._slack, stops - self._slack
        crossed: list[Sequence[str]] = []
        for start, stop, is_open in zip(starts, stops, self.is_open, strict=True):
            times, names = onsets, conditions
            if is_open:
                times, names = self._events.onsets, self._events.names
            crossed.append(list(names[(times > start) & (times < stop)]))
        if n_trials := sum(map(bool, crossed)):
            first = onsets[[bool(x) for x in crossed]].min()
            others = dict.fromkeys(repr(str(x)) for names in crossed for x in names)
            warn(
                f"{n_trials} of the {len(crossed)} trials, first that at {first:g} s, "
                f"run through the events {list_some(others)}, so their epochs may hold "
                f"another condition. {cure}"
            )


def _select(raw: mne.io.BaseRaw, names: Any) -> Selection:
    if names is not None:
        if not (wanted := as_request(names)):
            raise ValueError("trials is an empty list. Name an event, or pass None.")
        return select_events(raw, wanted)
    events = Events.annotated(raw)
    if not events.durations.any():
        raise ValueError(
            "The recording has no annotation with a duration. Say what starts a trial "
            "with trials=. Its annotations are "
            f"[{list_some(dict.fromkeys(events.names))}]."
        )
    return Selection(events, np.where(events.durations > 0, 0, -1))


def _complete(table: pd.DataFrame, end: float) -> pd.DataFrame:
    if "onset" not in table or table.empty:
        raise ValueError(
            "trials must have at least one row, and a column 'onset' in seconds, but "
            f"has {len(table)} rows and the columns {list_some(table)}."
        )
    onsets = table["onset"].astype(float)
    outside = ~onsets.between(0, end, inclusive="left")
    if outside.any():
        raise ValueError(
            f"A trial's onset is {onsets[outside].iloc[0]:g} s, but the recording runs "
            f"from 0 to {end:g} s. Onsets are seconds from its first sample."
        )
    if onsets.duplicated().any():
        raise ValueError(
            f"Several trials start at {onsets[onsets.duplicated()].iloc[0]:g} s. Give "
            "the trials of one person and recording, each once."
        )
    until_next = onsets.sort_values().shift(-1, fill_value=end) - onsets
    given = table.get("duration", until_next).astype(float)
    return table.assign(
        trial=table.get("trial", table.index),
        condition=table["condition"].astype(str) if "condition" in table else "trial",
        onset=onsets,
        duration=np.minimum(given.where(given > 0, until_next), end - onsets),
    )
