"""The log that says which results are finished, and from what they were made.

It is removed before its results are replaced, and written after the last of them.
Results are finished only if their log says so, and nothing has changed since.
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._core.checks import list_some
from ..._io.atomic import remove_unfinished
from .._options import Options, values_of
from .._output.files import read_json, software_versions, write_json

NEW = "new"
LOG = "log.json"


@dataclass(frozen=True)
class Ledger:
    """The results of one recording, or of the group: ``folder/name_ending``."""

    folder: Path
    name: str
    endings: Sequence[str]  # all that may be written; no other file is ever removed
    root: Path  # the folder of the inputs
    list_inputs: Callable[[], Iterable[Path]]

    def path(self, ending: str) -> Path:
        """Return the path of one of the files."""
        return self.folder / f"{self.name}_{ending}"

    def read(self) -> dict[str, Any]:
        """Return the log, which is empty if there is none."""
        return read_json(self.path(LOG)) or {}

    def stamp_inputs(self) -> dict[str, Any]:
        """Describe the input files as they are now."""
        return _stamp(self.list_inputs(), self.root, self.read().get("Inputs", {}))

    def why_unfinished(self, parameters: Mapping[str, Any]) -> str | None:
        """Say why the results must be computed; None if they are up to date."""
        log = self.read()
        if not log:
            return NEW
        if "Error" in log:
            return f"failed earlier: {log['Error']}"
        if other := differences(
            _with_defaults(log["Parameters"], parameters), parameters
        ):
            return f"other parameters: {list_some(other)}"
        try:
            inputs = self.stamp_inputs()
        except OSError as error:
            return f"unreadable input: {error}"
        if changed := _changed_files(log["Inputs"], inputs):
            return f"changed input: {changed}"
        outputs = _stamp(self._results(), self.folder, log["Outputs"])
        if changed := _changed_files(log["Outputs"], outputs):
            return f"missing or changed output: {changed}"
        return None

    def clear(self) -> None:
        """Remove the log, then the results, then what a killed run left."""
        self.folder.mkdir(parents=True, exist_ok=True)
        for path in [self.path(LOG), *self._results()]:
            path.unlink(missing_ok=True)
        remove_unfinished(map(self.path, (*self.endings, LOG)))

    def finish(self, **entries: Any) -> None:
        """Write the log, once all results are there."""
        self._write({**entries, "Outputs": _stamp(self._results(), self.folder, {})})

    def fail(self, reason: str) -> None:
        """Replace the results by the reason why there are none."""
        self.clear()
        self._write({"Error": reason})

    def _write(self, entries: Mapping[str, Any]) -> None:
        write_json(self.path(LOG), {**entries, "Software": software_versions()})

    def _results(self) -> list[Path]:
        return [path for path in map(self.path, self.endings) if path.is_file()]


def _with_defaults(logged: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, Any]:
    """Add the options that the release which wrote a log did not have."""
    defaults = values_of(Options())
    return {name: defaults[name] for name in now if name in defaults} | dict(logged)


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Return the keys whose values differ."""
    return [key for key in {**old, **new} if old.get(key) != new.get(key)]


def _stamp(
    files: Iterable[Path], root: Path, known: Mapping[str, Any]
) -> dict[str, Any]:
    """Describe files by content. One of known size and time is not read again."""
    stamps = {}
    for path in sorted(files):
        name, status = path.relative_to(root).as_posix(), path.stat()
        found = {"Bytes": status.st_size, "Modified": status.st_mtime_ns}
        if found.items() <= known.get(name, {}).items():
            stamps[name] = known[name]
            continue
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        stamps[name] = {**found, "SHA256": digest}
    return stamps


def _changed_files(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    digests = [{name: e["SHA256"] for name, e in each.items()} for each in (old, new)]
    return list_some(Path(name).name for name in differences(*digests))
