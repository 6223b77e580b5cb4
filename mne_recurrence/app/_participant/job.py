"""The job of the participant level: the recordings and the report of one unit."""

from pathlib import Path
from typing import Any, NamedTuple

import mne

from .._messages import collect_warnings, one_line
from .._output.facts import gather_facts
from .._output.sidecars import save_dpte, save_rqa
from .._output.signal import measure_people
from .._steps.networks import compute_networks
from .._steps.recurrence import compute_inter, compute_intra, make_example
from .._study.folder import DPTE, EIGENVECTORS, EXAMPLES, INTER, INTRA, Study
from .._study.load import load
from .._study.recordings import Recording
from .report import write_unit_report


class Work(NamedTuple):
    """A subject or a dyad, and those of its recordings that must be computed."""

    unit: str
    recordings: list[Recording]


class Outcome(NamedTuple):
    """What went wrong, by the label of the recording or the name of the report."""

    errors: dict[str, str]
    warnings: dict[str, list[str]]


def run_unit(study: Study, work: Work, n_threads: int) -> Outcome:
    """Compute each recording, or log why it failed, and then write the report."""
    outcome = Outcome({}, {})
    report = study.report(work.unit)
    study.remove_report(work.unit)
    with mne.use_log_level("warning"):
        for recording in work.recordings:
            with collect_warnings() as problems:
                try:
                    _run_recording(study, recording, n_threads, problems)
                except Exception as error:
                    outcome.errors[recording.label] = one_line(error)
                    study.ledger(recording).fail(one_line(error))
            outcome.warnings[recording.label] = problems
        with collect_warnings() as outcome.warnings[report.name]:
            try:
                if study.reports:
                    write_unit_report(study, work.unit)
            except Exception as error:
                outcome.errors[report.name] = one_line(error)
    return outcome


def _run_recording(
    study: Study, recording: Recording, n_threads: int, problems: list[str]
) -> None:
    ledger, options = study.ledger(recording), study.fixed_options
    inputs = ledger.stamp_inputs()  # first, so that a change during the run is noticed
    ledger.clear()
    data, people = load(recording, options)
    _check_sampling_rate(study, people[0].inst.info["sfreq"])
    results = {INTRA: compute_intra(data, options, n_threads)}
    if recording.people:
        results[INTER] = compute_inter(data, options, n_threads)

    provenance = {
        "Sources": [_uri(path.fpath, study) for path in recording.paths],
        "Parameters": study.parameters,
        "Data": [gather_facts(person, options) for person in people],
    }
    if recording.people:
        provenance["People"] = {k: f"sub-{x}" for k, x in recording.people.items()}
    for ending, result in results.items():
        save_rqa(ledger.path(ending), result, provenance)
    captions = {}
    for ending, (source, percentile) in EXAMPLES.items():
        if source in results and (
            example := make_example(data, results[source], options, percentile)
        ):
            example.plot.save(ledger.path(ending), overwrite=True)
            captions[ending] = example.caption
    dpte, vectors = compute_networks(data, options, n_threads)
    if dpte is not None:
        save_dpte(ledger.path(DPTE), dpte, provenance)
    for ending, each in zip(EIGENVECTORS[len(people)], vectors, strict=False):
        each.save(ledger.path(ending), overwrite=True)
    ledger.finish(
        **provenance,
        Estimated=_estimated(study),
        Examples=captions,
        Spectra=measure_people(people, recording.people, options),
        Warnings=problems,
        Inputs=inputs,
    )


def _uri(path: Path, study: Study) -> str:
    return f"bids:source:{path.relative_to(study.bids_dir).as_posix()}"


def _estimated(study: Study) -> dict[str, Any]:
    """Say which parameters were "auto", and from how many recordings they come."""
    names = [k for k in ("dim", "delay") if getattr(study.options, k) == "auto"]
    return dict.fromkeys(names, len((study.embedding or {}).get("Estimates", ())))


def _check_sampling_rate(study: Study, sfreq: float) -> None:
    expected = (study.embedding or {}).get("SamplingFrequency", sfreq)
    if abs(sfreq - expected) > 1e-3 * expected:
        raise ValueError(
            f"It is sampled at {sfreq:g} Hz, but the study's embedding is for "
            f"{expected:g} Hz. Set resample, so that the delay means the same for all."
        )
