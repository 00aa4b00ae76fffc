"""An RAO in standard form, and its check against what any floating body does in long waves."""

import re

import numpy as np
import xarray as xr

from seastate_core import InputError, Reporter
from seastate_core.conventions import DOFS, TRANSLATIONS
from seastate_core.datasets.axes import numbers, rising_angles, rising_frequencies
from seastate_core.rao import has_phase, long_wave_ratios
from seastate_core.rao.completion import symmetry_advice
from seastate_core.rao.operations import WIDEST_STEP, mirrored_headings
from seastate_core.reading import check_cells

_OVERRIDE = "If it is right as it stands, say so with --set rao.check=false."
_RADIAN = 180 / np.pi


def validate_rao(dataset: xr.Dataset, context: Reporter) -> xr.Dataset:
    """The RAO as complex ``rao`` over ([speed,] dof, freq, beta), with every axis sorted."""
    dataset = _with_sensor_place(_with_learning_period(dataset.copy()))
    if "rao" not in dataset:
        if "amplitude" not in dataset:
            raise InputError("it holds no RAO. Give amplitude and phase, or a complex rao.")
        values = numbers(dataset, "amplitude", "")
        if (values < 0).any():
            raise InputError("it has a negative amplitude. Check what marks a missing value.")
        if "phase" in dataset:
            dataset["phase"] = dataset["phase"].transpose(*dataset["amplitude"].dims)
            phase = np.where(values == 0, 0.0, numbers(dataset, "phase", "degree"))
            values = values * np.exp(1j * np.radians(phase))
        dataset["rao"] = (dataset["amplitude"].dims, values)
        dataset = dataset.drop_vars(["amplitude", "phase"], errors="ignore")
    if dataset["rao"].dtype.kind != "c":
        dataset.attrs["has_phase"] = 0
    if not has_phase(dataset):
        context.note("The RAO has amplitudes but no phases.")
    if dataset.sizes.get("speed") == 1:
        dataset = dataset.squeeze("speed")
    dims = [*(["speed"] if "speed" in dataset.dims else []), "dof", "freq", "beta"]
    if set(dataset["rao"].dims) != set(dims) or not set(dims) <= set(dataset.coords):
        raise InputError(
            f"its RAO has the dimensions {dataset['rao'].dims}, where seastate takes the coordinates "
            "dof, freq and beta, and speed if there are several. Rename them."
        )
    check_cells(dataset.sizes["freq"], dataset.sizes["beta"])
    if "speed" in dataset.coords:
        speed = numbers(dataset, "speed", "m s-1")
        if not np.isfinite(speed).all() or np.unique(speed).size < speed.size:
            raise InputError("its speeds must be distinct numbers in m/s. Mend them.")
        dataset = dataset.sortby("speed") if speed.ndim else dataset

    names = [str(name).strip().lower() for name in dataset["dof"].values]
    unknown = [name for name in names if name not in DOFS and not re.fullmatch(r"mode\d+", name)]
    if unknown or len(set(names)) < len(names) or not names:
        raise InputError(
            f"its coordinate dof holds {', '.join(unknown or names) or 'nothing'}. Each must be one "
            f"of {', '.join(DOFS)}, or mode7, mode8, ..., and appear only once."
        )
    order = sorted(names, key=lambda n: DOFS.index(n) if n in DOFS else 6 + int(n[4:]))
    dataset = dataset.assign_coords(dof=names).sel(dof=order).transpose(*dims, ...)
    dataset = rising_angles(rising_frequencies(dataset, least=2), "beta", context)
    if dataset["freq"].values[0] == 0:
        context.note("The values at zero frequency are dropped.")
        dataset = rising_frequencies(dataset.isel(freq=slice(1, None)), least=2)
    values = dataset["rao"].values.astype(complex)
    if len(invalid := np.argwhere(~(np.abs(values) < 1e30))):
        first = zip(dims, invalid[0], strict=True)
        where = ", ".join(f"{dim} {dataset[dim].values[index]}" for dim, index in first)
        raise InputError(
            f"its RAO has no finite value at {where}. Every motion needs a value at every frequency "
            "and heading: fill it in, or remove that frequency or heading."
        )
    dataset["rao"] = (dims, values)
    for name in ("depth", "draught"):
        value = dataset.attrs.get(name, 1.0)
        if not (isinstance(value, int | float | np.number) and float(value) > 0):
            raise InputError(
                f"its {name} is {value!r}, and must be a positive number of metres. Mend it."
            )
    _describe_headings(dataset, context)
    return dataset


def _with_learning_period(rao: xr.Dataset) -> xr.Dataset:
    """Turn a stored table's columns ``learned_from`` and ``learned_until`` into attributes."""
    for name, extreme in (("learned_from", np.min), ("learned_until", np.max)):
        if name in rao.variables:
            cells = {str(cell).removesuffix("Z") for cell in rao[name].values.ravel().tolist()}
            try:
                time = extreme(np.array(list(cells), "M8[s]"))
            except ValueError:
                time = np.datetime64("NaT", "D")
            if np.isnat(time):
                raise InputError(
                    f"its {name} is not a time in each row. Write it as 2025-03-01T06:00:00Z."
                )
            rao = rao.drop_vars(name).assign_attrs({name: f"{time}Z"})
    return rao


def _with_sensor_place(rao: xr.Dataset) -> xr.Dataset:
    """Turn a stored table's columns ``sensor_x`` and ``sensor_y`` into attributes."""
    names = [name for name in ("sensor_x", "sensor_y") if name in rao.variables]
    place = {name: np.unique(numbers(rao, name, "m")) for name in names}
    if len(names) == 1 or any(len(x) != 1 or not np.isfinite(x[0]) for x in place.values()):
        raise InputError(
            "its sensor_x and sensor_y must each be one number of metres in all rows. Mend them, or "
            "remove both columns and give --set motion.point=[X,Y,Z]."
        )
    return rao.drop_vars(names).assign_attrs({name: float(x[0]) for name, x in place.items()})


def _describe_headings(rao: xr.Dataset, context: Reporter) -> None:
    """Note mirroring and missing headings, and warn of coarse ones."""
    whole = mirrored_headings(rao)
    if len(whole) > rao.sizes["beta"]:
        context.note("The RAO covers one side, and is mirrored as for a symmetric hull.")
    widest = np.diff(whole, append=whole[0] + 360.0).max()
    if widest > WIDEST_STEP:
        listed = ", ".join(f"{beta:g}" for beta in rao["beta"].values)
        context.note(
            f"The RAO does not cover all wave directions: it has only beta {listed}."
            + symmetry_advice(rao)
        )
    elif widest > 45:
        context.warn(
            f"the RAO's headings are up to {widest:g}° apart, so the motions between them are only "
            "approximate. Compute it for every 15° or closer."
        )


def check_long_waves(rao: xr.Dataset, context: Reporter) -> None:
    """Refuse what cannot be a motion RAO, and warn of one that is far from the long-wave limits.

    Real RAOs miss the limits by a good deal (a spar's pitch, a moored ship's surge, a tension-leg
    platform's heave), so only a miss that no hull explains is refused.
    """
    if not np.abs(rao["rao"].values).any():
        raise InputError(f"every value of its RAO is zero. Check the run that made it. {_OVERRIDE}")
    if "learned_until" in rao.attrs:  # a learned RAO has the log's units, and no long waves
        return
    period, ratios = long_wave_ratios(rao)
    if "depth" not in rao.attrs and context.job.depth:
        # The RAO may be for the job's depth, where long waves are steeper than in deep water.
        _, at_depth = long_wave_ratios(rao.assign_attrs(depth=context.job.depth))
        for dof, ratio in ratios.items():
            ratios[dof] = min(ratio, at_depth.get(dof, ratio), key=lambda x: abs(abs(x) - 1))
    at = f"at {period:.3g} s"
    translations = [dof for dof in TRANSLATIONS if dof in rao["dof"].values]
    largest = float(np.abs(rao["rao"].sel(dof=translations).values).max(initial=0.0))
    heave = ratios.get("heave")
    if heave is not None and (largest < 0.01 or abs(heave) > 30):
        raise InputError(
            f"it cannot be a motion RAO: its heave {at} is {abs(heave):.3g} m/m, where a floating "
            "body's tends to 1. It may hold forces, or be scaled otherwise (HAMS divides by ρ·g). "
            f"Give motions in m/m and deg/m. {_OVERRIDE}"
        )
    # A small body reaches the long-wave limits in short waves already. A heave near 1 shows that.
    follows_wave = heave is not None and abs(heave - 1) < 0.1
    slopes = [abs(ratios[dof]) for dof in ("pitch", "roll") if dof in ratios]
    # A hull that heaves about as much as the wave also pitches about as much as its slope.
    floats = heave is not None and 0.5 < abs(heave) < 2
    misread = " Frequencies in rad/s that are taken as Hz look the same."
    for factor, cause in (
        (1 / _RADIAN, "are in rad/m"),
        (_RADIAN, "were converted to degrees twice"),
    ):
        near = [0.3 < slope / factor < 2.5 for slope in slopes]
        resonant_roll = factor < 1 and max(slopes, default=1) < 0.25  # in rad/m, it is still small
        if floats and near and near[0] and (all(near) or resonant_roll):
            raise InputError(
                f"its rotations {at} are {slopes[0]:.3g} times the wave slope, but should be near "
                f"it: it seems that they {cause}, or have a wrong length scale such as WAMIT's ULEN. "
                "Give them in deg/m, or a table's unit with --set "
                f"rao.units.amplitude=rad/m.{misread * (factor < 1)} {_OVERRIDE}"
            )
    if period < 25 and not (follows_wave and period > 1):
        context.note(
            f"The RAO ends {at}, so it has no waves long enough to check its units and signs."
        )
        if period > 8 and slopes and max(slopes) < 0.05:
            context.warn(
                f"its rotations {at} are at most {max(slopes):.2g} times the wave slope. Check that "
                "they are in deg/m, and not in rad/m."
            )
        return
    faults = []
    if heave is not None and abs(heave - 1) > (0.3 if period >= 40 else 0.6):
        faults.append(
            f"heave is {abs(heave):.2f} m/m at {np.angle(heave, deg=True):.0f}°, not 1 at 0°"
        )
    for dof in ("roll", "pitch"):
        if dof in ratios and period >= 25 and not 1 / 3 < abs(ratios[dof]) < 3:
            faults.append(f"{dof} is {abs(ratios[dof]):.3g} times the wave slope")
    flipped = [dof for dof, ratio in ratios.items() if dof != "heave" and ratio.real < -0.2]
    if flipped and has_phase(rao):
        faults.append(
            f"the sign of {' and '.join(flipped)} is opposite to that of the water's own motion"
        )
    if faults:
        context.warn(
            f"the RAO is doubtful in long waves: {at}, {'; '.join(faults)}. A resonance or a mooring "
            "can do that. So can wrong units, axes or headings, or phases given as lags: check them."
        )
