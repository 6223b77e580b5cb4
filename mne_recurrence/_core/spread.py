"""How the App lends its scheduler to an analysis, which takes no argument for it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

#: ``spread(function, calls)`` yields ``function(*call, n_threads)`` for each call, in
#: order. The calls may run on other machines, so everything in them must be picklable
#: and name no file. An object that is in many calls is sent once.
Spread = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], Iterator[Any]]

_lent: ContextVar[Spread | None] = ContextVar("spread", default=None)


@contextmanager
def lend_spread(spread: Spread | None) -> Iterator[None]:
    """Offer ``spread`` to the analyses that this thread runs in the block."""
    token = _lent.set(spread)
    try:
        yield
    finally:
        _lent.reset(token)


def lent_spread() -> Spread | None:
    """Return what is on offer. With None, an analysis uses its own threads."""
    return _lent.get()
