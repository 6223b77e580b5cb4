"""The features, labels and groups of a classification, checked once."""

from dataclasses import dataclass, replace
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._core.checks import list_some, suggest
from .._utils import logger, warn
from ._names import is_rate_name

_MAKE_FEATURES = "Make one with RQAFeatures or make_feature_table."


@dataclass(frozen=True, eq=False)
class Samples:
    """Rows of usable features, with classes and groups as codes from 0."""

    X: np.ndarray
    y: np.ndarray
    groups: np.ndarray | None
    classes: list[Any]
    features: pd.Index  # the names of the columns of X
    unusable: pd.Index  # the names of those left out

    def permute(self, rng: np.random.Generator) -> "Samples":
        """Shuffle the labels between whole groups if each has one, else within them."""
        if self.groups is None:
            return replace(self, y=rng.permutation(self.y))
        label_of_group = self.y[np.unique(self.groups, return_index=True)[1]]
        if np.array_equal(label_of_group[self.groups], self.y):
            return replace(self, y=rng.permutation(label_of_group)[self.groups])
        y = np.empty_like(self.y)
        shuffled = np.lexsort([rng.random(len(y)), self.groups])
        y[np.argsort(self.groups, kind="stable")] = self.y[shuffled]
        return replace(self, y=y)


def as_samples(X: Any, y: Any, groups: Any) -> Samples:
    """Check the data arguments of ``classify``."""
    table = _as_table(X)
    labels = _per_row("y", y, table, isinstance(X, pd.DataFrame))
    codes, classes = pd.factorize(labels, sort=True)
    if len(classes) < 2:
        raise ValueError(
            f"y has one class only, {classes.tolist()[0]!r}. Classification needs the "
            "rows of two or more classes."
        )
    if labels.dtype.kind == "f" and 2 * len(classes) > len(labels):
        raise ValueError(
            f"y has {len(classes)} different numbers in {len(labels)} rows, but must "
            "hold classes. Divide a score into classes, as with y > y.median()."
        )
    named = [each for each in (y, groups) if isinstance(each, str)]
    if groups is not None:
        groups = _per_row("groups", groups, table, isinstance(X, pd.DataFrame))
        groups = pd.factorize(groups, sort=True)[0]
    else:
        _warn_of_repeats(table.index, named)
    table = _as_numbers(table.drop(columns=named, errors="ignore"))
    usable = _find_usable(table)
    return Samples(
        table.loc[:, usable].to_numpy(),
        codes,
        groups,
        classes.tolist(),
        table.columns[usable],
        table.columns[~usable],
    )


def _as_table(X: Any) -> pd.DataFrame:
    first = X[0] if isinstance(X, list | tuple) and X else X
    is_recording = isinstance(first, mne.BaseEpochs | mne.io.BaseRaw | mne.Evoked)
    if is_recording or hasattr(first, "get_data") or np.ndim(X) != 2:
        shape = f" of shape {X.shape}" if hasattr(X, "shape") else ""
        raise TypeError(
            "X must be a table of shape (n_rows, n_features), but got "
            f"{type(X).__name__}{shape}. {_MAKE_FEATURES}"
        )
    table = X if isinstance(X, pd.DataFrame) else pd.DataFrame(X).add_prefix("x")
    if table.empty:
        raise ValueError(f"X is empty: its shape is {table.shape}.")
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()]
        raise ValueError(f"X has several columns named {twice[0]!r}. Rename them.")
    return table


def _per_row(
    argument: str, values: Any, table: pd.DataFrame, has_index: bool
) -> pd.Series:
    """Return a value for each row, given as such or as a column or index level."""
    if isinstance(values, str):
        values = _look_up(argument, values, table)
    if np.ndim(values) != 1 or len(values) != len(table):
        raise ValueError(
            f"{argument} must have one value for each of the {len(table)} rows of X, "
            f"but has shape {np.shape(values)}."
        )
    if has_index and isinstance(values, pd.Series):
        ours, theirs = table.index, values.index
        if not ours.equals(theirs) and set(ours) == set(theirs):
            raise ValueError(
                f"X and {argument} have the same index in different orders. Pass "
                f"{argument}.loc[X.index] to match them by index, or "
                f"{argument}.to_numpy() to match them by position."
            )
    values = pd.Series(values)
    if values.isna().any():
        raise ValueError(
            f"{argument} is missing in the rows "
            f"{list_some(table.index[values.isna().to_numpy()])}. Drop those rows."
        )
    return values


def _look_up(argument: str, name: str, table: pd.DataFrame) -> Any:
    if name in table.columns:
        return table[name]
    if name in table.index.names:
        return table.index.get_level_values(name)
    known = [*filter(None, table.index.names), *table.columns]
    raise ValueError(
        f"{argument}={name!r} is not a column or index level of X."
        f"{suggest(name, known)} It has {list_some(known)}."
    )


def _warn_of_repeats(index: pd.Index, labels: list[str]) -> None:
    """Warn if the index tells that people have several rows."""
    name = next((name for name in index.names if name not in labels), None)
    if name is not None and 1 < index.get_level_values(name).nunique() < len(index):
        warn(
            f"Several rows of X have the same {name!r}, and the folds will train on "
            "some and test on others. A model can then score by recognising the "
            f"person. Pass groups={name!r}, or X.reset_index(drop=True) if the rows "
            "are independent."
        )


def _as_numbers(table: pd.DataFrame) -> pd.DataFrame:
    table = table.infer_objects()
    other = [
        name
        for name, column in table.items()
        if column.dtype.kind not in "biuf" and column.notna().any()
    ]
    if other:
        raise TypeError(
            f"X has columns that are not numbers: {list_some(other)}. Drop them, or "
            "name them as y or groups."
        )
    values = table.to_numpy(dtype=float, na_value=np.nan)
    infinite = table.columns[np.isinf(values).any(axis=0)]
    if len(infinite):
        raise ValueError(
            f"X has infinite values in {list_some(infinite)}. Replace them with NaN "
            "to have them imputed."
        )
    return pd.DataFrame(values, table.index, table.columns)


def _find_usable(table: pd.DataFrame) -> np.ndarray:
    """Tell which features vary, and complain of the others."""
    n_values = table.nunique().to_numpy()
    usable = n_values > 1
    is_rate = [is_rate_name(str(name)) for name in table.columns]
    is_fixed_rate = (n_values == 1) & is_rate & table.max().between(0, 1, "neither")
    is_faulty = ~usable & ~(is_fixed_rate.to_numpy() & usable.any())
    faults = " and ".join(
        f"{what} ({list_some(table.columns[is_faulty & (n_values == count)], 4)})"
        for count, what in enumerate(["all NaN", "constant"])
        if (is_faulty & (n_values == count)).any()
    )
    cure = (
        "RQA gives such features for flat channels, and for plots that are empty or "
        "full: check the channels, and change radius or use rate. A constant l_max "
        "calls for a larger theiler, such as 'auto'."
    )
    if not usable.any():
        raise ValueError(f"No feature varies: they are {faults or 'missing'}. {cure}")
    if is_faulty.any():
        warn(f"Left out {is_faulty.sum()} feature(s) that are {faults}. {cure}")
    if is_fixed_rate.any():
        logger.info(f"Left out {is_fixed_rate.sum()} recurrence rate(s), being fixed.")
    blank = table.index[table.loc[:, usable].isna().all(axis=1)]
    if len(blank):
        warn(
            f"Every feature is NaN in the rows {list_some(blank)}, which can only be "
            "guessed. Drop those rows."
        )
    return usable
