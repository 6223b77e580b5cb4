"""Whether the units of an analysis are made of different people."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from .._core.checks import list_some
from .._utils import fill_doc, warn
from ._tables import DOCS, OWN_ID, OWN_NAME, as_names, groups_of, require, stack

_STEMS = ("participant_id", "participant", "subject_id", "subject", OWN_ID)
_NAMES = ("person", OWN_NAME)  # often roles, such as A and B
_ENDINGS = ("", "_a", "_b", "_1", "_2")

People = dict[Any, frozenset[str]]  # of each unit


@fill_doc(DOCS)
def check_independent(
    data: Any, subject: str = "dyad", *, by: str | Sequence[str] | None = None
) -> bool:
    """Warn if a person is in several units, as in dyads that share a member.

    Such units are not independent, so their p-values are too small. Every test of this
    module makes the check itself; call it before you use another tool.

    Parameters
    ----------
    %(data)s
    %(subject)s
    %(by)s

    Returns
    -------
    independent : bool
        False if it warned.

    Notes
    -----
    People are known from the columns ``participant_id``, ``participant``,
    ``subject_id``, ``subject`` and ``person``, also with the endings ``_a`` and ``_b``
    or ``_1`` and ``_2``; from a result's ``names`` and the ``his_id`` of its
    recordings; and from labels of units such as ``"ann-bob"`` and ``"bob-cy"``. Names
    that the dyads repeat, such as A and B or leader and follower, are taken for roles.

    References
    ----------
    Kenny, Kashy & Cook (2006). Dyadic data analysis. Guilford Press.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_recurrence.stats import check_independent
    >>> table = pd.DataFrame({"dyad": [1, 1, 2, 2], "subject": list("abcd")})
    >>> check_independent(table)
    True
    """
    table = stack(data, subject)
    require(table, [subject, *as_names(by)])
    if problem := find_shared_people(table, subject, as_names(by)):
        warn(problem)
    return not problem


def find_shared_people(
    table: pd.DataFrame, subject: str, by: Sequence[str]
) -> str | None:
    """Say who is in several units of a level of ``by``, if anyone is."""
    sources = {
        stem: [x for end in _ENDINGS if (x := stem + end) in table and x != subject]
        for stem in (*_STEMS, *_NAMES)
    }
    columns = dict.fromkeys([subject, *by, *sum(sources.values(), [])])
    table = table[list(columns)].drop_duplicates()
    for rows in groups_of(table, by):
        for people in _find_people(table.iloc[rows], subject, sources):
            units = defaultdict(list)
            for unit, names in people.items():
                for name in sorted(names):
                    units[name].append(unit)
            shared = [
                f"{name} is in {list_some(own, 3)}"
                for name, own in units.items()
                if len(own) > 1
            ]
            if shared:
                return (
                    f"Some units ({subject}) share a person: {'; '.join(shared[:3])}"
                    f"{'; and so on' * (len(shared) > 3)}. They are treated as "
                    "independent, so p can be too small. Keep one unit for each "
                    "person, or make each set of linked people one unit."
                )
    return None


def _find_people(
    table: pd.DataFrame, subject: str, sources: dict[str, list[str]]
) -> Iterator[People]:
    """Yield the people of each unit, by each source that names people and not roles."""
    for stem, columns in sources.items():
        found = defaultdict(set)
        for column in columns:
            for unit, name in table[[subject, column]].dropna().to_numpy(object):
                found[unit].add(str(name))
        least = 2 if stem in _NAMES else 1
        people = {k: frozenset(x) for k, x in found.items() if len(x) >= least}
        if people and not _are_roles(people):
            yield people
    yield _read_labels(table[subject].unique())


def _are_roles(people: People) -> bool:
    """Tell whether the names repeat as roles do: in a few kinds of unit."""
    kinds = set(people.values())
    names = frozenset().union(*kinds)
    if len(names) > 1 and all(name.startswith("sub-") for name in names):
        return False
    if len(kinds) <= 2:
        return len(kinds) < len(people)
    return 2 * len(kinds) <= len(people) and bool(frozenset.intersection(*kinds))


def _read_labels(units: Sequence[Any]) -> People:
    """Read labels as pairs of people, if a name comes first in one and last in another.

    Without that sign, the parts may as well be a group and a number.
    """
    pairs = {}
    for unit in units:
        text = str(unit).replace("sub-", "")
        parts = unit if isinstance(unit, tuple) else re.split(r"\s*[-_+&/]\s*", text)
        if len(parts) != 2 or parts[0] == parts[1]:
            return {}
        pairs[unit] = tuple(map(str, parts))
    both = {a for a, _ in pairs.values()} & {b for _, b in pairs.values()}
    if all(name.isdigit() for name in both):
        return {}
    return {unit: frozenset(pair) for unit, pair in pairs.items()}
