"""Open recordings: every format that MNE has a reader for, and XDF."""

from .files import is_xdf, locate, read_recording
from .repair import complete_recording
from .xdf import read_xdf

__all__ = ["complete_recording", "is_xdf", "locate", "read_recording", "read_xdf"]
