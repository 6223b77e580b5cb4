"""Names that ``datasets`` imports from here. They live in ``sources``."""

from .sources import check_labels, label_weights

__all__ = ["check_labels", "label_weights"]
