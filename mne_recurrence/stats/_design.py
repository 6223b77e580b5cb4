"""From results and tables to one value for each unit and cell of a design."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import check_option, list_some
from .._inference import correct
from .._utils import logger, warn
from ._comparable import find_pooled_types, find_unlike_settings, is_measure
from ._independent import find_shared_people
from ._tables import as_names, levels_of, require, split, stack

_POOLED = ("channel", "channel_a", "channel_b", "person")


def gather(
    data: Any,
    subject: str,
    values: Sequence[str],
    labels: Sequence[str],
    by: Sequence[str] = (),
    said: set[str] | None = None,
) -> pd.DataFrame:
    """Return the checked columns ``subject``, ``labels``, ``by`` and ``values``.

    It warns of rows that should not be analysed together. ``said`` collects the kinds
    of those warnings, for a call that gathers twice.
    """
    labels = [*labels, *by]
    names = [subject, *labels, *values]
    if len(set(names)) < len(names):
        raise ValueError(f"Each column can play one part only, but got {names}.")
    table = stack(data, subject)
    require(table, names, subject)
    if table.empty:
        raise ValueError("The data has no rows.")
    for name in _POOLED:
        if name in table and name not in names:
            n_levels = table.groupby(subject, observed=True)[name].nunique().max()
            if n_levels > 1:
                logger.info(f"Pooling the {n_levels} levels of {name!r} in each unit")
    whole, table = table, table[names].reset_index(drop=True)
    for name in (subject, *labels):
        if table[name].isna().any():
            raise ValueError(
                f"The column {name!r} is empty in {table[name].isna().sum()} of "
                f"{len(table)} rows. Fill it in, or remove those rows."
            )
    for name in values:
        table[name] = _as_numbers(table[name], table[subject])
    whole = whole.reset_index(drop=True).assign(**{x: table[x] for x in values})
    problems = {
        "people": find_shared_people(whole, subject, by),
        "types": find_pooled_types(whole, subject, values, labels),
    }
    if any(map(is_measure, [*values, *labels])):
        problems["settings"] = find_unlike_settings(whole, by)
    said = set() if said is None else said
    for kind, problem in problems.items():
        if problem and kind not in said:
            said.add(kind)
            warn(problem)
    return table


def _as_numbers(column: pd.Series, units: pd.Series) -> pd.Series:
    try:
        numbers = column.astype(float)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"The column {column.name!r} must hold numbers: {error}."
        ) from None
    unusable = ~np.isfinite(numbers)
    if unusable.all():
        raise ValueError(f"The column {column.name!r} has no finite value.")
    if unusable.any():
        warn(
            f"{column.name!r} is undefined in {unusable.sum()} of {len(column)} rows "
            f"({units.name} {list_some(units[unusable].unique())}), which are left out."
        )
    return numbers.mask(unusable)


def describe(labels: Mapping[str, Any]) -> str:
    """Spell out labels for a message."""
    return ", ".join(f"{name} {level}" for name, level in labels.items())


@dataclass(frozen=True)
class Design:
    """A complete repeated-measures design."""

    values: np.ndarray  # (n_units, n_levels of the first factor[, of the second])
    levels: dict[str, list[Any]]
    name: str  # what is analysed, for messages

    @property
    def n_units(self) -> int:
        """The number of independent units."""
        return len(self.values)

    @property
    def cells(self) -> list[dict[str, Any]]:
        """The labels of each cell, in the order of ``flat``."""
        combinations = product(*self.levels.values())
        return [dict(zip(self.levels, cell, strict=True)) for cell in combinations]

    @property
    def flat(self) -> np.ndarray:
        """The values with shape (n_units, n_cells)."""
        return self.values.reshape(self.n_units, -1)

    def margin(self, factor: str) -> np.ndarray:
        """Return the means at the levels of one factor, shape (n_units, n_levels)."""
        others = [k + 1 for k, name in enumerate(self.levels) if name != factor]
        return self.values.mean(axis=tuple(others))


def make_design(
    table: pd.DataFrame,
    dv: str,
    within: Sequence[str],
    subject: str,
    missing: str,
    name: str,
) -> Design:
    """Average the rows of each unit and cell, and check that no cell is missing."""
    check_option("missing", missing, ("raise", "drop"))
    if len(within) not in (1, 2):
        raise ValueError(
            f"within must name one or two factors, but got {list(within)}. For more, "
            "use by= or mixed_model."
        )
    levels = {factor: levels_of(table[factor]) for factor in within}
    for factor, found in levels.items():
        if len(found) < 2:
            raise ValueError(
                f"The factor {factor!r} has only the level {found[0]!r} for {name}, "
                "so there is nothing to compare."
            )
        if table.groupby(subject, observed=True)[factor].nunique().max() < 2:
            raise ValueError(
                f"No {subject} has more than one level of {factor!r}, so it varies "
                "between units. Use mixed_model, or a larger unit such as the dyad."
            )
    units = levels_of(table[subject])
    means = table.groupby([subject, *within], observed=True)[dv].mean()
    means = means.reindex(pd.MultiIndex.from_product([units, *levels.values()]))
    values = means.to_numpy().reshape(len(units), *map(len, levels.values()))
    complete = ~np.isnan(values).reshape(len(units), -1).any(axis=1)
    if not complete.all():
        holes = (
            f"{subject} {unit} in {'/'.join(map(str, cell))}"
            for unit, *cell in means.index[means.isna()]
        )
        problem = f"There is no value of {name} for {list_some(holes, 5)}."
        if missing == "raise":
            raise ValueError(f"{problem} Pass missing='drop' to leave such units out.")
        warn(f"{problem} Leaving out {(~complete).sum()} of {len(units)} units.")
    if complete.sum() < 2:
        raise ValueError(
            f"The test of {name} needs at least 2 complete units ({subject}), but "
            f"there are {complete.sum()}. Epochs do not count as units."
        )
    return Design(values[complete], levels, name)


def analyse(
    test: Callable[[Design], pd.DataFrame],
    data: Any,
    dv: str | Sequence[str],
    within: str | Sequence[str],
    subject: str,
    by: str | Sequence[str] | None,
    missing: str,
) -> pd.DataFrame:
    """Run ``test`` for each measure and level of ``by``, and join its tables."""
    measures, factors, groups = as_names(dv), as_names(within), as_names(by)
    if not measures:
        raise ValueError("dv must name at least one column.")
    table = gather(data, subject, measures, factors, groups)
    results = []
    for measure, (labels, rows) in product(measures, list(split(table, groups))):
        name = f"{measure!r} ({describe(labels)})" if labels else repr(measure)
        result = test(make_design(rows, measure, factors, subject, missing, name))
        front = labels if isinstance(dv, str) else {"measure": measure, **labels}
        results.append(prepend(front, result))
    return pd.concat(results, ignore_index=True)


def correct_effects(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Add ``p_corrected``: Holm's, for each effect over the measures and ``by``."""
    by_effect = table.groupby("effect", sort=False)[column]
    return table.assign(p_corrected=by_effect.transform(correct, "holm"))


def prepend(labels: Mapping[str, Any], result: pd.DataFrame) -> pd.DataFrame:
    """Put constant columns in front of a table."""
    for name in labels.keys() & set(result):
        raise ValueError(f"The result has its own column {name!r}. Rename yours.")
    front = pd.DataFrame([labels] * len(result), index=result.index)
    return pd.concat([front, result], axis=1)
