"""Label time courses, as Epochs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import mne
import numpy as np
from mne.io.constants import FIFF
from mne.minimum_norm import InverseOperator, apply_inverse_epochs

from ..._core.checks import check_option, check_positive, list_some
from ..._core.runner import chunks
from ..._signals import BLOCK_SAMPLES, Signals, as_signals, event_sfreq, unshifted_tmin
from ..._utils import logger, progress, verbose, warn
from .._docs import network_doc

_LINEAR_MODES = ("mean", "mean_flip")
_RANK_TOLERANCE = 1e-6  # as in symmetric_orth


@verbose
@network_doc
def extract_label_epochs(
    epochs: mne.BaseEpochs,
    inverse_operator: InverseOperator,
    labels: Sequence[Any],
    *,
    lambda2: float = 1 / 9,
    method: Literal["MNE", "dSPM", "sLORETA", "eLORETA"] = "MNE",
    mode: Literal["mean_flip", "mean", "pca_flip", "max"] = "mean_flip",
    pick_ori: Literal["auto", "normal"] | None = "auto",
    weighted: bool = False,
    leakage_correction: Literal["symmetric"] | None = None,
    verbose: bool | str | int | None = None,
) -> mne.EpochsArray:
    """Turn sensor epochs into epochs with a channel for each cortical label.

    The values are those of :func:`mne.minimum_norm.apply_inverse_epochs` followed by
    :func:`mne.extract_label_time_course`. Where both steps are linear, they are folded
    into one small matrix, and no source estimate is made. Otherwise one epoch's is held
    at a time.

    Parameters
    ----------
    epochs : mne.Epochs
        The sensor data. For a Raw, use :func:`mne.make_fixed_length_epochs`.
    inverse_operator : mne.minimum_norm.InverseOperator
        An operator on a surface source space.
    labels : list of mne.Label | mne.BiHemiLabel
        The regions, as from :func:`mne.read_labels_from_annot` or
        :func:`~mne_recurrence.networks.read_labels_from_atlas`.
    lambda2 : float
        The regularisation, 1 / SNR².
    method : 'MNE' | 'dSPM' | 'sLORETA' | 'eLORETA'
        The inverse method.
    mode : 'mean_flip' | 'mean' | 'pca_flip' | 'max'
        How a label's sources are combined. The first two are linear.
    pick_ori : 'auto' | 'normal' | None
        'auto' takes the current normal to the cortex, with any operator. None, MNE's
        default, takes the length of a free or loose dipole, which is not linear and
        doubles the frequency of every rhythm.
    weighted : bool
        Whether a linear mode weights the sources by their label's ``values``.
    leakage_correction : 'symmetric' | None
        'symmetric' removes the zero-lag correlations in each epoch, by
        :func:`mne_connectivity.symmetric_orth`. The data's rank must be at least the
        number of labels. Zero-lag locking is what LEiDA looks for, so use it for dPTE.
    %(verbose)s

    Returns
    -------
    label_epochs : mne.EpochsArray
        Channels of type ``misc`` in the unit of the method, with the events, selection,
        drop log, metadata and annotations of ``epochs``. A channel's position is the
        centre of its label, in MRI coordinates.

    References
    ----------
    Colclough et al. (2015), NeuroImage 117, 439-448.

    Examples
    --------
    >>> import mne
    >>> from mne.minimum_norm import make_inverse_operator
    >>> import mne_recurrence as mr
    >>> study = mr.datasets.simulate_states(n_dyads=1, n_epochs=2, forward="sphere")
    >>> epochs = study.epochs[0]
    >>> cov = mne.make_ad_hoc_cov(epochs.info)
    >>> inverse = make_inverse_operator(epochs.info, study.forward, cov)
    >>> mr.extract_label_epochs(epochs, inverse, study.labels).get_data().shape
    (2, 12, 3000)
    """
    _check_model(epochs, inverse_operator)
    labels = check_labels(labels, inverse_operator["src"])
    check_option("mode", mode, (*_LINEAR_MODES, "pca_flip", "max"))
    check_option("leakage_correction", leakage_correction, ("symmetric", None))
    is_fixed = inverse_operator["source_ori"] == FIFF.FIFFV_MNE_FIXED_ORI
    if check_option("pick_ori", pick_ori, ("auto", "normal", None)) == "auto":
        pick_ori = None if is_fixed else "normal"
    is_linear = mode in _LINEAR_MODES and (is_fixed or pick_ori == "normal")
    if weighted and not is_linear:
        raise ValueError(
            "weighted=True needs mode='mean_flip' or 'mean', and pick_ori='auto'."
        )
    inverse = {
        "inverse_operator": inverse_operator,
        "lambda2": check_positive("lambda2", lambda2),
        "method": method,
        "pick_ori": pick_ori,
        "return_generator": True,
        "verbose": "warning",
    }
    signals = as_signals(epochs, "all", exclude=(), reject_by_annotation=False)
    src = inverse_operator["src"]
    if is_linear:
        # The sources of one sample for each channel are the columns of the kernel.
        unit = mne.EpochsArray(
            np.eye(len(epochs.ch_names))[None], epochs.info, proj=False, verbose="error"
        )
        kernel = next(apply_inverse_epochs(unit, **inverse)).data
        weights = np.array([label_weights(x, src, mode, weighted) for x in labels])
        logger.info(f"Applying one matrix from the sensors to {len(labels)} labels")
        courses = _apply(weights @ kernel, signals)
    else:
        sources = apply_inverse_epochs(epochs.copy(), **inverse)
        courses = mne.extract_label_time_course(
            sources, labels, src, mode, return_generator=True, verbose="warning"
        )
    data = np.empty((signals.shape[0], len(labels), signals.n_times))
    for position, course in enumerate(progress(courses, len(data), "Labels")):
        data[position] = course
    result = _wrap(data, _label_info(epochs, labels, inverse_operator), epochs, signals)
    if leakage_correction:
        _orthogonalize(result)
    return result


def check_labels(labels: Any, src: mne.SourceSpaces) -> list[Any]:
    """Return the labels as a list, if each has sources and a name of its own."""
    kinds = (mne.Label, mne.BiHemiLabel)
    labels = list(labels) if isinstance(labels, list | tuple) else [labels]
    if not labels or not all(isinstance(label, kinds) for label in labels):
        raise TypeError(
            "labels must be a list of mne.Label, as from mne.read_labels_from_annot or "
            "read_labels_from_atlas."
        )
    counts = Counter(label.name for label in labels)
    if odd := [name for name, count in counts.items() if count > 1 or not name]:
        raise ValueError(
            f"Each label needs a name of its own, unlike {list_some(odd)}."
        )
    subject = src[0].get("subject_his_id")
    if subject and (others := {x.subject for x in labels} - {subject, None}):
        raise ValueError(
            f"The labels are of {list_some(others)}, but the sources of {subject}. "
            "Read that subject's labels, or use mne.morph_labels."
        )
    if empty := [
        label.name for label in labels if not len(_find_sources(label, src)[0])
    ]:
        raise ValueError(
            f"There is no source in {list_some(empty)}. Leave such labels out, or use "
            "a denser source space."
        )
    return labels


def label_weights(
    label: Any, src: mne.SourceSpaces, mode: str, weighted: bool = False
) -> np.ndarray:
    """Return what each source of ``src`` adds to a label's time course."""
    sources, values = _find_sources(label, src)
    shares = values if weighted else np.ones(len(sources))
    if not (shares >= 0).all() or not shares.any():
        raise ValueError(
            f"weighted=True needs values of 0 or more, and some above 0, unlike those "
            f"of {label.name}."
        )
    signs = mne.label_sign_flip(label, src) if mode == "mean_flip" else 1.0
    weights = np.zeros(sum(space["nuse"] for space in src))
    weights[sources] = signs * shares / shares.sum()
    return weights


def _find_sources(label: Any, src: mne.SourceSpaces) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions of a label's sources in ``src``, and its values there."""
    sources, values = [], []
    for part in (label.lh, label.rh) if label.hemi == "both" else (label,):
        side = int(part.hemi == "rh")
        _, in_src, in_label = np.intersect1d(
            src[side]["vertno"], part.vertices, assume_unique=True, return_indices=True
        )
        sources.append(in_src + side * src[0]["nuse"])
        values.append(part.values[in_label])
    return np.concatenate(sources), np.concatenate(values)


def _check_model(epochs: Any, inverse_operator: Any) -> None:
    if not isinstance(epochs, mne.BaseEpochs):
        raise TypeError(
            f"epochs must be Epochs, but got {type(epochs).__name__}. Cut a Raw with "
            "mne.make_fixed_length_epochs."
        )
    if not isinstance(inverse_operator, InverseOperator):
        raise TypeError(
            "inverse_operator must come from mne.minimum_norm.make_inverse_operator, "
            f"but got {type(inverse_operator).__name__}."
        )
    if (kind := inverse_operator["src"].kind) != "surface":
        raise ValueError(
            f"The source space is {kind}, but must be a surface: only there does a "
            "current have a sign, and so a phase. See make_template_forward."
        )
    used = inverse_operator["info"]["ch_names"]
    if bads := [name for name in epochs.info["bads"] if name in used]:
        warn(
            f"The inverse operator uses {list_some(bads)}, which the epochs mark as "
            "bad. Make it from the Info of these epochs."
        )


def _apply(matrix: np.ndarray, signals: Signals) -> Iterator[np.ndarray]:
    used = np.flatnonzero(matrix.any(axis=0))  # so that a NaN elsewhere does no harm
    n_epochs, _, n_times = signals.shape
    for batch in chunks(n_epochs, BLOCK_SAMPLES // (len(used) * n_times)):
        yield from matrix[:, used] @ signals.read(batch, used)


def _label_info(epochs: mne.BaseEpochs, labels: list[Any], inverse: Any) -> mne.Info:
    info = mne.create_info([x.name for x in labels], epochs.info["sfreq"], "misc")
    info.set_meas_date(epochs.info["meas_date"])
    info["subject_info"] = epochs.info["subject_info"]
    src = inverse["src"]
    surfaces = mri_positions(src, inverse["mri_head_t"])
    points = np.concatenate(
        [xyz[space["vertno"]] for xyz, space in zip(surfaces, src, strict=True)]
    )
    for channel, label in zip(info["chs"], labels, strict=True):
        channel["loc"][:3] = points[_find_sources(label, src)[0]].mean(axis=0)
    return info


def mri_positions(src: mne.SourceSpaces, mri_head_t: Any) -> list[np.ndarray]:
    """Return all vertices of each hemisphere in MRI coordinates, in metres."""
    if src[0]["coord_frame"] == FIFF.FIFFV_COORD_MRI:
        return [space["rr"] for space in src]
    to_mri = mne.transforms.invert_transform(mri_head_t)
    return [mne.transforms.apply_trans(to_mri, space["rr"]) for space in src]


def _wrap(
    data: np.ndarray, info: mne.Info, epochs: mne.BaseEpochs, signals: Signals
) -> mne.EpochsArray:
    assert signals.trials is not None
    if len(signals.trials) < len(epochs.events):  # rejection ran while reading
        epochs = epochs.copy().drop_bad(verbose="error")
    result = signals.trials.make_epochs(
        data,
        info,
        tmin=unshifted_tmin(epochs),
        drop_log=epochs.drop_log,
        raw_sfreq=event_sfreq(epochs),
    )
    if unshifted_tmin(epochs) != signals.tmin:
        result.shift_time(signals.tmin, relative=False)
    if (notes := epochs.annotations) is not None:
        # What marks some sensors marks all the labels that they are mixed into.
        result.set_annotations(
            mne.Annotations(
                notes.onset,
                notes.duration,
                notes.description,
                notes.orig_time,
                extras=notes.extras,
            )
        )
    return result


def _orthogonalize(label_epochs: mne.EpochsArray) -> None:
    """Correct each epoch in place, going by its samples outside gaps."""
    from mne_connectivity import symmetric_orth

    signals = as_signals(label_epochs)
    for position, data in enumerate(label_epochs.get_data(copy=False)):
        valid = ~np.isnan(signals.read(np.array([position]))[0]).any(axis=0)
        if not valid.any():
            continue
        good = data[:, valid]
        if (rank := np.linalg.matrix_rank(good, rtol=_RANK_TOLERANCE)) < len(good):
            raise ValueError(
                f"Symmetric leakage correction needs independent labels, but in epoch "
                f"{position} the {len(good)} labels have rank {rank}. The rank cannot "
                "pass the number of samples, nor that of the sensors less projectors "
                f"and removed components. Use at most {rank} labels, or no correction."
            )
        corrected = symmetric_orth(good, n_iter=500, verbose="warning")
        if not valid.all():
            data[:, ~valid] = corrected @ np.linalg.pinv(good) @ data[:, ~valid]
        data[:, valid] = corrected
