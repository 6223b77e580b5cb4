"""The terms of a mixed model: their columns, their slopes, and who informs them."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd

from ._tables import levels_of

_MAX_RANDOM = 12


@dataclass(frozen=True)
class Terms:
    """The fixed part of a model, and how it lies in the units."""

    columns: pd.DataFrame  # the design matrix
    #: For each term, its predictors with their levels; a covariate's level is None.
    parts: dict[str, dict[str, object]]
    predictors: pd.DataFrame
    units: np.ndarray  # each row's unit, numbered from 0
    interactions: bool

    @property
    def n_units(self) -> int:
        """The number of independent units."""
        return int(self.units.max()) + 1

    @property
    def between(self) -> list[str]:
        """The predictors that are constant within each unit."""
        varies = (self.predictors.groupby(self.units).nunique() > 1).any()
        return varies.index[~varies].tolist()

    @property
    def n_constant(self) -> int:
        """The number of terms that are constant within each unit."""
        return int((self.columns.groupby(self.units).nunique() == 1).all().sum())

    @property
    def slopes(self) -> list[str]:
        """The terms that can differ between units, the intercept among them."""
        # An interaction with a between-unit term needs no slope of its own.
        between = set(self.between)
        varies = (self.columns.groupby(self.units).nunique() > 1).any()
        return [
            term
            for term, parts in self.parts.items()
            if not parts or (varies[term] and between.isdisjoint(parts))
        ]

    def choose_random(self) -> list[str]:
        """Return the slopes that the rows of the largest unit can tell from noise."""
        n_rows = np.bincount(self.units).max()
        if n_rows < 2:
            raise ValueError(
                "Every unit has one row, so there is no repeated measure to model. Use "
                "correlate, or an ordinary regression."
            )
        random = self.slopes
        while len(random) >= n_rows:
            highest = max(len(self.parts[term]) for term in random)
            random = [term for term in random if len(self.parts[term]) < highest]
        if len(random) > _MAX_RANDOM:
            raise ValueError(
                f"The model would have {len(random)} random terms, and the limit is "
                f"{_MAX_RANDOM}. Use fewer predictors or levels, or interactions=False."
            )
        return random

    def find_groups(self) -> np.ndarray:
        """Give each unit the number of its cell of the factors between units."""
        names = [name for name in self.between if self._is_group(name)]
        if not names:
            return np.zeros(self.n_units, int)
        first = self.predictors[names].groupby(self.units).first()
        return first.groupby(names, observed=True, sort=False).ngroup().to_numpy()

    def count_support(self) -> np.ndarray:
        """Return for each term the fewest units in a cell that the term rests on."""
        between = self.between
        within = [name for name in self.predictors if name not in between]
        factors = [name for name in within if self._is_group(name)]
        varies = self.predictors.groupby(self.units).nunique() > 1
        support = []
        for parts in self.parts.values():
            counts = [
                varies[x].sum() for x in parts if x in within and x not in factors
            ]
            # A term holds at the mean of the levels of each factor that it crosses.
            if self.interactions:
                crossed = [factors] if factors else []
            else:
                crossed = [[x] for x in factors if x in parts or not parts]
            counts += [self._smallest_cell(names, parts) for names in crossed]
            support.append(min(counts, default=self.n_units))
        return np.array(support)

    def _is_group(self, name: str) -> bool:
        """Tell a factor, or a number that codes two groups, from a covariate."""
        column = self.predictors[name]
        return column.dtype.kind not in "iuf" or column.nunique() == 2

    def _smallest_cell(self, factors: list[str], parts: dict[str, object]) -> int:
        rows = np.ones(len(self.units), bool)
        for name in factors:
            if parts.get(name) is not None:
                column = self.predictors[name]
                rows &= column.isin([levels_of(column)[0], parts[name]]).to_numpy()
        cells = [self.predictors[name][rows] for name in factors]
        units = pd.Series(self.units, self.predictors.index)[rows]
        return int(units.groupby(cells, observed=True).nunique().min())


def make_terms(predictors: pd.DataFrame, units: pd.Series, interactions: bool) -> Terms:
    """Code the predictors, and refuse them if they cannot be told apart."""
    coded = [_code(predictors[name]) for name in predictors]
    columns: dict[str, np.ndarray] = {"intercept": np.ones(len(predictors))}
    parts: dict[str, dict[str, object]] = {"intercept": {}}
    for order in range(1, len(coded) + 1 if interactions else 2):
        for chosen in combinations(coded, order):
            for each in product(*(codes.items() for codes in chosen)):
                keys, values = zip(*each, strict=True)
                term = ":".join(x if at is None else f"{x}[{at}]" for x, at in keys)
                columns[term], parts[term] = np.prod(values, axis=0), dict(keys)
    design = pd.DataFrame(columns)
    if np.linalg.matrix_rank(design / design.abs().max().replace(0, 1)) < len(parts):
        raise ValueError(
            f"The predictors {list(predictors)} are confounded, or a combination of "
            "their levels never occurs. Leave one out, or pass interactions=False."
        )
    return Terms(design, parts, predictors, pd.factorize(units)[0], interactions)


def _code(column: pd.Series) -> dict[tuple[str, object], np.ndarray]:
    """Return the centred columns of one predictor, by its name and level."""
    levels = levels_of(column)
    if len(levels) < 2:
        raise ValueError(f"The predictor {column.name!r} is {levels[0]!r} in all rows.")
    if column.dtype.kind in "iuf":
        if not np.isfinite(column).all():
            raise ValueError(f"The predictor {column.name!r} has infinite values.")
        return {(column.name, None): (column - column.mean()).to_numpy(float)}
    return {
        (column.name, level): (column == level).to_numpy(float) - 1 / len(levels)
        for level in levels[1:]
    }
