"""Plan the work that is left, and hand it to a scheduler."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from ..._core.checks import list_some
from ..._utils import logger, warn
from .._schedulers import JobError, Mapper
from .._steps.networks import check_template
from .._steps.recurrence import check_rqa_options
from .._study.folder import Study
from .._study.ledger import NEW
from .._study.record import BIDSRun
from .._study.recordings import Recording, find_recordings, select
from .embedding import fix_embedding, needs_embedding, read_embedding
from .job import Outcome, Work, run_unit


def run_participants(
    study: Study,
    labels: Sequence[str] | None,
    dry_run: bool,
    overwrite: bool,
    engine: Any,
) -> BIDSRun:
    check_rqa_options(study.options)
    check_template(study.options)
    everything = find_recordings(study.bids_dir, study.options)
    recordings = select(everything, labels)
    study = read_embedding(study)
    run = BIDSRun()
    with ExitStack() as stack:
        mapper = None
        if not dry_run and needs_embedding(study):
            mapper = stack.enter_context(engine)
            study.create()
            study = fix_embedding(study, everything, mapper)
        if study.embedding is not None:
            dim, delay = study.embedding["dim"], study.embedding["delay"]
            logger.info(f"The study's embedding is dim={dim}, delay={delay} samples")
        works = _plan(study, recordings, run, dry_run, overwrite)
        if dry_run:
            logger.info(
                f"Would compute {len(run.computed)} and skip {len(run.skipped)}"
            )
            return run
        if works:
            mapper = mapper or stack.enter_context(engine)
        study.create()
        study.options.save(study.options_file, overwrite=True)
        if mapper is not None:
            _execute(study, works, mapper, run)
    run.computed[:] = [label for label in run.computed if label not in run.failed]
    reports = map(study.report, dict.fromkeys(each.unit for each in recordings))
    run.reports.extend(filter(Path.is_file, reports))
    logger.info(
        f"{len(run.computed)} computed, {len(run.skipped)} up to date and "
        f"{len(run.failed)} failed. The results are in {study.out_dir}"
    )
    return run


def _plan(
    study: Study,
    recordings: list[Recording],
    run: BIDSRun,
    dry_run: bool,
    overwrite: bool,
) -> list[Work]:
    """Sort the recordings into ``run``, and return the work that is left."""
    left: dict[str, list[Recording]] = defaultdict(list)
    parameters = study.parameters
    for recording in recordings:
        why = study.ledger(recording).why_unfinished(parameters)
        why = why or ("overwrite" if overwrite else None)
        (run.computed if why else run.skipped).append(recording.label)
        if why or study.lacks_report(recording.unit):
            left[recording.unit] += [recording] if why else []
        if dry_run or why not in (None, NEW):
            files = " and ".join(path.fpath.name for path in recording.paths)
            action = f"compute ({why}) from {files}" if why else "up to date"
            logger.info(f"{recording.label}: {action}")
    return [Work(*item) for item in left.items()]


def _execute(study: Study, works: list[Work], mapper: Mapper, run: BIDSRun) -> None:
    warned: dict[str, list[str]] = defaultdict(list)
    errors = {}
    for done, (work, outcome) in enumerate(mapper(partial(run_unit, study), works), 1):
        if isinstance(outcome, JobError):
            outcome = _log_crash(study, work, str(outcome))
        status = "failed" if outcome.errors else "done"
        logger.info(f"[{done}/{len(works)}] {work.unit}: {status}")
        errors.update(outcome.errors)
        for label, lines in outcome.warnings.items():
            for line in lines:
                warned[line].append(label)
    run.failed.update(sorted(errors.items()))
    for line, labels in sorted(warned.items(), key=lambda item: min(item[1])):
        warn(f"{list_some(sorted(labels), 2)}: {line}")


def _log_crash(study: Study, work: Work, reason: str) -> Outcome:
    """Log as failed what a job that died did not finish."""
    errors = {}
    for recording in work.recordings:
        ledger = study.ledger(recording)
        if ledger.why_unfinished(study.parameters):
            errors[recording.label] = reason
            with suppress(OSError):  # a full disk may be the very reason
                ledger.fail(reason)
    return Outcome(errors or {study.report(work.unit).name: reason}, {})
