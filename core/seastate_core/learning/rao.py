"""What the providers that learn an RAO from the job's motion and waves have in common."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from seastate_core import Reporter, plural
from seastate_core.conventions import NINETY_PER_CENT, Array
from seastate_core.learning.evidence import Evidence
from seastate_core.rao import rao_dataset
from seastate_core.results import iso_times

_LARGEST_HEAVE = 10.0  # m/m: more than an undamped spar's resonance shows in a spectrum
_WIDEST_BAND = 10.0  # as a factor on the amplitude


def learning_period(start: Array, end: Array) -> dict[str, str | int]:
    """The attributes that tell `compare` which data an RAO was learned from.

    Parameters
    ----------
    start, end : shape (window,)
        When each window that was used starts and ends, in UTC and in order of time.

    Returns
    -------
    ``learned_from`` and ``learned_until`` as ISO 8601 times, and ``learned_windows``. The times are
    rounded outwards to whole seconds, so that no sample lies beyond them.
    """
    bounds = np.array([start[0], end[-1] + np.timedelta64(999_999_999, "ns")])
    since, until = iso_times(bounds.astype("M8[s]")).tolist()
    return {"learned_from": since, "learned_until": until, "learned_windows": len(start)}


def learned_rao(
    rao: xr.Dataset,
    deviation: Array,
    supported: Array,
    evidence: Evidence,
    context: Reporter,
    *,
    signal: Array | float = 1.0,
    fitted: Mapping[str, Mapping[str, float]] | None = None,
) -> xr.Dataset:
    """``rao`` with its 90 % band, the range that the data supports, and the period of that data.

    Parameters
    ----------
    rao
        The learned RAO, over ([speed,] dof, freq, beta).
    deviation
        The standard deviation of the amplitude's logarithm, from before any sensor noise was
        subtracted. It broadcasts to the RAO, as do ``supported`` and ``signal``.
    supported
        True where the data supports the RAO.
    evidence
        What the RAO was learned from.
    context
        It takes a note of what was used.
    signal
        The share of the motion's spectrum that was left when sensor noise was subtracted.
    fitted
        Each motion's parameters by name, which become the attributes ``DOF_NAME``.

    Returns
    -------
    ``rao`` with ``amplitude_low`` and ``amplitude_high`` in its own unit, ``supported``, and the
    attributes ``learned_from``, ``learned_until``, ``learned_windows``, and ``supported_freq_min``
    and ``supported_freq_max`` in Hz.
    """
    dims, amplitude = rao["rao"].dims, np.abs(rao["rao"].values)
    factor = np.exp(np.minimum(NINETY_PER_CENT * deviation, np.log(_WIDEST_BAND)))
    low, high = (np.sqrt(np.maximum(1 + (factor**side - 1) / signal, 0.0)) for side in (-2, 2))
    supported = np.broadcast_to(supported, amplitude.shape)
    about = "end of the amplitude's 90 % band, in the amplitude's unit"
    meaning = {"units": "1", "long_name": "1 where the data supports the RAO, else 0"}
    rao = rao.assign(
        amplitude_low=(dims, amplitude * low, {"long_name": f"low {about}"}),
        amplitude_high=(dims, amplitude * high, {"long_name": f"high {about}"}),
        supported=(dims, supported.astype("int8"), meaning),
    )
    used = np.flatnonzero(evidence.weight.any(axis=0))
    period = learning_period(evidence.start[used], evidence.end[used])
    freq = rao["freq"].values[supported.any(axis=-1).reshape(-1, rao.sizes["freq"]).any(axis=0)]
    spectra = "Hs and Tp" if evidence.modelled else "spectra"
    sea = spectra if evidence.cross is None else "elevation"
    context.note(
        f"The RAO is learned from {plural(len(used), 'window')} of motion and the waves' {sea}, from "
        f"{period['learned_from']} to {period['learned_until']}. The data supports periods of "
        f"{1 / freq[-1]:.3g} to {1 / freq[0]:.3g} s."
    )
    if evidence.modelled:
        context.note(
            "The wave spectra were made from Hs and Tp, and their errors are now in the RAO. Use it "
            "only with waves of the same kind."
        )
    heave = (amplitude * supported)[..., rao["dof"].values == "heave", :, :].max(initial=0.0)
    if heave > _LARGEST_HEAVE:
        context.warn(
            f"its heave reaches {heave:.3g} m/m, which hardly any hull does. Check the units of "
            "motion and waves, and that they are from the same place and time."
        )
    parameters = {
        f"{dof}_{name}": float(value)
        for dof, named in (fitted or {}).items()
        for name, value in named.items()
    }
    return rao.assign_attrs(
        evidence.attrs | rao.attrs | parameters | period,
        supported_freq_min=float(freq[0]),
        supported_freq_max=float(freq[-1]),
    )


def undirected_rao(values: Array, freq: Array, evidence: Evidence, context: Reporter) -> xr.Dataset:
    """An RAO that is the same from every direction.

    Parameters
    ----------
    values : shape (dof, freq)
        In m/m or deg/m: complex, or real for an RAO with no phases.
    freq : shape (freq,)
        In Hz.
    evidence
        It names the motions.
    context
        It takes a warning for each motion but heave, since those depend much on the direction.

    Returns
    -------
    The RAO over (dof, freq, beta), with beta in steps of 45°.
    """
    phased = np.iscomplexobj(values)
    # Phases go all round, because mirroring would turn the sign of roll on a side never seen.
    beta = np.arange(0.0, 360.0 if phased else 181.0, 45.0)
    context.note("The RAO does not tell wave directions apart, and is the same for every beta.")
    if directional := [dof for dof in evidence.dofs if dof != "heave"]:
        context.warn(
            f"its values of {' and '.join(directional)} hold only for the relative wave direction "
            "that they were learned in, and may be far too low for another. For other headings "
            "use --rao tuned:BASE, or --rao ratio with directional waves met on varied headings."
        )
    values = np.repeat(values[..., None], len(beta), axis=-1).astype(complex)
    return rao_dataset(values, evidence.dofs, freq, beta, has_phase=int(phased))
