"""Dyads in a BIDS data set: finding, reading and writing them."""

from .find import find_dyads
from .record import DyadRecord
from .write import write_dyad_bids

__all__ = ["DyadRecord", "find_dyads", "write_dyad_bids"]
