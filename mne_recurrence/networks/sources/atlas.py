"""Cortical labels from a volumetric atlas in MNI space."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from ..._core.checks import check_number, list_some
from ..._utils import logger, verbose, warn
from .._docs import network_doc
from .labels import mri_positions
from .sphere import SUBJECT
from .template import is_fsaverage

# FreeSurfer's affine from its own MNI305 to the MNI152 of atlases, in millimetres.
_TO_MNI152 = np.array(
    [
        [0.9975, -0.0073, 0.0176, -0.0429],
        [0.0146, 1.0009, -0.0024, 1.5496],
        [-0.0130, -0.0093, 0.9971, 1.1840],
        [0.0, 0.0, 0.0, 1.0],
    ]
)
_ONE_SIDED = 0.75  # the share of a region that must be in a hemisphere to name it so


@verbose
@network_doc
def read_labels_from_atlas(
    fname: str | os.PathLike[str],
    src: Any,
    *,
    names: Sequence[str] | None = None,
    threshold: float = 0.0,
    subjects_dir: str | os.PathLike[str] | None = None,
    verbose: bool | str | int | None = None,
) -> list[Any]:
    """Make cortical labels from a volumetric atlas in MNI152 space.

    Each vertex takes the value of the voxel that it lies in. A region that holds no
    source, such as a subcortical one, is left out with a warning.

    Parameters
    ----------
    fname : path-like
        An image that nibabel reads: either 4-D, with a binary or weighted volume for
        each region, or 3-D, with each region's number in its voxels and 0 elsewhere.
    src : mne.Forward | mne.minimum_norm.InverseOperator | mne.SourceSpaces
        The surface source space, or a model that holds it.
    names : list of str | None
        A name for each region of the atlas. None numbers them from ``"roi01"``, with
        ``-lh`` or ``-rh`` if three quarters of a region are in one hemisphere.
    threshold : float
        In a 4-D atlas, a voxel is in a region if its weight is above this.
    subjects_dir : path-like | None
        For a subject other than fsaverage, the folder in which MNE finds its
        ``talairach.xfm``.
    %(verbose)s

    Returns
    -------
    labels : list of mne.Label | mne.BiHemiLabel
        The regions, in the atlas's order. Their ``values`` are the weights, which
        :func:`~mne_recurrence.extract_label_epochs` uses with ``weighted=True``.

    References
    ----------
    Colclough et al. (2015), NeuroImage 117, 439-448, whose 39 regions Heggli et al.
    use.

    Examples
    --------
    An atlas of two voxels, one for each side of the brain:

    >>> import nibabel
    >>> import numpy as np
    >>> import mne_recurrence as mr
    >>> affine = np.diag([200.0, 400, 400, 1])
    >>> affine[0, 3] = -100
    >>> nibabel.Nifti1Image(np.uint8([[[1]], [[2]]]), affine).to_filename("atlas.nii")
    >>> forward = mr.datasets.simulate_states(1, n_epochs=1, forward="sphere").forward
    >>> [x.name for x in mr.networks.read_labels_from_atlas("atlas.nii", forward)]
    ['roi01-lh', 'roi02-rh']
    """
    src, points = _surfaces(src)
    subject = src[0].get("subject_his_id")
    volume, affine = _read_image(Path(fname).expanduser())
    to_voxels = np.linalg.inv(affine) @ _TO_MNI152 @ _to_mni305(subject, subjects_dir)
    values = [
        _sample(volume, mne.transforms.apply_trans(to_voxels, 1e3 * x)) for x in points
    ]
    if volume.ndim == 3:
        numbers = np.setdiff1d(volume, [0]).astype(int)
        weights = [(side[:, None] == numbers) for side in values]
    else:
        numbers = np.arange(volume.shape[3]) + 1
        weights = [
            np.where(x > check_number("threshold", threshold), x, 0) for x in values
        ]
    if names is not None and not len(names) == len(set(names)) == len(numbers):
        raise ValueError(
            f"names must hold {len(numbers)} different names, one for each region of "
            f"the atlas, but has {len(set(names))}."
        )
    labels, empty = [], []
    for k, number in enumerate(numbers):
        left, right = (side[:, k] for side in weights)
        name = _name(number, left, right) if names is None else str(names[k])
        if left[src[0]["vertno"]].any() or right[src[1]["vertno"]].any():
            labels.append(_make_label(name, subject, (left, right), points))
        else:
            empty.append(name)
    if not labels:
        raise ValueError(
            f"No region of {fname} holds a source. Check that it is in MNI space, and "
            f"that it has weights above threshold={threshold}."
        )
    if empty:
        warn(f"Leaving out regions that hold no cortical source: {list_some(empty)}.")
    logger.info(f"Read {len(labels)} labels from {fname}")
    return labels


def _surfaces(model: Any) -> tuple[mne.SourceSpaces, list[np.ndarray]]:
    has_src = isinstance(model, mne.Forward | mne.minimum_norm.InverseOperator)
    src = model["src"] if has_src else model
    if not isinstance(src, mne.SourceSpaces) or src.kind != "surface":
        raise TypeError(
            "src must be a surface source space, or a forward or inverse model with "
            "one."
        )
    if not has_src and src[0]["coord_frame"] != FIFF.FIFFV_COORD_MRI:
        raise ValueError(
            "This source space is in head coordinates. Pass the forward or inverse "
            "model that it came from, which knows the way back to the MRI."
        )
    return src, mri_positions(src, model["mri_head_t"] if has_src else None)


def _to_mni305(subject: str | None, subjects_dir: Any) -> np.ndarray:
    """Return the affine from a subject's surfaces, in millimetres."""
    if subject is None:
        raise ValueError("The source space does not name its subject. Set it up anew.")
    if subject == SUBJECT or is_fsaverage(subject):
        return np.eye(4)
    affine = mne.read_talxfm(subject, subjects_dir, verbose="error")["trans"].copy()
    affine[:3, 3] *= 1e3
    return affine


def _read_image(path: Path) -> tuple[np.ndarray, np.ndarray]:
    import zlib

    import nibabel
    from nibabel.filebasedimages import ImageFileError

    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    try:
        image: Any = nibabel.load(path)
        volume, affine = np.nan_to_num(np.asanyarray(image.dataobj)), image.affine
    except PermissionError:
        raise
    except (ImageFileError, AttributeError, EOFError, OSError, zlib.error) as error:
        raise ValueError(
            f"{path} is damaged, or is not a volume such as a NIfTI file. ({error})"
        ) from error
    if volume.ndim == 4 and volume.shape[3] == 1:
        volume = volume[..., 0]
    if volume.ndim != 4 and (volume.ndim != 3 or (volume % 1).any()):
        raise ValueError(
            "An atlas must be 4-D, with a volume for each region, or 3-D, with whole "
            f"numbers for the regions, unlike {path}, of shape {volume.shape}."
        )
    return volume, affine


def _sample(volume: np.ndarray, voxels: np.ndarray) -> np.ndarray:
    """Return the values at the nearest voxels, and 0 outside the volume."""
    index = np.rint(voxels).astype(int)
    inside = ((index >= 0) & (index < volume.shape[:3])).all(axis=1)
    values = np.zeros((len(index), *volume.shape[3:]), volume.dtype)
    values[inside] = volume[tuple(index[inside].T)]
    return values


def _name(number: int, left: np.ndarray, right: np.ndarray) -> str:
    total = left.sum() + right.sum()
    for hemi, weights in (("lh", left), ("rh", right)):
        if total and weights.sum() >= _ONE_SIDED * total:
            return f"roi{number:02d}-{hemi}"
    return f"roi{number:02d}"


def _make_label(
    name: str, subject: str, weights: Sequence[np.ndarray], points: list[np.ndarray]
) -> Any:
    parts = []
    for hemi, values, xyz in zip(("lh", "rh"), weights, points, strict=True):
        if len(vertices := np.flatnonzero(values)):
            values = values[vertices].astype(float)
            parts.append(
                mne.Label(
                    vertices, xyz[vertices], values, hemi, name=name, subject=subject
                )
            )
    return parts[0] if len(parts) == 1 else mne.BiHemiLabel(*parts, name=name)
