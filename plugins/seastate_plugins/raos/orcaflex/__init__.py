"""The displacement RAOs of a vessel type in an OrcaFlex text data file."""

import re
from typing import Literal

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import (
    InputError,
    JobError,
    Location,
    Options,
    RaoProvider,
    Reporter,
    hookimpl,
    plural,
)
from seastate_core.conventions import DOFS, Array
from seastate_core.rao import long_wave_ratios, on_common_frequencies, rao_dataset
from seastate_core.reading import METRES, Clue, check_cells, settle
from seastate_core.waves import phases_at
from seastate_plugins.raos.orcaflex.conventions import Conventions, declared
from seastate_plugins.raos.orcaflex.document import Block, load
from seastate_plugins.raos.orcaflex.text import MARKER, load_text

_COLUMNS = [f"rao{dof}{part}" for part in ("amp", "phase") for dof in DOFS]
_KEYS = re.compile(r"(?im)^[ \t]*(VesselTypes|DisplacementRAOs):[ \t]*$")
INFINITE_PERIOD = 1000.0  # s: stands for the row at Infinity
_LONG_PERIOD = 40.0  # s: a table that reaches this has no need of that row


class OrcaflexOptions(Options):
    vessel_type: str | None = Field(
        None,
        description="The name of the vessel type to read. Default: the one that the model's vessels use.",
    )
    draught_name: str | None = Field(
        None,
        description="The name of the draught to read. Default: the one that the model's vessels use.",
    )
    phase: Literal["lead", "lag"] | None = Field(
        None,
        description="Whether a positive phase is a lead or a lag. Default: as the file declares, or else "
        "lag.",
    )


def recognises(location: Location) -> bool:
    head = location.head_text
    if not any(word in head.lower() for word in ("vesseltypes", "displacementraos", "orcaflex")):
        return False  # ten times sooner than the patterns would
    if _KEYS.search(head) or MARKER.search(head):
        return True
    # A long environment can push the vessel types out of the head.
    return len(location.head) > 60000 and bool(re.search(r"(?im)^# Program: OrcaFlex", head[:1000]))


def _number(word: object, what: str, block: Block) -> float:
    try:
        value = float(word.lower().replace(".inf", "inf")) if isinstance(word, str) else np.nan
    except ValueError:
        value = np.nan
    if np.isnan(value):
        raise InputError(f"{what}, in the block at line {block.line}, is not a number. Mend it.")
    return value


def _length(block: Block, key: str) -> float | None:
    """A finite number, or None for the default."""
    value = _number(block.text(key), key, block) if block.text(key) else np.inf
    return value if abs(value) < 1e30 else None


def _choose(model: Block, options: OrcaflexOptions, context: Reporter) -> tuple[Block, Block]:
    """A vessel type and one of its draughts. A file that a model includes may be one type alone."""
    available = [
        ((vessel.text("Name"), draught.text("Name")), vessel, draught)
        for vessel in model.blocks("VesselTypes") or [model]
        for draught in vessel.blocks("Draughts")
        if draught.block("DisplacementRAOs").blocks("RAOs")
    ]
    if not available:
        raise InputError(
            "it has no vessel type with DisplacementRAOs. If they are in a file that it includes or "
            "is based on, open it in OrcaFlex and save the whole model as one .yml file."
        )
    wanted = (options.vessel_type, options.draught_name)
    matching = [
        one
        for one in available
        if all(w is None or w.lower() == n.lower() for w, n in zip(wanted, one[0], strict=True))
    ]
    used = {(one.text("VesselType"), one.text("Draught")) for one in model.blocks("Vessels")}
    matching = [one for one in matching if one[0] in used] or matching
    keys = f"--set {context.role}.vessel_type=NAME and --set {context.role}.draught_name=NAME"
    if len(matching) != 1:
        listing = "".join(f"\n  {names[0]!r} at {names[1]!r}" for names, _, _ in available[:40])
        cause = "it has several RAOs" if matching else "it has no RAOs of that name"
        raise JobError(f"{cause}. Choose with {keys}:{listing}")
    names, vessel, draught = matching[0]
    if len(available) > 1:
        context.note(
            f"Of {len(available)} RAOs, {names[0]!r} at {names[1]!r} is read. Choose with {keys}."
        )
    for one in model.blocks("Vessels"):
        lengths = {_length(one, "Length"), _length(vessel, "Length")} - {None}
        if one.text("VesselType") == names[0] and len(lengths) > 1:
            context.warn(
                f"OrcaFlex scales these RAOs to the length of the vessel {one.text('Name')!r}. They "
                "are read unscaled, for the vessel type's own length. Check that this is your "
                "vessel's length."
            )
    return vessel, draught


def _metres(general: Block, context: Reporter) -> float:
    system = general.text("UnitsSystem").lower()
    unit = {"si": "m", "us": "ft"}.get(system) or general.text("LengthUnits").lower()
    if not system and not unit:
        settle(context, "the length unit", convention=Clue("m", "default, as it declares no units"))
        return 1.0
    if unit not in METRES:
        raise InputError(
            f"its UnitsSystem is {system[:20]!r} and its LengthUnits {unit[:20]!r}. Give SI, US, or "
            f"User with one of {', '.join(METRES)}."
        )
    return METRES[settle(context, "the length unit", stated=Clue(unit, "its declared units"))]


def _table(direction: Block) -> Array:
    """One direction's rows as 13 columns: the period or frequency, six amplitudes, six phases."""
    key = next((key for key in direction if "raoperiodorfreq" in key), "")
    names = re.sub(r"raoperiodorfreq\w*", "wave", key).split(",")
    rows, where = direction.get(key), f"the RAO table at line {direction.line}"
    if not (
        sorted(names) == sorted(["wave", *_COLUMNS])
        and isinstance(rows, list)
        and all(isinstance(row, list) and len(row) == len(names) for row in rows)
    ):
        raise InputError(
            f"{where} does not have 13 columns: RAOPeriodOrFrequency, "
            "and an amplitude and a phase for each motion. If it is cut short, copy it again."
        )
    cells = [_number(word, "a cell", direction) for row in rows for word in row]
    table = np.reshape(cells, (-1, 13))[:, [names.index(name) for name in ("wave", *_COLUMNS)]].T
    if (table[0] < 0).any() or (np.abs(table[1:]) > 1e30).any():
        raise InputError(f"{where} has an impossible number. Mend it.")
    return table


def _values(raos: Block, conventions: Conventions, context: Reporter) -> tuple[Array, Array, Array]:
    """Values over (dof, freq, beta) in our conventions, with freq and beta."""
    directions, curves, limits = raos.blocks("RAOs"), [], []
    skipped = 0
    beta = np.array([_number(one.text("RAODirection"), "RAODirection", one) for one in directions])
    if (np.abs(beta) > 720).any():
        raise InputError(f"a RAODirection after line {raos.line} is not in degrees. Mend it.")
    for direction in directions:
        table = _table(direction)
        finite = (table[0] > 1e-9) & (table[0] < 1e9)
        endless = ~finite & ((table[0] > 1) == conventions.by_period)
        limits.append(
            conventions.values(np.array([1 / INFINITE_PERIOD]), *_parts(table[:, endless][:, :1]))
            if endless.any()
            else None
        )
        table, skipped = table[:, finite], skipped + int((~finite).sum())
        freq, order = np.unique(conventions.frequencies(table[0]), return_index=True)
        if len(freq) < max(table.shape[1], 2):
            raise InputError(
                f"the RAO table at line {direction.line} has fewer than two periods, or the same "
                "period twice. Mend it."
            )
        curves.append((freq, conventions.values(freq, *_parts(table[:, order]))))
    every = np.unique(np.concatenate([freq for freq, _ in curves]))
    check_cells(len(every), len(beta))
    values = np.full((6, len(every), len(beta)), np.nan, complex)
    for at, (freq, curve) in enumerate(curves):
        values[:, np.searchsorted(every, freq), at] = curve
    values, every = on_common_frequencies(values, every, context)

    # A limit of all zeros is a row that was never filled in.
    given = [limit for limit in limits if limit is not None and limit.any()]
    if len(given) == len(beta) and every[0] > 1 / _LONG_PERIOD:
        context.note(
            f"Its rows for infinite period are placed at {INFINITE_PERIOD:g} s, so the RAO is "
            f"interpolated beyond {1 / every[0]:.3g} s."
        )
        values = np.concatenate([np.stack(given, axis=-1), values], axis=1)
        every, skipped = np.append(1 / INFINITE_PERIOD, every), skipped - len(given)
    if skipped:
        context.note(f"The reader skips {plural(skipped, 'row')} for zero or infinite period.")
    return values, every, beta


def _parts(table: Array) -> tuple[Array, Array]:
    """A table's amplitudes and its phases."""
    return table[1:7], table[7:]


def _point(raos: Block, key: str, default: Array) -> Array:
    """x, y and z in the model's units, each the default's where it is ``~``."""
    words = raos.get(key.lower(), [raos.text(key + axis) or "~" for axis in "xyz"])
    if not isinstance(words, list) or len(words) != 3:
        raise InputError(f"{key}, in the block at line {raos.line}, is not three numbers. Mend it.")
    pairs = zip(words, default, strict=True)
    point = np.array([usual if word == "~" else _number(word, key, raos) for word, usual in pairs])
    if (np.abs(point) > 1e9).any():
        raise InputError(f"{key}, in the block at line {raos.line}, is not on the vessel. Mend it.")
    return point


def _with_depth(rao: xr.Dataset, depth: float, context: Reporter) -> xr.Dataset:
    """The RAO with the model's depth, if surge or sway in long waves shows that it is for that depth."""
    period, ratios = long_wave_ratios(rao.assign_attrs(depth=depth))
    horizontal = [abs(ratios[dof]) for dof in ("surge", "sway") if dof in ratios]
    if period >= 25 and any(abs(ratio - 1) < 0.1 for ratio in horizontal):
        return rao.assign_attrs(depth=depth)
    context.note(
        f"The model's depth is {depth:g} m, but nothing shows that the RAOs were computed for that "
        "depth."
    )
    return rao


def read(location: Location, options: OrcaflexOptions, context: Reporter) -> xr.Dataset:
    text = location.read_text()
    model = load_text(text) if MARKER.search(text) else load(text)
    vessel, draught = _choose(model, options, context)
    borrows = "basefile" in model or "includefile" in vessel
    metres = _metres(model.block("General"), context)
    conventions = Conventions(declared(vessel, borrows, options.phase, context), metres)
    raos = draught.block("DisplacementRAOs")
    values, freq, beta = _values(raos, conventions, context)

    depth = max(_length(model.block("Environment"), "WaterDepth") or 0.0, 0.0) * metres
    origin = _point(raos, "RAOOrigin", np.zeros(3))
    x, y, _ = (origin - _point(raos, "PhaseOrigin", origin)) * metres
    if x or y:
        water = depth or context.job.depth or np.inf
        values = phases_at(values, freq, beta, x, y, water)
        context.note(f"Phases are moved from PhaseOrigin to RAOOrigin, for a depth of {water:g} m.")
    given = len(beta)
    values, beta = conventions.completed(values, beta)
    symmetry = conventions.declared["Symmetry"]
    if len(beta) > given:
        context.note(
            f"Its declared symmetry, {symmetry}, adds {plural(len(beta) - given, 'direction')}."
        )
    sides = np.sign(np.sin(np.radians(beta)).round(9))
    if (sides > 0).any() != (sides < 0).any():
        context.warn(
            f"it has waves from one side only and declares Symmetry: {symmetry}, but is mirrored to "
            "the other side all the same. Give both sides if the hull is not symmetric."
        )
    place = ", ".join(f"{part * metres:g}" for part in origin)
    named = re.search(r"(?i)(?<![\d.,])(\d{1,3}(?:[.,]\d+)?) ?m\b", draught.text("Name"))
    rao = rao_dataset(
        values,
        DOFS,
        freq,
        beta,
        origin=f"RAOOrigin, at ({place}) m in OrcaFlex's vessel axes",
        draught=(float(named[1].replace(",", ".")) or None) if named else None,
    )
    if MARKER.search(text):
        rao = rao.sel(dof=model["motions"])
    return _with_depth(rao, depth, context) if depth else rao


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="orcaflex",
        summary="A vessel type's displacement RAOs in an OrcaFlex .yml file, or in its text format.",
        options=OrcaflexOptions,
        read=read,
        recognises=recognises,
    )
