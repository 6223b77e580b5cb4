"""A spherical head with a smooth cortex, for simulations that need no download."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
import numpy as np

#: Its MRI coordinates are roughly those of MNI space, and are its head coordinates too.
SUBJECT = "simulated_sphere"

_CENTRE = np.array([0.0, -0.018, 0.012])
_CORTEX, _SCALP = 0.068, 0.09  # radii in metres
_N_VERTICES = 200  # of a hemisphere
_LABEL_RADIUS = 0.02


def node_positions(n_nodes: int) -> tuple[list[str], np.ndarray]:
    """Name and place nodes on the upper cortex, left and right in turn."""
    index = np.arange(n_nodes)
    rank, n_ranks = index // 2, (n_nodes + 1) // 2
    y = 0.9 - 1.8 * (rank + 0.5) / n_ranks
    elevation = np.where(rank % 2, 1.05, 0.25)
    x, z = np.sqrt(1 - y**2) * [np.cos(elevation), np.sin(elevation)]
    directions = np.column_stack([np.where(index % 2, x, -x), y, z])
    names = [f"area{k // 2 + 1:02d}-{'rh' if k % 2 else 'lh'}" for k in index]
    return names, _CENTRE + _CORTEX * directions


def make_sphere_head(n_nodes: int) -> tuple[mne.Forward, list[Any]]:
    """Return a forward model for 64 electrodes, and a label around each node."""
    cap = mne.channels.make_standard_montage("biosemi64", head_size=_SCALP)
    places = {
        name: xyz + _CENTRE for name, xyz in cap.get_positions()["ch_pos"].items()
    }
    info = mne.create_info(list(places), 1000.0, "eeg")
    info.set_montage(
        mne.channels.make_dig_montage(places, coord_frame="head"), verbose="error"
    )
    src = _make_cortex()
    conductor = mne.make_sphere_model(_CENTRE, _SCALP, verbose="error")
    forward = mne.make_forward_solution(info, None, src, conductor, verbose="error")
    labels = []
    for name, position in zip(*node_positions(n_nodes), strict=True):
        points = src[name.endswith("rh")]["rr"]
        vertices = np.flatnonzero(
            np.linalg.norm(points - position, axis=1) < _LABEL_RADIUS
        )
        labels.append(
            mne.Label(
                vertices, points[vertices], hemi=name[-2:], name=name, subject=SUBJECT
            )
        )
    return forward, labels


def _make_cortex() -> mne.SourceSpaces:
    """Make two open half spheres, with vertices along a golden-angle spiral."""
    from scipy.spatial import Delaunay

    steps = np.arange(_N_VERTICES)
    x = 1 - 0.95 * (steps + 0.5) / _N_VERTICES
    around = np.sqrt(1 - x**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * steps)
    right = np.column_stack([x, around.real, around.imag])
    triangles = Delaunay(right[:, 1:] / (1 + right[:, :1])).simplices
    halves = {"lh": (right * [-1, 1, 1], triangles[:, ::-1]), "rh": (right, triangles)}
    with TemporaryDirectory() as subjects_dir:  # MNE sets up surfaces from files alone
        folder = Path(subjects_dir, SUBJECT, "surf")
        folder.mkdir(parents=True)
        for hemi, (directions, faces) in halves.items():
            mne.write_surface(
                folder / f"{hemi}.white", 1e3 * (_CENTRE + _CORTEX * directions), faces
            )
        return mne.setup_source_space(
            SUBJECT, "all", subjects_dir=subjects_dir, add_dist=False, verbose="error"
        )
