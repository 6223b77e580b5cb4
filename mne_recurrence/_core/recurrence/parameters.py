"""The record of a recurrence analysis's parameters, and the checks on them."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from ..checks import check_int, check_option, check_positive
from .conventions import CONVENTIONS

_METRICS = {
    "chebyshev": "chebyshev",
    "max": "chebyshev",
    "supremum": "chebyshev",
    "euclidean": "euclidean",
    "manhattan": "manhattan",
}
_DEFAULT_RATE = 0.05


@dataclass(frozen=True, kw_only=True)
class RQAParameters:
    """The parameters that a recurrence analysis really used.

    Results hold one as ``params``. The attributes are the arguments of
    :func:`~mne_recurrence.compute_rqa`, with ``"auto"`` and the defaults filled in.
    Where two signals were given a value each, the attribute is that pair.

    Attributes
    ----------
    kind : 'auto' | 'cross' | 'joint'
        The kind of plot.
    dim, delay, theiler, l_min, v_min, w_min : int
        The embedding, the Theiler window and the minimum lengths, in samples.
    radius, radius_scale, rate, n_neighbors
        The threshold as it was asked for. The result's ``radius`` has the distances.
    metric, normalize, theiler_vertical, border, convention, categorical
        The rules of the plot and of its lines.
    window, step, window_scope
        The sliding windows, in seconds, or None.

    References
    ----------
    Marwan et al. (2007), Physics Reports 438, 237-329.

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> params = mr.compute_rqa(np.sin(np.arange(200)), dim=2, delay=1).params
    >>> params.dim, params.rate, params.theiler
    (2, 0.05, 1)
    """

    kind: str = "auto"
    dim: Any = 1
    delay: Any = 1
    radius: Any = None
    radius_scale: str | None = None
    rate: Any = None
    n_neighbors: Any = None
    metric: str = "chebyshev"
    normalize: str | None = None
    categorical: bool = False
    theiler: int = 1
    theiler_vertical: bool = True
    l_min: int = 2
    v_min: int = 2
    w_min: int = 1
    border: str | None = None
    convention: str = "crptoolbox"
    window: float | None = None
    step: float | None = None
    window_scope: str = "window"

    def to_dict(self) -> dict[str, Any]:
        """Return the parameters as plain values, ready for JSON.

        Returns
        -------
        parameters : dict
            A value for each attribute.
        """
        return asdict(self)


def for_signal(value: Any, signal: int) -> Any:
    """Return one signal's value of a parameter that may be a pair."""
    return value[signal] if isinstance(value, tuple) else value


def state_length(params: RQAParameters) -> int:
    """Return the samples that a state covers; of two embeddings, the longer one's."""
    return 1 + max(
        (for_signal(params.dim, k) - 1) * for_signal(params.delay, k) for k in (0, 1)
    )


def settle_theiler(params: RQAParameters) -> RQAParameters:
    """Replace ``theiler="auto"`` by a state's length, once the embedding is known."""
    if params.theiler != "auto" or "auto" in (params.dim, params.delay):
        return params
    return replace(params, theiler=state_length(params))


def make_parameters(kind: str, arguments: Mapping[str, Any]) -> RQAParameters:
    """Check a function's arguments.

    ``dim`` and ``delay`` may still be "auto", and with them ``theiler``.
    """
    given = {f.name: arguments.get(f.name, f.default) for f in fields(RQAParameters)}
    given.update(kind=kind)
    given.update(_check_states(kind, given))
    given.update(_check_threshold(kind, given))
    given.update(_check_windows(given))
    return settle_theiler(RQAParameters(**given | check_line_rules(kind, arguments)))


def check_line_rules(kind: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Check the arguments that say how a finished plot is counted."""
    name = arguments.get("convention", "crptoolbox")
    convention = CONVENTIONS[check_option("convention", name, CONVENTIONS)]
    defaults = {
        "theiler": 0 if kind == "cross" else convention.theiler,
        "theiler_vertical": convention.theiler_vertical,
        "l_min": 2,
        "v_min": 2,
        "w_min": convention.w_min,
        "border": None,
    }
    rules: dict[str, Any] = {
        key: default if arguments.get(key) is None else arguments[key]
        for key, default in defaults.items()
    }
    if not isinstance(rules["theiler"], str):
        rules["theiler"] = check_int("theiler", rules["theiler"], 0)
    elif rules["theiler"] != "auto":
        raise TypeError(
            "theiler must be an integer number of samples, or 'auto', but got "
            f"{rules['theiler']!r}."
        )
    for key in ("l_min", "v_min", "w_min"):
        rules[key] = check_int(key, rules[key], 1)
    check_option("theiler_vertical", rules["theiler_vertical"], (True, False, None))
    check_option("border", rules["border"], (None, "dibo", "kelo"))
    return rules | {"convention": name}


def _each(name: str, value: Any, check: Callable[[str, Any], Any], pair: bool) -> Any:
    """Check a value, or a pair of values for two signals."""
    if not isinstance(value, list | tuple) and np.ndim(value) == 0:
        return None if value is None else check(name, value)
    if not pair or len(value) != 2:
        hint = " To try several radii, use compute_radius_sweep." * (name == "radius")
        raise ValueError(
            f"{name} must be one value{', or one for each of the two signals' * pair} "
            f"for this kind of plot, but got {value!r}.{hint}"
        )
    return tuple(check(name, item) for item in value)


def _check_states(kind: str, given: Mapping[str, Any]) -> dict[str, Any]:
    categorical = check_option("categorical", given["categorical"], (True, False))
    checked = {
        "metric": _METRICS[check_option("metric", given["metric"], _METRICS)],
        "normalize": check_option(
            "normalize", given["normalize"], ("zscore", "minmax", None)
        ),
    }
    for name, pair in (("dim", kind == "joint"), ("delay", kind != "auto")):
        value = given[name]
        if value is None or isinstance(value, str):
            if value != "auto":
                raise ValueError(
                    f"{name} must be a number of at least 1, or 'auto', but got "
                    f"{value!r}."
                )
            checked[name] = 1 if categorical else value
        else:
            checked[name] = _each(name, value, check_int, pair)
    return checked | ({"metric": "chebyshev", "normalize": None} if categorical else {})


def _check_rate(name: str, value: Any) -> float:
    if check_positive(name, value) > 1:
        raise ValueError(
            f"rate is a fraction of 1, but got {value}. For {value:g}%, pass "
            f"rate={value / 100:g}."
        )
    return float(value)


def _check_threshold(kind: str, given: Mapping[str, Any]) -> dict[str, Any]:
    checks = {"radius": check_positive, "rate": _check_rate, "n_neighbors": check_int}
    named = [name for name in checks if given[name] is not None]
    if len(named) > 1:
        raise ValueError(
            f"Give one of radius, rate and n_neighbors, but got {' and '.join(named)}."
        )
    scale = given["radius_scale"]
    if check_option("radius_scale", scale, (None, "diameter", "mean")) and named != [
        "radius"
    ]:
        raise ValueError(
            f"radius_scale={scale!r} makes radius a share of that distance, so it "
            "needs a radius, such as radius=0.1."
        )
    if given["categorical"]:
        if named:
            raise ValueError(
                f"{named[0]} does not apply with categorical=True: labels recur when "
                "they are equal. Leave it out."
            )
        return {}
    if not named:
        return {"rate": _DEFAULT_RATE}
    name = named[0]
    return {name: _each(name, given[name], checks[name], kind == "joint")}


def _check_windows(given: Mapping[str, Any]) -> dict[str, Any]:
    window, step, scope = given["window"], given["step"], given["window_scope"]
    check_option("window_scope", scope, ("window", "whole"))
    if window is None:
        if step is not None:
            raise ValueError(
                "step moves a sliding window. Give window too, in seconds."
            )
        return {}
    if scope == "whole" and given["n_neighbors"] is not None:
        raise ValueError(
            "n_neighbors finds neighbours within each window, so window_scope='whole' "
            "does not apply. Use a rate or a radius, or window_scope='window'."
        )
    window = check_positive("window", window)
    return {
        "window": window,
        "step": window if step is None else check_positive("step", step),
    }
