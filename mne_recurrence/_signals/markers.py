"""What the name of an annotation means: a gap, a break, a status note or an event.

A *gap* is a span of samples that must not be used. A *break* lies between two samples,
of which the second does not continue the first. This is the only list of such names.
"""

import re
from enum import Enum, auto
from functools import lru_cache

#: The names that MNE's own functions know, and that this package writes.
BREAK_NAME = "EDGE boundary"
SKIP_NAME = "BAD_ACQ_SKIP"

_BREAKS = {
    "edge",  # MNE
    "edge boundary",
    "boundary",  # EEGLAB
    "-99",  # EEGLAB, where the types of events are numbers
    "new segment",  # BrainVision
    "dc correction",
    "32766",  # GDF, and BioSig's name for that code
    "start of a new segment (after a break)",
    "recording starts",  # EDF+
    "recording ends",
    "recording paused",
    "recording resumed",
    "discontinuity",  # BIDS data sets
}
_STATUS = {"syncstatus", "cm in range", "cm out of range"}
# Exporters and mne-bids put such a type before a marker's own name, as in
# "Comment/BAD_blink". mne-bids also puts a value after it, as in "boundary/99".
_TYPES = {"annotation", "comment", "marker", "status", "trigger"}


class Marker(Enum):
    """The kinds of annotation."""

    EVENT = auto()
    STATUS = auto()  # a note of the amplifier about itself
    BREAK = auto()  # its duration, if any, is that of the data which was cut out
    GAP = auto()
    SKIP = auto()  # a gap in which nothing was recorded, with a break at each end


@lru_cache(maxsize=4096)
def classify(description: str) -> Marker:
    """Tell what an annotation stands for."""
    tags = [re.sub(r"[\s_]+", " ", x).strip() for x in description.lower().split("/")]
    while len(tags) > 1 and tags[0] in _TYPES:
        tags.pop(0)
    name = tags[0]
    if name.startswith("bad acq skip"):
        return Marker.SKIP
    if name in _BREAKS:
        return Marker.BREAK
    if name.startswith("bad"):
        return Marker.GAP
    return Marker.STATUS if name in _STATUS else Marker.EVENT


def is_called(description: str, name: str) -> bool:
    """Tell whether an annotation has a name, or all of its tags, as in MNE."""
    return set(name.split("/")) <= set(description.split("/"))
