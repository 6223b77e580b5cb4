"""From the recordings of two people to a dyad that is ready to be analysed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import mne
import numpy as np

from ..._signals import SAME_EVENTS, told_together
from ...hyperscanning import Dyad
from ...hyperscanning.dyad import check_same_moments, find_distances, same_moment
from ...preprocessing import add_breaks
from .._options import EPOCHS, Options, changed
from .epochs import Marks, cut_epochs, find_marks, find_spans
from .prepare import Prepared, condition, open_up


def prepare_pair(
    insts: Sequence[Any], names: Sequence[str], options: Options, *, is_one_clock: bool
) -> tuple[Dyad, list[Prepared]]:
    """Return the dyad, and each person's part of it. The inputs are used up."""
    with mne.use_log_level("warning"):
        if options.align and not is_one_clock:
            marked = (add_breaks(inst, options.breaks or ()) for inst in insts)
            insts, is_one_clock = Dyad.from_triggers(*marked).members, True
        insts = [open_up(inst, options) for inst in insts]
        are_raw = all(isinstance(inst, mne.io.BaseRaw) for inst in insts)
        marks: list[Marks] = []
        if are_raw and options.events:
            marks = _find_marks(insts, options, is_one_clock)
        with told_together(names):
            people = [condition(inst, options) for inst in insts]
        members, match = [person.inst for person in people], options.match
        if are_raw and changed(options, EPOCHS):
            members = _cut(members, marks, options)
            if match == "selection" and len(marks) < 2:
                match = SAME_EVENTS
        dyad = Dyad(*_same_end(members), names=tuple(names), match=match)
    paired = zip(people, dyad.members, strict=True)
    return dyad, [replace(person, inst=inst) for person, inst in paired]


def _find_marks(raws: list[Any], options: Options, is_one_clock: bool) -> list[Marks]:
    """Return the events of a, and those of b too if its clock is another."""
    first = find_marks(raws[0], options)
    if is_one_clock:
        check_same_moments(first.begin.chosen, raws[1])
        return [first]
    distances = find_distances(first.begin.chosen, raws[1])
    # A few events that one recording missed do not make it another clock.
    is_near = distances <= same_moment(raws[1])
    if len(distances) and is_near.mean() > 0.75 and is_near[-2:].any():
        return [first]
    return [first, find_marks(raws[1], options)]


def _cut(raws: list[Any], marks: list[Marks], options: Options) -> list[Any]:
    """Cut trials that last as long for both, so that each gives both as many epochs."""
    if not marks:
        return [cut_epochs(raw, None, options) for raw in raws]
    spans = [find_spans(raw, x, options) for raw, x in zip(raws, marks, strict=False)]
    if len(spans) == 1:
        spans[0].end_by(min(raw.duration for raw in raws))
        spans *= 2
    elif len(spans[0].table) == len(spans[1].table):
        shortest = np.minimum(*(each.table["duration"].to_numpy() for each in spans))
        for each, raw in zip(spans, raws, strict=True):
            each.limit(shortest, raw.info["sfreq"])
    return [cut_epochs(raw, x, options) for raw, x in zip(raws, spans, strict=True)]


def _same_end(members: list[Any]) -> list[Any]:
    end = min(inst.times[-1] for inst in members)
    for inst in members:
        if inst.times[-1] > end:
            (inst if isinstance(inst, mne.io.BaseRaw) else inst.load_data()).crop(
                tmax=end
            )
    return members
