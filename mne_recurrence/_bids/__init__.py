"""Listing and reading BIDS recordings, for ``find_dyads`` and the App alike."""

from .listing import ENTITIES, describe, has_entities, list_recordings, plain_label
from .reading import read_raw, silence

__all__ = [
    "ENTITIES",
    "describe",
    "has_entities",
    "list_recordings",
    "plain_label",
    "read_raw",
    "silence",
]
