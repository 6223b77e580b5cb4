"""What a look at the signals found, told once a call, whoever it was found in."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from .._core.checks import list_some
from .._utils import warn

MAINS, CLIPPING, FLAT = "Mains noise", "Clipping", "Flat stretch"
PROJECTORS, RECTIFIED = "Unapplied projectors", "Rectified signals"
#: How the warnings about a signal begin.
TOPICS = (MAINS, CLIPPING, FLAT, PROJECTORS, RECTIFIED)


class Finding(NamedTuple):
    """One kind of fault in some channels."""

    topic: str
    channels: list[str]
    #: What follows the topic. ``{all}``, or ``{first}`` and ``{others}``, name them.
    text: str


_gathered: ContextVar[list[list[Finding]] | None] = ContextVar("found", default=None)


def tell(people: Sequence[Iterable[Finding]], names: Sequence[str] = ()) -> None:
    """Give one warning for each topic among the findings of one or two people."""
    if (gathered := _gathered.get()) is not None:
        gathered.extend(map(list, people))
        return
    merged: dict[str, Finding] = {}
    for k, findings in enumerate(people):
        whose = f" of {names[k]}" if len(names) == len(people) else ""
        for topic, channels, text in findings:
            known = merged.setdefault(topic, Finding(topic, [], text)).channels
            known += [name + whose for name in channels if name + whose not in known]
    for topic, channels, text in merged.values():
        others = f" (also in {list_some(channels[1:], 4)})" if channels[1:] else ""
        places = {"all": list_some(channels, 4), "first": channels[0], "others": others}
        warn(topic + text.format(**places))


@contextmanager
def told_together(names: Sequence[str]) -> Iterator[None]:
    """Hold back the findings of one analysis for each person, and tell them as one."""
    gathered: list[list[Finding]] = []
    token = _gathered.set(gathered)
    try:
        yield
    finally:
        _gathered.reset(token)
    tell(gathered, names)
