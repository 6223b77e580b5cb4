"""What stands for a channel in a result: a channel, a region or a pair of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import mne
import numpy as np


@dataclass(frozen=True, eq=False)
class Sites:
    """The channel axis of a result. ``vars(sites)`` is its state."""

    info: mne.Info  # a channel for each site
    #: Data frame columns, with a value for each site: ``channel``, and either
    #: ``person`` or ``channel_a`` and ``channel_b`` where there are two recordings.
    #: Regions, whose Info does not tell it, also have ``ch_type``.
    columns: dict[str, list[str]]
    infos: tuple[mne.Info, ...] = ()  # of the two recordings
    names: tuple[str, ...] = ()  # of the two recordings

    @classmethod
    def of_channels(cls, info: mne.Info) -> "Sites":
        """Make a site of each channel."""
        return cls(info, {"channel": list(info["ch_names"])})

    @property
    def pairs(self) -> list[tuple[str, str]] | None:
        """The two channels of each site, if the sites are pairs."""
        if "channel_a" not in self.columns:
            return None
        return list(
            zip(self.columns["channel_a"], self.columns["channel_b"], strict=True)
        )

    @property
    def ch_types(self) -> list[str]:
        """The type of each site. One that joins two types has both, as in "eeg/mag"."""
        if "ch_type" in self.columns:
            return self.columns["ch_type"]
        if self.pairs is None:
            return self.info.get_channel_types()
        return pair_types(self.pairs, self.infos)

    @property
    def table(self) -> dict[str, list[str]]:
        """The columns that name each site in a data frame."""
        return self.columns | {"ch_type": self.ch_types}

    def with_types(self, ch_types: list[str]) -> "Sites":
        """Give regions the types of their channels."""
        return replace(self, columns=self.columns | {"ch_type": ch_types})

    def take(self, index: np.ndarray) -> "Sites":
        """Keep the sites at some positions."""
        return replace(
            self,
            info=mne.pick_info(self.info, index, verbose="error"),
            columns={key: [x[k] for k in index] for key, x in self.columns.items()},
        )

    def to_matrix(self, values: np.ndarray) -> np.ndarray:
        """Spread a last axis of pairs over (channels of a, channels of b), with NaN."""
        if self.pairs is None:
            raise ValueError(
                "This needs a result for pairs of channels, such as that of "
                "compute_cross_rqa or compute_joint_rqa."
            )
        in_a, in_b = (
            {name: k for k, name in enumerate(info["ch_names"])} for info in self.infos
        )
        matrix = np.full((*values.shape[:-1], len(in_a), len(in_b)), np.nan)
        rows, columns = zip(*((in_a[a], in_b[b]) for a, b in self.pairs), strict=True)
        matrix[..., rows, columns] = values
        return matrix


def join_types(ch_types: Iterable[str]) -> str:
    """Name the types of some channels, each once."""
    return "/".join(dict.fromkeys(ch_types))


def pair_types(pairs: Iterable[Sequence[str]], infos: Sequence[mne.Info]) -> list[str]:
    """Name the types of some pairs of a channel of a and one of b."""
    a, b = (dict(zip(x["ch_names"], x.get_channel_types(), strict=True)) for x in infos)
    return [join_types([a[first], b[second]]) for first, second in pairs]


def plain_info(names: Sequence[str], sfreq: float) -> mne.Info:
    """Make the Info of sites that are not sensors."""
    return mne.create_info(list(names), sfreq, "misc", verbose="error")
