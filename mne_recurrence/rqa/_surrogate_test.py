"""Test each channel's recurrence measures against linear noise."""

import inspect
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.checks import check_int, check_option, list_some, suggest
from .._core.recurrence.measures import check_measures
from .._core.recurrence.parameters import make_parameters
from .._core.recurrence.plots import is_symmetric
from .._inference import SHORT_STRETCH, check_size
from .._utils import logger, make_rng, verbose, warn
from ._comparison import SurrogateComparison
from ._docs import fill_doc
from ._inputs import one_recording
from ._null import Null
from ._one import compute_rqa
from ._plan import make_plan
from ._rqa import compute_measures

_MEASURES = ("det", "l_mean")


@verbose
@fill_doc
def compare_rqa_to_surrogates(
    inst: Any,
    picks: Any = None,
    *,
    measures: str | Sequence[str] | None = None,
    n_surrogates: int = 99,
    tail: int = 1,
    correction: str | None = "max",
    random_state: Any = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
    **rqa: Any,
) -> SurrogateComparison:
    """Test whether each channel is more deterministic than its spectrum alone gives.

    A surrogate is linear noise with the spectrum of one epoch of one channel, and with
    its distribution of values if that is not Gaussian. Each measure is averaged over
    the epochs and windows, and ranked among the same averages of the surrogates. No
    surrogate runs across a gap.

    A small p says that the channel is not stationary linear noise. Bursts and
    artefacts give that too, so it does not prove chaos: see :ref:`determinism`.

    Parameters
    ----------
    %(inst)s
    %(picks)s
    measures : str | list of str | None
        Names from :func:`~mne_recurrence.describe_measures`, or ``"all"``. None is
        ``det`` and ``l_mean``. Where the threshold fixes ``rr``, its p is 1.
    n_surrogates : int
        The number of surrogates. The smallest p is ``1 / (n_surrogates + 1)``, and
        each takes about as long as :func:`~mne_recurrence.compute_rqa` does.
    tail : 1 | 0 | -1
        Whether to look for values above the surrogates', on either side, or below.
    correction : 'max' | 'fdr' | None
        How ``p_corrected`` allows for the number of channels and measures: by the
        maximum statistic, which controls the chance of any false positive, or by
        Benjamini and Hochberg's false discovery rate.
    %(random_state)s
    %(n_jobs)s
    %(verbose)s
    **rqa
        Further arguments of :func:`~mne_recurrence.compute_rqa`, such as ``dim``,
        ``delay``, ``rate`` and ``theiler``. What is ``"auto"`` is estimated from the
        data, once, and holds for the surrogates too.

    Returns
    -------
    comparison : SurrogateComparison
        The observed values, the null, z and p of each channel and measure.

    References
    ----------
    Theiler, Eubank, Longtin, Galdrikian and Farmer (1992). Testing for nonlinearity in
    time series: the method of surrogate data. Physica D 58, 77-94.

    Examples
    --------
    The logistic map is chaotic, and has the flat spectrum of white noise.

    >>> import numpy as np, mne_recurrence as mr
    >>> chaos = [0.3]
    >>> for _ in range(499):
    ...     chaos.append(4 * chaos[-1] * (1 - chaos[-1]))
    >>> data = np.array([chaos, np.random.default_rng(0).normal(size=500)])
    >>> test = mr.compare_rqa_to_surrogates(
    ...     data, measures="det", dim=2, delay=1, theiler="auto", random_state=0
    ... )
    >>> (test.to_data_frame()["p"] <= 0.05).tolist()
    [True, False]
    """
    arguments = _bind(inst, picks, n_jobs=n_jobs, **rqa)
    n_surrogates = check_int("n_surrogates", n_surrogates)
    check_option("tail", tail, (1, 0, -1))
    check_option("correction", correction, ("max", "fdr", None))
    seed = int(make_rng(random_state).integers(1 << 63))
    params = make_parameters("auto", arguments)
    if params.categorical:
        raise ValueError(
            "Labels have no spectrum, so categorical=True has no surrogates. Test the "
            "signal from which the labels were made."
        )
    asked = _MEASURES if measures is None else measures
    names = check_measures(asked, params, is_symmetric(params))
    inputs = one_recording(arguments)
    check_size(n_surrogates, (len(inputs.channels[0]), len(names)))
    # The plain analysis settles what is "auto", and gives the warnings.
    params = compute_measures(inputs, params, arguments | {"measures": names}).params
    logger.info(f"Computing the same for {n_surrogates} surrogates")
    null = Null(make_plan(inputs, params, arguments), names, n_surrogates, seed)
    stack = null.run()
    if "rr" in names and params.radius is None:
        stack[..., names.index("rr")] = stack[0, :, names.index("rr")]
    _report(null, np.array(inputs.sites.info["ch_names"]))
    return SurrogateComparison(
        {
            "stack": stack,
            "measures": list(names),
            "info": inputs.sites.info,
            "adjusted": null.adjusted,
            "params": vars(params),
            "tail": tail,
            "correction": correction,
        }
    )


def _bind(inst: Any, picks: Any, **keywords: Any) -> dict[str, Any]:
    """Return all the arguments of ``compute_rqa``, with its own defaults."""
    signature = inspect.signature(compute_rqa)
    for name in keywords:
        if name not in signature.parameters:
            known = [*signature.parameters, "n_surrogates", "random_state"]
            raise TypeError(
                f"compare_rqa_to_surrogates has no argument {name!r}."
                f"{suggest(name, known)} Beside its own, it takes those of compute_rqa."
            )
    call = signature.bind(inst, picks, **keywords)
    call.apply_defaults()
    return dict(call.arguments)


def _report(null: Null, ch_names: np.ndarray) -> None:
    if null.adjusted.any():
        logger.info(
            f"Measured {list_some(ch_names[null.adjusted])} with rounding or a static "
            "distortion undone, so the observed values differ from compute_rqa's"
        )
    if null.fragmented.any():
        warn(
            f"p may be too small for {list_some(ch_names[null.fragmented])}: the data "
            f"comes in many epochs or stretches of under {SHORT_STRETCH} samples, "
            "whose surrogates are slightly less regular than they should be. Use "
            "longer epochs, or test the continuous recording with window=."
        )
    if null.stuck.any():
        warn(
            f"p may be too small for {list_some(ch_names[null.stuck])}: the signal is "
            "clipped, or often keeps its value from one sample to the next, and no "
            "surrogate does that. Annotate such stretches as BAD, or leave the "
            "channel out."
        )
