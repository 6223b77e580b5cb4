"""The ``rqa`` command: one file to a table, an HDF5 file and a report."""

from pathlib import Path

import mne

from ._messages import collect_warnings
from ._options import EPOCHS, RQA, SIGNAL, Options, values_of
from ._output.facts import gather_facts, spell_people
from ._output.files import check_free, software_versions
from ._output.methods import write_methods
from ._output.page import Page
from ._output.sections import add_examples, add_inter, add_intra
from ._output.sidecars import save_rqa
from ._output.signal import add_signal, measure_people
from ._steps.pair import prepare_pair
from ._steps.prepare import prepare
from ._steps.read import read_file
from ._steps.recurrence import (
    check_rqa_options,
    compute_inter,
    compute_intra,
    make_example,
)


def run_file(
    file: Path, out: Path | None, options: Options, *, overwrite: bool, n_jobs: int
) -> dict[str, Path]:
    """Analyse a recording, and return the files that were written."""
    file = file.expanduser()
    title = file.name or file.resolve().name  # "." is a folder with a name, too
    stem = Path(title.removesuffix(".gz")).stem
    out = Path(f"{stem}_rqa") if out is None else out.expanduser()
    files = _name_files(out / f"{stem}_rqa.h5") | {"Report": out / f"{stem}_rqa.html"}
    between = _name_files(out / f"{stem}_cross_rqa.h5", " between brains")
    check_free(out, [*files.values(), *between.values()], overwrite)
    parameters = values_of(options, SIGNAL, EPOCHS, RQA)
    options = Options(**parameters)  # without what a shared file says of studies
    check_rqa_options(options)
    inter, names, source = None, None, {"File": title}
    with collect_warnings(echo=True) as problems:
        insts = read_file(file, options.streams, (1, 2))
        if len(insts) == 1:
            people = [prepare(insts[0], options)]
            data = people[0].inst
        else:
            names = ["A", "B"]
            for name, inst in zip(names, insts, strict=True):
                source[f"Stream of {name}"] = inst.info["description"]
            data, people = prepare_pair(insts, names, options, is_one_clock=True)
        result = compute_intra(data, options, n_jobs)
        if names and data.ch_names:
            inter = compute_inter(data, options, n_jobs)
    facts = [gather_facts(person, options) for person in people]

    out.mkdir(parents=True, exist_ok=True)
    for path in (*files.values(), *between.values()):  # old and new must never mix
        path.unlink(missing_ok=True)
    provenance = {"Sources": [title], "Parameters": parameters, "Data": facts}
    provenance |= {key: name for key, name in source.items() if key != "File"}
    save_rqa(files["Result"], result, provenance | {"Warnings": problems})
    if inter is not None:
        files = between | files
        save_rqa(files["Result between brains"], inter, provenance)

    with mne.use_log_level("warning"):
        page = Page(f"Recurrence analysis of {title}")
        others = add_signal(page, measure_people(people, names, options), problems)
        page.facts("Recording", source | spell_people(facts, names or [""]))
        page.alerts("Warnings", others)
        examples = (make_example(data, result, options, q) for q in (10, 90))
        add_examples(page, "Recurrence plot", examples)
        add_intra(page, result)
        if inter is not None:
            add_inter(page, inter)
        estimated, software = "pooled over the recording", software_versions()
        methods = write_methods(
            options, facts, result, estimated, software, dyads=inter is not None
        )
        page.text("Methods", methods)
        page.save(files["Report"])
    return files


def _name_files(result: Path, ending: str = "") -> dict[str, Path]:
    suffixes = {"Table": ".tsv", "Columns": ".json", "Result": ".h5"}
    return {name + ending: result.with_suffix(x) for name, x in suffixes.items()}
