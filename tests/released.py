"""Describe the public interface, and find where it breaks that of a release.

``python -m tests.released FOLDER`` writes ``tests/data/released.json`` from the
checkout of a release in that folder. Only public names and run-time signatures are
read, so modules are free to move.
"""

import dataclasses
import importlib
import inspect
import json
import sys
from pathlib import Path
from unittest import mock

import mne
import numpy as np
import typer

STORED = Path(__file__).with_name("data") / "released.json"
PACKAGE = "mne_recurrence"
_PROTOCOLS = ("__contains__", "__getitem__", "__iter__", "__len__")
_SET_BY_DYAD = ("inst", "a", "b", "other", "match", "names", "sfreq", "ch_names")
_OPEN = "VAR_KEYWORD"


def describe():
    """Return an entry for each public name, member, attached method and command."""
    package = importlib.import_module(PACKAGE)
    entries = dict(_describe_module(package, PACKAGE))
    for path, instance in _make_instances(package).items():
        for name in vars(instance):
            if not name.startswith("_"):
                entries.setdefault(f"{PACKAGE}.{path}.{name}", {"is": "attribute"})
    for cls in (mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked):
        for name, method in inspect.getmembers(cls, inspect.isfunction):
            if _is_ours(method):
                entries[f"mne.{cls.__name__}.{name}"] = describe_function(method)
    return entries | dict(_describe_command(_find_command(package), PACKAGE))


def describe_function(function):
    """Return the kind, position and default of each argument."""
    arguments = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        arguments[each.name] = facts = {"kind": each.kind.name}
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            facts["position"] = position
        if each.default is not each.empty:
            facts["default"] = repr(each.default)
        elif each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            facts["required"] = True
    return {"is": "function", "arguments": arguments}


def describe_class(cls, path):
    """Yield the class, and its members with those that it inherits."""
    yield path, describe_function(cls) | {"is": "class"}
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    for name in sorted({*dir(cls), *(each.name for each in fields)}):
        if name.startswith("_") and name not in _PROTOCOLS:
            continue
        member = getattr(cls, name, None)
        if not inspect.isroutine(member) or hasattr(member, "attrname"):
            entry = {"is": "attribute"}  # attrname marks a cached property
            if isinstance(member, property) and member.fset:
                entry["settable"] = True
        elif _is_ours(member) and name not in _PROTOCOLS:
            entry = describe_function(member)
        else:  # another library, or Python itself, decides its arguments
            entry = {"is": "function"}
        yield f"{path}.{name}", entry


def _is_ours(function):
    return (getattr(function, "__module__", None) or "").startswith(PACKAGE)


def _describe_module(module, path):
    for name in sorted(module.__all__):
        item = getattr(module, name)
        if inspect.ismodule(item):
            yield from _describe_module(item, f"{path}.{name}")
        elif inspect.isclass(item):
            yield from describe_class(item, f"{path}.{name}")
        else:
            yield f"{path}.{name}", describe_function(item)


def _make_instances(mr):
    """Return objects of the classes that set attributes on the instance alone."""
    data = np.random.default_rng(0).standard_normal((4, 3, 200))
    info = mne.create_info(3, 100.0, "eeg")
    with mne.use_log_level("error"):
        epochs = mne.EpochsArray(data, info)
        vectors = mr.compute_leading_eigenvectors(epochs, fmin=8, fmax=12)
        sweep = mr.networks.sweep_leida(vectors, [2], n_init=1, random_state=0)
        sequences = [sweep[2].predict(vectors[k]) for k in range(4)]
        return {
            "Dyad": mr.Dyad(epochs, mne.EpochsArray(data[::-1], info)),
            "LEiDA": sweep[2],
            "StateSequence": sequences[0],
            "decoding.RQAFeatures": mr.decoding.RQAFeatures(dim=2, delay=1).fit(data),
            "networks.LEiDASweep": sweep,
            "networks.LeadingEigenvectors": vectors,
            "networks.StateComparison": mr.networks.compare_states(
                sequences, list("aabb"), random_state=0
            ),
        }


def _find_command(package):
    """Return the command that ``main`` runs, without running it."""
    with mock.patch.object(typer.Typer, "__call__", autospec=True) as call:
        package.app.main([])
    return typer.main.get_command(call.call_args.args[0])


def _describe_command(command, path):
    arguments = {}
    positional = [p for p in command.params if p.param_type_name == "argument"]
    for each in command.params:
        facts = {"required": True} if each.required else {"default": str(each.default)}
        if each in positional:
            position = positional.index(each)
            arguments[f"<{position}>"] = {"kind": "word", **facts}
            continue
        kind = "switch" if each.is_flag else "list" if each.multiple else "value"
        for flag in (*each.opts, *each.secondary_opts):
            arguments[flag] = {"kind": kind, **facts}
    for flag in command.context_settings.get("help_option_names", ()):
        arguments[flag] = {"kind": "switch"}
    yield f"$ {path}", {"is": "command", "arguments": arguments}
    for name, each in getattr(command, "commands", {}).items():
        yield from _describe_command(each, f"{path} {name}")


def find_breaks(released, current):
    """Return a sentence for each way in which ``current`` breaks ``released``."""
    breaks = []
    for path, old in released.items():
        new = current.get(path)
        if new is None:
            breaks.append(f"{path} is gone")
        elif new["is"] != old["is"]:
            breaks.append(f"{path} changed from {old['is']} to {new['is']}")
        elif old.get("settable") and not new.get("settable"):
            breaks.append(f"{path} can no longer be set")
        elif "arguments" in old:
            found = _compare_arguments(old, new.get("arguments", {}))
            breaks += [f"{path}: {each}" for each in found]
    return breaks


def _compare_arguments(entry, new):
    old = entry["arguments"]
    is_open = any(facts["kind"] == _OPEN for facts in new.values())
    for name, facts in old.items():
        if facts["kind"] == _OPEN and is_open:
            continue
        if name not in new:
            yield f"{name} is gone"
        elif new[name] != facts:
            yield f"{name} changed from {facts} to {new[name]}"
    for name, facts in entry.get("keywords", {}).items():
        if name not in new:
            if not is_open:
                yield f"{name} is gone"
        elif not facts.items() <= new[name].items():
            yield f"{name} changed from {facts} to {new[name]}"
    for name, facts in new.items():
        if facts.get("required") and name not in old:
            yield f"{name} is new and has no default"


def _spell_out_keywords(entries, mr):
    """Replace each ``**kwargs`` that is handed on by the keywords that it accepts."""

    def spell(path, functions, without, **defaults):
        entry = entries[f"{PACKAGE}.{path}"]
        if entry["arguments"].pop("kwargs", None) is None:
            return
        entry["keywords"] = {
            name: {"default": facts["default"]} if "default" in facts else {}
            for function in functions
            for name, facts in describe_function(function)["arguments"].items()
            if name not in (*without, *entry["arguments"])
        } | {name: {"default": repr(value)} for name, value in defaults.items()}

    tested = [mr.compute_cross_rqa, mr.compute_joint_rqa, mr.compute_lag_profile]
    for dyad in ("Dyad", "hyperscanning.Dyad"):
        for name in set(dir(mr.Dyad)) & set(mr.__all__):
            spell(f"{dyad}.{name}", [getattr(mr, name)], _SET_BY_DYAD)
        spell(f"{dyad}.make_epochs", [mne.Epochs], ["raw"], preload=True)
    for name in ("pseudo_pair_test", "surrogate_test"):
        spell(f"hyperscanning.{name}", tested, (*_SET_BY_DYAD, "measures"))
    spell("datasets.simulate_bids_study", [mr.datasets.simulate_duet], ())


def _store(folder):
    sys.path.insert(0, str(folder))
    mr = importlib.import_module(PACKAGE)
    if folder not in Path(mr.__file__).parents:
        sys.exit(f"{folder} has no {PACKAGE}. Give the checkout of a release.")
    entries = describe()
    _spell_out_keywords(entries, mr)
    for path, entry in entries.items():
        if entry["is"] == "class":
            cls = mr
            for name in path.split(".")[1:]:
                cls = getattr(cls, name)
            if "\nParameters\n" not in inspect.getdoc(cls):
                del entry["arguments"]  # the manual calls this constructor private
    lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(entries.items()))
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    print(f"Wrote {len(entries)} entries to {STORED}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    _store(Path(sys.argv[1]).resolve())
