"""The cleaning of Scheurich et al., in one call."""

from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np

from .._core.checks import check_int, list_some
from .._signals import Patches, as_signals, has_position, resolve_picks
from .._utils import fill_doc, logger, make_rng, verbose, warn
from ._channels import eeg_names, find_bad_channels
from ._ocular import eye_angles, find_ocular
from ._sinc import convolve, review_kernels

_MIN_EPOCHS = 5
_ARTEFACT = 6.0  # times a channel's median range in a second
_FAR_FROM_EYES = np.radians(75)


@verbose
@fill_doc()
def clean_eeg(
    raw: mne.io.BaseRaw,
    *,
    bads: Sequence[str] | str = "auto",
    ica: mne.preprocessing.ICA | None = None,
    exclude: Sequence[int] | str = "auto",
    n_components: int | float | None = None,
    reject: Mapping[str, float] | str | None = "auto",
    random_state: Any = 0,
    verbose: bool | str | int | None = None,
) -> tuple[mne.io.BaseRaw, mne.preprocessing.ICA, list[str]]:
    """Remove bad channels and eye movements from EEG, as Scheurich et al. did.

    1. Flat and noisy channels are set aside, and the rest get their average as the
       reference.
    2. A copy is filtered at 1-40 Hz, cut into seconds, pruned, and decomposed by
       extended infomax.
    3. The ocular components are removed from the unfiltered data.
    4. The bad channels are interpolated by spherical splines, and join the average.

    The papers chose channels and components by eye. Here rules choose them: review
    what is returned, and call again with ``bads``, or ``ica`` and ``exclude``, to
    overrule it.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording, with a montage and at least 8 EEG channels. It stays as it is.
    bads : 'auto' | list of str
        The channels to interpolate, besides those in ``info["bads"]``. ``"auto"`` asks
        :func:`find_bad_channels`, or takes those that ``ica`` lacks.
    ica : mne.preprocessing.ICA | None
        A fitted decomposition to use, such as that of an earlier call.
    exclude : 'auto' | list of int
        The components to remove. ``"auto"`` takes those that are strongest at an
        electrode next to the eyes, and correlate by at least 0.4 with an EOG channel,
        a difference of two, or the sum or difference of the frontal electrodes. If
        ``ica`` is given, it takes ``ica.exclude``.
    n_components : int | float | None
        As for :class:`mne.preprocessing.ICA`. None is the rank of the data.
    reject : 'auto' | dict | None
        Which seconds to prune before the fit, besides those annotated as bad.
        ``"auto"`` prunes those that are flat, or whose range is over 6 times the usual
        at an electrode far from the eyes, so that blinks stay in. A dict gives limits
        in volts, as for :class:`mne.Epochs`.
    %(random_state)s
    %(verbose)s

    Returns
    -------
    cleaned : mne.io.Raw
        A cleaned, unfiltered copy. Channels other than EEG are unchanged.
    ica : mne.preprocessing.ICA
        The decomposition, with the removed components in ``ica.exclude``.
    bads : list of str
        The interpolated channels.

    %(scheurich_2019)s

    Examples
    --------
    >>> from mne_recurrence.datasets import simulate_duet
    >>> from mne_recurrence.preprocessing import clean_eeg
    >>> raw = simulate_duet(n_trials=1).raws[0]
    >>> raw["T7"] = 0
    >>> cleaned, ica, bads = clean_eeg(raw, n_components=3)
    >>> bads
    ['T7']
    >>> cleaned, ica, bads = clean_eeg(raw, ica=ica, exclude=[2])  # after review
    """
    names = eeg_names(raw)
    _check_positions(raw.info, names)
    if not (ica is None or getattr(ica, "current_fit", "unfitted") != "unfitted"):
        raise ValueError("ica must be a fitted mne.preprocessing.ICA, or None.")
    for name, value in {"exclude": exclude, "reject": reject}.items():
        if isinstance(value, str) and value != "auto":
            raise ValueError(f"The only text {name} takes is 'auto', not {value!r}.")
    bad_names = _choose_bads(raw, names, bads, ica)
    good = [name for name in names if name not in bad_names]
    cleaned = raw.copy().load_data()
    other_bads = [name for name in raw.info["bads"] if name not in names]
    cleaned.info["bads"] = other_bads + bad_names
    if bad_names:
        cleaned[bad_names] = 0.0  # a NaN would spread through MNE's matrix products
    patches = Patches(cleaned, resolve_picks(raw.info, good))
    cleaned.set_eeg_reference("average", ch_type="eeg")
    if ica is None:
        with patches.lifted():
            epochs = _training_epochs(cleaned, good, reject)
        ica = _fit_ica(epochs, good, n_components, random_state)
        if isinstance(exclude, str):
            ica.exclude = find_ocular(ica, epochs)
            ica.labels_["eog"] = list(ica.exclude)
    else:
        ica = ica.copy()
    if not isinstance(exclude, str):
        ica.exclude = _check_components(exclude, ica.n_components_)
    if ica.exclude:
        ica.apply(cleaned, verbose="warning")
    if bad_names:
        cleaned.interpolate_bads(exclude=other_bads, method={"eeg": "spline"})
        cleaned.set_eeg_reference("average", ch_type="eeg")
    patches.remove(also=resolve_picks(raw.info, bad_names) if bad_names else ())
    logger.info(f"Removed the components {ica.exclude}, and interpolated {bad_names}")
    return cleaned, ica, bad_names


def _check_positions(info: mne.Info, names: list[str]) -> None:
    placed = dict(zip(info["ch_names"], has_position(info), strict=True))
    unplaced = [name for name in names if not placed[name]]
    if unplaced:
        raise ValueError(
            f"The EEG channels {list_some(unplaced)} have no position. Call "
            "raw.set_montage(...), and give channels that are not on the scalp another "
            "type with raw.set_channel_types(...)."
        )


def _choose_bads(
    raw: mne.io.BaseRaw, names: list[str], bads: Any, ica: Any
) -> list[str]:
    if not (isinstance(bads, str) and bads == "auto"):
        picks = list(resolve_picks(raw.info, bads)) if len(bads) else []
        chosen = {raw.ch_names[k] for k in picks}
        if not chosen <= set(names):
            raise ValueError(
                f"bads has channels that are not EEG: {chosen - {*names}}."
            )
    elif ica is not None:
        chosen = set(names) - set(ica.ch_names)
    else:
        status = find_bad_channels(raw)["status"]
        for name, reason in status[status != "good"].items():
            logger.info(f"{name} is bad: {reason}")
        chosen = set(status.index[status != "good"])
    found = [name for name in names if name in chosen or name in raw.info["bads"]]
    if ica is not None and set(ica.ch_names) != set(names) - set(found):
        differing = sorted(set(ica.ch_names) ^ (set(names) - set(found)))
        raise ValueError(
            f"ica was fitted with other good channels (they differ in "
            f"{list_some(differing)}). Leave it out, to fit a new one."
        )
    if 2 * len(found) >= len(names):
        raise ValueError(
            f"{len(found)} of {len(names)} EEG channels are bad ({list_some(found)}), "
            "too many to interpolate."
        )
    return found


def _training_epochs(raw: mne.io.BaseRaw, good: list[str], reject: Any) -> mne.Epochs:
    """Return the pruned seconds of a 1-40 Hz copy, at 128 Hz or more."""
    eog = [raw.ch_names[k] for k in mne.pick_types(raw.info, eog=True)]
    signals = as_signals(raw, good + eog)
    kernels, joins = review_kernels(signals.sfreq), signals.joins(0)
    length, step = round(signals.sfreq), max(int(signals.sfreq // 128), 1)
    n_epochs = signals.n_times // length
    data = np.empty((n_epochs, len(good + eog), len(range(0, length, step))))
    is_flat = np.ones(n_epochs, bool)
    for k in range(len(good + eog)):
        series = signals.read(channels=slice(k, k + 1))[0, 0]
        seconds = series[: n_epochs * length].reshape(n_epochs, length)
        if k < len(good):
            is_flat &= (np.diff(seconds) == 0).mean(axis=1) > 0.5
        filtered = convolve(series, kernels, joins)[: n_epochs * length]
        data[:, k] = filtered.reshape(n_epochs, length)[:, ::step]
    keep = np.isfinite(data[:, : len(good)]).all(axis=(1, 2))
    if isinstance(reject, str) and keep.any():
        far = eye_angles(raw.info, good) > _FAR_FROM_EYES
        ranges = np.ptp(data[:, : len(good)][:, far], axis=-1)
        keep &= ~is_flat & (ranges <= _ARTEFACT * np.median(ranges[keep], 0)).all(1)
    epochs = None
    if keep.any():
        info = mne.create_info(
            good + eog, signals.sfreq / step, signals.info.get_channel_types()
        ).set_montage(raw.get_montage(), verbose="error")
        limits = None if isinstance(reject, str) else reject
        data = np.nan_to_num(data[keep], copy=False)
        epochs = mne.EpochsArray(data, info, reject=limits, verbose="error")
    n_kept = 0 if epochs is None else len(epochs)
    if n_kept < _MIN_EPOCHS:
        raise ValueError(
            f"Only {n_kept} of {n_epochs} seconds are left to fit the ICA on. Loosen "
            "reject, or check the 'bad' annotations, and the channels for NaNs."
        )
    logger.info(f"Fitting the ICA on {n_kept} of {n_epochs} seconds")
    return epochs


def _fit_ica(
    epochs: mne.Epochs, good: list[str], n_components: Any, random_state: Any
) -> mne.preprocessing.ICA:
    if isinstance(n_components, int) and n_components >= len(good):
        raise ValueError(
            f"n_components is {n_components}, but {len(good)} good channels with an "
            f"average reference have a rank of {len(good) - 1}."
        )
    ica = mne.preprocessing.ICA(
        n_components,
        method="infomax",
        fit_params={"extended": True},
        rng=int(make_rng(random_state).integers(2**31)),
    )
    # MNE would warn of a missing high-pass: it cannot tell that our own has run.
    ica.fit(epochs, picks=good, verbose="error")
    if ica.n_samples_ < ica.n_components_**2:
        warn(
            f"{ica.n_samples_} samples are too few for {ica.n_components_} reliable "
            "components. Use a longer recording, or lower n_components."
        )
    return ica


def _check_components(exclude: Sequence[int], n_components: int) -> list[int]:
    chosen = sorted({check_int("exclude", k, minimum=0) for k in np.ravel(exclude)})
    if chosen and chosen[-1] >= n_components:
        raise ValueError(
            f"exclude has the component {chosen[-1]}, but the ICA has only 0 to "
            f"{n_components - 1}."
        )
    return chosen
