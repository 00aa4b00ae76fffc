"""Finding the waves among a container's variables."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from seastate_core import JobError
from seastate_core.plugin.errors import did_you_mean
from seastate_core.plugin.producer import Producer
from seastate_core.reading.arrays import Variable
from seastate_core.reading.attributes import variable_meaning
from seastate_core.reading.fields import AXES, HEIGHTS, NOT_FIELDS, Field, WaveFields, as_field
from seastate_core.reading.labels import Meaning, remark_on
from seastate_core.reading.options import WaveOptions, check_names
from seastate_core.reading.producers import PRODUCERS, producer_of
from seastate_core.reading.remarks import quantity
from seastate_core.reading.vocabulary import MOMENTS, PERIODS, VAGUE


def find_waves(
    variables: Iterable[Variable],
    attrs: Mapping[str, Any],
    options: WaveOptions | None = None,
    producers: Iterable[Producer] = (),
    role: str = "waves",
    made_by: str = "",
) -> WaveFields:
    """Find the waves among labelled arrays, by their producer, standard names and labels.

    Parameters
    ----------
    variables, attrs
        The container's.
    options
        The user's keys.
    producers
        Those that plugins add: ``location.producers``.
    role
        What the keys start with, for messages.
    made_by
        The name of one of seastate's producers, where the file's name or the user tells it.

    Returns
    -------
    WaveFields
        Its ``main`` is None if there are no waves. No values have been read.
    """
    options, every = options or WaveOptions(), list(variables)
    check_names(options.columns, "columns", "waves", role)
    check_names(options.units, "units", "waves", role)
    producer = next((one for one in PRODUCERS if one.name == made_by), None)
    producer = producer or recognised(every, attrs, producers)
    meanings = _meanings([one for one in every if one.numeric], producer, options, role)
    ours = "format_version" in attrs and "kind" in attrs
    meanings = [
        (one, known)
        for one, known in meanings
        if not ours or one.name == known.name or known.name in options.columns
    ]
    general = {one.name for one, known in meanings if known.name == "quality"}
    others = [
        replace(one, attrs={**one.attrs, "flags_all": True}) if one.name in general else one
        for one in every
    ]
    found: dict[str, list[Field]] = {}
    for one, known in sorted(meanings, key=lambda pair: (not pair[0].dims, pair[1].rank)):
        if known.name not in NOT_FIELDS:
            found.setdefault(known.name, []).append(as_field(one, known, others, options, attrs))
    spectrum = {} if ours and "beta" in _dims(found.get("efth", [])) else _spectrum(found)
    fields = arranged(found, spectrum, options, producer, ours)
    named, dims = {one.name for one, _ in meanings}, fields.main and fields.main.dims
    fields._unknown = [one for one in every if one.dims == dims and one.name not in named]
    return fields


def recognised(
    variables: Iterable[Variable], attrs: Mapping[str, Any], producers: Iterable[Producer]
) -> Producer | None:
    """The producer of a container of arrays. Its text has a line such as ``hs(time, x)`` for each."""
    lines = {one.name: f"{one.name}({', '.join(one.dims[:10])})"[:300] for one in variables}
    text = "\n".join([*lines.values(), *(f"{key}: {value}"[:500] for key, value in attrs.items())])
    ours = "format_version" in attrs and "kind" in attrs
    return None if ours else producer_of(lines, text, producers)


def _dims(fields: list[Field]) -> set[str]:
    return {dim for one in fields for dim in one.variable.dims}


def _meanings(
    variables: list[Variable], producer: Producer | None, options: WaveOptions, role: str
) -> list[tuple[Variable, Meaning]]:
    asked = {}
    for name, label in options.columns.items():
        if label.strip():
            named = [one for one in variables if one.name.casefold() == label.strip().casefold()]
            if not named:
                hint = did_you_mean(label, (one.name for one in variables))
                raise JobError(
                    f"{role}.columns.{name} names {label!r}, which the file does not have. {hint}"
                )
            own = variable_meaning(named[0], producer)
            usual = own.usual if own and quantity(own.name) == quantity(name) else None
            asked[named[0].name] = Meaning(name, 0, remark_on(label, name, "waves"), usual)
    pairs = [(one, asked.get(one.name) or variable_meaning(one, producer)) for one in variables]
    return [
        (one, known)
        for one, known in pairs
        if known and (one.name in asked or known.name not in options.columns)
    ]


def _spectrum(found: dict[str, list[Field]]) -> dict[str, Field]:
    """The fullest spectrum with its axes, and as ``ef`` any 1-D spectrum beside a directional one."""

    def axis(efth: Field, names: Iterable[str], beside: tuple[str, ...] = ()) -> Field | None:
        dims = set(efth.variable.dims) - {"time", *beside}
        fitting = (
            one
            for name in names
            for one in found.get(name, [])
            if len(one.variable.dims) == 1 and one.variable.dims[0] in dims
            # An axis may have the standard name of the mean direction.
            if one.variable.dims == (one.label,) or name in ("freq", "dir")
            if "time" not in one.variable.dims[0].lower()
        )
        return next(fitting, None)

    spectra = []
    for efth in found.get("efth", []):
        if freq := axis(efth, AXES):
            direction = axis(efth, ("dir", "dm"), freq.variable.dims)
            spectra.append({"efth": efth, "freq": freq} | ({"dir": direction} if direction else {}))
    best = max(spectra, key=len, default={})
    flat = [one for one in spectra if len(one) < len(best) and one["freq"] is best["freq"]]
    return best | ({"ef": flat[0]["efth"]} if flat else {})


def arranged(
    found: dict[str, list[Field]],
    spectrum: dict[str, Field],
    options: WaveOptions,
    producer: Producer | None,
    ours: bool,
) -> WaveFields:
    """Keep the candidates that lie over the records of the spectrum or the wave height."""
    fields = WaveFields()
    fields._options, fields._producer, fields._ours, fields._unused = options, producer, ours, []
    kept = fields._found = {name: [one] for name, one in spectrum.items()}
    heights = (found[name][0] for name in HEIGHTS if name in found)
    if (main := spectrum.get("efth") or next(heights, None)) is None:
        return fields
    band, turn = (_dims([spectrum[n]] if n in spectrum else []) for n in ("freq", "dir"))
    for name, candidates in found.items():
        for one in candidates:
            dims, our_name = set(one.variable.dims), name
            if any(one is used for used in spectrum.values()) or name in ("freq", "omega"):
                continue
            if name == "dir" and "dm" in options.columns:
                continue
            if name == "dir":
                our_name, one = "dm", replace(one, meaning=one.meaning._replace(name="dm", rank=60))
            elif name == "period" and not spectrum and "tp" not in options.columns:
                our_name, one = "tp", replace(one, meaning=Meaning("tp", VAGUE, one.meaning.remark))
            banded = bool(dims & band)
            fits = dims <= set(main.variable.dims) - turn and our_name not in ("efth", "period")
            if fits and banded and our_name in ("dm", "dspr", *MOMENTS):
                kept.setdefault(f"band_{our_name}", []).append(one)
            elif fits and not banded and our_name not in (*MOMENTS, "dir"):
                kept.setdefault(our_name, []).append(one)
            elif quantity(our_name) in ("hs", "efth", "direction", *PERIODS) and our_name != "wdir":
                fields._unused.append(one.label)
    for candidates in kept.values():
        candidates.sort(key=lambda one: (not one.variable.dims, one.meaning.rank))
    _one_split_of_swell(kept)
    return fields


def _one_split_of_swell(kept: dict[str, list[Field]]) -> None:
    """The total swell holds its own partitions, so only one of the two may count."""
    if not (first := [name for name in kept if name.endswith("_swell1")]):
        return
    whole = "hs_swell" in kept and any(f"{period}_swell" in kept for period in PERIODS)
    if whole or ("hs_swell" in kept and "hs_swell1" not in kept):
        dropped = [name for name in kept if re.search(r"_swell\d$", name)]
        if "hs_swell1" not in kept:  # as in "Swell height" beside "Primary swell period"
            dropped = [name for name in first if name[:-1] in kept]
    else:
        dropped = [name for name in kept if name.endswith("_swell") and "hs_swell" in kept]
    for name in dropped:
        del kept[name]
    for name in first:
        if name in kept:
            kept[name[:-1]] = kept.pop(name)
