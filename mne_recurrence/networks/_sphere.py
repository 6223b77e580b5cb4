"""Names that ``datasets`` imports from here. They live in ``sources``."""

from .sources import make_sphere_head, node_positions

__all__ = ["make_sphere_head", "node_positions"]
