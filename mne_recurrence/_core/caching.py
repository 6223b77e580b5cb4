"""A ``cached_property`` that threads can compute at the same time.

In Python 3.11, that of ``functools`` holds one lock for all objects of a class, so each
batch would wait for the others' work. Later versions have no lock.
"""

import functools
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING or sys.version_info >= (3, 12):
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):  # noqa: N801
        """Compute a value on first use, and keep it on the object."""

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self.attrname, self.func(instance))
