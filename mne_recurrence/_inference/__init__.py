"""What every test of significance is made of: nulls, p-values and corrections."""

from .arrangements import (
    check_size,
    draw_arrangements,
    draw_groups,
    draw_signs,
    make_blocks,
    stack_arrangements,
)
from .corrections import correct
from .pvalues import TIE, Tally, count_p, mean_and_sd, nan_mean, orient, p_values
from .shifts import ROOM, Windows
from .surrogates import (
    SURROGATES,
    blank_joins,
    circular_shift,
    iaaft,
    match_ends,
    phase_randomize,
)

__all__ = [
    "ROOM",
    "SURROGATES",
    "TIE",
    "Tally",
    "Windows",
    "blank_joins",
    "check_size",
    "circular_shift",
    "correct",
    "count_p",
    "draw_arrangements",
    "draw_groups",
    "draw_signs",
    "iaaft",
    "make_blocks",
    "match_ends",
    "mean_and_sd",
    "nan_mean",
    "orient",
    "p_values",
    "phase_randomize",
    "stack_arrangements",
]
