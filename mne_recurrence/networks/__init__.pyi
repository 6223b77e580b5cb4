from ._atlas import read_labels_from_atlas
from ._compare import StateComparison, compare_states, read_state_comparison
from ._dpte import compute_dpte
from ._eigenvectors import compute_leading_eigenvectors
from ._flow import compare_flow, compute_net_flow, plot_flow
from ._labels import extract_label_epochs
from ._leida import LEiDA, read_leida
from ._sequence import StateSequence, read_state_sequence
from ._surrogates import compare_dpte_to_surrogates
from ._sweep import LEiDASweep, read_leida_sweep, sweep_leida
from ._template import make_template_forward
from ._vectors import LeadingEigenvectors, read_leading_eigenvectors

__all__ = [
    "LEiDA",
    "LEiDASweep",
    "LeadingEigenvectors",
    "StateComparison",
    "StateSequence",
    "compare_dpte_to_surrogates",
    "compare_flow",
    "compare_states",
    "compute_dpte",
    "compute_leading_eigenvectors",
    "compute_net_flow",
    "extract_label_epochs",
    "make_template_forward",
    "plot_flow",
    "read_labels_from_atlas",
    "read_leading_eigenvectors",
    "read_leida",
    "read_leida_sweep",
    "read_state_comparison",
    "read_state_sequence",
    "sweep_leida",
]
