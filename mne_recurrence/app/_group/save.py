"""The files of the group level."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .._output.sidecars import save_table
from .._study.ledger import Ledger
from .analyse import Findings
from .networks import tabulate_centroids

#: For each table: the end of its file name, and what it holds.
_TABLES = {
    "intra": ("desc-intra_rqa.tsv", "Recurrence quantification, a row for each plot"),
    "inter": (
        "desc-inter_rqa.tsv",
        "Cross recurrence of partners, a row for each plot",
    ),
    "dpte": ("dpte.tsv", "Directed phase transfer entropy, averaged over epochs"),
    "leida": ("desc-states_leida.tsv", "LEiDA states in each recording and condition"),
    "centroids": ("desc-centroids_leida.tsv", "The centroids of the LEiDA states"),
    "coupling": ("coupling.tsv", "The test of the dyads against pseudo-pairs"),
    "tests": ("desc-tests_comparisons.tsv", "Tests of conditions and groups"),
    "means": ("desc-means_comparisons.tsv", "The means that were compared"),
}
_LEIDA, _COUPLING = "leida.h5", "coupling.h5"
ENDINGS = (
    *(name for name, _ in _TABLES.values()),
    *(str(Path(name).with_suffix(".json")) for name, _ in _TABLES.values()),
    _LEIDA,
    _COUPLING,
)


def save_findings(
    found: Findings, ledger: Ledger, provenance: Mapping[str, Any]
) -> None:
    """Write each table with its sidecar, and the fitted objects."""
    tables = dict(found.tables)
    if found.leida is not None:
        found.leida.save(ledger.path(_LEIDA), overwrite=True)
        tables["centroids"] = tabulate_centroids(found.leida)
    if found.coupling is not None:
        found.coupling.save(ledger.path(_COUPLING), overwrite=True)
        tables["coupling"] = found.coupling.to_data_frame()
    if found.comparisons:
        tables["tests"] = _join([each.tests for each in found.comparisons])
        tables["means"] = _join([each.tabulate_means() for each in found.comparisons])
    for name, table in tables.items():
        ending, description = _TABLES[name]
        columns = found.participants.describe() if name in found.tables else {}
        save_table(ledger.path(ending), table, description, provenance, columns=columns)


def _join(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(
        [x.astype({"site": object, "ch_type": object}) for x in tables],
        ignore_index=True,
    )
