"""Who is in which dyad, and in which role, for each way of saying so in BIDS."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..._bids import ENTITIES
from ..._core.checks import list_some, suggest
from ..._io.tables import find_column, read_table

LAYOUTS = ("session", "acquisition", "stem", "merged")
_ID = "participant_id"


@dataclass(frozen=True)
class Member:
    """A person in a dyad. ``fixed`` has the entities of their files in that dyad."""

    subject: str
    role: str | None = None
    fixed: dict[str, str] = field(default_factory=dict)


Groups = dict[str, list[Member]]


def find_groups(
    root: Path, paths: Sequence[Any], by: Any, roles: Sequence[str] | None
) -> Groups:
    """Return the members of every group, whatever their number."""
    if isinstance(by, Mapping):
        return _place_confederates(_from_mapping(by), paths)
    if not isinstance(by, str):
        raise TypeError(
            f"by must be one of {', '.join(map(repr, LAYOUTS))}, a column of "
            f"participants.tsv or a mapping, but got {by!r}."
        )
    groups: Groups = defaultdict(list)
    if by in ("session", "acquisition"):
        found = {(getattr(path, by), path.subject) for path in paths}
        for label, subject in sorted(pair for pair in found if pair[0] is not None):
            groups[label].append(Member(subject, fixed={by: label}))
    elif by == "stem":
        for subject in sorted({path.subject for path in paths}):
            stem, ending = _split_label(subject, roles)
            groups[stem].append(Member(subject, ending))
    else:
        for subject, name in sorted(_read_column(root, by)):
            groups[name].append(Member(subject))
        return _place_confederates(groups, paths)
    return dict(groups)


def _place_confederates(groups: Groups, paths: Sequence[Any]) -> Groups:
    """Tie files to dyads where a confederate has a session named after each one."""
    dyads = defaultdict(set)
    for name, members in groups.items():
        for member in members:
            dyads[member.subject].add(name)

    def place(member: Member, name: str) -> Member:
        own = dyads[member.subject]
        for entity in ("session", "acquisition") if len(own) > 1 else ():
            labels = {getattr(p, entity) for p in paths if p.subject == member.subject}
            if own <= labels and not member.fixed:
                return replace(member, fixed={entity: name})
        return member

    return {name: [place(m, name) for m in group] for name, group in groups.items()}


def _split_label(subject: str, roles: Sequence[str] | None) -> tuple[str, str]:
    """Take a role, the letters after a number, or else one character off the end."""
    for role in sorted(roles or (), key=len, reverse=True):
        if subject.endswith(role) and subject != role:
            return subject.removesuffix(role), role
    lettered = re.fullmatch(r"(.*\d)([A-Za-z]+)", subject)
    return (lettered[1], lettered[2]) if lettered else (subject[:-1], subject[-1])


def _from_mapping(by: Mapping[Any, Any]) -> Groups:
    groups: Groups = defaultdict(list)
    for key, value in by.items():
        if isinstance(value, Mapping):
            groups[str(key)] = [_parse(who, str(role)) for role, who in value.items()]
        elif isinstance(value, list | tuple):
            groups[str(key)] = [_parse(who) for who in value]
        else:
            groups[str(value)].append(_parse(key))
    return dict(groups)


def _parse(text: Any, role: str | None = None) -> Member:
    """Read ``01``, ``sub-01`` or ``sub-01_ses-2``."""
    names = {key: entity for entity, key in ENTITIES.items()}
    subject, *rest = str(text).removeprefix("sub-").split("_")
    parts = [part.partition("-") for part in rest]
    if not isinstance(text, str) or any(key not in names for key, _, _ in parts):
        raise ValueError(
            f"A person in by must be text such as '01', 'sub-01' or 'sub-01_ses-2', "
            f"but got {text!r}."
        )
    return Member(subject, role, {names[key]: value for key, _, value in parts})


def _read_participants(root: Path, optional: Sequence[str]) -> Any:
    table = read_table(
        root / "participants.tsv", required=[_ID], optional=optional, text=True
    ).dropna(subset=_ID)
    return table.assign(**{_ID: table[_ID].str.replace(r"(?i)^sub-", "", regex=True)})


def _read_column(root: Path, column: str) -> set[tuple[str, str]]:
    """Return each subject with each dyad that their cell lists."""
    layouts = ", ".join(map(repr, LAYOUTS))
    if not (root / "participants.tsv").is_file():
        raise FileNotFoundError(
            f"by={column!r} is none of {layouts}, and there is no participants.tsv in "
            f"{root} to look it up in.{suggest(column, LAYOUTS)}"
        )
    table = _read_participants(root, [column])
    if column not in table:
        raise ValueError(
            f"by={column!r} is none of {layouts}, and no column of participants.tsv "
            f"({list_some(table)}).{suggest(column, [*LAYOUTS, *table])}"
        )
    return {
        (subject, name.strip())
        for subject, cell in table[[_ID, column]].dropna().itertuples(index=False)
        for name in re.split(r"[,;|]", cell)
        if name.strip()
    }


def read_roles(root: Path, groups: Groups, column: str | None) -> Groups:
    """Give the members their roles from participants.tsv, where it has them.

    With no ``column``, one called "role" is used if it tells all partners apart.
    """
    if column is None and not (root / "participants.tsv").is_file():
        return groups
    table = _read_participants(root, [column or "role"])
    found = find_column(table, column or "role")
    if found is None:
        if column is None:
            return groups
        raise ValueError(
            f"participants.tsv has no column {column!r}.{suggest(column, table)} Its "
            f"columns are {list_some(table)}."
        )
    rows = table[[_ID, found]].dropna().drop_duplicates()
    known = dict(rows.drop_duplicates(_ID, keep=False).itertuples(index=False))
    cast = {
        name: [replace(member, role=known.get(member.subject)) for member in members]
        for name, members in groups.items()
    }
    for name, members in cast.items():
        if len(members) == 2 and len({m.role for m in members} - {None}) < 2:
            if column is None:
                return groups
            people = " and ".join(f"sub-{m.subject} ({m.role})" for m in members)
            raise ValueError(
                f"The column {column!r} must give one role to each person, and "
                f"different ones to partners, but dyad {name!r} has {people}."
            )
    return cast


def order_members(groups: Groups, roles: Sequence[str] | None, keep: bool) -> Groups:
    """Put the same role first in every dyad, and give a role to those without.

    Without roles, a confederate comes second, unless told to ``keep`` the order.
    """
    n_dyads = Counter(m.subject for members in groups.values() for m in members)
    ordered = {}
    for name, members in groups.items():
        own = [member.role for member in members]
        if None in own:
            if not keep:
                members = sorted(members, key=lambda m: (n_dyads[m.subject], m.subject))
            named = zip(members, roles or "AB", strict=True)
            ordered[name] = [replace(member, role=role) for member, role in named]
        elif roles is None or set(own) == set(roles):
            order = list(roles or sorted(map(str, own)))
            ordered[name] = sorted(members, key=lambda m: order.index(str(m.role)))
        else:
            raise ValueError(
                f"roles is {tuple(roles)}, but the people of dyad {name!r} are "
                f"{own[0]!r} and {own[1]!r}. Give those, in the order that you want."
            )
    return ordered
