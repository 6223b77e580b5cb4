"""Join the results of two people into one."""

from collections.abc import Sequence
from typing import TypeVar

import mne
import numpy as np

from ..engine import Sites
from .base import Result

R = TypeVar("R", bound=Result)


def stack_people(results: Sequence[R], names: Sequence[str]) -> R:
    """Put the channels of aligned results side by side, named as in ``"A-Cz"``."""
    first, infos = results[0], tuple(result.info.copy() for result in results)
    people = [
        name for name, info in zip(names, infos, strict=True) for _ in info["chs"]
    ]
    channels = [channel for info in infos for channel in info["ch_names"]]
    info = mne.create_info(
        [
            f"{person}-{channel}"
            for person, channel in zip(people, channels, strict=True)
        ],
        first.info["sfreq"],
        [kind for info in infos for kind in info.get_channel_types()],
        verbose="error",
    )
    sites = Sites(info, {"person": people, "channel": channels}, infos, tuple(names))
    sites = sites.with_types([kind for x in results for kind in x._sites.ch_types])
    values = {
        name: np.concatenate([x._values[name] for x in results], axis=first._site_axis)
        for name in first._values
    }
    return type(first)(first._derive(values=values, sites=vars(sites)))
