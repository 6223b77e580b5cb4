"""EEG forward models on a template head."""

import os
from pathlib import Path
from typing import Any

import mne

from ..._core.checks import list_some
from ..._signals import has_position
from ..._utils import logger, verbose
from .._docs import network_doc

_LAYERS = ("inner_skull", "outer_skull", "outer_skin")
_ICO4_VERTICES = 2562


@verbose
@network_doc
def make_template_forward(
    info: mne.Info,
    subject: str = "fsaverage",
    *,
    subjects_dir: str | os.PathLike[str] | None = None,
    spacing: str = "ico4",
    trans: Any = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> mne.Forward:
    """Make an EEG forward model on a template head, for people without an MRI.

    The model depends on the electrodes alone, so one serves everyone who wore the same
    cap. A template places activity only to within a few centimetres.

    Parameters
    ----------
    info : mne.Info
        The recording's Info, with the positions of its EEG electrodes.
    subject : str
        The template's folder in ``subjects_dir``. It needs the white and sphere
        surfaces in ``surf``, and in ``bem`` a three-layer ``*-bem-sol.fif`` or the
        files ``inner_skull.surf``, ``outer_skull.surf`` and ``outer_skin.surf``.
    subjects_dir : path-like | None
        A FreeSurfer subjects folder. With None, fsaverage comes from
        :func:`mne.datasets.fetch_fsaverage`, which downloads it on first use, and any
        other subject from MNE's ``SUBJECTS_DIR``.
    spacing : str
        The source spacing, as in :func:`mne.setup_source_space`. 'ico4' has the 5124
        sources of Heggli et al.
    trans : path-like | mne.transforms.Transform | None
        The transform between head and MRI. None is MNE's for fsaverage and its coarser
        versions, and otherwise the one ``*-trans.fif`` in ``bem``.
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    forward : mne.Forward
        The model, for :func:`mne.minimum_norm.make_inverse_operator`.

    Examples
    --------
    >>> import mne
    >>> import mne_recurrence as mr
    >>> info = mne.create_info(["Fz", "C3", "C4", "Pz"], 250.0, "eeg")
    >>> info = info.set_montage("fsaverage_1020")
    >>> forward = mr.networks.make_template_forward(info)  # doctest: +SKIP
    """
    _check_electrodes(info)
    folder = _find_subject(subject, subjects_dir)
    trans = _find_trans(folder) if trans is None else trans
    bem = _read_bem(folder)
    src = mne.setup_source_space(
        subject, spacing, subjects_dir=folder.parent, add_dist=False, verbose="warning"
    )
    forward = mne.make_forward_solution(
        info, trans, src, bem, meg=False, n_jobs=n_jobs, verbose="warning"
    )
    logger.info(
        f"{forward['nsource']} sources of {subject}, {forward['nchan']} electrodes"
    )
    return forward


def is_fsaverage(subject: str) -> bool:
    """Tell whether a subject is fsaverage, or one of its coarser versions."""
    return subject.rstrip("3456") == "fsaverage"


def _check_electrodes(info: Any) -> None:
    if not isinstance(info, mne.Info):
        raise TypeError(
            f"info must be an Info, as epochs.info, but got {type(info).__name__}."
        )
    eeg = mne.pick_types(info, eeg=True, exclude=())
    if not len(eeg):
        raise ValueError(
            "There is no EEG channel. For MEG, use mne.make_forward_solution."
        )
    if unplaced := [info["ch_names"][k] for k in eeg[~has_position(info)[eeg]]]:
        raise ValueError(
            f"There is no position for {list_some(unplaced)}. Call set_montage first, "
            "as set_montage('fsaverage_1005'), and drop or retype what is not on the "
            "scalp."
        )


def _find_subject(subject: str, subjects_dir: Any) -> Path:
    if subjects_dir is None and subject == "fsaverage":
        return Path(mne.datasets.fetch_fsaverage(verbose="warning"))
    subjects_dir = subjects_dir or mne.get_config("SUBJECTS_DIR")
    if subjects_dir is None:
        raise ValueError(f"Pass the subjects_dir that holds {subject!r}.")
    folder = Path(subjects_dir).expanduser() / subject
    if not (folder / "surf").is_dir():
        found = sorted(path.parent.name for path in folder.parent.glob("*/surf"))
        raise FileNotFoundError(
            f"There is no subject {subject!r} in {folder.parent}, which has "
            f"{list_some(found) or 'none'}. Set subject and subjects_dir."
        )
    return folder


def _find_trans(folder: Path) -> Any:
    if is_fsaverage(folder.name):
        return "fsaverage"
    if len(found := list(folder.glob("bem/*-trans.fif"))) != 1:
        raise ValueError(
            f"{folder / 'bem'} has {len(found)} *-trans.fif files. Pass trans."
        )
    return found[0]


def _read_bem(folder: Path) -> Any:
    for path in sorted(folder.glob("bem/*-bem-sol.fif")):
        if len(mne.read_bem_surfaces(path, verbose="error")) == len(_LAYERS):
            return path
    paths = [folder / "bem" / f"{layer}.surf" for layer in _LAYERS]
    if missing := [path.name for path in paths if not path.is_file()]:
        raise FileNotFoundError(
            f"{folder / 'bem'} has no three-layer *-bem-sol.fif, and lacks "
            f"{list_some(missing)} to make one. See mne.bem.make_watershed_bem."
        )
    is_coarse = len(mne.read_surface(paths[0], verbose="error")[0]) <= _ICO4_VERTICES
    model = mne.make_bem_model(
        folder.name,
        None if is_coarse else 4,
        subjects_dir=folder.parent,
        verbose="warning",
    )
    return mne.make_bem_solution(model, verbose="warning")
