"""The facts of an analysed recording, for sidecars and reports."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import mne

from ..._core.checks import list_some
from ..._signals import Trials, resolve_picks
from .._messages import count
from .._options import Options
from .._steps.epochs import NO_CONDITION
from .._steps.prepare import Prepared


def gather_facts(person: Prepared, options: Options) -> dict[str, Any]:
    """Describe one person's data as it was analysed, in JSON types."""
    inst, sfreq = person.inst, person.inst.info["sfreq"]
    facts = {
        "SamplingFrequency": float(sfreq),
        "ChannelCount": len(resolve_picks(inst.info, options.picks, "bads")),
        "BadChannels": list(inst.info["bads"]),
        "Duration": len(inst.times) / sfreq,
    }
    if isinstance(inst, mne.BaseEpochs):
        facts["EpochStart"] = float(inst.tmin)
        facts["Epochs"] = dict(Counter(Trials.from_epochs(inst).conditions))
        facts["DroppedEpochs"] = sum(x not in ((), ("IGNORED",)) for x in inst.drop_log)
    return facts | person.facts


def spell_people(
    facts: Sequence[Mapping[str, Any]], names: Sequence[str]
) -> dict[str, str]:
    """Spell out the facts of each person, under their name if they have one."""
    return {
        row + f" of {name}" * bool(name): text
        for name, own in zip(names, facts, strict=True)
        for row, text in spell_facts(own).items()
    }


def spell_facts(facts: Mapping[str, Any]) -> dict[str, str]:
    """Spell out one person's facts for a report."""
    data = f"{facts['Duration']:g} s, continuous"
    rows = {}
    if "Epochs" in facts:
        epochs = facts["Epochs"]
        data = f"{count(sum(epochs.values()), 'epoch')} of {facts['Duration']:g} s"
        data += f"; {facts['DroppedEpochs']} dropped" * bool(facts["DroppedEpochs"])
        if list(epochs) != [NO_CONDITION]:
            rows["Conditions"] = list_some(f"{k} ({n})" for k, n in epochs.items())
    if "Components" in facts:
        rows["Cleaning"] = (
            f"{count(len(facts['Components']), 'ocular component')} removed; "
            f"interpolated: {list_some(facts['Interpolated']) or 'no channel'}"
        )
    if "Projectors" in facts:
        rows["Projectors applied"] = list_some(facts["Projectors"])
    if "Breaks" in facts:
        times = list_some(f"{time:g}" for time in facts["Breaks"])
        rows["Breaks"] = f"At {times} s. No filter and no line runs across a break."
    channels = f"{facts['ChannelCount']} at {facts['SamplingFrequency']:g} Hz"
    if facts["BadChannels"]:
        channels += f"; marked bad: {list_some(facts['BadChannels'])}"
    return {"Data": data, "Channels": channels, **rows}
