"""From the job's motion and waves to the windows that an RAO can be learned from."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seastate_core import InputError, JobError, RaoContext, Reporter
from seastate_core.conventions import Array
from seastate_core.learning.evidence import Evidence
from seastate_core.learning.options import LearningOptions
from seastate_core.learning.sea import Sea
from seastate_core.motion import (
    UNDER_WAY,
    MotionRecord,
    cross_spectra,
    motion_record,
    paired_spectrum,
)
from seastate_core.motion.pairing import in_batches
from seastate_core.rao import speed_beyond
from seastate_core.results import flagged
from seastate_core.waves import direction_widths, moment

LOWEST = 0.03  # Hz: below this the high-pass filter takes effect, and a mooring drives the motion
CALM = 0.1  # m of Hs, which a wave sensor can hardly distinguish from none
_LOW_SEA = 0.5  # m of Hs: a lower sea counts for less, since the sensors' noise matters in it
_FORGOTTEN = 10  # half-lives after which a window is dropped
_FEWEST_FREQUENCIES = 4
# The relative variance that the waves' side adds to a ratio of spectra: a buoy's record averages
# about 16 segments, and a model spectrum misses the real one by a factor of 2 or so.
_MEASURED_VARIANCE, _MODEL_VARIANCE = 1 / 16, 0.5


def gather_evidence(
    options: LearningOptions,
    context: RaoContext,
    dofs: Sequence[str],
    *,
    directions: bool = True,
    speeds: ArrayLike = 0.0,
) -> Evidence:
    """Pair the job's motion with its sea, and leave out the windows that would mislead.

    The motion is read a block at a time, and only its spectra are kept.

    Parameters
    ----------
    options
        The provider's keys.
    context
        The provider's own, which gives the motion and the waves.
    dofs
        The motions to learn if they are logged, unless ``options.dofs`` names others.
    directions
        Whether the caller has a use for the waves' directions.
    speeds
        The rising speeds in m/s between which the caller can learn, where the waves have directions.

    Returns
    -------
    The spectra and the weights of the windows that are left.
    """
    if not context.has("motion"):
        raise JobError(
            "this RAO is learned from the vessel's motion, which the job lacks. Add --motion SRC."
        )
    record = motion_record(context)
    outline, windows = record.outline, record.windows()
    source, time = outline.attrs["source"], windows.centre
    dofs = options.dofs or [dof for dof in dofs if dof in outline] or ["heave"]
    efth = _waves(outline, time, options, context, directions)
    logged = efth is None
    freq, spectra = _motion_spectra(record, dofs, logged, options.segment.total_seconds(), context)
    if efth is None:
        efth = xr.DataArray(spectra.pop("elevation"), {"freq": freq}, ("time", "freq"))
    widths = direction_widths(efth["dir"].values) if "dir" in efth.dims else None
    flat = efth.values if widths is None else in_batches(lambda some: some.values @ widths, efth)
    m0 = moment(efth["freq"].values, flat)
    directed = directions and "dir" in efth.dims and bool(np.isfinite(spectra["heading"]).any())
    if directions and "dir" in efth.dims and not directed:
        context.warn(
            f"the waves' directions cannot be used, because {source} has no heading. Give it with "
            "--set heading=DEGREES."
        )

    spectra["off_speed"] = speed_beyond(np.asarray(speeds), spectra["speed"]) > UNDER_WAY
    if not directed:  # the encounter frequency needs the waves' direction
        spectra["off_speed"] |= np.abs(spectra["speed"]) > UNDER_WAY
    kept = _usable_windows(spectra, m0, directed, source, context)
    age = (time[kept[-1]] - time[kept]) / np.timedelta64(options.memory)
    kept, age = kept[age < _FORGOTTEN], age[age < _FORGOTTEN]
    spectra = {name: _rows_in_place(values, kept) for name, values in spectra.items()}
    weight = spectra["alive"].T * 0.5**age * spectra["averages"]
    weight /= np.maximum(m0[kept], _LOW_SEA**2 / 16)
    moving = np.flatnonzero(weight.any(axis=1))
    if dead := [dof for at, dof in enumerate(dofs) if at not in moving]:
        context.warn(
            f"{source} shows no movement in {' and '.join(dead)}, which the RAO leaves out. Check "
            "the sensor."
        )
        spectra |= {name: spectra[name][:, moving] for name in spectra.keys() & {"power", "cross"}}
    dofs, weight = tuple(np.array(dofs)[moving].tolist()), weight[moving]

    nyquist, power, flat = spectra["nyquist"].min(), spectra["power"].swapaxes(0, 1), flat[kept]
    speed = np.where(np.abs(spectra["speed"]) > UNDER_WAY, spectra["speed"], 0.0)
    sea = Sea(
        efth[kept],
        flat,
        freq,
        spectra["heading"] if directed else None,
        blurred=logged,
        speed=speed,
    )
    covered, job = efth["freq"].values[[0, -1]], context.job
    weight /= weight.sum(axis=1, keepdims=True)
    modelled = not logged and _is_modelled(context.load("waves"))
    wave_variance = 0.0 if logged else _MODEL_VARIANCE if modelled else _MEASURED_VARIANCE
    usable = (freq >= max(LOWEST, covered[0])) & (freq <= min(0.95 * nyquist, covered[1]))
    evidence = Evidence(
        dofs=dofs,
        freq=freq,
        motion=power,
        noise=_white_noise(freq, np.einsum("dw,dwf->df", weight, power), nyquist),
        waves=flat if logged else sea.density @ sea.blur,
        sea=sea,
        cross=spectra["cross"].swapaxes(0, 1) if logged else None,
        modelled=modelled,
        weight=weight,
        variance=1 / spectra["averages"] + wave_variance,
        overlap=max(job.window / (job.step or job.window), 1.0),
        usable=usable,
        floor=options.floor or (0.001 if logged else 0.02 if modelled else 0.005),
        start=np.maximum(windows.start[kept], outline["time"].values[0]),
        end=np.minimum(windows.end[kept], outline["time"].values[-1]),
        attrs=_place(outline, dofs, context),
    )
    for dof in dofs:
        if evidence.supported(dof).sum() < _FEWEST_FREQUENCIES:
            raise InputError(
                f"the waves have energy at too few of the frequencies that {source} resolves. Give "
                f"an irregular sea, or a lower threshold with --set {context.role}.floor=SHARE."
            )
    return evidence


def _motion_spectra(
    record: MotionRecord, dofs: Sequence[str], logged: bool, segment: float, context: Reporter
) -> tuple[Array, dict[str, Array]]:
    """Welch's frequencies, and by name what learning needs of each window, with windows first."""
    count, done = len(record.windows().start), 0
    whole: dict[str, Array] = {}
    for reduced in record.reduced(_block_spectra, tuple(dofs), logged, segment, context=context):
        freq, start, done = reduced.pop("freq"), done, done + len(reduced["flag"])
        whole = whole or {k: np.empty((count, *v.shape[1:]), v.dtype) for k, v in reduced.items()}
        for name, values in reduced.items():
            whole[name][start:done] = values
    return freq, whole


def _block_spectra(
    block: xr.Dataset, dofs: Sequence[str], logged: bool, segment: float, context: Reporter
) -> dict[str, Array]:
    spectra = cross_spectra(block, [*dofs, *["elevation"] * logged], context, segment=segment)
    power = spectra.power[..., : len(dofs)].swapaxes(1, 2)
    reduced = {
        name: getattr(spectra, name) for name in ("freq", "averages", "nyquist", "heading", "speed")
    }
    reduced |= {"power": power, "flag": spectra.flag.astype(object)}
    reduced["alive"] = spectra.live[:, : len(dofs)] & (power.max(axis=2) > 1e-14)
    if logged:
        reduced["elevation"] = np.where(spectra.live[:, -1:], spectra.power[..., -1], np.nan)
        reduced["cross"] = spectra.matrix[..., :-1, -1].swapaxes(1, 2)
    return reduced


def _rows_in_place(values: Array, rows: Array) -> Array:
    """``values[rows]`` for rising ``rows``. To need no second array, it overwrites ``values``."""
    for place, row in enumerate(rows):
        values[place] = values[row]
    return values[: len(rows)]


def _is_modelled(waves: xr.Dataset) -> bool:
    return "efth" not in waves or "model_sea" in waves.attrs


def _waves(
    motion: xr.Dataset,
    centres: Array,
    options: LearningOptions,
    context: RaoContext,
    directions: bool,
) -> xr.DataArray | None:
    """The job's waves in each window, or None if the logged elevation is to be used."""
    if options.sea == "elevation" or (not context.has("waves") and options.sea is None):
        if "elevation" not in motion:
            raise JobError(
                f"this RAO is learned from waves, and {motion.attrs['source']} has no elevation. "
                + (f"Remove {context.role}.sea." if context.has("waves") else "Add --waves SRC.")
            )
        return None
    waves = context.load("waves")
    if options.sea == "waves" or "elevation" not in motion:
        return paired_spectrum(waves, centres, context)

    # A model sea, or one of another period, is more likely given to predict in than to learn from.
    headed = "heading" in motion or context.job.heading is not None
    if directions and headed and "model_sea" not in waves.attrs:
        try:
            if "dir" in paired_spectrum(waves, centres, context.variant(quiet=True)).dims:
                context.note(
                    "The RAO is learned from the waves, which have directions. For phases, learn "
                    f"from the logged elevation with --set {context.role}.sea=elevation."
                )
                return paired_spectrum(waves, centres, context)
        except InputError as error:
            context.note(f"The job's waves cannot be used to learn the RAO: {error}")
    context.note(
        "The RAO is learned from the logged elevation. To learn from the waves instead, use --set "
        f"{context.role}.sea=waves."
    )
    return None


def _usable_windows(
    spectra: dict[str, Array], m0: Array, directed: bool, source: str, context: Reporter
) -> Array:
    """The indices of the windows that can be learned from. ``m0`` is each one's wave variance."""

    flag = spectra["flag"]
    faults = {
        "without motion": ~spectra["alive"].any(axis=1),
        "without waves": np.isnan(m0),
        "turning": flagged(flag, "turning"),
        "under way": spectra["off_speed"],
        "with too little motion": flagged(flag, "low_signal"),
        "in calm water": m0 < CALM**2 / 16,
        "without a heading": np.isnan(spectra["heading"]) & directed,
    }
    minor_faults = {
        "with gaps": flagged(flag, "gap"),
        "sampled too slowly": flagged(flag, "sparse"),
    }
    kept, counts = np.ones(len(m0), bool), []
    for reason, fault in (faults | minor_faults).items():
        if not (count := np.count_nonzero(kept & fault)):
            continue
        if reason in minor_faults and 2 * count > kept.sum():
            context.warn(
                f"the RAO is learned mostly from windows {reason} ({count} of {kept.sum()}), so it "
                "is less certain. Give a better log, or choose a better period with start and end."
            )
        else:
            kept &= ~fault
            counts.append(f"{count} {reason}")
    if not kept.any():
        raise InputError(
            f"no window of {source} can be used to learn the RAO: {', '.join(counts)}. Give a period "
            "at rest, on a steady heading, with measured waves. tuned:BASE also learns under way, "
            "if the base RAO covers the speed and the waves have directions."
        )
    if counts:
        context.note(f"Of {len(kept):,} windows, these are left out: {', '.join(counts)}.")
    return np.flatnonzero(kept)


def _white_noise(freq: Array, spectra: Array, nyquist: float) -> Array:
    """The level of each spectrum's upper end, if it is flat there, as no response to waves is."""
    top = freq / min(nyquist, freq[-1])
    lower, upper = (spectra[:, (top > edge) & (top <= edge + 0.15)] for edge in (0.65, 0.8))
    if min(lower.size, upper.size) == 0:
        return np.zeros(len(spectra))
    lower, upper = lower.mean(axis=1), upper.mean(axis=1)
    return np.where((lower < 1.4 * upper) & (upper < 1.4 * lower), (lower + upper) / 2, 0.0)


def _place(motion: xr.Dataset, dofs: Sequence[str], context: Reporter) -> dict[str, str | float]:
    """The RAO's attributes: where on the hull, and in what depth, it holds."""
    place: dict[str, str | float] = {"origin": "the point whose motion is logged"}
    for dof in dofs:
        if dof in motion and np.any(point := motion[dof].attrs.get("point", 0.0)):
            place["origin"] = f"the sensor's place, {list(point)}"
            context.warn(
                f"the learned {dof} is that of the sensor's place, {list(point)}, and not of the "
                "origin. Give a log that has the rotations too."
            )
    return place | ({"depth": context.job.depth} if context.job.depth else {})
