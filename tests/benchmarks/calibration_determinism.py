"""Calibration cells of ``compare_rqa_to_surrogates``: linear noise, and chaos in it.

The planted effect is a chaotic signal with three times the noise's amplitude: the
logistic map in broad-band noise, and a Rössler oscillator at 10 Hz in the others. Run
as a module, this file tests real people's alpha band.
"""

from functools import cache, partial

import mne
import numpy as np
from scipy.integrate import solve_ivp
from scipy.signal import butter, sosfiltfilt

import mne_recurrence as mr

from .calibration import N_PEOPLE, Cell, strangers

SFREQ = 125
_MARGIN = 1000  # samples on each side of what is used, so that the ends do not match


def logistic(rng, n_times, sfreq=None):
    x = [rng.uniform(0.1, 0.9)]
    for _ in range(n_times + 99):
        x.append(3.99 * x[-1] * (1 - x[-1]))
    return np.array(x[100:])


@cache
def _attractor():
    def flow(_, s):
        return -s[1] - s[2], s[0] + 0.2 * s[1], 0.2 + s[2] * (s[0] - 5.7)

    return solve_ivp(flow, (0, 4500), [1, 1, 0], dense_output=True, rtol=1e-6).sol


def rossler(rng, n_times, sfreq):
    step = 5.86 * 10 / sfreq  # a cycle takes 5.86 units of time
    start = rng.uniform(100, 4500 - step * n_times)
    return _attractor()(start + step * np.arange(n_times))[0]


def white(rng, n_times, sfreq):
    return rng.normal(size=n_times)


def pink(rng, n_times, sfreq):
    spectrum = np.fft.rfft(rng.normal(size=n_times))
    return np.fft.irfft(spectrum / np.sqrt(1 + np.arange(len(spectrum))), n_times)


def alpha(rng, n_times, sfreq):
    return mne.filter.filter_data(rng.normal(size=n_times), sfreq, 8, 12)


def butterworth(rng, n_times, sfreq):
    sections = butter(4, (8, 12), "bandpass", fs=sfreq, output="sos")
    return sosfiltfilt(sections, rng.normal(size=n_times))


def like_a_person(band, rng, n_times, sfreq):
    """Give random phases to the spectrum of one real channel's whole minute."""
    x = strangers(band, sfreq)[rng.integers(N_PEOPLE), rng.integers(19)]
    spectrum = np.fft.rfft(x * np.hanning(len(x)))
    turns = np.exp(2j * np.pi * rng.random(len(spectrum)))
    return np.fft.irfft(spectrum * turns, len(x))[:n_times]


def simulate(rng, noise, shape, sfreq=SFREQ, chaos=None):
    """Return consecutive epochs of one channel, shape (n_epochs, 1, n_times)."""
    size = shape[0] * shape[1]
    x = noise(rng, size + 2 * _MARGIN, sfreq)[_MARGIN:-_MARGIN]
    if chaos is not None:
        planted = chaos(rng, size, sfreq)
        x = x / x.std() + 3 * (planted - planted.mean()) / planted.std()
    return (x / x.std()).reshape(shape[0], 1, shape[1])


def make_cell(name, noise, shape, *, sfreq=SFREQ, distort=np.asarray, **flags):
    chaos = logistic if noise in (white, pink) else rossler
    delay = 1 if chaos is logistic else round(sfreq / 40)

    def run(rng, effect):
        data = simulate(rng, noise, shape, sfreq, chaos if effect else None)
        test = mr.compare_rqa_to_surrogates(
            distort(data),
            measures="det",
            n_surrogates=19,
            dim=3,
            delay=delay,
            theiler="auto",
            random_state=rng,
        )
        return test.to_data_frame()["p"].item()

    size = f"{shape[0]} x {shape[1] / sfreq:g} s at {sfreq} Hz"
    return Cell("compare_rqa_to_surrogates", f"{name}, {size}", run, **flags)


_BROAD, _NARROW = (partial(like_a_person, band) for band in ((1, 30), (8, 12)))
CELLS = [
    make_cell("white noise", white, (1, 250)),
    make_cell("1/f noise", pink, (10, 125)),
    make_cell("1/f noise", pink, (1, 2000)),
    make_cell("8-12 Hz noise", alpha, (10, 125)),
    make_cell("8-12 Hz noise, Butterworth", butterworth, (1, 1000), sfreq=250),
    make_cell("8-12 Hz noise", alpha, (2, 500), sfreq=500, quiet=False),
    make_cell("exp of 1/f noise", pink, (1, 500), distort=np.exp),
    make_cell("cube of 8-12 Hz noise", alpha, (4, 250), distort=lambda x: x**3),
    make_cell("rounded 1/f noise", pink, (1, 500), distort=lambda x: np.rint(30 * x),
              quiet=False),
    make_cell("clipped 8-12 Hz noise", alpha, (1, 500),
              distort=lambda x: x.clip(-1.5, 1.5), quiet=False),
    make_cell("real spectra, 1-30 Hz", _BROAD, (20, 125), real=True),
    make_cell("real spectra, 1-30 Hz", _BROAD, (50, 50), real=True, quiet=False),
    make_cell("real spectra, 8-12 Hz", _NARROW, (5, 250), real=True),
]  # fmt: skip


def main():
    """Test O2 of each person: 25 epochs of 2 s."""
    for band, sfreq in (((8, 12), 500), ((8, 12), 125), ((1, 30), 125)):
        data = strangers(band, sfreq)[:, 15, 5 * sfreq : 55 * sfreq]
        table = mr.compare_rqa_to_surrogates(
            data.reshape(N_PEOPLE, 25, -1).swapaxes(0, 1),
            measures="det",
            n_surrogates=19,
            dim=4,
            delay=sfreq // 40,
            theiler="auto",
            random_state=0,
            verbose="error",
        ).to_data_frame()
        medians = table[["observed", "null_mean", "z"]].median().round(3).to_dict()
        print(f"{band} Hz at {sfreq} Hz: {medians}, {(table.p <= 0.05).sum()} of 36")


if __name__ == "__main__":
    main()
