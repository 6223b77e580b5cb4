"""The calibration cells of ``stats``.

The cells of strangers analyse the determinism of their real EEG, whose epochs are given
to the conditions at random. The planted effects are simulated in all cells.
"""

from functools import cache, partial

import numpy as np
import pandas as pd

import mne_recurrence as mr
from mne_recurrence import stats

from .calibration import N_PEOPLE, Cell, strangers

N_EPOCHS = 30


@cache
def real_det():
    """Return ``det`` at two channels, shape (people, epochs, channels)."""
    data = strangers((1, 30), 100)[:, [0, 15]].reshape(N_PEOPLE, 2, N_EPOCHS, -1)
    options = dict(dim=3, delay=3, theiler="auto", measures=["det"], verbose="error")
    return np.array(
        [mr.compute_rqa(x.swapaxes(0, 1), **options).get_data("det") for x in data]
    )


def as_table(values):
    """Give each value of (units, levels, rows) a row, and drop the NaNs."""
    index = pd.MultiIndex.from_product(
        map(range, values.shape), names=["subject", "level", "row"]
    )
    table = pd.DataFrame({"y": values.ravel()}, index).reset_index().dropna()
    return table.astype({"level": "category"})


def real_levels(rng, effect, n_levels=3, unbalanced=False):
    """Return 12 people, whose last level has far fewer epochs than the others."""
    people = real_det()[rng.choice(N_PEOPLE, 12, replace=False), :, 1]
    values = rng.permuted(people, axis=1).reshape(12, n_levels, -1)
    n_kept = rng.integers(2, 16, (12, n_levels, 1)) if unbalanced else [[10], [10], [2]]
    values = np.where(np.arange(values.shape[2]) < n_kept, values, np.nan)
    values[:, -1] += 0.04 * effect
    return as_table(values)


def unequal_variances(rng, effect):
    """Return 24 units with one row for each of three levels."""
    values = rng.normal(size=(24, 1)) + [0.3, 0.3, 1.2] * rng.normal(size=(24, 3))
    return as_table((values + [0, 0, 0.8 * effect])[..., None])


def rare_level(n_levels, rng, effect):
    """Return 12 units, of which 3 have the last level."""
    values = rng.normal(size=(12, 1, 1)) + rng.normal(size=(12, n_levels, 1))
    values = values + rng.normal(size=(12, n_levels, 10))
    values[:, -1] += 4 * effect
    values[3:, -1] = np.nan
    return as_table(values)


def unlike_groups(rng, effect):
    """Return groups of 4 and 12 units, of which the smaller has three times the SD."""
    is_small = np.arange(16)[:, None, None] < 4
    means = (
        np.where(is_small, 3, 1) * rng.normal(size=(16, 1, 1)) + 6 * effect * is_small
    )
    table = as_table(means + rng.normal(size=(16, 1, 5)))
    return table.assign(level=table["subject"] < 4)


def mixed(make, rng, effect):
    return stats.mixed_model(make(rng, effect), "y", "level")["p"].iloc[-1]


def within(test, column, make, rng, effect):
    return test(make(rng, effect), "y", "level")[column].min()


def real_points(rng, effect, n):
    """Return the mean ``det`` of some people, beside that of others."""
    people = rng.permutation(N_PEOPLE)[: 2 * n].reshape(2, n)
    x, y = real_det()[people, :, [[0], [1]]].mean(axis=-1)
    return x, y + 2 * effect * x


def tied_points(rng, effect):
    """Return ratings from 0 to 3 by 7 units."""
    x, y = rng.permuted(np.tile([0, 0, 1, 1, 2, 3, 3], (2, 1)), axis=1)
    return x, np.round((y + 2 * effect * x) / (1 + 2 * effect))


def correlation(method, make, rng, effect):
    x, y = make(rng, effect)
    table = pd.DataFrame({"subject": range(len(x)), "x": x, "y": y})
    return stats.correlate(table, "x", "y", method=method)["p"].item()


def partners(role, real, rng, effect):
    """Test the partner effect in 9 dyads."""
    if real:
        x, y = (each.reshape(9, 2) for each in real_points(rng, False, 18))
    else:  # partners are alike, and one role varies more
        x, y = rng.normal(size=(2, 9, 1)) + [1, 3] * rng.normal(size=(2, 9, 2))
    table = as_table((y + effect * x[:, ::-1])[..., None]).assign(x=x.ravel())
    found = stats.apim(table, "y", "x", "subject", role, person="level")
    return found["p"].filter(like="partner").iloc[0]


UNEQUAL = "simulated, three levels with SDs 0.3, 0.3 and 1.2"
FEWER = "strangers, one of three levels has fewer epochs"

CELLS = [
    *(
        Cell(
            "mixed_model",
            f"simulated, one of {n_levels} levels in only 3 of 12 units",
            partial(mixed, partial(rare_level, n_levels)),
        )
        for n_levels in (2, 3)
    ),
    Cell("mixed_model", UNEQUAL, partial(mixed, unequal_variances)),
    Cell(
        "mixed_model",
        "simulated, groups of 4 and 12 with SDs 3 and 1",
        partial(mixed, unlike_groups),
    ),
    Cell(
        "mixed_model",
        "strangers, 2 to 15 epochs a cell",
        partial(mixed, partial(real_levels, n_levels=2, unbalanced=True)),
        real=True,
    ),
    *(
        Cell(
            f"{test.__name__}, {column}",
            data,
            partial(within, test, column, make),
            quiet=(test, column) != (stats.rm_anova, "p"),
            real=make is real_levels,
        )
        for data, make in [(UNEQUAL, unequal_variances), (FEWER, real_levels)]
        for test, column in [
            (stats.rm_anova, "p"),
            (stats.rm_anova, "p_corrected"),
            (stats.robust_rm_anova, "p"),
            (stats.pairwise_tests, "p_corrected"),
        ]
    ),
    *(
        Cell(
            f"correlate, {method}",
            f"strangers, {n} people",
            partial(correlation, method, partial(real_points, n=n)),
            real=True,
        )
        for method, n in [("pearson", 12), ("spearman", 5), ("spearman", 16)]
    ),
    Cell(
        "correlate, spearman",
        "simulated, 7 units with ties",
        partial(correlation, "spearman", tied_points),
    ),
    *(
        Cell(
            f"apim, {'roles' if role else 'exchangeable'}",
            "strangers, 9 dyads" if real else "simulated, 9 dyads, unequal variances",
            partial(partners, role, real),
            real=real,
        )
        for role in (None, "level")
        for real in (True, False)
    ),
]
