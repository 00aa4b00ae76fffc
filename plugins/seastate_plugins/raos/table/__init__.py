"""An RAO from a text table or a workbook, in whatever layout it was kept.

One rule serves every layout: each number takes its motion, part, frequency, heading and speed from
the cells of its row, the labels above its column, the titles above those, and its sheet's name.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seastate_core import InputError, JobError, Location, RaoProvider, Reporter, hookimpl
from seastate_core.conventions import Array, wavenumber
from seastate_core.rao import on_common_frequencies
from seastate_core.reading import is_workbook, read_cells
from seastate_core.reading.table import table_holds
from seastate_plugins.raos.table import evidence, stored, survey
from seastate_plugins.raos.table.blocks import Block, find_blocks
from seastate_plugins.raos.table.columns import with_roles
from seastate_plugins.raos.table.entries import Entries
from seastate_plugins.raos.table.facts import Facts
from seastate_plugins.raos.table.grid import Grid
from seastate_plugins.raos.table.options import RaoOptions

_MOTION = re.compile(r"(?i)surge|sway|heave|roll|pitch|yaw|rao|\bdof")
_WAVES = re.compile(
    r"(?i)period|freq|omega|ω|rad/s|\bhz\b|[\[(]s(ec)?[\])]|\b[tw] ?[\[(]|\\|\d ?[ij]\b|^\W*,", re.M
)
_HEAD_ROWS = 150


def _holds_rao(block: Block, named: bool) -> bool:
    columns = with_roles(block, {}, "")
    values = [column for column in columns if column.get("values")]
    labels = {re.split(r"\W", column["label"].lower())[0] for column in columns}
    axes = {column.get("axis") for column in columns}
    said = named or axes & {"dof", "labels"} or any("dof" in x for x in (block.titles, *values))
    # T is a period to an RAO and the time to a record, and both have heave and heading.
    timed = labels & {"date", "time", "t"} and not any(
        c.keys() & {"part", "beta", "rao"} for c in values
    )
    timed = timed and not any("period" in column["label"].lower() for column in columns)
    return bool(values and said and not timed and survey.has_waves(block, columns))


def recognises(location: Location) -> bool:
    named = bool(_MOTION.search(location.path.name))
    if location.data is not None:
        if not isinstance(location.data, pd.DataFrame):
            return False
        if table_holds("rao", location):
            return True
    elif not is_workbook(location):
        if table_holds("rao", location):
            return True
        head = location.head_text[:8192]
        if head.lstrip()[:1] in "{<" or re.search(r"[\x00-\x08]|%YAML", head):
            return False
        if not (_WAVES.search(head) and (named or _MOTION.search(head))):
            return False
    try:
        sheets = [
            replace(one, rows=one.rows[:_HEAD_ROWS]) for one in read_cells(location, head=True)
        ]
        blocks = (block for sheet in sheets for block in find_blocks(sheet))
        return any(len(block.text) > 1 and _holds_rao(block, named) for block in blocks)
    except InputError:
        return False


def _blocks(
    location: Location, options: RaoOptions, role: str
) -> tuple[list[Block], dict[str, Any]]:
    """The blocks of the wanted sheets, and the attributes that a JSON document has."""
    if not (options.sheets or options.decimal) and (plain := stored.read_plain(location)):
        return [plain], {}
    sheets = read_cells(location)
    names = [sheet.name for sheet in sheets]
    if unknown := [name for name in options.sheets if name not in names]:
        raise JobError(
            f"{role}.sheets names {unknown[0]!r}, but the file's sheets are: "
            f"{', '.join(names) or 'none'}. Choose among those."
        )
    wanted = [sheet for sheet in sheets if not options.sheets or sheet.name in options.sheets]
    blocks = [block for sheet in wanted for block in find_blocks(sheet, options.decimal_mark)]
    return blocks, dict(wanted[0].attrs) if wanted else {}


def _constants(found: list[Entries]) -> dict[str, float]:
    """The depth and the draught, where the table states them."""
    constants = {}
    for name in ("depth", "draught"):
        values = np.concatenate([each[name] for each in found])
        distinct = np.unique(values[~np.isnan(values)])
        if len(distinct) > 1:
            raise InputError(
                f"it holds RAOs for several values of {name} ({distinct[0]:g}, {distinct[1]:g}). Save "
                "each as a file of its own in one folder, and give that folder; or in a workbook, "
                "choose with --set rao.sheets=NAME,NAME."
            )
        if len(distinct):
            constants[name] = float(distinct[0])
    return constants


def _bases(found: list[Entries]) -> dict[str, str]:
    """For each motion, what its amplitudes are per. A unit that is stated once holds throughout."""
    bases: dict[str, str] = {}
    for each in found:
        dof, basis = each["dof"], each["basis"]
        if dof and each["part"] != "phase" and bases.setdefault(dof, basis) != basis:
            raise InputError(
                f"its {dof} has units of different kinds, from line {each['line'][0]} on. Give its "
                "unit with --set rao.units.amplitude=UNIT."
            )
    return bases


def _completed(grid: Grid, values: Array, ours: bool, context: Reporter) -> tuple[Array, Array]:
    """The values and their frequencies, where headings have different periods."""
    absent = np.isnan(values)
    if not absent.any():
        return values, grid.freq
    if len(empty := np.argwhere(absent.all(axis=2))) or ours or grid.skipped:
        speed, dof, *_, beta = empty[0] if len(empty) else np.argwhere(absent)[0]
        cause = grid.skipped or "it lacks values"
        raise InputError(
            f"{cause}, and the RAO has a gap in {grid.dofs[dof]} at heading {grid.beta[beta]:g}"
            f"{f' and {grid.speed[speed]:g} m/s' * grid.has_speed}. Fill it in, or remove that heading."
        )
    share = absent.mean(axis=(0, 1, 3))[1:-1]
    holes = np.flatnonzero((share > 0) & (share < 0.3))
    if len(holes) and np.mean(share == 0) >= 0.5:
        context.warn(
            f"a few of its curves lack the period {1 / grid.freq[holes[0] + 1]:.4g} s that the others "
            "have, and are interpolated there. Check that no row or cell was lost."
        )
    return on_common_frequencies(values, grid.freq, context)


def _flipped(values: Array, dofs: list[str], flip: tuple[str, ...], context: Reporter) -> Array:
    if unknown := [name for name in flip if name not in dofs]:
        raise JobError(
            f"{context.role}.flip names {unknown[0]}, but the RAO has only {', '.join(dofs)}. Choose "
            "among those."
        )
    if not flip or not np.iscomplexobj(values):
        return values
    context.note(f"The sign of {', '.join(flip)} is flipped, as {context.role}.flip asks.")
    return values * np.where(np.isin(dofs, flip), -1, 1)[:, None, None]


def read(location: Location, options: RaoOptions, context: Reporter) -> xr.Dataset:
    blocks, attrs = _blocks(location, options, context.role)
    ours = sum(stored.is_ours(block, location) for block in blocks) > 0
    own_layout = ours or any(
        {"dof", "amplitude"} <= {column["label"].lower() for column in block.columns}
        for block in blocks
    )
    found = survey.collect(blocks, facts := Facts(options, context), ours)
    if dof := survey.name_the_motion(found, location, facts):
        facts = Facts(options.model_copy(update={"dof": dof}), context)
        found = survey.collect(blocks, facts, ours)
    survey.place_runs(found, facts)
    if not ours:
        evidence.refuse_open_units(found, facts, own_layout)
    for name in options.units.keys() - facts.used:
        context.warn(
            f"{context.role}.units.{name} is not used, because no column is read as {name}. Remove "
            f"the key, or name that column with --set {context.role}.columns.{name}=COLUMN."
        )
    angles = facts.beta(np.concatenate([each["beta"] for each in found]))
    ends = np.cumsum([len(each["beta"]) for each in found])[:-1]
    for each, beta in zip(found, np.split(angles, ends), strict=True):
        each["beta"] = np.where(np.isnan(beta), each["sea"], beta)

    attrs |= _constants(found)
    grid, bases = Grid(found, context), _bases(found)
    values = grid.response(context.role)
    if "freq" in facts.unstated and not ours:
        evidence.check_hertz(grid, values, bases, facts)
    depth = attrs.get("depth", context.job.depth or np.inf)
    if not (isinstance(depth, int | float) and depth > 0):
        raise InputError(
            f"its depth is {depth!r}, and must be a positive number of metres. Mend it."
        )
    slope = np.degrees(wavenumber(np.clip(grid.freq, 0, 1e3), depth))
    if sloped := evidence.per_slope(grid, values, bases, slope, facts, own_layout):
        values[:, np.isin(grid.dofs, sloped)] *= slope[:, None]
        water = "deep water" if np.isinf(depth) else f"a depth of {depth:g} m"
        context.note(f"Rotations per wave slope are converted to deg/m for {water}.")
    if np.iscomplexobj(values) and facts.lags(own_layout):
        values = values.conj()
    values, freq = _completed(grid, values, ours, context)

    variables = {"rao": _flipped(values, grid.dofs, options.flip, context)}
    if ours and len(blocks) == 1 and len(freq) == len(grid.freq):
        for at, column in enumerate(blocks[0].columns):
            name = column["label"]
            if re.fullmatch(r"\w+", name) and name not in stored.USUAL:
                variables[name] = grid.beside_amplitudes(
                    blocks[0].lines, stored.further_column(blocks[0], at)
                )
    axes = {"speed": grid.speed, "dof": grid.dofs, "freq": freq, "beta": grid.beta}
    rao = xr.Dataset({name: (list(axes), each) for name, each in variables.items()}, axes, attrs)
    return rao if grid.has_speed else rao.squeeze("speed", drop=True)


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="table",
        summary="A text table or workbook of amplitudes and phases.",
        options=RaoOptions,
        read=read,
        recognises=recognises,
        fallback=True,
        in_memory=True,
    )
