"""Check that results equal those of a release to the last bit.

Run ``python -m tests.benchmarks.compare_release FOLDER [WORD]``, where the folder is a
checkout of the release. A word keeps the cases whose name holds it. Each side runs in
a process of its own, on the same simulated data. Whatever the release returns is
compared: arrays, attributes, ``params`` and the columns of tables. What has been added
since is not. The exit code is 1 if a case differs, unless ``CORRECTED`` explains it.
"""

import dataclasses
import hashlib
import itertools
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from functools import cache, partial
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from scipy.signal import lfilter

import mne_recurrence as mr

SFREQ = 100.0
CHANNELS = ["C3", "Cz", "C4"]
ROIS = {"left": ["C3", "Cz"], "right": ["Cz", "C4"]}
RULES = {
    "radius": dict(radius=0.6),
    "share of the diameter": dict(radius=0.2, radius_scale="diameter"),
    "share of the mean": dict(radius=0.5, radius_scale="mean"),
    "rate": dict(rate=0.08),
    "neighbours": dict(n_neighbors=6),
    "labels": dict(categorical=True),
}
OPTIONS = [
    {},
    *(dict(metric=name) for name in ("euclidean", "manhattan", "max")),
    *(dict(normalize=name) for name in ("minmax", None)),
    *(dict(convention=x) for x in ("julia", "crqa", "accrqa", "pyunicorn", "pyrqa")),
    dict(theiler=0),
    dict(theiler=7),
    dict(theiler=7, theiler_vertical=False),
    dict(l_min=3, v_min=4, w_min=2),
    dict(border="dibo"),
    dict(border="kelo"),
    dict(measures="all"),
    dict(window=0.6),
    dict(window=0.6, step=0.25, window_scope="whole"),
    dict(dim="auto", delay="auto"),
    dict(dim=1),
    dict(tmin=0.2, tmax=1.3),
    dict(n_jobs=2),
]
OF_TWO = [dict(delay=(2, 3)), dict(pairs="all"), dict(rois=ROIS)]
WINDOWS = {"window", "step", "window_scope"}
LINES = {"theiler", "theiler_vertical", "l_min", "border", "measures"}
FORMS = ("array", "NaNs", "3-D array", "Raw", "BAD spans", "Epochs", "Evoked")
ATTRIBUTES = (
    *("ch_names", "pairs", "names", "measures", "times", "other_times", "lags"),
    *("radii", "radius", "peak_lag", "nave", "events", "selection", "event_id"),
    *("dim", "delay", "dims", "delays", "mutual_information", "false_neighbors"),
)
#: Results that were corrected since the release, by a pattern for the case's name.
CORRECTED = {
    r"^Dyad multivariate \| BAD spans": "one person's BAD span no longer leaves out "
    "the other's samples when they are normalised",
    r"\| Epochs \|.*categorical": "Epochs of labels keep their names, times and events",
}


@cache
def simulate(form, seed, labels=False):
    """Return a simulated noisy rhythm, as one of ``FORMS``."""
    rng = np.random.default_rng(seed)
    data = lfilter([0.3], [1, -1.6, 0.85], rng.standard_normal((4, 3, 160)))
    data = np.round(data) if labels else data
    info = mne.create_info(CHANNELS, SFREQ, "eeg")
    if form == "Epochs":
        events = np.column_stack([np.arange(4) * 200, [0] * 4, [1, 2, 1, 2]])
        metadata = pd.DataFrame({"tempo": [60, 80, 100, 120]})
        epochs = mne.EpochsArray(
            data, info, events, 0.0, {"slow": 1, "fast": 2}, metadata=metadata
        )
        return epochs.drop([seed % 2])  # so that two people's trials must be paired
    if form == "Evoked":
        return mne.EvokedArray(data[0], info)
    if form == "3-D array":
        return data[:2]
    data = np.hstack(data[:2])
    if form == "NaNs":
        data[seed % 2, 70:76] = np.nan
    if form in ("array", "NaNs"):
        return data
    raw = mne.io.RawArray(data, info)
    if form == "BAD spans":
        raw.annotations.append(0.9 + 0.1 * (seed % 2), 0.15, "BAD_blink")
        raw.info["bads"] = ["C4"]
    return raw


def call(kind, form, options):
    """Run one kind of analysis on one form of input."""
    a, b = (simulate(form, k, options.get("categorical", False)) for k in (0, 1))
    if isinstance(a, np.ndarray) and not kind.startswith("Dyad"):
        options = dict(sfreq=SFREQ, ch_names=CHANNELS) | options
    return KINDS[kind](a, b, **options)


def _of_dyad(method, **fixed):
    return lambda a, b, **kw: getattr(mr.Dyad(a, b), method)(**fixed, **kw)


def _features(a, b, **options):
    features = mr.decoding.RQAFeatures(**options).fit(a)
    return {
        "values": features.transform(b),
        "names": features.get_feature_names_out(),
        "embedding": (features.dim_, features.delay_),
    }


KINDS = {
    "auto": lambda a, b, **kw: mr.compute_rqa(a, **kw),
    "multivariate": lambda a, b, **kw: mr.compute_mdrqa(a, **kw),
    "cross": mr.compute_cross_rqa,
    "joint": mr.compute_joint_rqa,
    "lag profile": partial(mr.compute_lag_profile, max_lag=0.1),
    "sweep": lambda a, b, **kw: mr.compute_radius_sweep(a, **kw),
    "cross sweep": lambda a, b, **kw: mr.compute_radius_sweep(a, other=b, **kw),
    "plot": lambda a, b, **kw: mr.compute_recurrence_plot(a, "C3", **kw),
    "multivariate plot": lambda a, b, **kw: mr.compute_recurrence_plot(a, **kw),
    "cross plot": lambda a, b, **kw: mr.compute_recurrence_plot(a, "C3", other=b, **kw),
    "joint plot": lambda a, b, **kw: mr.compute_recurrence_plot(
        a, "C3", other=b, other_picks="Cz", kind="joint", **kw
    ),
    "features": _features,
    "Dyad auto": _of_dyad("compute_rqa"),
    "Dyad cross": _of_dyad("compute_cross_rqa"),
    "Dyad joint": _of_dyad("compute_joint_rqa"),
    "Dyad multivariate": _of_dyad("compute_mdrqa"),
    "Dyad each multivariate": _of_dyad("compute_mdrqa", people="each"),
    "Dyad lag profile": _of_dyad("compute_lag_profile", max_lag=0.1),
    "Dyad plot": _of_dyad("compute_recurrence_plot", picks="C3"),
    "embedding": lambda a, b, **kw: mr.estimate_embedding(a, **kw),
    "embedding of two": lambda a, b, **kw: mr.estimate_embedding(a, other=b, **kw),
    "Dyad embedding": _of_dyad("estimate_embedding"),
    "dPTE": lambda a, b, **kw: mr.compute_dpte(a, **kw),
    "dPTE of two": lambda a, b, **kw: mr.compute_dpte(a, other=b, **kw),
    "Dyad dPTE": _of_dyad("compute_dpte"),
    "eigenvectors": lambda a, b, **kw: mr.compute_leading_eigenvectors(a, **kw),
}
BAND = dict(fmin=8.0, fmax=14.0)
#: The options of the kinds that have no rule of recurrence.
WITHOUT_RULE = {
    "embedding": [{}, dict(delay=3), dict(max_delay=12, max_dim=4, n_bins=8)],
    "dPTE": [{}, BAND, dict(delay=3, bins=6), dict(normalize=False, tmin=0.1)],
    "eigenvectors": [BAND, BAND | dict(window=None), BAND | dict(window=0.1, tmax=1.4)],
}


def _suits(kind, options):
    """Say whether the release has these arguments for this kind of analysis."""
    unknown = set()
    if "plot" in kind or "sweep" in kind:
        unknown |= WINDOWS | {"pairs", "rois"}
    if "plot" in kind:
        unknown |= {"measures"}
    if "sweep" in kind:
        unknown |= {"rate", "n_neighbors", "categorical"}
    if "lag" in kind:
        unknown |= WINDOWS | LINES | {"n_neighbors"}
    return not unknown & set(options)


def _forms(kind):
    if kind == "features":
        return ("3-D array", "Epochs")
    return ("Raw", "BAD spans", "Epochs") if "Dyad" in kind else FORMS


def make_cases():
    """Yield the kind, the form of input and the options of each case.

    Each rule meets each option, on a form that is drawn, and each form. Drawn
    combinations of three options then look for what only goes wrong together.
    """
    rng = np.random.default_rng(0)
    for kind in KINDS:
        forms = _forms(kind)
        if own := [v for name, v in WITHOUT_RULE.items() if name in kind]:
            yield from itertools.product([kind], forms, own[0])
            continue
        of_two = any(word in kind for word in ("cross", "joint", "lag"))
        options = [x for x in OPTIONS + OF_TWO * of_two if _suits(kind, x)]
        if kind.endswith("multivariate"):
            options.append(dict(rois=ROIS))
        rules = [{}] * ("sweep" not in kind) + [*RULES.values()]
        for rule in (x for x in rules if _suits(kind, x)):
            if "sweep" in kind:
                radii = [rule["radius"] / 2, rule["radius"]]
                rule = dict(radii=radii, radius_scale=rule.get("radius_scale"))
            base = dict(dim=3, delay=2) | rule
            yield from ((kind, form, base) for form in forms)
            mixed = [a | b | c for a, b, c in rng.choice(options, (4, 3))]
            for each in (options[1:] + mixed) if rule else ():
                yield kind, str(rng.choice(forms)), base | each
        if "joint" in kind:
            for pair in (dict(radius=(0.5, 0.8)), dict(rate=(0.1, 0.2))):
                yield kind, "Epochs", dict(dim=(2, 3), delay=(3, 2)) | pair


def take_apart(result):
    """Return the arrays, attributes, parameters and columns of a result, by name."""
    if isinstance(result, dict):
        return result
    parts = {name: getattr(result, name, None) for name in ATTRIBUTES}
    parts = {name: value for name, value in parts.items() if value is not None}
    parts["class"] = type(result).__name__
    if hasattr(result, "params"):
        parts |= {f"params.{k}": v for k, v in result.params.to_dict().items()}
    if isinstance(result, mr.RecurrencePlot):
        for kind in ("diagonal", "vertical"):
            parts[f"{kind} lines"] = result.get_line_histogram(kind)
        measured = take_apart(result.compute_rqa())
        parts |= {f"compute_rqa().{name}": value for name, value in measured.items()}
    if hasattr(result, "attrs"):  # a container of mne-connectivity
        parts |= {f"attrs.{k}": v for k, v in result.attrs.items()}
    if "measures" in parts:
        parts |= {f"get_data({x})": result.get_data(x) for x in result.measures}
    elif hasattr(result, "get_data"):
        parts["get_data()"] = result.get_data()
    if hasattr(result, "to_data_frame"):
        parts |= {f"column {k}": v for k, v in result.to_data_frame().items()}
    return parts


def fingerprint(value):
    """Return text that changes with any bit of a value, but for the kind of NaN."""
    if isinstance(value, pd.Series | pd.DataFrame):
        value = value.to_numpy()
    if dataclasses.is_dataclass(value):
        value = dataclasses.asdict(value)
    if not isinstance(value, np.ndarray):
        return repr(value)
    if value.dtype.kind == "f":
        value = np.where(np.isnan(value), np.nan, value).astype(value.dtype)
    plain = value.dtype.kind in "biuf"
    content = value.tobytes() if plain else repr(value.tolist()).encode()
    return f"{value.dtype}{value.shape} {hashlib.sha1(content).hexdigest()[:12]}"


def run_side(folder, fname, word):
    """Write the fingerprints of the package that this process has imported."""
    if Path(folder) not in Path(mr.__file__).parents:
        sys.exit(f"{folder} has no mne_recurrence. Give the checkout of a release.")
    warnings.simplefilter("ignore")
    mne.set_log_level("error")
    found = {}
    for kind, form, options in make_cases():
        if word in (name := f"{kind} | {form} | {options}"):
            try:
                parts = take_apart(call(kind, form, options))
            except Exception as error:
                parts = {"error": type(error).__name__, "message": str(error)}
            found[name] = {key: fingerprint(value) for key, value in parts.items()}
    Path(fname).write_text(json.dumps(found), "utf-8")


def _start_side(folder, word):
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        fname = Path(scratch) / "fingerprints.json"
        command = [sys.executable, __file__, "--side", folder, fname, word]
        if subprocess.run(command, env=os.environ | {"PYTHONPATH": folder}).returncode:
            sys.exit(f"The cases could not be run in {folder}.")
        print(f"{folder}: {time.perf_counter() - start:.0f} s")
        return json.loads(fname.read_text("utf-8"))


def main(folder, word=""):
    here = Path(__file__).resolve().parents[2]
    old, new = (_start_side(str(Path(x).resolve()), word) for x in (folder, here))
    if not old:
        sys.exit(f"No case has {word!r} in its name.")
    outcomes, corrected = Counter(), Counter()
    for name, parts in old.items():
        now = new[name]
        changed = [x for x in parts if x != "message" and parts[x] != now.get(x)]
        reasons = [why for key, why in CORRECTED.items() if re.search(key, name)]
        if changed and reasons:
            corrected[reasons[0]] += 1
            continue
        refused = "error" in parts
        outcome = "differ" if changed else "are refused by both" if refused else "equal"
        outcomes[outcome] += 1
        if changed and (refused or "error" in now):
            states = (x.get("message", "a result") for x in (parts, now))
            print(f"{name}\n    " + " -> ".join(states))
        elif changed:
            first = changed[0]
            print(f"{name}\n    {', '.join(changed)}")
            print(f"    {first}: {parts[first]} -> {now.get(first)}")
    counts = (f"{outcomes[x]} {x}" for x in ("equal", "are refused by both", "differ"))
    print(f"{len(old)} cases: {', '.join(counts)}, {corrected.total()} were corrected.")
    for reason, count in corrected.items():
        print(f"{count} were corrected: {reason}.")
    return int(outcomes["differ"] > 0)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--side"]:
        run_side(*sys.argv[2:])
    else:
        sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
