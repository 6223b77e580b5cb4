"""Keyword arguments that a function passes on to another."""

import functools
import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any, ParamSpec, TypeVar

from .._core.checks import suggest

Arguments = ParamSpec("Arguments")
T = TypeVar("T")


def check_keywords(
    name: str, keywords: Collection[str], known: Collection[str]
) -> None:
    """Raise an error for a keyword that is not known, and suggest the near one."""
    for keyword in keywords:
        if keyword not in known:
            raise TypeError(
                f"{name} has no argument {keyword!r}.{suggest(keyword, known)} It "
                f"takes {', '.join(known)}."
            )


def passes_on(
    keywords: Any, *targets: Callable[..., Any]
) -> Callable[[Callable[Arguments, T]], Callable[Arguments, T]]:
    """Check the keys of a TypedDict at run time, and list them for ``help``.

    They take the place of ``**kwargs``, as the first target that has each declares it.
    """

    def decorate(function: Callable[Arguments, T]) -> Callable[Arguments, T]:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        listed = {parameter.name: parameter for parameter in own}
        for target in targets:
            for name, parameter in inspect.signature(target).parameters.items():
                if name in keywords.__annotations__:
                    if parameter.default is parameter.empty:  # for one target only
                        parameter = parameter.replace(default=None)
                    listed.setdefault(name, parameter)

        @functools.wraps(function)
        def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> T:
            check_keywords(
                function.__qualname__, kwargs, [x for x in listed if x != "self"]
            )
            return function(*args, **kwargs)

        wrapper.__signature__ = signature.replace(parameters=[*listed.values()])  # type: ignore[attr-defined]
        return wrapper

    return decorate


def take_record(record: type[T], keywords: Mapping[str, Any]) -> T:
    """Make a NamedTuple of the keywords that it has fields for."""
    names = record._fields  # type: ignore[attr-defined]
    return record(**{name: keywords[name] for name in names if name in keywords})
