"""From raw EEG to the epochs that the tapping studies analyse."""

from ._breaks import add_breaks as add_breaks
from ._breaks import mark_breaks, resample
from ._breaks import resample_own as resample_own
from ._channels import find_bad_channels
from ._clean import clean_eeg
from ._filter import describe_filter, filter_trials, sinc_filter
from ._power import rank_channels
from ._spans import Spans as Spans
from ._trials import cut_spans as cut_spans
from ._trials import cut_trials

__all__ = [
    "clean_eeg",
    "cut_trials",
    "describe_filter",
    "filter_trials",
    "find_bad_channels",
    "mark_breaks",
    "rank_channels",
    "resample",
    "sinc_filter",
]
