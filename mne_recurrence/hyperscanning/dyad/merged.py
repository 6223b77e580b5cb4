"""One recording that holds two people: taking it apart, and putting it together."""

import re
from collections.abc import Mapping, Sequence, Sized
from typing import Any

import mne
import numpy as np

from ..._core.checks import check_names, check_option, list_some
from ..._signals import (
    BREAK_NAME,
    EVERY,
    Marker,
    classify,
    find_gaps,
    first_times,
    is_data,
    resolve_picks,
)
from ..._utils import logger, warn
from .members import Pair, check_same_length

#: For each person, the names in the merged recording and the names that they become.
Sides = tuple[dict[str, str], dict[str, str]]

_CAPS = ("biosemi16", "biosemi32", "biosemi64")
_SPLITS = (
    "split must be two prefixes or suffixes such as ('1-', '2-'), two lists of "
    "channels, or 'halves'"
)


def split_merged(inst: Any, split: Any, shared: Any, rename: Any) -> Pair:
    """Return a copy of each person's channels, and of those that they share."""
    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs):
        raise TypeError(f"inst must be Raw or Epochs, but got {type(inst).__name__}.")
    types = dict(zip(inst.ch_names, inst.get_channel_types(), strict=True))
    common = []
    if shared is not None and len(shared):
        common = [inst.ch_names[k] for k in resolve_picks(inst.info, shared)]
    sides = _find_sides({n: t for n, t in types.items() if n not in common}, split)
    rest = [name for name in types if name not in {*sides[0], *sides[1], *common}]
    if shared is None:
        # A brain signal that both people had would look like perfect coupling.
        common = [name for name in rest if not is_data(types[name])]
        if unclaimed := [name for name in rest if name not in common]:
            warn(
                f"Leaving out {list_some(unclaimed)}, which split gives to neither "
                "person. List the channels that both should have in shared."
            )
    logger.info(
        f"Splitting into {len(sides[0])} and {len(sides[1])} channels, with "
        f"{list_some(common) or 'none'} shared"
    )
    if isinstance(inst, mne.BaseEpochs) and not inst.preload:
        inst = inst.copy().load_data()
    a, b = (_extract(inst, side, common, rename) for side in sides)
    return a, b


def _find_sides(types: dict[str, str], split: Any) -> Sides:
    if isinstance(split, str) and split == "halves":
        return _name_alike(*_halve(types))
    if not isinstance(split, list | tuple) or len(split) != 2:
        raise ValueError(f"{_SPLITS}, but got {split!r}.")
    if all(isinstance(part, str) for part in split):
        return _by_affix(types, split)
    if not all(
        isinstance(p, Sized) and not isinstance(p, str) and len(p) for p in split
    ):
        raise ValueError(f"{_SPLITS}, but got {split!r}.")
    listed = [*split[0], *split[1]]
    if unknown := [name for name in listed if name not in types]:
        raise ValueError(
            f"split names {list_some(map(repr, unknown))}, but the channels to split "
            f"are {list_some(types)}."
        )
    if twice := sorted({name for name in listed if listed.count(name) > 1}):
        raise ValueError(
            f"split names {list_some(twice)} twice. A channel of both people belongs "
            "in shared."
        )
    if all(isinstance(part, Mapping) for part in split):
        return dict(split[0]), dict(split[1])
    return _name_alike(list(split[0]), list(split[1]))


def _halve(types: dict[str, str]) -> tuple[list[str], list[str]]:
    names = [name for name, kind in types.items() if kind != "stim"]
    first, second = names[: len(names) // 2], names[len(names) // 2 :]
    if not first or [types[n] for n in first] != [types[n] for n in second]:
        raise ValueError(
            f"The {len(names)} channels that are no triggers do not fall into two "
            f"halves of the same types; the last are {list_some(names[-4:])}. List "
            "those that belong to neither person in shared."
        )
    return first, second


def _by_affix(types: dict[str, str], affixes: Sequence[str]) -> Sides:
    """Try the affixes as prefixes and as suffixes; keep what matches more names."""
    readings = []
    for strip in (str.removeprefix, str.removesuffix):
        sides: Sides = ({}, {})
        for name, kind in types.items():
            bare = [strip(name, affix) for affix in affixes]
            side = int(len(bare[1]) < len(bare[0]))  # the longer affix wins
            if bare[side] != name:
                sides[side][name] = bare[side]
            elif "" in affixes and kind != "stim":
                sides[affixes.index("")][name] = name
        if all(sides) and all(all(side.values()) for side in sides):
            readings.append(sides)
    if not readings:
        raise ValueError(
            f"The channels ({list_some(types)}) do not begin or end with both "
            f"{affixes[0]!r} and {affixes[1]!r}. {_SPLITS}."
        )
    return max(readings, key=lambda s: len(set(s[0].values()) & set(s[1].values())))


def _name_alike(first: list[str], second: list[str]) -> Sides:
    """Name two lists of channels so that the same electrodes match."""
    for tag in (r"^[^-_ :]+[-_ :]", r"[-_ :][^-_ :]+$"):
        a, b = (_strip_common(names, tag) for names in (first, second))
        if set(a.values()) & set(b.values()):
            return a, b
    if len(first) != len(second):
        return {name: name for name in first}, {name: name for name in second}
    logger.info(
        f"Naming the second person's channels after the first's: {second[0]} is "
        f"{first[0]}, and so on"
    )
    return {name: name for name in first}, dict(zip(second, first, strict=True))


def _strip_common(names: list[str], tag: str) -> dict[str, str]:
    tags = {tuple(re.findall(tag, name)) for name in names}
    return {name: re.sub(tag, "", name) if len(tags) == 1 else name for name in names}


def _extract(inst: Any, side: dict[str, str], common: list[str], rename: Any) -> Any:
    common = [name for name in common if name not in side.values()]
    person = inst.copy().pick([*side, *common], verbose="warning")
    person.rename_channels(side, verbose="warning")
    if isinstance(rename, str):
        _name_cap(person, check_option("rename", rename, _CAPS))
    elif isinstance(rename, list | tuple):
        if len(rename) != len(side):
            raise ValueError(
                f"rename lists {len(rename)} names, but a person has {len(side)} "
                f"channels: {list_some(side.values())}. Give one name for each."
            )
        names = dict(zip(side.values(), rename, strict=True))
        person.rename_channels(names, verbose="warning")
    elif rename is not None:
        person.rename_channels(rename, verbose="warning")
    if isinstance(inst, mne.BaseEpochs) and inst.annotations is not None:
        # MNE renames the channels in the annotations of a Raw only.
        new = dict(zip([*side, *common], person.ch_names, strict=True))
        notes = inst.annotations.copy()
        for k, named in enumerate(notes.ch_names):
            notes.ch_names[k] = tuple(new.get(x, "") for x in named)
        person.set_annotations(notes, on_missing="ignore")
    return person


def _name_cap(person: Any, cap: str) -> None:
    """Turn BioSemi's socket names into electrode names, and set their positions."""
    montage = mne.channels.make_standard_montage(cap)
    sockets = [f"{bank}{k}" for bank in "AB" for k in range(1, 33)]
    names = dict(zip(sockets, montage.ch_names, strict=False))
    if missing := [socket for socket in names if socket not in person.ch_names]:
        raise ValueError(
            f"rename={cap!r} needs the channels A1 to {list(names)[-1]} for each "
            f"person, but {list_some(missing)} are missing from "
            f"{list_some(person.ch_names)}. Choose the cap that was used."
        )
    types = zip(person.ch_names, person.get_channel_types(), strict=True)
    if extra := [name for name, kind in types if kind == "eeg" and name not in names]:
        logger.info(f"Not in the cap, and so of type misc: {list_some(extra)}")
        person.set_channel_types(dict.fromkeys(extra, "misc"), on_unit_change="ignore")
    person.rename_channels(names, verbose="warning")
    person.set_montage(montage, verbose="warning")


def merge_members(members: Pair, prefixes: Sequence[str]) -> Any:
    """Return one recording: a's channels, b's, and once the triggers that both have."""
    check_same_length(members)
    prefixes = check_names(prefixes, "prefixes")
    with mne.use_log_level("warning"):
        a, b = (inst.copy().load_data() for inst in members)
        triggers = [
            name
            for name, kind in zip(a.ch_names, a.get_channel_types(), strict=True)
            if kind == "stim"
            and name in b.ch_names
            and np.array_equal(a.get_data([name]), b.get_data([name]))
        ]
        marks = None if isinstance(a, mne.io.BaseRaw) else _merge_gaps(a, b, prefixes)
        b.drop_channels(triggers)
        for inst, prefix in zip((a, b), prefixes, strict=True):
            own = [name for name in inst.ch_names if name not in triggers]
            inst.rename_channels({name: prefix + name for name in own})
        order = [name for name in a.ch_names if name not in triggers] + b.ch_names
        notes = _merge_annotations(a, b) if isinstance(a, mne.io.BaseRaw) else marks
        projectors = list(b.info["projs"])
        a.add_channels([b], force_update_info=True).reorder_channels(order + triggers)
        a.add_proj(projectors)
    return a if notes is None else a.set_annotations(notes, on_missing="ignore")


def _merge_annotations(a: Any, b: Any) -> mne.Annotations:
    """Keep once what both have, and tie the rest to the channels of its owner."""
    rows: dict[tuple[Any, ...], list[Any]] = {}
    for raw in (a, b):
        for note in raw.annotations:
            onset = note["onset"] - raw.first_time
            channels = note.get("ch_names", ())
            samples = np.rint(np.multiply([onset, note["duration"]], raw.info["sfreq"]))
            key = (*samples, note["description"], channels)
            if key in rows and raw is b:
                rows[key][3] = ()
                continue
            row = [onset, note["duration"], note["description"]]
            rows[key] = [*row, channels or tuple(raw.ch_names), note.get("extras")]
    onset, duration, names, channels, extras = (
        [row[k] for row in rows.values()] for k in range(5)
    )
    return mne.Annotations(onset, duration, names, ch_names=channels, extras=extras)


def _merge_gaps(a: Any, b: Any, prefixes: Sequence[str]) -> mne.Annotations | None:
    """Keep the events of a's Epochs, and give each person's gaps to their channels."""
    gaps = [find_gaps(a), find_gaps(b)]
    if not any(gaps):
        return a.annotations
    notes = mne.Annotations([], [], []) if a.annotations is None else a.annotations
    notes = notes[
        [k for k, x in enumerate(notes.description) if classify(x) is Marker.EVENT]
    ]
    starts, sfreq = first_times(a), a.info["sfreq"]
    for inst, prefix, found in zip((a, b), prefixes, gaps, strict=True):
        for epoch, rows in found.items():
            for start, stop, channel in rows.tolist():
                start, stop = max(start, 0), min(stop, len(a.times))
                names = inst.ch_names if channel == EVERY else [inst.ch_names[channel]]
                notes.append(
                    starts[epoch] + start / sfreq,
                    (stop - start) / sfreq,
                    "BAD" if stop > start else BREAK_NAME,
                    ch_names=[[prefix + name for name in names]],
                )
    return notes
