"""From sensors to labels: forward models, atlases and label time courses."""

from .labels import check_labels, label_weights
from .sphere import make_sphere_head, node_positions

#: What the simulators build on. Users find their functions in ``networks``.
__all__ = ["check_labels", "label_weights", "make_sphere_head", "node_positions"]
