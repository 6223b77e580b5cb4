"""The events of a recording, and what a name, a tag or a code selects among them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, Self

import mne
import numpy as np

from .._core.checks import list_some, suggest
from .._utils import warn
from .markers import Marker, classify, is_called
from .triggers import find_triggers

#: The name that selects every event, unless one is called so.
ALL = "all"
_NO_CODE = -1
# As readers spell a code: "7", NIRx's "7.0", and BrainVision's "Stimulus/S  7".
_CODE = re.compile(r"(?:(?:Stimulus/)?S *)?(\d{1,9})(?:\.0*)?")


@dataclass(frozen=True, eq=False)
class Events:
    """Some events of a Raw, in the order of time. No gap or break is among them."""

    names: np.ndarray  # the description, or the value of a trigger as text
    codes: np.ndarray  # the number that it also answers to
    onsets: np.ndarray  # seconds from the first sample
    durations: np.ndarray  # seconds; 0 if it only marks a moment
    notes: np.ndarray  # its position among the annotations; -1 for a trigger

    @classmethod
    def annotated(cls, raw: mne.io.BaseRaw) -> Self:
        """Return the events among the annotations."""
        notes = raw.annotations
        names = np.array(notes.description.tolist(), dtype=object)
        # A marker in BrainVision files lasts one sample.
        durations = np.where(
            notes.duration * raw.info["sfreq"] > 1.5, notes.duration, 0
        )
        every = cls(
            names,
            np.array([_read_code(name) for name in names], int),
            notes.onset - raw.first_time,
            durations.astype(float),
            np.arange(len(names)),
        )
        return every.take(np.array([classify(x) is Marker.EVENT for x in names], bool))

    @classmethod
    def triggered(cls, raw: mne.io.BaseRaw, stim_channel: Any = None) -> Self:
        """Return the events of the stim channels."""
        events, codes = find_triggers(raw, stim_channel)
        return cls(
            np.array(list(map(str, events[:, 2].tolist())), dtype=object),
            codes,
            (events[:, 0] - raw.first_samp) / raw.info["sfreq"],
            np.zeros(len(events)),
            np.full(len(events), -1),
        )

    def __len__(self) -> int:
        return len(self.names)

    def take(self, index: np.ndarray) -> Self:
        """Keep the events at some positions."""
        return type(self)(*(getattr(self, each.name)[index] for each in fields(self)))

    def join(self, other: Self) -> Self:
        """Return the events of both."""
        both = type(self)(
            *(
                np.r_[getattr(self, x.name), getattr(other, x.name)]
                for x in fields(self)
            )
        )
        return both.take(np.argsort(both.onsets, kind="stable"))


@dataclass(frozen=True, eq=False)
class Selection:
    """The events of each source that a request drew on, and which it selected."""

    events: Events
    asked_by: np.ndarray  # for each event, the position of its name in the request

    @property
    def is_chosen(self) -> np.ndarray:
        """Whether each event was selected."""
        return self.asked_by >= 0

    @property
    def chosen(self) -> Events:
        """The selected events."""
        return self.events.take(self.is_chosen)


def select_events(
    raw: mne.io.BaseRaw,
    wanted: Sequence[Any],
    *,
    exact_first: bool = True,
    on_missing: str = "raise",
    codes: Sequence[Any] = (),
) -> Selection:
    """Resolve names, tags, codes and ``"all"``.

    Text is looked for among the annotations and then the triggers, and a number the
    other way round. With ``exact_first``, a name that exists does not also act as a
    tag. ``codes`` has for each name a trigger to take if there is no such annotation.
    ``on_missing="warn"`` or ``"ignore"`` goes on as long as something was found.
    """
    notes, triggers = Events.annotated(raw), None
    hits: list[tuple[Events, np.ndarray]] = []
    for k, name in enumerate(wanted):
        by_name = _by_name(notes.names, name, exact_first)
        choices = [(notes, by_name)]
        if isinstance(name, Integral) or not by_name.any():
            triggers = Events.triggered(raw) if triggers is None else triggers
            by_code = _by_code(triggers, name)
            choices = [(triggers, by_code), (notes, by_name)]
            choices.append((notes, _by_code(notes, name)))
            choices += [(triggers, _by_code(triggers, x)) for x in codes[k : k + 1]]
        hits.append(next((x for x in choices if x[1].any()), choices[0]))
    missing = [x for x, (_, hit) in zip(wanted, hits, strict=True) if not hit.any()]
    if missing:
        known = [*notes.names, *(() if triggers is None else triggers.names)]
        _report(missing, known, raw.annotations.description, len(wanted), on_missing)
    sources = list(dict.fromkeys(source for source, hit in hits if hit.any()))
    asked_by = [np.full(len(source), -1) for source in sources]
    for k, (source, hit) in reversed(list(enumerate(hits))):
        if hit.any():
            asked_by[sources.index(source)][hit] = k
    if len(sources) == 1:
        return Selection(sources[0], asked_by[0])
    order = np.argsort(np.r_[sources[0].onsets, sources[1].onsets], kind="stable")
    return Selection(sources[0].join(sources[1]), np.concatenate(asked_by)[order])


def select_conditions(event_id: dict[str, int], wanted: Sequence[str]) -> list[str]:
    """Resolve the same requests among the conditions of Epochs."""
    names = np.array(list(event_id), dtype=object)
    is_event = np.array([classify(name) is Marker.EVENT for name in names], bool)
    chosen, missing = [], []
    for name in wanted:
        hit = _by_name(names, name, exact_first=False)
        if not hit.any() and (code := _read_code(name)) != _NO_CODE:
            hit = np.array([_read_code(x) == code for x in names])
            hit = hit if hit.any() else np.equal(list(event_id.values()), code)
        hit &= is_event | (names == name)
        chosen += names[hit].tolist()
        missing += [] if hit.any() else [name]
    if missing:
        _report(missing, names, (), len(wanted), "warn")
    return list(dict.fromkeys(chosen))


def _read_code(name: Any) -> int:
    found = _CODE.fullmatch(str(name).strip())
    return int(found[1]) if found else _NO_CODE


def _by_name(names: np.ndarray, name: Any, exact_first: bool) -> np.ndarray:
    text = str(name)
    is_exact = names == text
    if exact_first and is_exact.any():
        return is_exact
    known = [x for x in set(names) if text == ALL or is_called(x, text)]
    return np.isin(names, np.array(known, dtype=object))


def _by_code(events: Events, name: Any) -> np.ndarray:
    is_named = (events.names == str(name)) | (name == ALL)
    if is_named.any() or not str(name).isdecimal():
        return is_named
    return events.codes == int(name)


def _report(
    missing: list[Any],
    known: Iterable[str],
    annotations: Iterable[str],
    n_wanted: int,
    on_missing: str,
) -> None:
    known, problems = list(dict.fromkeys(known)), []
    markers = {x for x in annotations if classify(x) is not Marker.EVENT}
    for name in missing:
        if any(is_called(marker, str(name)) for marker in markers):
            problems.append(f"{name!r} marks a gap, a break or a status, and no trial.")
        elif name == ALL:
            problems.append("There are no annotations or triggers to make epochs from.")
        else:
            problems.append(
                f"There is no event {name!r}: no annotation {name!r}, and no such "
                f"trigger.{suggest(name, known)}"
            )
    message = f"{' '.join(problems)} The recording has {list_some(known) or 'none'}."
    if on_missing == "raise" or len(missing) == n_wanted:
        raise ValueError(message)
    if on_missing != "ignore":
        warn(message)
