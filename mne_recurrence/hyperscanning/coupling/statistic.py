"""The value that a test of coupling computes, for real and for false partners alike."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Literal, Self

import mne
import numpy as np

from ... import rqa
from ..._core.checks import check_option, suggest
from ..._core.recurrence.parameters import state_length
from ..._core.recurrence.rules import rule_of
from ..._core.runner import chunks
from ..._inference import blank_joins, nan_mean
from ..._signals import BLOCK_SAMPLES, Reading, Signals, Trials, resolve_picks
from ..._utils import progress, take_record
from ...rqa.signatures import Regions, WindowKeywords
from ..dyad import Dyad

Analysis = Literal["lag_profile", "joint_rqa", "cross_rqa"]
#: Each analysis: of a dyad, of two arrays, and the measure to test unless one is named.
_ANALYSES: dict[str, tuple[Any, Any, str]] = {
    "lag_profile": (Dyad.compute_lag_profile, rqa.compute_lag_profile, "rr"),
    "joint_rqa": (Dyad.compute_joint_rqa, rqa.compute_joint_rqa, "rr"),
    "cross_rqa": (Dyad.compute_cross_rqa, rqa.compute_cross_rqa, "det"),
}
_MOST_PER_CALL = 50  # surrogates, so that the progress bar moves

DOCS = {
    "analysis": """
analysis : 'lag_profile' | 'joint_rqa' | 'cross_rqa'
    The method of :class:`~mne_recurrence.Dyad` whose result is tested. A lag
    profile needs ``max_lag``.
measure : str | None
    The measure to test. None is ``'det'`` for cross RQA, and otherwise ``'rr'``.""",
    "links": """
picks : str | array-like | slice | None
    Channel names, types or indices, as in MNE. None takes the data channels.
pairs : 'matched' | 'all' | list of tuple
    The links: channels of the same name, every channel of a with every channel of
    b, or listed pairs ``(channel of a, channel of b)``.""",
    "inference": """
correction : 'max' | 'fdr' | None
    How ``p_corrected`` allows for the number of links and lags: by the maximum
    statistic, which controls the chance of any false positive, or by Benjamini and
    Hochberg's false discovery rate.
tail : 1 | 0 | -1
    Whether to look for values above the null, on either side, or below it.""",
    "analysis_kwargs": """
**kwargs
    Further arguments of the analysis, such as ``dim``, ``delay``, ``rate`` and
    ``rois``. Sliding windows are averaged.""",
}


class Keywords(WindowKeywords, Regions, total=False):
    """What a test passes on to its analysis."""

    max_lag: float | None


@dataclass(frozen=True, eq=False)
class Person:
    """One person's data, shape (n_epochs, n_channels, n_times), with NaN in gaps."""

    data: np.ndarray
    ch_names: list[str]
    joins: tuple[np.ndarray, ...] = ()  # for each epoch, the first sample after a break
    first: int = 0  # the sample of the recording at which the data starts

    def crop(self, n_times: int) -> Self:
        """Keep the first samples."""
        joins = tuple(samples[samples < n_times] for samples in self.joins)
        return replace(self, data=self.data[..., :n_times], joins=joins)

    def take(self, epochs: np.ndarray, ch_names: list[str]) -> np.ndarray:
        """Return some epochs on a list of channels, with NaN for those it lacks."""
        data = np.full((len(epochs), len(ch_names), self.data.shape[-1]), np.nan)
        data[:, [ch_names.index(name) for name in self.ch_names]] = self.data[epochs]
        return data


class Statistic:
    """One analysis with fixed parameters, and the links of the dyads that it read."""

    def __init__(
        self,
        analysis: str,
        measure: str | None,
        picks: Any,
        pairs: Any,
        options: dict[str, Any],
    ) -> None:
        self.analysis = check_option("analysis", analysis, _ANALYSES)
        self._method, self._function, usual = _ANALYSES[analysis]
        self.measure = usual if measure is None else measure
        if not isinstance(self.measure, str):
            raise TypeError("A test is of one measure. Name it, as in measure='det'.")
        options = {k: x for k, x in options.items() if k != "max_lag" or x is not None}
        if analysis == "lag_profile":
            check_option("The measure of a lag profile", self.measure, ["rr"])
        else:
            options = {**options, "measures": [self.measure]}
        self._picks, self._pairs = picks, pairs
        self._asked, self._reading = options, take_record(Reading, options)
        self.options = {k: x for k, x in options.items() if k not in Reading._fields}
        self._channels: tuple[dict[str, Any], ...] = ({}, {})  # name -> an Info with it
        self._rois: dict[str, list[str]] = {}
        self.params: Any = None
        self.lags: np.ndarray | None = None
        self.sfreq = 0.0

    def read(self, dyad: Dyad) -> tuple[Person, Person]:
        """Analyse a real dyad, for the checks and warnings, and return its data.

        The first dyad settles what was "auto".
        """
        options = self._asked | self.options
        if self.params is not None and "measures" in options:
            options["measures"] = ["rr"]  # one warning of a saturated measure will do
        result = self._method(dyad, self._picks, pairs=self._pairs, **options)
        if self.params is None:
            self._settle(result, dyad.members[0].info)
        people = []
        for side, signals in enumerate(self._open(dyad)):
            info = result.infos[side] if self._rois else signals.info
            for name in info["ch_names"]:
                self._channels[side].setdefault(name, info)
            people.append(_read_all(signals))
        n_times = min(person.data.shape[-1] for person in people)
        return people[0].crop(n_times), people[1].crop(n_times)

    def _open(self, dyad: Dyad) -> list[Signals]:
        """View the channels that each person may need, with any partner."""
        if self._rois:
            wanted = {name for names in self._rois.values() for name in names}
            return [
                x.take_channels(
                    [k for k, name in enumerate(x.ch_names) if name in wanted]
                )
                for x in dyad._open(["all"] * 2, self._reading)
            ]
        picks = [self._picks] * 2
        if not isinstance(self._pairs, str):
            picks = [
                list(dict.fromkeys(side)) for side in zip(*self._pairs, strict=True)
            ]
        return dyad._open(picks, self._reading)

    def _settle(self, result: Any, info: mne.Info) -> None:
        self.params, self.sfreq = result.params, info["sfreq"]
        self._rois = {
            str(region): [info["ch_names"][k] for k in resolve_picks(info, picks)]
            for region, picks in (self.options.get("rois") or {}).items()
        }
        self.options |= {"dim": self.params.dim, "delay": self.params.delay}
        if self.options.get("theiler") == "auto":
            self.options["theiler"] = self.params.theiler
        self.lags = result.lags if self.analysis == "lag_profile" else None
        if not isinstance(self._pairs, str):
            self._pairs = list(result.pairs)
        is_fixed = rule_of(self.params).fixes_rate
        if (self.analysis, self.measure) == ("cross_rqa", "rr") and is_fixed:
            raise ValueError(
                "At a fixed rate, rr is the same in every cross plot. Test another "
                "measure, give a radius, or test the 'lag_profile'."
            )

    @property
    def links(self) -> list[tuple[str, str]]:
        """The links among all the channels that were read."""
        a, b = self._channels
        if not isinstance(self._pairs, str):
            return self._pairs
        if self._pairs == "all":
            return list(product(a, b))
        return [(name, name) for name in a if name in b]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the values of one epoch."""
        n_links = len(self.links)
        return (n_links,) if self.lags is None else (n_links, len(self.lags))

    @property
    def shortest(self) -> int:
        """The fewest samples that the analysis can use."""
        params = self.params
        if params.window is not None:
            return round(params.window * self.sfreq)
        n_lags = 0 if self.lags is None else len(self.lags) // 2
        n_more = rule_of(params).fewest_states
        return state_length(params) + 2 * params.theiler + n_lags + n_more + 1

    def set_theiler(self, theiler: int) -> None:
        """Change the Theiler window of all that is computed from now on."""
        self.options["theiler"] = theiler
        self.params = replace(self.params, theiler=theiler)

    def channel_links(self, a: Person, b: Person) -> np.ndarray:
        """Return the positions of the channels that the links join, shape (2, n)."""
        in_a, in_b = ({x: k for k, x in enumerate(each.ch_names)} for each in (a, b))
        found = {
            (in_a[x], in_b[y])
            for link in self.links
            for x, y in product(*(self._rois.get(end, [end]) for end in link))
            if x in in_a and y in in_b
        }
        return np.array(sorted(found)).T

    def make_infos(self) -> tuple[mne.Info, mne.Info]:
        """Return the names, types and positions of each side's channels."""
        return _gather(self._channels[0]), _gather(self._channels[1])

    def compute(
        self, a: Person, b: Person, in_a: np.ndarray, in_b: np.ndarray
    ) -> np.ndarray:
        """Return the values of a's epochs ``in_a`` with b's epochs ``in_b``.

        A link is NaN if one of its channels is missing.
        """
        links = self.links
        has_a, has_b = set(a.ch_names), set(b.ch_names)
        options = self.options
        if self._rois:
            shared = has_a & has_b
            rois = {
                r: [n for n in names if n in shared] for r, names in self._rois.items()
            }
            options = {
                **options,
                "rois": {r: names for r, names in rois.items() if names},
            }
            has_a = has_b = set(options["rois"])
        known = [k for k, (x, y) in enumerate(links) if x in has_a and y in has_b]
        values = np.full((len(in_a), *self.shape), np.nan)
        ch_names = list(dict.fromkeys(a.ch_names + b.ch_names))
        size = BLOCK_SAMPLES // (len(ch_names) * a.data.shape[-1])
        for part in chunks(len(in_a), size) if known else ():
            result = self._function(
                a.take(in_a[part], ch_names),
                b.take(in_b[part], ch_names),
                sfreq=self.sfreq,
                ch_names=ch_names,
                pairs=[links[k] for k in known],
                verbose="error",
                **options,
            )
            if self.lags is not None:
                values[part, known] = result.get_data()
            else:
                found = result.get_data(self.measure)
                values[part, known] = nan_mean(found, -1) if found.ndim == 3 else found
        return values

    def observe(self, a: Person, b: Person) -> np.ndarray:
        """Return the mean over the real pairs of epochs."""
        epochs = np.arange(len(a.data))
        return nan_mean(self.compute(a, b, epochs, epochs))

    def stack_copies(
        self, a: Person, b: Person, draw: Callable[[int], np.ndarray], n_draws: int
    ) -> np.ndarray:
        """Return the mean over epochs for b, and then for each of its surrogates.

        ``draw(n)`` returns the epochs of ``n`` surrogates, one surrogate after another.
        """
        n_epochs = len(b.data)
        largest = max(b.data.size, n_epochs * int(np.prod(self.shape)))
        parts = chunks(n_draws, min(BLOCK_SAMPLES // largest, _MOST_PER_CALL))
        stack = []
        for part in progress(parts, len(parts), "Drawing surrogates"):
            data = draw(part.stop - part.start)
            data = data if part.start else np.concatenate([b.data, data])
            in_b = np.arange(len(data))
            values = self.compute(a, replace(b, data=data), in_b % n_epochs, in_b)
            stack.append(nan_mean(values.reshape(-1, n_epochs, *self.shape), 1))
        return np.concatenate(stack)


def _read_all(signals: Signals) -> Person:
    """Read everything, and mark each join by a NaN, which moves with the data."""
    joins = tuple(signals.joins(epoch) for epoch in range(signals.shape[0]))
    data = blank_joins(signals.read(), joins)
    return Person(data, signals.ch_names, joins, signals.start)


def _gather(channels: dict[str, mne.Info]) -> mne.Info:
    first = next(iter(channels.values()))
    info = mne.create_info(list(channels), first["sfreq"], verbose="error")
    for channel, (name, source) in zip(info["chs"], channels.items(), strict=True):
        channel.update(source["chs"][source["ch_names"].index(name)])
    info["dev_head_t"] = first["dev_head_t"]
    return info


def label_trials(trials: Trials, within: str | None) -> list[Any]:
    """Return what each trial must share with one that takes its place."""
    if within is None:
        return [None] * len(trials)
    return trials.conditions if within == "condition" else column(trials, within)


def column(trials: Trials, name: str) -> list[Any]:
    """Return a column of the metadata."""
    columns = [] if trials.metadata is None else list(trials.metadata.columns)
    if trials.metadata is None or name not in columns:
        raise ValueError(
            f"The first person's metadata has no column {name!r}."
            f"{suggest(name, [*columns, 'condition', 'selection'])}"
        )
    if trials.metadata[name].isna().any():
        raise ValueError(
            f"The metadata column {name!r} has missing values. Fill them in, or drop "
            "those epochs."
        )
    return trials.metadata[name].tolist()
